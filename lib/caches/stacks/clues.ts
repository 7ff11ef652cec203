import type { Exchange } from '../../http/exchange.ts';
import { fieldValue } from '../../http/headers.ts';
import { splitUrl } from '../../http/urls.ts';
import type { UrlParts } from '../../http/urls.ts';
import { serverNames } from '../validation/origin-model.ts';

/** What a response shows of the software behind it, worked out once for all stacks. */
export interface Clues extends UrlParts {
  exchange: Exchange;
  /** Server and X-Powered-By. */
  names: string;
  /** A response header by its lower-case name; empty if it is absent. */
  header(name: string): string;
}

export function cluesOf(exchange: Exchange): Clues {
  const { scheme, host, origin, path, query } = splitUrl(exchange.request.url);
  const header = (name: string): string => fieldValue(exchange.response.headers, name) ?? '';
  return { scheme, host, origin, path, query, exchange, names: serverNames(exchange), header };
}
