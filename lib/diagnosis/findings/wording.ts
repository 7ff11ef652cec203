import { clip, formatBytes, list } from '../../http/support/words.ts';
import { formatDuration } from '../../http/durations.ts';
import type { Exchange, Field } from '../../http/exchange.ts';
import { downloadSize } from '../../http/sizes.ts';
import { splitUrl } from '../../http/urls.ts';
import { shownValue } from '../../input/secrets/harmless.ts';
import { redactText } from '../../input/secrets/redact.ts';
import { assess, cacheModel } from '../../caches/prediction/predict.ts';
import { BROWSERS } from '../../caches/freshness/types.ts';
import type { Freshness } from '../../caches/freshness/types.ts';
import { layerName } from '../../caches/edge/layers.ts';
import type { EdgeLayer } from '../../caches/edge/layers.ts';
import type { Finding } from './types.ts';
import type { Evidence } from '../../traffic/evidence/evidence.ts';
import type { Reading } from '../../traffic/evidence/reading.ts';

/** "for 5 min", or "forever". */
export function forTime(seconds: number): string {
  return seconds === Infinity ? 'forever' : `for ${formatDuration(seconds)}`;
}

/** "all 20 kB", or "all of it" when the size is not known. */
export function wholeSize(exchange: Exchange): string {
  const size = downloadSize(exchange);
  return size ? `all ${formatBytes(size)}` : 'all of it';
}

/** A verb in the plural and the singular, and the rest of the clause. */
function treatment({ storable, lifetime, lifetimeSource }: Freshness): [string, string, string] {
  if (!storable) return ['do', 'does', 'not store it'];
  if (lifetime === 0) return ['ask', 'asks', 'the server every time'];
  return [
    'reuse',
    'reuses',
    `it ${lifetimeSource === 'heuristic' ? `for a guessed ${formatDuration(lifetime)}` : forTime(lifetime)}`,
  ];
}

/** "Chrome and Safari reuse it for 1 h, and Firefox asks the server every time". */
export function browserTreatments(stored: Exchange): string {
  const groups = new Map<string, { names: string[]; words: string[] }>();
  for (const browser of BROWSERS) {
    const words = treatment(assess(stored, browser));
    const group = groups.get(words.join()) ?? { names: [], words };
    group.names.push(cacheModel(browser).label);
    groups.set(words.join(), group);
  }
  const clauses = [...groups.values()].map(
    ({ names, words }) => `${list(names)} ${words[names.length > 1 ? 0 : 1]} ${words[2]}`,
  );
  return clauses.length === 2 ? clauses.join(', while ') : list(clauses);
}

/** A sentence on what browsers make of the response, after a space. It is empty where too little is known. */
export function browserOutcome({ observation, stored }: Evidence): string {
  const known = observation.basis !== 'only-304' && stored.request.method === 'GET';
  return known ? ` At present, ${browserTreatments(stored)}.` : '';
}

/** The path of another exchange, to name it in a sentence. The query is left out, since it can hold secrets. */
export function pathOf({ exchange }: Pick<Reading, 'exchange'>): string {
  return clip(redactText(splitUrl(exchange.request.url).path), 80);
}

/** "the page /about", or "the file /app.js". */
export function nameOf(reading: Reading): string {
  if (reading.role === 'page' && reading.url.path === '/') return 'the home page';
  return `the ${reading.role === 'page' ? 'page' : 'file'} ${pathOf(reading)}`;
}

/** `x-tenant` as `X-Tenant`. */
export const headerLabel = (name: string): string =>
  name.replace(/\b[a-z]/g, (letter) => letter.toUpperCase());

/** "Accept and X-Tenant". */
export const headerLabels = (names: readonly string[]): string =>
  clip(list(names.slice(0, 3).map(headerLabel)));

/** "the parameters a and b". */
export function parameterNames(names: readonly string[]): string {
  const named = names.filter(Boolean);
  return named.length === 0
    ? 'the query'
    : `the parameter${named.length > 1 ? 's' : ''} ${clip(list(named))}`;
}

/** For the start of a sentence. */
export const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

/** One line of evidence, without any secret. */
export function shownLine(line: Field | string): string {
  if (typeof line === 'string') return clip(redactText(line), 300);
  return `${clip(line.name)}: ${clip(redactText(shownValue(line)), 300)}`;
}

/** The headers named, the status headers of the shared caches, and Age. */
export function edgeLines(reading: Reading, ...names: string[]): Field[] {
  for (const { stack } of reading.layers) names.push(...Object.keys(stack?.signature.statusFields ?? {}));
  return reading.lines(...names, 'x-cache', 'x-cache-status', 'cache-status', 'age');
}

/** The same headers of two responses, side by side. */
export function bothLines(before: Reading, now: Reading, ...names: string[]): string[] {
  return [
    ...before.lines(...names).map((line) => `Earlier ${shownLine(line)}`),
    ...now.lines(...names).map((line) => `Now ${shownLine(line)}`),
  ];
}

/** Why a shared cache keeps what the headers forbid, as a sentence. */
export function likelyOverride(cache: EdgeLayer): string {
  return `The likely cause is that ${cache.stack?.edge?.override ?? `a rule in ${layerName(cache)} overrides the origin’s headers`}.`;
}

export function obeyOrigin({ stack }: EdgeLayer): string {
  const general = 'Change the cache’s settings so that it obeys the origin’s Cache-Control on this path.';
  return `${stack?.edge?.advice.obeyOrigin ?? general} Then purge the URL.`;
}

/** For text that has no place of its own for the header. */
export function fixWithHeader({ fix, header }: Pick<Finding, 'fix' | 'header'>): string {
  return header?.value === undefined ? fix : `${fix} ${header.name}: ${header.value}`;
}
