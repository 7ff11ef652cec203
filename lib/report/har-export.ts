import type { Exchange } from '../http/exchange.ts';
import { firstValue } from '../http/headers.ts';
import { cacheModel } from '../prediction/predict.ts';
import type { BrowserId } from '../freshness/types.ts';
import { saveFields } from '../har/saved-fields.ts';
import { ASIDE } from '../history/history-entry.ts';
import type { Observation } from '../history/observation.ts';
import { json } from './escape.ts';
import { Redactor } from '../secrets/redact.ts';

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

/** The exchanges, with the earlier ones that their results rest on, such as the 200 behind a 304 whose row was cleared. */
export function withAntecedents(observations: readonly Observation[]): Exchange[] {
  const needed = new Set<Exchange>();
  for (const { earlier, previous, download, exchange } of observations) {
    // In a file, Recheck's downloads would read as the page's own, and so as misses.
    const answers = earlier.filter(({ id }) => id !== ASIDE).map((answer) => answer.exchange);
    for (const each of [download, ...answers, previous?.download, previous?.exchange, exchange])
      if (each) needed.add(each);
  }
  return [...needed].sort((a, b) => a.responseTime - b.responseTime);
}

/** A HAR 1.2 without bodies or secrets, in pieces. It reopens with the same results. */
export function* exportHar(exchanges: Iterable<Exchange>, browser: BrowserId): Generator<string> {
  const redactor = new Redactor();
  const creator = json({ name: 'Cachelens', version: '1' });
  yield `{"log":{"version":"1.2","creator":${creator},"browser":${json({ name: cacheModel(browser).label, version: '' })},"entries":[`;
  let separator = '\n';
  for (const exchange of exchanges) {
    yield separator + json(entryOf(redactor.exchange(exchange)));
    separator = ',\n';
  }
  yield '\n]}}\n';
}
