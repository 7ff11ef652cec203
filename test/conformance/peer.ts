import CachePolicy from 'http-cache-semantics';

let clock = 0;

class ClockedPolicy extends CachePolicy {
  now() {
    return clock;
  }
}

function byName(fields) {
  const headers = {};
  for (const { name, value } of fields) {
    const key = name.toLowerCase();
    headers[key] = headers[key] === undefined ? value : `${headers[key]}, ${value}`;
  }
  return headers;
}

/** The outcome according to http-cache-semantics, from the same header lists. */
export function predictWithPeer({ request, response, responseTime }, next, shared) {
  clock = responseTime;
  const sent = { method: request.method, url: request.url, headers: byName(request.headers) };
  const policy = new ClockedPolicy(
    sent,
    { status: response.status, headers: byName(response.headers) },
    { shared },
  );
  if (!policy.storable()) return 'fetch';
  clock = next.at;
  const headers = next.headers ? byName(next.headers) : sent.headers;
  const { response: reused, revalidation } = policy.evaluateRequest({
    method: next.method ?? request.method,
    url: next.url ?? request.url,
    headers,
  });
  if (reused) return revalidation ? 'stale-hit' : 'hit';
  return revalidation.headers['if-none-match'] || revalidation.headers['if-modified-since']
    ? 'revalidate'
    : 'fetch';
}
