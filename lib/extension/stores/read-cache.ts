import type { Criteria, Row } from '../../report/analysis/row.ts';
import type { Observation } from '../../traffic/history/observation.ts';
import type { Exchange } from '../../http/exchange.ts';
import { resourceTypeOf } from '../../http/media.ts';
import { isHttpUrl, splitUrl, withoutFragment } from '../../http/urls.ts';
import { plural } from '../../http/support/words.ts';
import { wouldReportRead } from '../capture/blocked-reads.ts';
import { readStoredCopies } from '../capture/cache-reader.ts';
import type { NoCopy, Refusal } from '../capture/cache-reader.ts';
import { blankExchange, listPageLoads } from '../capture/page-loads.ts';
import { callInPage } from '../capture/page-script.ts';
import type { Evaluate } from '../capture/page-script.ts';
import { nameSome } from '../capture/name-urls.ts';
import { withBestKnownRequest } from '../capture/request-headers.ts';
import type { TrafficLog } from './traffic-log.ts';

/** The result of "Read the cache": the number of copies and the URLs that gave none, or why nothing could be read. */
export type CacheReading = Refusal | ({ found: number } & Record<NoCopy, string[]>);

const REFUSALS: Record<Refusal, string> = {
  'service-worker':
    'The cache was not read. A service worker controls this page, and could send each read on to the server. A hard reload goes around the worker.',
  blocked:
    'The cache could not be read, because the page’s Content-Security-Policy (connect-src) blocks that.',
  'no-page': 'The cache could not be read, because the page was left or does not let scripts run.',
};

export function describeReading(reading: CacheReading): string {
  if (typeof reading === 'string') return REFUSALS[reading];
  const { found, missing, redirect, 'other-origin': foreign } = reading;
  if (found + missing.length + redirect.length + foreign.length === 0)
    return 'There is nothing to read. The HTTP cache has a part only in a GET that no service worker answers.';
  const sentences = [
    `Found ${found.toLocaleString('en')} stored ${found === 1 ? 'copy' : 'copies'}, without any request to the server.`,
    missing.length > 0 &&
      `Found none for ${nameSome(missing)}. Such a response is not stored, or its Vary names a header that a script cannot repeat.`,
    found === 0 && missing.length > 0 && 'While “Disable cache” is on, no copy can be found.',
    foreign.length > 0 &&
      `The page cannot read the copies of other origins (${plural(foreign.length, 'URL')}).`,
    redirect.length > 0 && `The page cannot read a stored redirect (${nameSome(redirect)}).`,
  ];
  return sentences.filter(Boolean).join(' ');
}

/** Whether the HTTP cache may hold a copy for this row. */
export function mayHaveCopy({ exchange: { request }, source }: Observation): boolean {
  return (
    request.method === 'GET' && isHttpUrl(request.url) && source !== 'failed' && source !== 'service-worker'
  );
}

const urlOf = ({ request }: Exchange): string => withoutFragment(request.url);

/** The last for each URL, since a browser holds one copy of it. */
function latestByUrl<Item>(items: readonly Item[], exchangeOf: (item: Item) => Exchange): Item[] {
  return [...new Map(items.map((item) => [urlOf(exchangeOf(item)), item])).values()];
}

/** Reads the browser's stored copies into the live log. */
export class CacheReader {
  #evaluate: Evaluate;
  #log: TrafficLog;
  #criteria: () => Criteria;

  constructor(evaluate: Evaluate, log: TrafficLog, criteria: () => Criteria) {
    this.#evaluate = evaluate;
    this.#log = log;
    this.#criteria = criteria;
  }

  async #read(exchanges: Exchange[]): Promise<(Exchange | NoCopy)[] | Refusal> {
    const { document, history } = this.#log;
    if (document && wouldReportRead(document)) return 'blocked';
    return readStoredCopies(this.#evaluate, exchanges, history.browser);
  }

  #reviseRowsOf(exchanges: readonly Exchange[]): void {
    const urls = new Set(exchanges.map(urlOf));
    this.#log.revise(({ exchange }) => urls.has(urlOf(exchange)), this.#criteria());
  }

  /** For the page that was loaded before DevTools opened. Each copy whose URL has no row yet becomes one. */
  async readPage(): Promise<CacheReading> {
    const page = await callInPage(this.#evaluate, listPageLoads, undefined);
    if (typeof page !== 'object') return 'no-page';
    const loads = page.loads.filter(({ url, initiator }) => isHttpUrl(url) && initiator !== 'beacon');
    const exchanges = latestByUrl(loads.map(blankExchange), (exchange) => exchange);
    const results = await this.#read(exchanges);
    if (typeof results === 'string') return results;

    const shown = new Set(this.#log.rows.map(({ observation }) => urlOf(observation.exchange)));
    for (const copy of results.filter((result) => typeof result === 'object')) {
      const observation = this.#log.observe(copy);
      if (!shown.has(urlOf(copy))) this.#log.show(observation, this.#criteria());
    }
    this.#reviseRowsOf(exchanges);
    return countResults(exchanges, results);
  }

  /** The rows gain what their copies show. No row is added. */
  async readRows(rows: readonly Row[]): Promise<CacheReading> {
    const observations = latestByUrl(
      rows.map(({ observation }) => observation).filter(mayHaveCopy),
      ({ exchange }) => exchange,
    );
    const exchanges = observations.map(withBestKnownRequest);
    const results = await this.#read(exchanges);
    if (typeof results === 'string') return results;

    // With "Disable cache" on, every read misses.
    const { bypass, history } = this.#log;
    const mayBeDisabled = bypass === 'cache-disabled' || bypass === 'hard-reload' || results.length > 1;
    const missesCount = !mayBeDisabled || results.some((result) => typeof result === 'object');
    for (const [index, observation] of observations.entries()) {
      const result = results[index];
      if (typeof result === 'object') this.#log.observe(result);
      else if (result === 'missing' && missesCount && missProvesAbsence(observation))
        history.noteMissing(observation);
    }
    this.#reviseRowsOf(exchanges);
    return countResults(exchanges, results);
  }
}

function countResults(exchanges: readonly Exchange[], results: readonly (Exchange | NoCopy)[]): CacheReading {
  const urlsWith = (wanted: NoCopy): string[] =>
    exchanges.filter((_, index) => results[index] === wanted).map(urlOf);
  return {
    found: results.filter((result) => typeof result === 'object').length,
    missing: urlsWith('missing'),
    redirect: urlsWith('redirect'),
    'other-origin': urlsWith('other-origin'),
  };
}

/** A browser can keep a document, and whatever another site or frame loaded, where the page's fetch does not look. */
function missProvesAbsence({ exchange, copy }: Observation): boolean {
  const { request, pageUrl } = exchange;
  const isOwn = pageUrl === splitUrl(request.url).origin && !copy?.partition.includes(' ');
  return isOwn && resourceTypeOf(exchange) !== 'document' && exchange.response.status !== 206;
}
