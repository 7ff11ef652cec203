import { compareValidators } from '../../traffic/facts/content.ts';
import { mayBeRewritten } from '../../caches/edge/rewriting.ts';
import { STACKS } from '../../caches/stacks/index.ts';
import { sentences } from './answer.ts';
import type { Answer } from './answer.ts';
import { Experiment, Stopped, cacheBehind, judged, statusOf } from './experiment.ts';
import type { Lab } from './experiment.ts';
import { wordsOf } from './likeness.ts';
import type { Fetched } from './likeness.ts';
import { testWrongContent } from './mix-ups.ts';
import type { Symptom } from '../findings/symptoms.ts';

// Experiments on a live URL.

/** The origin's answer under an unused query says what the URL should give only if the query changes nothing. */
function checkStatuses(experiment: Experiment, usual: Fetched, ofOrigin: Fetched): void {
  const [status, isStored] = [statusOf(ofOrigin), cacheBehind(usual) !== undefined];
  const isGone = isStored && statusOf(usual) < 400 && (status === 404 || status === 410);
  if (status >= 400 || (status >= 300 && status !== statusOf(usual)))
    throw experiment.spoiledBy(
      ofOrigin,
      'a request with an added query',
      isGone
        ? `Either it refuses an unknown query, or the file is gone and only ${cacheBehind(usual)} still has it.`
        : undefined,
    );
  // An error that a cache has stored, while the origin is well, is an old copy like any other.
  if (!isStored) experiment.reached(usual, 'the request for the URL');
}

/** What can make the same version differ between the URL itself and a new query. */
function rewriterOf(usual: Fetched, ofOrigin: Fetched): string | undefined {
  if (statusOf(usual) !== statusOf(ofOrigin)) return undefined;
  if ([usual, ofOrigin].some(({ exchange }) => mayBeRewritten(exchange.response.headers)))
    return 'an optimiser on the way, such as a CDN’s image service,';
  const pageCaches = STACKS.flatMap(({ skipsQueries }) => skipsQueries ?? []);
  return pageCaches.find(({ mark }) => mark.test(usual.text) && !mark.test(ofOrigin.text))?.cache;
}

async function testOld(experiment: Experiment): Promise<Answer> {
  const { user, lab } = experiment;
  const before = await experiment.getUnused(user, 'the origin’s version');
  const usual = await experiment.get(lab.url, user, 'what visitors get');
  checkStatuses(experiment, usual, before);
  const after = await experiment.getUnused(user, 'the origin’s version again');
  checkStatuses(experiment, usual, after);
  const trace = experiment.infer(usual);
  const isSteady = before.digest === after.digest && statusOf(before) === statusOf(after);
  const [first, second, served] = [wordsOf(before), wordsOf(after), wordsOf(usual)];
  const differs = isSteady
    ? usual.digest !== after.digest || statusOf(usual) !== statusOf(after)
    : [...first].some((word) => second.has(word) && !served.has(word));
  const rewriter = differs ? rewriterOf(usual, after) : undefined;
  if (rewriter && compareValidators(usual.exchange, after.exchange) !== 'same')
    return {
      verdict: 'possible',
      answer: `Under a new query, the server sends other content. That does not prove that the copy which visitors get is old, because ${rewriter} changes the content that it keeps.`,
      fix: 'If the copy is old, purge the URL in the cache that keeps it.',
      settle: 'Open the URL with and without an added query, and compare what you see.',
    };
  if (differs && !rewriter)
    return {
      verdict: 'confirmed',
      answer: sentences(
        'The copy that visitors get is out of date: under a new query, the server sends other content.',
        cacheBehind(usual) ? trace.answer : 'The cache that holds it does not show itself in the headers.',
      ),
      fix: cacheBehind(usual)
        ? trace.fix
        : 'Purge the URL in the CDN, the proxy and the application’s own cache.',
    };
  const [evidence] = judged(usual);
  // A cache that ignores the query would have answered all three requests. Content that changes each time rules that out.
  const mayBeHidden = isSteady && !evidence?.edge?.result;
  const current = sentences(
    rewriter
      ? `The URL gives other bytes than under a new query, because ${rewriter} changes them. By its ETag or Last-Modified it is the same version.`
      : 'The URL gives the same content as under a new query, so no shared cache was seen to hold an old version.',
    mayBeHidden && 'This does not cover a cache that ignores the query and shows in no header.',
    mayBeHidden &&
      evidence?.isShareable &&
      user.headers.length > 0 &&
      'Such a cache may now have stored the answer to your credentials, so purge the URL if that is personal.',
  );
  const lifetime = evidence?.browser.lifetime ?? 0;
  if (lifetime === 0)
    return { verdict: 'not-seen', answer: `${current} Browsers ask before each use.`, fix: '' };
  const ofOrigin = experiment.infer(after);
  return {
    ...ofOrigin,
    answer: `${current} ${ofOrigin.answer}`,
    settle: 'Press Recheck in the panel of the browser that shows the old content.',
  };
}

async function testNotCached(experiment: Experiment): Promise<Answer> {
  const get = async (purpose: string): Promise<Fetched> =>
    experiment.succeeded(await experiment.get(experiment.lab.url, experiment.user, purpose), 'a request');
  const first = await get('to fill the caches');
  const second = await get('to fill them again');
  const third = await get('a repeat');
  const isMiss = judged(third)[0]?.edge?.result === 'miss';
  return isMiss ? experiment.infer(first, second, third) : experiment.infer(third);
}

async function testNo304(experiment: Experiment): Promise<Answer> {
  const { user, lab } = experiment;
  const first = experiment.succeeded(
    await experiment.get(lab.url, user, 'to get the validators'),
    'the request',
  );
  const conditions = first.conditions;
  const alone = experiment.infer(first);
  if (conditions.length === 0 || alone.verdict === 'confirmed') return alone;
  // A validator that is made from the clock still matches within the same second.
  await lab.waitForNextSecond();
  const conditional = { ...user, headers: [...user.headers, ...conditions] };
  const second = await experiment.get(lab.url, conditional, 'with the validators, a second later');
  experiment.succeeded(second, 'the conditional request');
  if (statusOf(second) !== 304) return experiment.infer(first, second);
  return {
    verdict: 'not-seen',
    answer:
      'The server answers 304 to its own validators. A browser asks only once its copy is stale, and not on a hard reload or with “Disable cache” on.',
    fix: '',
  };
}

const TESTS: Record<Symptom, (experiment: Experiment) => Promise<Answer>> = {
  old: testOld,
  'not-cached': testNotCached,
  'no-304': testNo304,
  'wrong-content': testWrongContent,
};

export function runExperiment(symptom: Symptom, lab: Lab): Promise<Answer> {
  return TESTS[symptom](new Experiment(symptom, lab)).catch((error: unknown) => {
    if (error instanceof Stopped) return error.answer;
    throw error;
  });
}
