import type { Protocol } from 'puppeteer-core24';
import type { Field } from '../../lib/http/exchange.ts';

/** Headers as the browser's protocol gives them, with no secret hidden. */
export function fieldsOf(headers: Protocol.Network.Headers = {}): Field[] {
  return Object.entries(headers).map(([name, value]) => ({ name, value }));
}
