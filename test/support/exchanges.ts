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
