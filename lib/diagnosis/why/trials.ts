import type { Exchange, Tester } from '../../http/exchange.ts';
import { withoutFragment } from '../../http/urls.ts';
import type { Answer } from './answer.ts';
import { PLAIN, Stopped, cacheBehind, judged, statusOf } from './experiment.ts';
import type { Experiment, Variant } from './experiment.ts';
import { Likeness } from './likeness.ts';
import type { Fetched } from './likeness.ts';

// Does one request get what was made for another? `why wrong-content` and `check` both find out with these requests.

/** With these, a site can turn away a guest from a page that a user gets. */
const REFUSALS = [401, 403, 404];
/** Content that is chosen at random is seldom like an earlier answer more often in a row. A stored copy always is. */
const MOST_ALIKE_BY_CHANCE = 3;
/** Content that is chosen at random can seem to depend on the request. Each further answer halves that chance. */
const ANSWERS_FOR_PROOF = 18;
const MOST_REQUESTS = 20;
export const WITH_A_VISIT =
  'To test the URL itself, open it with a test account and then signed out, and ask again with a HAR file of both visits.';

export const UNSTEADY: Answer = {
  verdict: 'possible',
  answer:
    'One request seemed to get the content of another, but that did not happen every time, so nothing was proved or ruled out. Either the content is chosen at random, or only some of the site’s servers keep a copy.',
  fix: '',
  settle: 'Run the test against one server.',
};

/** What was learned of one variant. */
export interface Trial {
  variant: Variant;
  own: Fetched[];
  /** Plain requests for the URLs that `own` were made for. */
  followers: Fetched[];
}

export class MixUpTest {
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

  async #control(): Promise<Fetched & { url: string }> {
    const fetched = this.asGuest(await this.#experiment.getUnused(PLAIN, 'a plain request'));
    this.plain.push(fetched);
    return fetched;
  }

  /** With a cache that ignores the query, the user's content would reach real visitors. So that is looked for first. */
  async prepare(): Promise<Fetched & { url: string }> {
    const first = await this.#control();
    await this.#control();
    if (this.#experiment.user !== PLAIN) stopIfUnsafe(first);
    return first;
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
    if (likeness.mayBeClock) await experiment.lab.waitForNextSecond();
    // Content that is chosen at random can be alike by chance. A status, or a hit, is no chance.
    const isProved = (fetched: Fetched): boolean =>
      likeness.isLikeFirst(fetched) &&
      (cacheBehind(fetched) !== undefined || !this.plain.map(statusOf).includes(statusOf(fetched)));
    const alike: Fetched[] = [];
    while (alike.length <= MOST_ALIKE_BY_CHANCE) {
      const control = await experiment.getUnused(PLAIN, 'a plain request', (fetched) =>
        isProved(fetched) ? variant : undefined,
      );
      const mayBeCopy =
        likeness.isLikeFirst(control) && (likeness.firstHasOwnWords || control.digest === made.digest);
      if (!mayBeCopy) {
        this.plain.push(...alike, this.asGuest(control));
        return;
      }
      alike.push(control);
    }
    throw experiment.queryIgnored(alike.at(-1) as Fetched);
  }

  /** Stops unless the content still depends on the variant after more answers, half of them to plain requests. */
  async confirm({ variant, own }: Trial): Promise<void> {
    const [experiment, { plain }] = [this.#experiment, this];
    if (own.every((each) => !plain.map(statusOf).includes(statusOf(each)))) return;
    while (own.length + plain.length < ANSWERS_FOR_PROOF && experiment.received.length < MOST_REQUESTS) {
      if (own.length < plain.length) {
        const made = await experiment.getUnused(variant, `with ${variant.label}, as a control`);
        own.push(experiment.succeeded(made, `the request with ${variant.label}`));
      } else await this.#control();
      if (!new Likeness(own, plain).differ) throw new Stopped(UNSTEADY);
    }
  }

  /** How many of the plain requests that followed the user's got some of the user's content. */
  leaksIn({ own, followers }: Trial): number {
    const likeness = new Likeness(own, this.plain);
    return followers.filter((each) => likeness.hasPartOfFirst(each)).length;
  }

  /** For the diagnosis. The digest stands for the words that tell a user's content from a guest's, so a nonce does not count. */
  exchangesBy(tester: Tester, responses: readonly Fetched[], likeness?: Likeness): Exchange[] {
    return responses.map((fetched) => {
      const request = { ...fetched.exchange.request, url: withoutFragment(this.#experiment.lab.url) };
      // The URL's own copy can be older than the test's, and so can have a single word of the user's by chance.
      const isUsers =
        tester === 'follower' ? likeness?.hasPartOfFirst(fetched) : likeness?.isLikeFirst(fetched);
      const digest = likeness && `users:${isUsers ? 'user' : 'guest'}`;
      return { ...fetched.exchange, request, tester, digest, source: 'network' };
    });
  }

  exchangesOf({ own, followers }: Trial, likeness: Likeness = new Likeness(own, this.plain)): Exchange[] {
    return [
      ...this.exchangesBy('guest', this.plain, likeness),
      ...this.exchangesBy('user', own, likeness),
      ...this.exchangesBy('follower', followers, likeness),
    ];
  }

  /** `trial` is filled as the answers come, and so has them even if the experiment stops. */
  async try(variant: Variant, trial: Trial = { variant, own: [], followers: [] }): Promise<Trial> {
    await this.#controlAfter(variant, ...(await this.#round(trial)));
    await this.#round(trial);
    return trial;
  }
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
