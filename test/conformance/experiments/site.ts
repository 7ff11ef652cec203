import { createHash } from 'node:crypto';
import { validatorConditions } from '../../../lib/http/conditions.ts';
import type { Field } from '../../../lib/http/exchange.ts';
import { firstValue } from '../../../lib/http/headers.ts';
import type { Lab } from '../../../lib/diagnosis/why/experiment.ts';
import { T0, exchange, fields } from '../../support/exchanges.ts';
import { EDITS, NOISES } from './pages.ts';
import type { Random } from './pages.ts';

// A model of an origin and a shared cache. It is quick enough for the thousands of runs in which chance shows.

const PAGE = 'https://shop.example/offers';
const USER = fields({ Cookie: 'session=ann' });

export function planOf({ pick, chance, shuffle }: Random) {
  const cache = {
    showsHits: chance(0.6),
    query: pick(['in its key', 'in its key', 'in its key', 'ignored', 'skips the cache']),
    keyHasUser: chance(0.4),
    keyHasLanguage: chance(0.4),
  };
  const hasCache = chance(0.65);
  return {
    noises: shuffle(Object.keys(NOISES)).slice(0, pick([0, 1, 1, 2, 3])),
    // Behind a cache, no experiment can tell such a page from one that has been deployed.
    reactsToQuery: !hasCache && chance(0.1),
    edit: chance(0.5) ? pick(Object.keys(EDITS)) : undefined,
    isRedirect: chance(0.08),
    isSignedIn: chance(0.3),
    dependsOn: pick(['nothing', 'nothing', 'user', 'language']),
    etag: pick(['none', 'content', 'content', 'version', 'random']),
    obeysConditions: chance(0.8),
    cache: hasCache ? cache : undefined,
  };
}

export type Plan = ReturnType<typeof planOf>;

interface Answer {
  status: number;
  headers: Record<string, string>;
  text: string;
  madeAt: number;
}

const hashOf = (text: string): string => createHash('sha256').update(text).digest('hex');

export class Site {
  readonly #plan: Plan;
  readonly #random: Random;
  readonly #stored = new Map<string, Answer>();
  #now: number;
  #version = 0;
  #count = 0;

  /** Visitors have asked for the page some minutes ago, and any deploy has come since. */
  constructor(plan: Plan, random: Random) {
    [this.#plan, this.#random] = [plan, random];
    this.#now = T0 + random.pick([0, 300, 800, 59_900, 179_700]);
    this.#serve(PAGE, []);
    if (plan.isSignedIn) this.#serve(PAGE, USER);
    this.#now += random.pick([5, 90, 400]) * 1000;
    if (plan.edit) this.#version++;
  }

  #make(url: string, sent: readonly Field[]): Answer {
    const { noises, edit = 'a word', dependsOn, etag, isRedirect, cache } = this.#plan;
    const moment = { random: this.#random, now: this.#now, url, count: ++this.#count };
    const variant = {
      user: firstValue(sent, 'cookie') ? 'Hello Ann' : 'Hello guest',
      language: firstValue(sent, 'accept-language') ? 'Willkommen' : 'Welcome',
    }[dependsOn];
    const headers = { 'Cache-Control': cache ? 'max-age=0, s-maxage=3600' : 'no-cache' };
    if (isRedirect) {
      const Location = `/${variant?.replace(' ', '-') ?? 'sale'}/${['spring', 'summer'][this.#version]}`;
      return { status: 302, headers: { ...headers, Location }, text: '', madeAt: this.#now };
    }
    const parts = [variant, EDITS[edit][this.#version], ...noises.map((name) => NOISES[name](moment))];
    if (this.#plan.reactsToQuery && url !== PAGE) parts.push('No offer matches your filter.');
    const text = `<!doctype html><title>Offers</title><main>${parts.join('<hr>')}</main>`;
    const tagged = { content: text, version: `${variant} ${this.#version}`, random: `${this.#count}` }[etag];
    if (tagged) headers.ETag = `${etag === 'version' ? 'W/' : ''}"${hashOf(tagged).slice(0, 32)}"`;
    return { status: 200, headers: { ...headers, 'Content-Type': 'text/html' }, text, madeAt: this.#now };
  }

  #serve(url: string, sent: readonly Field[]): Answer {
    const { cache } = this.#plan;
    if (!cache) return this.#make(url, sent);
    const key = [
      cache.query === 'ignored' ? PAGE : url,
      cache.keyHasUser && firstValue(sent, 'cookie'),
      cache.keyHasLanguage && firstValue(sent, 'accept-language'),
    ].join();
    const isSkipped = cache.query === 'skips the cache' && url !== PAGE;
    const copy = this.#stored.get(key);
    const answer = copy ?? this.#make(url, sent);
    if (!isSkipped) this.#stored.set(key, answer);
    const age = copy && { Age: String(Math.floor((this.#now - copy.madeAt) / 1000)) };
    const shown = { 'X-Cache-Status': copy ? 'HIT' : isSkipped ? 'BYPASS' : 'MISS', ...age };
    return cache.showsHits ? { ...answer, headers: { ...answer.headers, ...shown } } : answer;
  }

  /** `statuses` grows with each request. */
  labFor(isSignedIn: boolean, statuses: number[]): Lab {
    const get = async (url: string, sent: readonly Field[]) => {
      this.#now += this.#random.pick([5, 20, 60, 200]);
      const answer = this.#serve(url, sent);
      const matches = !!answer.headers.ETag && firstValue(sent, 'if-none-match') === answer.headers.ETag;
      const [status, text] = matches && this.#plan.obeysConditions ? [304, ''] : [answer.status, answer.text];
      statuses.push(status);
      const headers = { Date: new Date(this.#now).toUTCString(), ...answer.headers };
      const request = Object.fromEntries(sent.map(({ name, value }) => [name, value]));
      const at = (this.#now - T0) / 1000;
      const made = exchange(headers, { url, status, request, at, contentSize: text.length });
      return { exchange: made, conditions: validatorConditions(made), text, digest: hashOf(text) };
    };
    const waitForNextSecond = async () => void (this.#now += 1100);
    return { url: PAGE, credentials: isSignedIn ? USER : [], get, waitForNextSecond };
  }
}
