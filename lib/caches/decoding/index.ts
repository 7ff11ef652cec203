import type { Exchange, Field } from '../../http/exchange.ts';
import type { SpecLink } from '../../http/specs.ts';
import type { MessageKind } from '../../http/fields/directives.ts';
import { cacheControl } from './cache-control.ts';
import { dates } from './dates.ts';
import { etag, tagConditions } from './entity-tags.ts';
import { age, noVarySearch, pragma, vary } from './freshness-fields.ts';
import { cacheStatus, proxyStatus, vendorFields, via } from './intermediaries.ts';
import { cacheGroups, clearSiteData, purgeTags } from './invalidation.ts';
import { accessControlMaxAge } from './preflight.ts';
import { server } from './server.ts';
import { accelExpires, inert, targeted } from './targeted.ts';
import type { FieldDecoder, Token } from './types.ts';

const DECODERS: readonly FieldDecoder[] = [
  cacheControl,
  dates,
  etag,
  tagConditions,
  age,
  vary,
  pragma,
  noVarySearch,
  server,
  targeted,
  inert,
  accelExpires,
  cacheStatus,
  proxyStatus,
  via,
  vendorFields,
  purgeTags,
  cacheGroups,
  clearSiteData,
  accessControlMaxAge,
];

const BY_NAME = new Map(DECODERS.flatMap((decoder) => decoder.names.map((name) => [name, decoder] as const)));

export interface DecodedField extends Field {
  spec?: SpecLink;
  tokens: Token[];
}

/** Undefined for a header that has nothing to do with caching. */
export function decodeField(
  field: Field,
  exchange: Exchange,
  message: MessageKind = 'response',
): DecodedField | undefined {
  const name = field.name.toLowerCase();
  const decoder = BY_NAME.get(name);
  return (
    decoder && {
      ...field,
      spec: decoder.spec,
      tokens: decoder.decode(field.value, { exchange, message, name }),
    }
  );
}

export function decodeFields(exchange: Exchange, message: MessageKind = 'response'): DecodedField[] {
  return exchange[message].headers.flatMap((field) => decodeField(field, exchange, message) ?? []);
}
