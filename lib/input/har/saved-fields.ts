import {
  ASIDES,
  DELIVERIES,
  LEAK_TESTERS,
  NAVIGATIONS,
  REHEARSERS,
  RESOURCE_TYPES,
  SOURCES,
  SPECULATIONS,
  WORKER_SOURCES,
  WORKER_UPDATES,
} from '../../http/exchange.ts';
import type { Exchange, WorkerAnswer } from '../../http/exchange.ts';
import { asAmount, asObject, asText, isObject } from '../../http/support/json.ts';
import type { JsonObject } from '../../http/support/json.ts';

// An exported entry has `_cachelens`: what this program knew of it, and no other field of a HAR can hold.

const oneOf =
  <Name>(names: readonly Name[]) =>
  (value: unknown): Name | undefined =>
    names.find((name) => name === value);

const asFlag = (value: unknown): boolean | undefined => (typeof value === 'boolean' ? value : undefined);

function asTextList(value: unknown): string[] | undefined {
  return Array.isArray(value) ? value.flatMap((item) => asText(item) ?? []) : undefined;
}

function asWorkerAnswer(value: unknown): WorkerAnswer | undefined {
  const { from, cacheName, storedAt, replaced } = asObject(value);
  if (!isObject(value)) return undefined;
  return {
    from: oneOf(WORKER_SOURCES)(from),
    cacheName: asText(cacheName),
    storedAt: asAmount(storedAt),
    replaced: asFlag(replaced),
  };
}

/** Each saved property of an exchange, with the function that reads it back. */
const READERS = {
  source: oneOf(SOURCES),
  cacheLayer: oneOf(['memory', 'disk'] as const),
  resourceType: oneOf(RESOURCE_TYPES),
  transferSize: asAmount,
  tab: asAmount,
  pageUrl: asText,
  frameUrl: asText,
  framed: asFlag,
  navigation: oneOf(NAVIGATIONS),
  notRestoredReasons: asTextList,
  speculation: oneOf(SPECULATIONS),
  speculationUsed: asFlag,
  deliveredFrom: oneOf(DELIVERIES),
  byWorker: asFlag,
  outsidePage: asFlag,
  workerScript: oneOf(['main', 'import'] as const),
  workerAnswer: asWorkerAnswer,
  credentialsRemoved: asFlag,
  foreground: asFlag,
  digest: asText,
  probe: asFlag,
  recheckOf: asAmount,
  aside: oneOf(ASIDES),
  tester: oneOf([...LEAK_TESTERS, ...REHEARSERS]),
  scriptErrors: asTextList,
  workerUpdate: oneOf(WORKER_UPDATES),
  antecedent: asFlag,
  serial: asAmount,
  readFromCache: asFlag,
  inferred: asFlag,
} satisfies { [Key in keyof Exchange]?: (value: unknown) => Exchange[Key] };

const SAVED_KEYS = Object.keys(READERS) as (keyof typeof READERS)[];

export function saveFields(exchange: Exchange): JsonObject {
  return {
    version: 1,
    ...Object.fromEntries(SAVED_KEYS.map((key) => [key, exchange[key]])),
    foreground: exchange.foreground || undefined,
    probe: exchange.probe || undefined,
    requestHeadersWithheld: exchange.request.headersWithheld || undefined,
    responseHeadersWithheld: exchange.response.headersWithheld || undefined,
  };
}

export function restoreFields(exchange: Exchange, saved: JsonObject): void {
  // An export leaves these out when they are unknown, so a guess from the rest of the entry must not stand.
  exchange.cacheLayer = exchange.resourceType = exchange.transferSize = undefined;
  for (const key of SAVED_KEYS) {
    const value = READERS[key](saved[key]);
    if (value !== undefined) Object.assign(exchange, { [key]: value });
  }
  exchange.request.headersWithheld = saved.requestHeadersWithheld === true;
  exchange.response.headersWithheld = saved.responseHeadersWithheld === true;
}
