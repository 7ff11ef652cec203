import { remembered } from '../../http/support/remembered.ts';

const HARMLESS = new Set(
  `accept age allow alt-svc cache-control cache-status clear-site-data connection critical-ch date dnt downlink dpr ect
  edge-control etag expect expires host keep-alive last-modified link location no-vary-search origin pragma priority purpose
  range referer referrer-policy refresh retry-after rtt save-data server server-timing service-worker service-worker-allowed
  strict-transport-security supports-loading-mode surrogate-control surrogate-key te timing-allow-origin trailer
  transfer-encoding upgrade upgrade-insecure-requests user-agent vary via viewport-width warning width
  content-type content-length content-encoding content-language content-location content-range
  content-security-policy content-security-policy-report-only permissions-policy non-authoritative-reason
  cache-groups cache-group-invalidation cache-tag max-age s-maxage x-accel-expires x-cache x-cache-status x-proxy-cache
  x-content-type-options x-frame-options x-moz x-powered-by x-purpose x-requested-with x-robots-tag x-xss-protection`.split(
    /\s+/,
  ),
);

const HARMLESS_FAMILY =
  /^(?:accept|access-control|cross-origin|if|sec-(?:ch|fetch))-|^sec-(?:gpc|purpose)$|cache.?control/;

/** A standard header that holds no secret, other than in a URL or as a token of a known shape. */
export const isHarmlessStandardHeader: (name: string) => boolean = /* @__PURE__ */ remembered((sent) => {
  const name = sent.toLowerCase();
  return HARMLESS.has(name) || HARMLESS_FAMILY.test(name);
});
