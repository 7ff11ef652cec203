import { once } from 'node:events';
import { get } from 'node:http';
import { describe, expect, onTestFinished, test } from 'vitest';
import { startLoggingProxy } from '../conformance/apps/logging-proxy.ts';
import { isDuring, readRecording } from '../conformance/apps/recording.ts';
import { TARGET, agreement, scoreVisit } from '../conformance/apps/score.ts';
import { serve } from '../support/http.ts';

const VISITS = readRecording('test/conformance/apps/recording.json.br');

test.each(['chrome', 'firefox'])('the rows of real apps in %s agree with the server’s log', async (name) => {
  const visits = VISITS.filter(({ browser }) => browser === name);
  const scores = await Promise.all(visits.map(scoreVisit));
  expect(visits.map(({ app }) => app)).toEqual(['next', 'vite-dev', 'vite-preview', 'workbox']);
  expect(agreement(scores.flatMap(({ matches }) => matches))).toBeGreaterThanOrEqual(TARGET);
  // The recorded screen keeps its wording when the product's changes.
  expect(scores.flatMap(({ faults }) => faults).filter(({ kind }) => kind !== 'screen')).toEqual([]);
});

describe('the comparison notices', () => {
  /** Scores a visit after `change` has edited one line of its log: that for the path in the step. */
  async function scoreChanged(stepName, path, change) {
    const visit = structuredClone(
      VISITS.find(({ app, browser }) => app === 'vite-preview' && browser === 'chrome'),
    );
    const step = visit.steps.find(({ name }) => name === stepName);
    const line = visit.log.find(({ url, time }) => url.endsWith(path) && isDuring(step, time));
    change(line, visit);
    const { matches, faults } = await scoreVisit(visit);
    return {
      verdicts: matches
        .filter((match) => match.step === step && match.url === line.url)
        .map(({ verdict }) => verdict),
      faults: faults.filter(({ kind }) => kind !== 'screen').map(({ kind }) => kind),
    };
  }

  test.each([
    ['another status', (line) => (line.status = 200), ['wrong']],
    ['a request that the server never got', (line, { log }) => log.splice(log.indexOf(line), 1), ['wrong']],
    ['a request without a row', (line, { log }) => log.push({ ...line }), ['agrees', 'missing']],
  ])('%s', async (_name, change, verdicts) => {
    expect((await scoreChanged('reload', '.js', change)).verdicts).toEqual(verdicts);
  });

  test('a rebuild that is blamed for a file that really changed', async () => {
    const { faults } = await scoreChanged('return', '.css', (line) => (line.bodyHash = 'other'));
    expect(faults).toEqual(['false cause']);
  });

  test('a test that asks for another variant', async () => {
    const { faults } = await scoreChanged('recheck', '.png', (line) => (line.requestHeaders.origin = 'null'));
    expect(faults).toEqual(['Recheck']);
  });

  test('a waiting worker that no notice names', async () => {
    const visit = structuredClone(VISITS.find(({ app }) => app === 'workbox'));
    visit.steps.at(-1).notices = '';
    expect((await scoreVisit(visit)).faults).toContainEqual(expect.objectContaining({ kind: 'old version' }));
  });
});

test('the logging proxy changes no header', async () => {
  const sent = ['Host', 'shop.example', 'if-NONE-match', 'abc', 'Connection', 'close'];
  const answered = [
    'etag',
    'abc',
    'Vary',
    'rsc',
    'vary',
    'Accept',
    'Content-Length',
    '0',
    'Connection',
    'close',
  ];
  let received;
  const server = await serve((request, response) => {
    received = request.rawHeaders;
    response.sendDate = false;
    response.writeHead(200, answered).end();
  });
  const log = [];
  const proxy = await startLoggingProxy(server.url, log);
  onTestFinished(() => [proxy, server].forEach((each) => each.close()));
  const [response] = await once(get(`${proxy.url}/a`, { headers: sent, agent: false }), 'response');
  expect([received, response.rawHeaders]).toEqual([sent, answered]);
  expect(log).toMatchObject([{ url: 'http://shop.example/a', status: 200 }]);
});
