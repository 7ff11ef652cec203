export const T0 = Date.UTC(2026, 11, 1, 12);

/** An HTTP date, `seconds` after T0. */
export const httpDate = (seconds = 0) => new Date(T0 + seconds * 1000).toUTCString();

/** `{ Name: 'value' }`, or `{ Name: ['line', 'line'] }`. */
export const fields = (headers = {}) =>
  Object.entries(headers).flatMap(([name, value]) => [value].flat().map((line) => ({ name, value: line })));

/** A download `at` seconds after T0. Other options become properties of the exchange. */
export function exchange(headers = {}, options = {}) {
  const {
    url = 'https://example.com/r',
    method = 'GET',
    status = 200,
    request = {},
    at = 0,
    ...rest
  } = options;
  return {
    request: { method, url, headers: fields(request) },
    response: { status, headers: fields(headers) },
    requestTime: T0 + at * 1000,
    responseTime: T0 + at * 1000,
    source: status === 304 ? 'revalidated' : 'network',
    ...rest,
  };
}

/** The HAR entry that an exporter would write for an exchange. `changes` are merged into it. */
export function harEntry({ request, response, requestTime }, { response: inResponse, ...changes } = {}) {
  return {
    startedDateTime: new Date(requestTime).toISOString(),
    time: 0,
    request: { ...request, httpVersion: 'HTTP/1.1' },
    response: {
      ...response,
      httpVersion: 'HTTP/1.1',
      content: { size: 2000 },
      headersSize: 200,
      bodySize: 2000,
      ...inResponse,
    },
    serverIPAddress: '192.0.2.1',
    ...changes,
  };
}

export const harText = (entries, creator = 'test') =>
  JSON.stringify({ log: { version: '1.2', creator: { name: creator }, entries } }, undefined, 1);

/** Markup, quotes, shell syntax and escape codes. */
export const HOSTILE = `<img src=x onerror="window.hacked=1">'"\`$(touch hacked);]]>&|\u001b[31m\u009b\u202e`;
