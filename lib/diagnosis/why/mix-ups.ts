import { firstValue } from '../../http/headers.ts';
import { edgeLayers, layerName } from '../../caches/edge/layers.ts';
import { cluesOf } from '../../caches/stacks/clues.ts';
import { STACKS, isInPath } from '../../caches/stacks/index.ts';
import { sentences } from './answer.ts';
import type { Answer } from './answer.ts';
import { PLAIN, Stopped, cacheBehind, judged, statusOf } from './experiment.ts';
import type { Experiment, Variant } from './experiment.ts';
import { Likeness } from './likeness.ts';
import type { Fetched } from './likeness.ts';
import { keepApart } from './wrong-content.ts';

// The experiment for wrong content: does one request get what was made for another?

const OTHER_LANGUAGE: Variant = {
  label: 'another language',
  headers: [{ name: 'Accept-Language', value: 'de, fr;q=0.9, es;q=0.8' }],
};
const NO_COMPRESSION: Variant = {
  label: 'no compression',
  headers: [{ name: 'Accept-Encoding', value: 'identity' }],
};
/** With these, a site can turn away a guest from a page that a user gets. */
const REFUSALS = [401, 403, 404];
const WITH_A_VISIT =
  'To test the URL itself, open it with a test account and then signed out, and ask again with a HAR file of both visits.';

/** What was learned of one variant. */
interface Trial {
  variant: Variant;
  own: Fetched[];
  /** Plain requests for the URLs that `own` were made for. */
  followers: Fetched[];
  /** Its request for a URL that a plain one had been made for. */
  latecomer?: Fetched;
}

class MixUpTest {
  /** The answers to plain requests under unused queries. */
  readonly plain: Fetched[] = [];
  readonly #experiment: Experiment;

  constructor(experiment: Experiment) {
    this.#experiment = experiment;
  }

  /** For a request without credentials: an error is fine only if it is how the site turns every guest away. */
  asGuest<Response extends Fetched>(fetched: Response): Response {
    const [status, first = fetched] = [statusOf(fetched), this.plain[0]];
    const isRefusal =
      this.#experiment.user !== PLAIN && REFUSALS.includes(status) && status === statusOf(first);
    return isRefusal ? fetched : this.#experiment.succeeded(fetched, 'a request with an added query');
  }

  async control(): Promise<Fetched & { url: string }> {
    const fetched = this.asGuest(await this.#experiment.getUnused(PLAIN, 'a plain request'));
    this.plain.push(fetched);
    return fetched;
  }

  async #round({ variant, own, followers }: Trial): Promise<[own: Fetched, follower: Fetched]> {
    const experiment = this.#experiment;
    const made = await experiment.getUnused(variant, `with ${variant.label}`);
    if (variant === experiment.user) experiment.reached(made, 'the request with the credentials');
    else this.asGuest(made);
    const follower = this.asGuest(await experiment.get(made.url, PLAIN, 'a plain request after it'));
    own.push(made);
    followers.push(follower);
    return [made, follower];
  }

  /**
   * A cache that stores nothing for guests passes the first controls, although it ignores the query. Only a control after
   * the variant's request shows that. It also has every word that only the clock has put into both rounds.
   */
  async #controlAfter(variant: Variant, made: Fetched, follower: Fetched): Promise<void> {
    const experiment = this.#experiment;
    const likeness = new Likeness([made, follower], this.plain);
    // A page that shows the time is also alike within one second.
    if (likeness.differ) await experiment.lab.waitForNextSecond();
    // Content that is chosen at random can be alike by chance. A status, or a hit, is no chance.
    const isProved = (fetched: Fetched): boolean =>
      likeness.isLikeFirst(fetched) &&
      (cacheBehind(fetched) !== undefined || !this.plain.map(statusOf).includes(statusOf(fetched)));
    const control = await experiment.getUnused(PLAIN, 'a plain request', (fetched) =>
      isProved(fetched) ? variant : undefined,
    );
    if (likeness.isLikeFirst(control)) throw experiment.queryIgnored(control);
    this.plain.push(this.asGuest(control));
  }

  async try(variant: Variant): Promise<Trial> {
    const trial: Trial = { variant, own: [], followers: [] };
    await this.#controlAfter(variant, ...(await this.#round(trial)));
    await this.#round(trial);
    return trial;
  }
}

function mixUp({ variant, own, followers, latecomer }: Trial, plain: Fetched[]): Answer | undefined {
  const { label } = variant;
  const likeness = new Likeness(own, plain);
  const leaks = followers.every((each) => likeness.isLikeFirst(each));
  const victim = leaks ? followers[0] : latecomer && likeness.isLikeSecond(latecomer) && latecomer;
  const [evidence] = victim ? judged(victim) : [];
  if (!evidence) return undefined;
  const culprit = evidence.copy
    ? `The copy came from ${evidence.copy.cache}.`
    : 'No header shows a hit, so the cache is inside the application, or is a proxy that does not announce itself.';
  const ownCache =
    'Take this URL out of that cache, or make the cache keep a copy for each user. A header that is added after the cache has stored the response, such as private or Vary, does not reach it. Then clear the cache.';
  const userFix = evidence.copy?.layer === 'edge' ? keepApart(evidence) : ownCache;
  return {
    verdict: 'confirmed',
    answer: leaks
      ? `A request without ${label} got the content that was made for the request with ${label} before it, twice. ${culprit}`
      : `A request with ${label} got the content that was made for a request without ${label}. ${culprit}`,
    fix:
      variant === OTHER_LANGUAGE
        ? 'Send “Vary: Accept-Language”, and make sure that the cache has that header in its key. Then clear the cache.'
        : userFix,
  };
}

function compressedAnyway(uncompressed: Fetched): Answer | false {
  const coding = firstValue(uncompressed.exchange.response.headers, 'content-encoding') ?? 'identity';
  return (
    coding !== 'identity' && {
      verdict: cacheBehind(uncompressed) ? 'confirmed' : 'possible',
      answer: `A request that does not accept compression got content that is compressed with ${coding}.`,
      fix: 'Compress only for a request that accepts it, and send “Vary: Accept-Encoding”. Then clear the cache.',
    }
  );
}

function cleared(user: Trial | undefined, plain: Fetched[]): Answer {
  const answer = 'No request got the content that was made for another.';
  const guestStatus = Math.max(...plain.map(statusOf));
  if (!user)
    return {
      verdict: 'not-seen',
      answer: `${answer} Language and compression were tested, but not users.`,
      fix: '',
      settle: 'Give a signed-in user’s credentials with --cookie, -H or --storage-state.',
    };
  if (new Likeness(user.own, plain).differ)
    return {
      verdict: 'not-seen',
      answer: sentences(
        `${answer} The content is personal, and stayed with its user.`,
        guestStatus >= 300 &&
          `Guests get status ${guestStatus}, so language and compression were not tested.`,
      ),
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

/** The controls find a cache that ignores the query only if it stores the guest's answer. CloudFront stores no 401. */
function stopIfUnsafe(guest: Fetched): void {
  const status = statusOf(guest);
  const cdn = judged(guest)[0]?.caches.find(
    ({ stack, freshness }) => stack?.edge?.ignoresQuery && !(freshness.storable && freshness.lifetime > 0),
  );
  if (!cdn?.stack || status < 300) return;
  throw new Stopped({
    verdict: 'possible',
    answer: `The test stopped before it sent the credentials, so nothing was proved or ruled out. By default ${cdn.stack.label} ignores the query, and it does not store the ${status} that guests get here, so the test cannot tell whether it does that for this URL. If it does, it could store the user’s page and give it to every visitor.`,
    fix: '',
    settle: `Run the test against the origin to cover the caches behind ${cdn.stack.label}. ${WITH_A_VISIT}`,
  });
}

/** Why a cache may have taken no part in the test, although it keeps the URL itself. */
function signOfSkippedQuery(received: Fetched[]): string | undefined {
  const stack = STACKS.find(
    (each) => each.skipsQueries && received.some(({ exchange }) => isInPath(each, cluesOf(exchange))),
  );
  if (stack) return `${stack.label} sites often have one, such as ${stack.skipsQueries?.cache}.`;
  const [first, ...others] = received.map((fetched) =>
    edgeLayers(fetched.exchange.response.headers).filter(({ result }) => result === 'bypass'),
  );
  const passer = first?.find(({ label }) =>
    others.every((layers) => layers.some((each) => each.label === label)),
  );
  return passer && `Here ${layerName(passer)} passed on every request of the test.`;
}

/** Every request had a query, so a clean result covers only the caches that keep such URLs. */
function withLimit(answer: Answer, received: Fetched[]): Answer {
  const sign = signOfSkippedQuery(received);
  if (!sign && received.some(cacheBehind)) return answer;
  return {
    ...answer,
    answer: sentences(
      answer.answer,
      'Each request had an added query, so this does not cover a cache that skips URLs with a query.',
      sign,
    ),
    settle: sign ? sentences(answer.settle, WITH_A_VISIT) : answer.settle,
  };
}

export async function testWrongContent(experiment: Experiment): Promise<Answer> {
  const test = new MixUpTest(experiment);
  // With a cache that ignores the query, the user's content would reach real visitors. So that is looked for first.
  const first = await test.control();
  await test.control();
  if (experiment.user !== PLAIN) stopIfUnsafe(first);

  const user = experiment.user === PLAIN ? undefined : await test.try(experiment.user);
  const leak = user && mixUp(user, test.plain);
  if (leak) return leak;
  if (user) {
    user.latecomer = await experiment.get(
      first.url,
      user.variant,
      'with the credentials, after a plain request',
    );
    // The guest's refusal, given to a user, is a mix-up and no accident.
    test.asGuest(user.latecomer);
  }
  const language = await test.try(OTHER_LANGUAGE);
  const uncompressed = test.asGuest(
    await experiment.get(first.url, NO_COMPRESSION, 'without compression, after a plain request'),
  );
  const found =
    (user && mixUp(user, test.plain)) ?? mixUp(language, test.plain) ?? compressedAnyway(uncompressed);
  if (found) return found;

  // A redirect that is the same for everyone, as to a sign-in, leaves the page itself untested.
  const reached = user?.own[0] ?? first;
  if (
    statusOf(reached) >= 300 &&
    statusOf(reached) === statusOf(first) &&
    !(user && new Likeness(user.own, test.plain).differ)
  )
    throw experiment.spoiledBy(reached, 'every request');
  return withLimit(cleared(user, test.plain), experiment.received);
}
