import type { Exchange } from '../http/exchange.ts';
import { firstValue } from '../http/headers.ts';
import { cacheModel } from '../caches/prediction/predict.ts';
import type { BrowserId } from '../caches/freshness/types.ts';
import { saveFields } from '../input/har/saved-fields.ts';
import type { HistoryEntry } from '../traffic/history/history-entry.ts';
import type { Observation } from '../traffic/history/observation.ts';
import { json } from './escape.ts';
import { Redactor } from '../input/secrets/redact.ts';

function entryOf(exchange: Exchange): object {
  const { request, response } = exchange;
  const wait = exchange.responseTime - exchange.requestTime;
  const time = Math.max(wait, exchange.duration ?? 0);
  const common = { httpVersion: response.httpVersion ?? '', cookies: [], headersSize: -1, bodySize: -1 };
  return {
    startedDateTime: new Date(exchange.requestTime).toISOString(),
    time,
    request: {
      method: request.method,
      url: request.url,
      headers: request.headers,
      queryString: [],
      ...common,
    },
    response: {
      status: response.status,
      statusText: '',
      headers: response.headers,
      content: {
        size: exchange.contentSize ?? -1,
        mimeType: firstValue(response.headers, 'content-type') ?? exchange.storedMediaType ?? '',
      },
      redirectURL: firstValue(response.headers, 'location') ?? '',
      ...common,
      _transferSize: exchange.transferSize,
      _error: exchange.error,
    },
    cache: {},
    timings: { send: 0, wait, receive: time - wait },
    serverIPAddress: exchange.serverAddress,
    _fromCache: exchange.cacheLayer,
    _cachelens: saveFields(exchange),
  };
}

/** All that the result of one row can rest on, such as the 200 behind a 304 whose row was cleared. */
function entriesBehind(observation: Observation): (HistoryEntry | undefined)[] {
  const { earlier, previous, copy, resource, site, workerRequest } = observation;
  const ofUrl = [
    ...earlier,
    previous,
    copy?.latest,
    workerRequest,
    ...(resource?.sightings.flatMap((each) => [each, each.signIn]) ?? []),
    ...(resource?.recheck ?? []),
  ];
  const ofRecheck = resource?.recheck.flatMap((each) => [each.previous, ...each.earlier]) ?? [];
  if (!site) return ofUrl;
  const ofPage = [site.page?.before, site.referrer, site.worker, site.changedFile, site.otherType];
  const ofPath = [site.redirect, site.sameUrl, site.sameContent, site.head, ...site.samePath];
  return [...ofUrl, ...ofRecheck, ...ofPage, ...ofPath, site.write, site.signIn];
}

/** The rows' exchanges, and the others that their results rest on. `isLeftOut` is for a guess that a report has replaced. */
export function withAntecedents(
  observations: readonly Observation[],
  isLeftOut: (exchange: Exchange) => boolean = () => false,
): Exchange[] {
  const shown = new Set(observations.map(({ exchange }) => exchange));
  const needed = new Set(shown);
  for (const observation of observations)
    for (const entry of [observation, ...entriesBehind(observation)])
      if (entry) needed.add(entry.download).add(entry.exchange);
  return [...needed]
    .filter((exchange) => !isLeftOut(exchange))
    .map((exchange) => (shown.has(exchange) ? exchange : { ...exchange, antecedent: true }))
    .sort((a, b) => a.responseTime - b.responseTime);
}

/** Gives each digest a serial number in its place, and keeps apart those that could not be compared. */
function digestNumberer(): (digest: string | undefined) => string | undefined {
  const serials = new Map<string, number>();
  const serialOf = (text: string): number => serials.get(text) ?? serials.set(text, serials.size).size - 1;
  return (digest) => digest && `${serialOf(digest.slice(0, digest.indexOf(':')))}:${serialOf(digest)}`;
}

/** A HAR 1.2 without bodies or secrets, in pieces. It reopens with the same results. */
export function* exportHar(exchanges: Iterable<Exchange>, browser: BrowserId): Generator<string> {
  const redactor = new Redactor();
  const numbered = digestNumberer();
  const creator = json({ name: 'Cachelens', version: '1' });
  yield `{"log":{"version":"1.2","creator":${creator},"browser":${json({ name: cacheModel(browser).label, version: '' })},"entries":[`;
  let separator = '\n';
  for (const exchange of exchanges) {
    yield separator + json(entryOf({ ...redactor.exchange(exchange), digest: numbered(exchange.digest) }));
    separator = ',\n';
  }
  yield '\n]}}\n';
}
