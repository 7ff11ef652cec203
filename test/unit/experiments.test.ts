import { describe, expect, test } from 'vitest';
import { Likeness } from '../../lib/diagnosis/why/likeness.ts';
import { canBeShown, isFalse, playExperiments } from '../conformance/experiments/score.ts';
import { exchange } from '../support/exchanges.ts';

const RESULTS = await playExperiments(1, 1500);

describe.each(['why old', 'why wrong-content', 'why no-304', 'check'])('%s on generated sites', (name) => {
  const results = RESULTS.filter(({ experiment }) => experiment === name);

  test('makes no false claim', () => expect(results.filter(isFalse)).toEqual([]));

  test('confirms 95% of the faults that an experiment can show', () => {
    const faults = results.filter(canBeShown);
    expect(faults.length).toBeGreaterThan(50);
    expect(faults.filter(({ isConfirmed }) => isConfirmed).length / faults.length).toBeGreaterThan(0.95);
  });

  test('sends at most 20 requests', () =>
    expect(results.filter(({ requests }) => requests > 20)).toEqual([]));
});

test('what is confirmed is not also said to be in doubt', () => {
  const answers = RESULTS.filter(({ isConfirmed }) => isConfirmed).map(({ answer }) => answer);
  expect(
    answers.filter((answer) => /If the content is old|changes only with the content/.test(answer)),
  ).toEqual([]);
});

test('a group of digits that two UUIDs share is no sign of the user', () => {
  const page = (id) => ({ exchange: exchange(), text: `Welcome ${id}` });
  const ofUser = ['1b4e28ba-2fa1-4d2c-883f-0016d3cca427', '9c5b94b1-35ad-4d2c-b4bb-118e8e8fc24a'].map(page);
  const ofGuests = ['6fa459ea-ee8a-4ca4-894e-db77e160355e', '886313e1-3b8a-4372-9b90-0c9aee199e5d'].map(page);
  expect(new Likeness(ofUser, ofGuests).differ).toBe(false);
});

test('a copy from a later second is still the user’s, but one with another number alone is not', () => {
  const page = (text) => ({ exchange: exchange(), text });
  const likenessOf = (ofUser, ofGuest) => new Likeness([ofUser, ofUser].map(page), [page(ofGuest)]);
  expect(likenessOf('Hello Ann 10:00:00', 'Sign in').isLikeFirst(page('Hello Ann 10:00:03'))).toBe(true);
  expect(likenessOf('Hello 4711', 'Hello').isLikeFirst(page('Hello'))).toBe(false);
});
