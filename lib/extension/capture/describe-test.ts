import type { Observation } from '../../history/observation.ts';
import { isConditional } from '../../http/headers.ts';
import { nameSome } from './name-urls.ts';
import type { TestResult } from './live-test.ts';

/** In the order in which the summary lists them. */
const KINDS = {
  'not-modified': 'answered 304',
  full: 'sent in full',
  other: 'got another status',
  worker: 'answered by the service worker',
  unreported: 'not reported by the browser',
  failed: 'failed',
  stopped: 'not tested for a 304',
  skipped: 'not tested',
};
type Kind = keyof typeof KINDS;

function kindOfAnswer({ source, exchange: { response } }: Observation): Kind {
  if (source === 'service-worker') return 'worker';
  if (source === 'revalidated') return 'not-modified';
  if (source === 'unknown') return 'unreported';
  return response.status < 300 ? 'full' : 'other';
}

function describeAnswer(observation: Observation): string {
  const { request, response, inferred } = observation.exchange;
  switch (kindOfAnswer(observation)) {
    case 'worker':
      return 'A service worker answers this URL, so the test says nothing about the server.';
    case 'not-modified':
      return inferred
        ? 'The server answered 304. That is inferred: Firefox reported nothing, which happens only with a 304.'
        : 'The server answered 304.';
    case 'unreported':
      return 'The request was sent, but the browser did not report the answer.';
    case 'other':
      return `The server answered ${response.status}.`;
    default:
      return isConditional(request.headers)
        ? `The server answered ${response.status} in full, although the request was conditional.`
        : `The server answered ${response.status} in full, because the browser had no validator to send.`;
  }
}

export function describeTest(result: TestResult): string {
  if (result.state === 'done') return describeAnswer(result.observation);
  return result.state === 'skipped' ? `Nothing was sent. ${result.reason}` : result.reason;
}

/** How many of each kind there were, and a line for each group of URLs that did not get a 304. */
export function summariseTests(results: ReadonlyMap<string, TestResult>): {
  counts: string;
  details: string[];
} {
  const counts = new Map<Kind, number>([['not-modified', 0]]);
  const urlsBySentence = new Map<string, string[]>();
  for (const [url, result] of results) {
    const kind = result.state === 'done' ? kindOfAnswer(result.observation) : result.state;
    counts.set(kind, (counts.get(kind) ?? 0) + 1);
    if (kind === 'not-modified') continue;
    const urls = urlsBySentence.get(describeTest(result)) ?? [];
    urls.push(url);
    urlsBySentence.set(describeTest(result), urls);
  }
  const kinds = (Object.keys(KINDS) as Kind[]).filter((kind) => counts.has(kind));
  return {
    counts: `${kinds.map((kind) => `${counts.get(kind)} ${KINDS[kind]}`).join(', ')}.`,
    details: [...urlsBySentence].map(([sentence, urls]) => `${sentence} This applies to ${nameSome(urls)}.`),
  };
}
