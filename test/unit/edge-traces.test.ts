import { expect, test } from 'vitest';
import { edgeLayers } from '../../lib/caches/edge/layers.ts';
import { fields } from '../support/exchanges.ts';

test('responses with the same header names each get their own result and data centre', () => {
  const layerOf = (status, ray) => edgeLayers(fields({ 'CF-Cache-Status': status, 'CF-Ray': ray }))[0];
  const layers = [layerOf('HIT', '1-AMS'), layerOf('HIT', '2-LHR'), layerOf('MISS', '3-AMS')];
  expect(layers).toMatchObject([
    { result: 'hit', location: 'AMS' },
    { result: 'hit', location: 'LHR' },
    { result: 'miss', location: 'AMS' },
  ]);
});

test('the hit that Age shows in one response does not pass to the next', () => {
  const resultOf = (Age) => edgeLayers(fields({ 'X-Amz-Cf-Pop': 'AMS1', Age }))[0].result;
  expect(['0', '60', '0'].map(resultOf)).toEqual([undefined, 'hit', undefined]);
});

test('a status header that no product is known for is read anew when its value changes', () => {
  const resultOf = (status) => edgeLayers(fields({ 'X-Shop-Cache': status }))[0].result;
  expect(['HIT', 'MISS', 'HIT'].map(resultOf)).toEqual(['hit', 'miss', 'hit']);
});
