import { mayBeRewritten } from '../../caches/edge/rewriting.ts';
import { STACKS } from '../../caches/stacks/index.ts';
import { UNUSED_PARAMETER } from '../../http/urls.ts';
import { CLOCK_SLACK } from '../../traffic/evidence/copy-behind.ts';
import type { Evidence } from '../../traffic/evidence/evidence.ts';
import { compareValidators, timeIn } from '../../traffic/facts/content.ts';
import { sentences } from './answer.ts';
import type { Answer } from './answer.ts';
import { PLAIN, cacheBehind, judged, statusOf } from './experiment.ts';
import type { Experiment } from './experiment.ts';
import { Likeness } from './likeness.ts';
import type { Fetched } from './likeness.ts';
import { holdOf } from './old.ts';
import { whoAnswered } from './trace.ts';
import { TwoReleases } from './two-releases.ts';

// The experiment for old content: does the URL give another release than the origin sends under an unused query?

/** While a difference lasts, the origin's answers are doubled up to this many, to rule out content that is chosen at random. */
const MOST_ANSWERS = { usually: 16, ofLargeContent: 4 };
const LARGE = 1_000_000;
/** Many sites add these to a page whose URL has a query. */
const TAGS_FOR_SEARCH = /<(?:link|meta)\s[^<>]{0,500}?\b(?:canonical|robots)\b[^<>]{0,500}>/gi;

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

/** What visitors get, and the origin's answers from before and after that. */
async function compareWithOrigin(experiment: Experiment): Promise<TwoReleases> {
  const { user, lab } = experiment;
  const first = await experiment.getUnused(user, 'the origin’s version');
  const usual = await experiment.get(lab.url, user, 'what visitors get');
  checkStatuses(experiment, usual, first);
  const most = usual.text.length > LARGE ? MOST_ANSWERS.ofLargeContent : MOST_ANSWERS.usually;
  const answers = [first];
  for (let count = 2; ; count *= 2) {
    while (answers.length < count) {
      const again = await experiment.getUnused(user, 'the origin’s version again');
      checkStatuses(experiment, usual, again);
      answers.push(again);
    }
    const releases = new TwoReleases(usual, answers, !judged(usual)[0]?.isAsset);
    if (!releases.hasChanged || releases.isNewFile || count >= most) return releases;
    // A page that shows the time is alike within one second.
    if (count === 2) await lab.waitForNextSecond();
  }
}

/** What can make the same version differ between the URL itself and a new query. */
function rewriterOf(usual: Fetched, ofOrigin: Fetched): string | undefined {
  if (statusOf(usual) !== statusOf(ofOrigin)) return undefined;
  if ([usual, ofOrigin].some(({ exchange }) => mayBeRewritten(exchange.response.headers)))
    return 'an optimiser on the way, such as a CDN’s image service,';
  const pageCaches = STACKS.flatMap(({ skipsQueries }) => skipsQueries ?? []);
  return pageCaches.find(({ mark }) => mark.test(usual.text) && !mark.test(ofOrigin.text))?.cache;
}

function differsOnlyForSearch({ before, after }: TwoReleases): boolean {
  function withoutTags(fetched: Fetched): Fetched {
    const text = fetched.text.replace(TAGS_FOR_SEARCH, '');
    return { ...fetched, text, digest: text };
  }
  return !new TwoReleases(withoutTags(before), after.map(withoutTags), true).hasChanged;
}

/** Where no header shows a hit: whether anything else shows that the URL's answer is a stored copy. */
async function seemsStored(
  releases: TwoReleases,
  evidence: Evidence,
  experiment: Experiment,
): Promise<boolean> {
  const { before: usual, after, isNewFile } = releases;
  const again = await experiment.get(experiment.lab.url, experiment.user, 'what visitors get, again');
  const datedBefore = (other: Fetched): boolean =>
    timeIn(usual.exchange, 'date') < timeIn(other.exchange, 'date') - CLOCK_SLACK;
  // A page that repeats its own address differs for each query, without any nonce.
  const hasNonce = new Set(after.map(({ text }) => text.replace(UNUSED_PARAMETER, ''))).size === after.length;
  return (
    again.digest === usual.digest &&
    (isNewFile || evidence.isShareable || after.every(datedBefore) || hasNonce)
  );
}

/** A cache that ignores the credentials answers with someone else's copy, which need not be old. */
async function isSomeoneElses(
  { before: usual, after }: TwoReleases,
  experiment: Experiment,
): Promise<boolean> {
  if (experiment.user === PLAIN) return false;
  const ofGuest = await experiment.getUnused(PLAIN, 'the origin’s version for a guest');
  const likeness = new Likeness(after, [ofGuest]);
  return (
    statusOf(ofGuest) === statusOf(usual) && likeness.firstHasOwnWords && !likeness.hasPartOfFirst(usual)
  );
}

/** Why the difference need not mean that the copy is old. It can follow "because". */
async function doubtAbout(
  releases: TwoReleases,
  evidence: Evidence,
  experiment: Experiment,
): Promise<string | false> {
  if (evidence.type === 'document' && !releases.isNewFile && differsOnlyForSearch(releases))
    return 'only the tags for search engines differ, which many sites add to a URL with a query';
  if (!evidence.copy && !(await seemsStored(releases, evidence, experiment)))
    return 'nothing shows that a cache answered, and the query itself may change the content';
  return (
    (await isSomeoneElses(releases, experiment)) &&
    'it lacks what the server sends for your credentials, and so may be another visitor’s. “cachelens why wrong-content” tests that'
  );
}

function outOfDate(evidence: Evidence): Answer {
  const [why, fix] = evidence.copy
    ? holdOf(evidence)
    : [
        'The cache that holds it does not show itself in the headers.',
        'Purge the URL in the CDN, the proxy and the application’s own cache.',
      ];
  const answer = sentences(
    'The copy that visitors get is out of date: under a new query, the server sends other content.',
    evidence.copy && whoAnswered(evidence),
    why,
  );
  return { verdict: 'confirmed', answer, fix };
}

const unproved = (reason: string): Answer => ({
  verdict: 'possible',
  answer: `Under a new query, the server sends other content. That does not prove that the copy which visitors get is old, because ${reason}.`,
  fix: 'If the copy is old, purge the URL in the cache that keeps it.',
  settle: 'Open the URL with and without an added query, and compare what you see.',
});

export async function testOld(experiment: Experiment): Promise<Answer> {
  const releases = await compareWithOrigin(experiment);
  const [usual, current] = [releases.before, releases.after.at(-1) as Fetched];
  const [evidence] = judged(usual) as [Evidence];
  const rewriter = releases.hasChanged ? rewriterOf(usual, current) : undefined;
  if (rewriter && compareValidators(usual.exchange, current.exchange) !== 'same')
    return unproved(`${rewriter} changes the content that it keeps`);
  if (releases.hasChanged && !rewriter) {
    const doubt = await doubtAbout(releases, evidence, experiment);
    return doubt ? unproved(doubt) : outOfDate(evidence);
  }
  const isIdentical = releases.after.every(({ digest }) => digest === usual.digest);
  // A cache that ignores the query would have answered every request.
  const mayBeHidden = isIdentical && !evidence.edge?.result;
  const same = sentences(
    rewriter
      ? `The URL gives other bytes than under a new query, because ${rewriter} changes them. By its ETag or Last-Modified it is the same version.`
      : 'The URL gives the same content as under a new query, so no shared cache was seen to hold an old version.',
    !rewriter &&
      !isIdentical &&
      'This does not cover the parts that change by themselves, such as a time or a count.',
    mayBeHidden && 'This does not cover a cache that ignores the query and shows in no header.',
    mayBeHidden &&
      evidence.isShareable &&
      experiment.user.headers.length > 0 &&
      'Such a cache may now have stored the answer to your credentials, so purge the URL if that is personal.',
  );
  if (evidence.browser.lifetime === 0)
    return { verdict: 'not-seen', answer: `${same} Browsers ask before each use.`, fix: '' };
  const ofOrigin = experiment.infer(current);
  return {
    ...ofOrigin,
    answer: `${same} ${ofOrigin.answer}`,
    settle: 'Press Recheck in the panel of the browser that shows the old content.',
  };
}
