import type { Field } from '../http/exchange.ts';
import { firstValue } from '../http/headers.ts';
import { withUnusedQuery } from '../http/urls.ts';
import { replay } from '../analysis/analysis.ts';
import { History } from '../history/history.ts';
import type { Observation } from '../history/observation.ts';
import { Evidence } from '../evidence/evidence.ts';
import { validatorConditions } from '../http/conditions.ts';
import { sentences } from './answer.ts';
import type { Answer } from './answer.ts';
import type { Symptom } from './symptoms.ts';
import { Likeness, wordsOf } from './likeness.ts';
import type { Fetched } from './likeness.ts';
import { answerWhy } from './why.ts';
import { keepApart } from './wrong-content.ts';

// Experiments on a live URL. Each uses queries that no visitor will use, so that it fills no copy that a visitor gets.

export interface Lab {
  url: string;
  /** The headers that say who the user is. */
  credentials: readonly Field[];
  /** Sends a GET with these headers in addition to the usual ones. `purpose` is for the list of requests. */
  get(url: string, headers: readonly Field[], purpose: string): Promise<Fetched>;
}

const OTHER_LANGUAGE: Field[] = [{ name: 'Accept-Language', value: 'de, fr;q=0.9, es;q=0.8' }];
const NO_COMPRESSION: Field[] = [{ name: 'Accept-Encoding', value: 'identity' }];

function judged(...fetched: Fetched[]): Evidence[] {
  const exchanges = fetched.map(({ exchange }) => exchange);
  return [...replay(exchanges, new History('chrome'))].map((observation) => new Evidence(observation));
}

/** The answer for the last of them. */
function inferred(symptom: Symptom, first: Fetched, ...others: Fetched[]): Answer {
  const traffic = judged(first, ...others).map(({ observation }) => observation);
  return answerWhy(symptom, traffic.at(-1) as Observation, traffic);
}

const cacheBehind = (fetched: Fetched): string | undefined => judged(fetched)[0]?.copy?.cache;

function spoiled(symptom: Symptom, fetched: Fetched): Answer {
  const trace = inferred(symptom, fetched);
  return {
    ...trace,
    verdict: 'possible',
    answer: `The test is spoiled: ${cacheBehind(fetched)} answered a query that nobody had used, so it ignores the query. ${trace.answer}`,
    settle: 'Run the test against the origin, or on a path whose cache key includes the query.',
  };
}

async function testOld({ url, credentials, get }: Lab): Promise<Answer> {
  const before = await get(withUnusedQuery(url), credentials, 'the origin’s version');
  const usual = await get(url, credentials, 'what visitors get');
  const after = await get(withUnusedQuery(url), credentials, 'the origin’s version again');
  if (cacheBehind(before) ?? cacheBehind(after)) return spoiled('old', cacheBehind(before) ? before : after);
  const trace = inferred('old', usual);
  const [status, usualStatus] = [after.exchange.response.status, usual.exchange.response.status];
  if (status >= 300 && status !== usualStatus && status !== 404 && status !== 410)
    return {
      ...trace,
      answer: `The test is spoiled: the server answers ${status} to an added query. ${trace.answer}`,
    };
  const isSteady = before.digest === after.digest && before.exchange.response.status === status;
  const [first, second, served] = [wordsOf(before), wordsOf(after), wordsOf(usual)];
  const isOutdated = isSteady
    ? usual.digest !== after.digest || usualStatus !== status
    : [...first].some((word) => second.has(word) && !served.has(word));
  if (isOutdated)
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
  const current =
    'The URL gives the same content as the origin, so no shared cache holds an old version here.';
  const lifetime = judged(usual)[0]?.browser.lifetime ?? 0;
  if (lifetime === 0)
    return { verdict: 'not-seen', answer: `${current} Browsers ask before each use.`, fix: '' };
  const ofOrigin = inferred('old', after);
  return {
    ...ofOrigin,
    answer: `${current} ${ofOrigin.answer}`,
    settle: 'Press Recheck in the panel of the browser that shows the old content.',
  };
}

/** One way in which a request differs from a plain one, with what was learned of it. */
interface Variant {
  label: string;
  headers: readonly Field[];
  own: Fetched[];
  /** Plain requests for the URLs that `own` were made for. */
  followers: Fetched[];
  /** Its request for a URL that a plain one had been made for. */
  latecomer?: Fetched;
}

function mixUp({ label, headers, own, followers, latecomer }: Variant, plain: Fetched[]): Answer | undefined {
  const likeness = new Likeness(own, plain);
  const leaks = followers.every((each) => likeness.isLikeFirst(each));
  const victim = leaks ? followers[0] : latecomer && likeness.isLikeSecond(latecomer) && latecomer;
  const [it] = victim ? judged(victim) : [];
  if (!it) return undefined;
  const culprit = it.copy
    ? `The copy came from ${it.copy.cache}.`
    : 'No header shows a hit, so the cache is inside the application, or is a proxy that does not announce itself.';
  const ownCache =
    'Take this URL out of that cache, or make the cache keep a copy for each user. A header that is added after the cache has stored the response, such as private or Vary, does not reach it. Then clear the cache.';
  const userFix = it.copy?.layer === 'edge' ? keepApart(it) : ownCache;
  return {
    verdict: 'confirmed',
    answer: leaks
      ? `A request without ${label} got the content that was made for the request with ${label} before it, twice. ${culprit}`
      : `A request with ${label} got the content that was made for a request without ${label}. ${culprit}`,
    fix:
      headers === OTHER_LANGUAGE
        ? 'Send “Vary: Accept-Language”, and make sure that the cache has that header in its key. Then clear the cache.'
        : userFix,
  };
}

async function testWrongContent({ url, credentials, get }: Lab): Promise<Answer> {
  const plain: Fetched[] = [];
  const control = async (): Promise<Fetched> => {
    const fetched = await get(withUnusedQuery(url), [], 'a plain request');
    plain.push(fetched);
    return fetched;
  };
  // With a cache that ignores the query, the user's content would reach real visitors. So that is ruled out first.
  const first = await control();
  for (const fetched of [first, await control()])
    if (cacheBehind(fetched)) return spoiled('wrong-content', fetched);

  const user: Variant = { label: 'the credentials', headers: credentials, own: [], followers: [] };
  const language: Variant = { label: 'another language', headers: OTHER_LANGUAGE, own: [], followers: [] };
  const variants = credentials.length > 0 ? [user, language] : [language];
  // A plain request between the two rounds has every word that only the clock has put into both.
  for (let round = 0; round < 2; round++) {
    for (const { label, headers, own, followers } of variants) {
      const address = withUnusedQuery(url);
      own.push(await get(address, headers, `with ${label}`));
      followers.push(await get(address, [], 'a plain request after it'));
    }
    if (round === 0) await control();
  }
  const firstUrl = first.exchange.request.url;
  for (const variant of variants)
    variant.latecomer = await get(firstUrl, variant.headers, `with ${variant.label}, after a plain request`);
  const uncompressed = await get(firstUrl, NO_COMPRESSION, 'without compression, after a plain request');

  const found = variants.map((variant) => mixUp(variant, plain)).find(Boolean);
  if (found) return found;
  const coding = firstValue(uncompressed.exchange.response.headers, 'content-encoding') ?? 'identity';
  if (coding !== 'identity')
    return {
      verdict: cacheBehind(uncompressed) ? 'confirmed' : 'possible',
      answer: `A request that does not accept compression got content that is compressed with ${coding}.`,
      fix: 'Compress only for a request that accepts it, and send “Vary: Accept-Encoding”. Then clear the cache.',
    };
  return cleared(credentials.length > 0 && new Likeness(user.own, plain));
}

function cleared(userAndPlain: Likeness | false): Answer {
  const answer = 'No request got the content that was made for another.';
  if (!userAndPlain)
    return {
      verdict: 'not-seen',
      answer: `${answer} Language and compression were tested, but not users.`,
      fix: '',
      settle: 'Give a signed-in user’s credentials with --cookie or -H.',
    };
  if (userAndPlain.differ)
    return {
      verdict: 'not-seen',
      answer: `${answer} The content is personal, and stayed with its user.`,
      fix: '',
    };
  return {
    verdict: 'not-seen',
    answer: `${answer} The content is the same with and without the credentials.`,
    fix: '',
    settle:
      'If it should differ, the credentials have expired, or a cache that shows in no header ignores both them and the query.',
  };
}

async function testNotCached({ url, credentials, get }: Lab): Promise<Answer> {
  const first = await get(url, credentials, 'to fill the caches');
  const second = await get(url, credentials, 'to fill them again');
  const third = await get(url, credentials, 'a repeat');
  const isMiss = judged(third)[0]?.edge?.result === 'miss';
  return isMiss ? inferred('not-cached', first, second, third) : inferred('not-cached', third);
}

async function testNo304({ url, credentials, get }: Lab): Promise<Answer> {
  const first = await get(url, credentials, 'to get the validators');
  const conditions = validatorConditions(first.exchange);
  const alone = inferred('no-304', first);
  if (conditions.length === 0 || alone.verdict === 'confirmed') return alone;
  const second = await get(url, [...credentials, ...conditions], 'with the validators');
  if (second.exchange.response.status !== 304) return inferred('no-304', first, second);
  return {
    verdict: 'not-seen',
    answer:
      'The server answers 304 to its own validators. A browser asks only once its copy is stale, and not on a hard reload or with “Disable cache” on.',
    fix: '',
  };
}

export const EXPERIMENTS: Record<Symptom, (lab: Lab) => Promise<Answer>> = {
  old: testOld,
  'not-cached': testNotCached,
  'no-304': testNo304,
  'wrong-content': testWrongContent,
};
