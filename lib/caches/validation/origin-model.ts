import type { Exchange, Field } from '../../http/exchange.ts';
import { fieldValue, firstValue } from '../../http/headers.ts';
import { modifiedAfter } from '../freshness/preconditions.ts';

/** Why a server answers in full where RFC 9110 would have it say 304. */
export type Refusal =
  'coding-suffix' | 'date-not-exact' | 'both-must-match' | 'request-no-cache' | 'exact-tag';

export type Quirk = (response: Exchange['response'], request: readonly Field[]) => Refusal | false;

/** How one kind of server answers a conditional request for a resource that has not changed. */
export interface OriginModel {
  id: string;
  label: string;
  /** Checked against the real server. Otherwise it is read from the source. */
  measured: boolean;
  quirks: readonly Quirk[];
  /** It matches its own malformed ETags, which many servers do not. */
  matchesMalformedTags?: boolean;
  /** What Server or X-Powered-By would say. */
  server?: RegExp;
  /** Whether the response shows that this server compares the tag, whoever made it. */
  claims?(stored: Exchange): boolean;
  /** Whether it answers 304 where RFC 9110 would not. */
  alsoMatches?(response: Exchange['response'], request: readonly Field[]): boolean;
  /** What to change, in this server's own terms. */
  fixes?: Partial<Record<Refusal, string>>;
}

export const RFC_ORIGIN: OriginModel = { id: 'rfc', label: 'the server', measured: false, quirks: [] };

const dateGap = (response: Exchange['response'], request: readonly Field[]): number =>
  modifiedAfter(response, firstValue(request, 'if-modified-since')) ?? 0;

export const bothMustMatch: Quirk = (response, request) =>
  dateGap(response, request) > 0 && 'both-must-match';

export const exactDate: Quirk = (response, request) => dateGap(response, request) < 0 && 'date-not-exact';

export function serverNames({ response }: Exchange): string {
  return `${fieldValue(response.headers, 'server') ?? ''} ${fieldValue(response.headers, 'x-powered-by') ?? ''}`;
}
