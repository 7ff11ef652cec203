/** Fields that set the policy of a CDN alone, with who reads each. Names are in lower case. */
export const TARGETED_FIELDS: ReadonlyMap<string, string> = new Map([
  ['cdn-cache-control', 'CDNs that support RFC 9213'],
  ['cloudflare-cdn-cache-control', 'Cloudflare'],
  ['vercel-cdn-cache-control', 'Vercel'],
  ['netlify-cdn-cache-control', 'Netlify'],
  ['surrogate-control', 'Fastly, Squid and Varnish'],
  ['edge-control', 'Akamai'],
]);

/** Some packages send these, but no vendor documents them. Each has what to send in its place. */
export const INERT_FIELDS: ReadonlyMap<string, string> = new Map([
  ['cloudfront-cache-control', 's-maxage in Cache-Control'],
  ['bunny-cache-control', 'Cache-Control, or an edge rule'],
  ['x-keycdn-cache-control', 'Cache-Control or X-Accel-Expires'],
  ['x-azure-cache-control', 's-maxage in Cache-Control'],
  ['x-cloud-cdn-cache-control', 'CDN-Cache-Control'],
  ['ali-swift-cache-control', 'Cache-Control, or a cache rule'],
]);

/** Fields that name a response for purging, with who reads each. */
export const PURGE_TAG_FIELDS: ReadonlyMap<string, string> = new Map([
  ['cache-tag', 'Cloudflare and Netlify'],
  ['surrogate-key', 'Fastly'],
  ['edge-cache-tag', 'Akamai'],
  ['netlify-cache-tag', 'Netlify'],
  ['vercel-cache-tag', 'Vercel'],
  ['cdn-tag', 'Bunny'],
  ['x-amz-meta-cache-tag', 'CloudFront'],
]);
