import { wireStatus } from '../../http/exchange.ts';
import type { Exchange } from '../../http/exchange.ts';
import { fieldValue, firstValue, isConditional } from '../../http/headers.ts';
import { RecentMap } from '../../http/support/recent-map.ts';
import { splitUrl, withoutFragment } from '../../http/urls.ts';
import { codingSuffix, parseEntityTag } from '../../http/fields/etag.ts';

/** `ignored`: the same validators came back with the whole content. `changing`: they were new twice running. */
export type ValidationResult = 'not-modified' | 'ignored' | 'changed' | 'changing';

export interface Seen {
  answer: ValidationResult;
  scope: 'url' | 'origin';
}

const validator = ({ response }: Exchange): string | undefined =>
  firstValue(response.headers, 'etag') ?? firstValue(response.headers, 'last-modified');

export function validatorsChanged(before: Exchange, after: Exchange): boolean {
  return validator(before) !== validator(after) || before.response.status !== after.response.status;
}

/** Responses of one origin with the same kind of validator are likely to come from the same code. */
function familyOf(stored: Exchange): string {
  const text = firstValue(stored.response.headers, 'etag');
  const tag = text === undefined ? undefined : parseEntityTag(text);
  const kind = tag
    ? [tag.weak, tag.problem, codingSuffix(tag.opaque), tag.opaque.split('-').length].join()
    : 'date';
  return `${splitUrl(stored.request.url).origin} ${kind}`;
}

/** Whether the request asked as a browser does: with the stored validators, and without no-cache. */
function echoes({ request }: Exchange, { response }: Exchange): boolean {
  const same = (condition: string, field: string): boolean => {
    const sent = firstValue(request.headers, condition);
    return sent === undefined || sent === firstValue(response.headers, field);
  };
  const noCache = fieldValue(request.headers, 'cache-control')?.includes('no-cache') ?? false;
  return (
    isConditional(request.headers) &&
    !noCache &&
    same('if-none-match', 'etag') &&
    same('if-modified-since', 'last-modified')
  );
}

export type ValidationRecord = Pick<ValidationEvidence, 'lookUp'>;

/** How servers have really answered conditional requests. It outranks any model. */
export class ValidationEvidence {
  #byUrl: RecentMap<ValidationResult>;
  #byFamily: RecentMap<ValidationResult>;

  constructor(limit: number = Infinity) {
    this.#byUrl = new RecentMap(limit);
    this.#byFamily = new RecentMap(limit);
  }

  /** `stored` is the response whose validators the request carried. `between` is a download since then that was not stored. */
  record(exchange: Exchange, stored: Exchange | undefined, between?: Exchange): void {
    const status = wireStatus(exchange);
    if (!stored || (status !== 304 && (status !== 200 || !echoes(exchange, stored)))) return;
    const url = withoutFragment(exchange.request.url);
    if (status === 200 && validatorsChanged(stored, exchange)) {
      const isSecondChange =
        this.#byUrl.get(url)?.startsWith('chang') ||
        (between && validatorsChanged(stored, between) && validatorsChanged(between, exchange));
      return this.#byUrl.set(url, isSecondChange ? 'changing' : 'changed');
    }
    const answer = status === 304 ? 'not-modified' : 'ignored';
    this.#byUrl.set(url, answer);
    this.#byFamily.set(familyOf(stored), answer);
  }

  lookUp(stored: Exchange): Seen | undefined {
    if (this.#byUrl.isEmpty) return undefined;
    const own = this.#byUrl.get(withoutFragment(stored.request.url));
    if (own && own !== 'changed') return { answer: own, scope: 'url' };
    const answer = this.#byFamily.get(familyOf(stored));
    return answer && { answer, scope: 'origin' };
  }
}
