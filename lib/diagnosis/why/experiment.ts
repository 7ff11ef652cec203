import type { Field } from '../../http/exchange.ts';
import { firstValue } from '../../http/headers.ts';
import { splitUrl, withUnusedQuery } from '../../http/urls.ts';
import { redirectTarget } from '../../http/redirects.ts';
import { soundsLike } from '../../traffic/facts/sessions.ts';
import { replay } from '../../traffic/history/replay.ts';
import { History } from '../../traffic/history/history.ts';
import type { Observation } from '../../traffic/history/observation.ts';
import { Evidence } from '../../traffic/evidence/evidence.ts';
import { list } from '../../http/support/words.ts';
import { sentences } from './answer.ts';
import type { Answer } from './answer.ts';
import type { Fetched } from './likeness.ts';
import type { Symptom } from '../findings/symptoms.ts';
import { answerWhy } from './why.ts';

/** The live server. */
export interface Lab {
  url: string;
  /** The headers that say who the user is. */
  credentials: readonly Field[];
  /** Sends a GET with these headers in addition to the usual ones. `purpose` is for the list of requests. */
  get(url: string, headers: readonly Field[], purpose: string): Promise<Fetched>;
  /** Whether a profile says that a URL is versioned. */
  declares?(url: string): boolean | undefined;
  /** Waits until a clock that counts whole seconds has moved. */
  waitForNextSecond(): Promise<void>;
}

/** One way in which a request differs from a plain one. */
export interface Variant {
  /** It can follow "a request with". */
  label: string;
  headers: readonly Field[];
}

export const PLAIN: Variant = { label: '', headers: [] };

/** Ends an experiment at once, with this answer. */
export class Stopped extends Error {
  readonly answer: Answer;

  /** `reason` becomes the message: why it stopped, without what a cache may have stored. */
  constructor(answer: Answer, reason: string = answer.answer) {
    super(reason);
    this.answer = answer;
  }
}

export const statusOf = ({ exchange }: Fetched): number => exchange.response.status;

export function judged(...fetched: Pick<Fetched, 'exchange'>[]): Evidence[] {
  const exchanges = fetched.map(({ exchange }) => exchange);
  return [...replay(exchanges, new History('chrome'))].map((observation) => new Evidence(observation));
}

export const cacheBehind = (fetched: Fetched): string | undefined => judged(fetched)[0]?.copy?.cache;

const lastParameter = (url: string): string => splitUrl(url).query.split('&').at(-1) ?? '';

function remedyFor(status: number): string {
  if (status === 429) return 'Wait, or lift the rate limit for your address, and run the test again.';
  if (status === 408 || status >= 500) return 'Run the test again when the server answers without errors.';
  if (status === 401 || status === 403) return 'Give valid credentials with --cookie, -H or --storage-state.';
  if (status < 400)
    return 'Ask about the URL that the redirect leads to. If that is a sign-in, give valid credentials.';
  return 'Check the URL. If it works without the test’s query, ask again with a HAR file of a visit.';
}

/** Sends the requests of one experiment, and stops it as soon as an answer shows that going on would mislead or do harm. */
export class Experiment {
  readonly lab: Lab;
  readonly user: Variant;
  readonly #symptom: Symptom;
  readonly #sent: { variant: Variant; fetched: Fetched }[] = [];
  readonly #usedQueries: string[] = [];

  constructor(symptom: Symptom, lab: Lab) {
    this.#symptom = symptom;
    this.lab = lab;
    this.user = lab.credentials.length > 0 ? { label: 'the credentials', headers: lab.credentials } : PLAIN;
  }

  /** The answer that the headers give for the last of these. */
  infer(...fetched: Pick<Fetched, 'exchange'>[]): Answer {
    const traffic = judged(...fetched).map(({ observation }) => observation);
    return answerWhy(this.#symptom, traffic.at(-1) as Observation, { traffic, declares: this.lab.declares });
  }

  async get(url: string, variant: Variant, purpose: string): Promise<Fetched> {
    const answer = await this.lab.get(url, variant.headers, purpose);
    const { exchange, digest, text } = answer;
    // What a redirect says is its target.
    const target = firstValue(exchange.response.headers, 'location');
    const fetched = target
      ? { ...answer, digest: digest + target, text: `${target} ${text}` }
      : {
          ...answer,
          exchange: statusOf(answer) === 200 ? { ...exchange, digest: `live:${digest}` } : exchange,
        };
    this.#sent.push({ variant, fetched });
    return fetched;
  }

  /**
   * Requests the URL under a query that no visitor will use, so that it fills no copy that a visitor gets. `madeFor`
   * tells from the content whether the answer is another variant's.
   */
  async getUnused(
    variant: Variant,
    purpose: string,
    madeFor?: (fetched: Fetched) => Variant | undefined,
  ): Promise<Fetched & { url: string }> {
    const url = withUnusedQuery(this.lab.url);
    const fetched = await this.get(url, variant, purpose);
    const leaked = madeFor?.(fetched);
    if (leaked ?? cacheBehind(fetched) ?? this.#repeatsEarlierQuery(fetched, url))
      throw this.queryIgnored(fetched, leaked);
    this.#usedQueries.push(lastParameter(url));
    return { ...fetched, url };
  }

  /** Every response so far. */
  get received(): Fetched[] {
    return this.#sent.map(({ fetched }) => fetched);
  }

  /** A page that repeats its own address shows a hit even where no header does. */
  #repeatsEarlierQuery({ text }: Fetched, url: string): boolean {
    return !text.includes(lastParameter(url)) && this.#usedQueries.some((query) => text.includes(query));
  }

  /** The variants of the requests before the last, whose answers a cache can have stored. */
  #storedVariants(): string[] {
    return [...new Set(this.#sent.slice(0, -1).map(({ variant }) => variant.label))].filter(Boolean);
  }

  /** `hit` answered an unused query. `leaked` is set if its content is proved to be that variant's. */
  queryIgnored(hit: Fetched, leaked?: Variant): Stopped {
    const cache = cacheBehind(hit) ?? 'a cache that shows in no header';
    const where = cacheBehind(hit) ?? 'the CDN, the proxy and the application’s own cache';
    const isDefault = judged(hit)[0]?.edge?.stack?.edge?.ignoresQuery;
    const cause = `${cache} answered a query that nobody had used, so it ignores the query${isDefault ? ', as it does by default' : ''}`;
    if (leaked)
      return new Stopped({
        verdict: 'confirmed',
        answer: `A plain request got the content that was made for the request with ${leaked.label}. The test stopped there, because ${cause}. It has stored that content, and can now give it to every visitor of this URL.`,
        fix: `Purge this URL from ${where} now. Then take it out of that cache, or make the cache keep a copy for each ${leaked === this.user ? 'user' : 'language'}.`,
      });
    const trace = this.infer(hit);
    const variants = this.#storedVariants();
    const stored =
      variants.length > 0
        ? `It may have stored the answer to the test’s request with ${list(variants)}, and can give that to every visitor of this URL.`
        : this.#sent.length > 1 &&
          'It may have stored the answer to the test’s first request, which had no credentials.';
    const reason = `The test is spoiled: ${cause}.`;
    const answer: Answer = {
      verdict: 'possible',
      answer: sentences(reason, stored || `It had that copy before the test began. ${trace.answer}`),
      fix: stored
        ? `Purge this URL from ${where}.`
        : sentences('If that copy is old or wrong, purge it.', trace.fix),
      settle: 'Run the test against the origin, or on a path whose cache key includes the query.',
    };
    return new Stopped(answer, reason);
  }

  /** An error says nothing of the content. `what` names the request that got it. */
  spoiledBy(fetched: Fetched, what: string, explanation?: string): Stopped {
    const status = statusOf(fetched);
    const mayHaveStored =
      this.#symptom === 'wrong-content' && status >= 400 && this.#storedVariants().includes(this.user.label);
    return new Stopped({
      verdict: 'possible',
      answer: sentences(
        `The test is spoiled: the server answered ${what} with status ${status}, so nothing was proved or ruled out.`,
        explanation,
      ),
      fix: mayHaveStored
        ? 'The credentials had already been sent. If a cache in front of this URL ignores the query, purge the URL there.'
        : '',
      settle: remedyFor(status),
    });
  }

  /** Gives the response, unless it is an error or leads to a sign-in. */
  reached<Response extends Fetched>(fetched: Response, what: string): Response {
    const target = redirectTarget(fetched.exchange);
    if (target !== undefined && soundsLike(splitUrl(target).path) === 'sign-in')
      throw this.spoiledBy(fetched, what, 'That is a redirect to a sign-in.');
    return this.succeeded(fetched, what);
  }

  /** Gives the response, unless it is an error. */
  succeeded<Response extends Fetched>(fetched: Response, what: string): Response {
    if (statusOf(fetched) >= 400) throw this.spoiledBy(fetched, what);
    return fetched;
  }
}
