import { soundsPersonal } from '../../lib/diagnosis/findings/right-copy/other-user.ts';
import { sentences } from '../../lib/diagnosis/why/answer.ts';
import { UserTest } from '../../lib/diagnosis/why/two-users.ts';
import type { Exchange, Field } from '../../lib/http/exchange.ts';
import { InputError } from '../../lib/http/support/error.ts';
import { withoutFragment } from '../../lib/http/urls.ts';
import { isLeaked } from '../../lib/traffic/evidence/experiment-results.ts';
import { mayAct } from '../../lib/traffic/facts/actions.ts';
import { History } from '../../lib/traffic/history/history.ts';
import { replay } from '../../lib/traffic/history/replay.ts';
import { waitForNextSecond } from '../client.ts';
import { OF_EVERY_REQUEST } from '../lab.ts';
import { isSafeToRepeat } from './capture.ts';
import type { Loaded } from './capture.ts';
import type { Credentials } from './credentials.ts';
import type { Hop } from './network-log.ts';
import { headersOf } from './side-client.ts';
import type { SideClient } from './side-client.ts';
import { signsIn } from './sign-in.ts';

/** These only open a preview site, so guests need them too. */
function opensPreview({ name, value }: Field): boolean {
  return /bypass|^cf-access-/i.test(name) || (/^authorization$/i.test(name) && /^basic /i.test(value));
}

const MAY_ACT = 'Its URL suggests that it does something, or holds a secret that may work only once.';
const MAY_NOT_BE_SAFE =
  'It may not be safe to repeat: it had no lifetime and no 304, or its URL suggests an action.';

const MAY_BE_STORED =
  'By its name it is about the user, yet guests get the same content. A cache that ignores the query may have stored it during the visit. Request it without credentials, and purge it if you get your user’s data.';

/** Tests one URL after another for a leak between users, until it has proved one. */
export class LeakTest {
  /** The URL that was proved to leak. */
  leaked: string | undefined;
  readonly #tests = new Map<string, { test: UserTest; known: Partial<Exchange>; usual: Field[] }>();
  readonly #turns = new Map<string, Promise<void>>();
  /** By URL: why it was not tested, or why the test cannot tell. */
  readonly #doubts = new Map<string, string>();
  #last: Promise<void> = Promise.resolve();
  readonly #client: SideClient;
  readonly #credentials: Credentials;
  readonly #navigation: readonly Field[];
  readonly #onLeak: () => Promise<void>;

  /** `navigation` are the headers with which the browser asks for a page. */
  constructor(
    client: SideClient,
    credentials: Credentials,
    navigation: Field[],
    onLeak: () => Promise<void>,
  ) {
    this.#client = client;
    this.#credentials = credentials;
    this.#navigation = navigation;
    this.#onLeak = onLeak;
  }

  get exchanges(): Exchange[] {
    return [...this.#tests.values()].flatMap(({ test, known }) =>
      test.exchanges.map((exchange) => Object.assign(exchange, known)),
    );
  }

  /** For those of these URLs where the test cannot vouch for anything. Equal reasons are said once. */
  doubtsAbout(urls: Iterable<string>): Map<string, string[]> {
    const byReason = new Map<string, string[]>();
    for (const url of urls) {
      const reason = this.#doubts.get(url) ?? this.#tests.get(url)?.test.doubt;
      if (reason) byReason.set(reason, [...(byReason.get(reason) ?? []), url]);
    }
    return byReason;
  }

  /** For a page that could not be checked: what its test met, or may have left in a cache. */
  remarkOn(address: string): string | undefined {
    const stop = this.#tests.get(withoutFragment(address))?.test.stop;
    return stop?.fix && sentences('The test for leaks can also be the cause.', stop.answer, stop.fix);
  }

  async #run(url: string, test: UserTest, step: () => Promise<void>): Promise<void> {
    try {
      await step();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.#doubts.set(url, error.message);
    }
    if (this.leaked || ![...replay(test.exchanges, new History('chrome'))].some(isLeaked)) return;
    this.leaked = url;
    await this.#onLeak();
  }

  /** A request is the user's by what the user gave, and by what the page's script adds to say who asks. */
  #split(url: string, headers: readonly Field[]): [credentials: Field[], usual: Field[]] {
    const given = this.#credentials.byOrigin.get(new URL(url).origin) ?? [];
    const identifying = headers.filter(
      (field) =>
        signsIn(field) ||
        given.some(
          ({ name }) => name.toLowerCase() === field.name.toLowerCase() && !OF_EVERY_REQUEST.test(name),
        ),
    );
    const credentials = identifying.every(opensPreview)
      ? identifying
      : identifying.filter((field) => !opensPreview(field));
    return [credentials, headers.filter((field) => !credentials.includes(field))];
  }

  async #test(url: string, headers: readonly Field[], known: Partial<Exchange>): Promise<void> {
    const [credentials, usual] = this.#split(url, headers);
    if (this.leaked || credentials.length === 0) return;
    if (mayAct(url, true) || this.#credentials.shown(url) !== url) return void this.#doubts.set(url, MAY_ACT);
    const test = new UserTest({
      url,
      credentials,
      waitForNextSecond,
      get: async (address, added) => {
        if (this.leaked) throw new InputError('Another URL had been proved to leak.');
        return this.#client.get(address, [...usual, ...added]);
      },
    });
    this.#tests.set(url, { test, known, usual });
    await this.#run(url, test, () => test.beforeVisit());
  }

  /** Resolves once the signed-in browser may load the page, unless `leaked` is then set. */
  beforeVisit(address: string): Promise<void> {
    const url = withoutFragment(address);
    if (!this.#credentials.goTo(new URL(url))) return this.#last;
    const turn =
      this.#turns.get(url) ??
      (this.#last = this.#last.then(async () =>
        this.#test(url, await this.#client.signedIn(url, this.#navigation), {
          resourceType: 'document',
          pageUrl: url,
        }),
      ));
    this.#turns.set(url, turn);
    return turn;
  }

  /** Tests this page while the browser loads another, if the session allows that. */
  lookAhead(url: string): void {
    if (!this.#client.renewsCookies) void this.beforeVisit(url);
  }

  /** `hop` is the browser's request. Only a guest with the same headers gets the variant that was stored for it. */
  async afterVisit(hop: Hop): Promise<void> {
    const { url } = hop.sent.request;
    const { test, usual = [] } = this.#tests.get(url) ?? {};
    if (!test || this.leaked) return;
    if (hop.wireRequest) usual.splice(0, Infinity, ...this.#split(url, headersOf(hop))[1]);
    await this.#run(url, test, () => test.afterVisit());
  }

  /** Which data a page loads, and whether that is safe to repeat, shows only after its visits. */
  async testData(loaded: ReadonlyMap<string, Loaded>, onProgress: (url: string) => void): Promise<void> {
    await this.#last;
    for (const [url, { hop, evidence }] of loaded) {
      const { role, exchange } = evidence;
      const headers = headersOf(hop);
      if ((role !== 'data' && role !== 'frame') || this.#tests.has(url)) continue;
      if (!this.#credentials.goTo(new URL(url)) || this.#split(url, headers)[0].length === 0) continue;
      if (!isSafeToRepeat(evidence)) {
        this.#doubts.set(url, MAY_NOT_BE_SAFE);
        continue;
      }
      if (this.leaked) continue;
      onProgress(url);
      await this.#test(url, headers, { resourceType: exchange.resourceType, pageUrl: exchange.pageUrl });
      await this.afterVisit(hop);
      if (soundsPersonal(evidence) && this.#tests.get(url)?.test.seemsPublic)
        this.#doubts.set(url, MAY_BE_STORED);
    }
  }
}
