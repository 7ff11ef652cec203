import { expect, test } from 'vitest';
import { countProblems, headerOf } from '../../lib/report/analysis/issue.ts';
import { Policy, analyse } from '../../lib/index.ts';
import { jsonEntry } from '../../lib/report/json-entry.ts';
import { exchange } from '../support/exchanges.ts';

function judged(expectation) {
  const policy = new Policy({ version: 1, name: 'P', rules: [{ name: 'R', expect: expectation }] });
  return analyse([exchange({ 'Cache-Control': 'no-cache', Pragma: 'no-cache' })], { policies: [policy] })[0];
}

test.each([
  [{ lifetime: { browser: { min: '1h' } } }, 'cache-control'],
  [{ headers: { Pragma: false } }, 'pragma'],
  [{ validator: 'both' }, 'etag'],
])('a violation of %j names its header, however its fix is worded', (expectation, name) => {
  const [violation] = judged(expectation).violations;
  expect(headerOf({ ...violation, fix: 'Other words.' })).toBe(name);
});

test('two headers whose names start alike are two problems', () => {
  const { violations } = judged({ headers: { 'X.A': true, 'X.B': true } });
  expect(countProblems({ findings: [], violations })).toBe(2);
});

test('the JSON report does not gain the name', () => {
  const { violations } = jsonEntry(judged({ validator: 'etag' }), 'chrome');
  expect(Object.keys(JSON.parse(JSON.stringify(violations[0]))).join(' ')).toBe(
    'profile rule severity message expected actual fix',
  );
});
