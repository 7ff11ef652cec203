import { clip } from '../../../http/support/words.ts';
import { splitUrl } from '../../../http/urls.ts';
import { requestedAs } from '../../../traffic/facts/role.ts';
import type { Evidence } from '../../../traffic/evidence/evidence.ts';
import type { Reading } from '../../../traffic/evidence/reading.ts';
import { seenIf } from '../fault.ts';
import type { Check } from '../fault.ts';

// A copy that was stored for one origin, or without CORS, goes to a CORS request from another.

export const ALLOW_ORIGIN = 'access-control-allow-origin';

/** The origin for which a request needs the server's permission, if it is a CORS request to another origin. */
function corsOrigin(evidence: Evidence): string | undefined {
  const { resourceType, frameUrl, pageUrl } = evidence.exchange;
  const mode = evidence.sent('sec-fetch-mode');
  const usesCors = mode === undefined ? resourceType === 'fetch' || resourceType === 'font' : mode === 'cors';
  const page = evidence.copy?.isShared ? undefined : (frameUrl ?? pageUrl);
  const origin = evidence.sent('origin') ?? (usesCors && page ? splitUrl(page).origin : undefined);
  return origin === evidence.url.origin || mode === 'no-cors' || mode === 'navigate' ? undefined : origin;
}

/** The fresh copy in the browser that a request met, if it was stored for another origin or without CORS. */
function copyForOthers(evidence: Evidence, origin: string): Reading | undefined {
  const { source, exchange } = evidence;
  const met = source === 'failed' ? evidence.read(evidence.site.sameUrl) : evidence.storingRequest;
  if (
    !met ||
    /abort|cancel|blocked/i.test(exchange.error ?? '') ||
    met.browser.freshUntil <= exchange.requestTime
  )
    return undefined;
  const storedFor = met.sent('origin');
  if (storedFor !== undefined) return storedFor === origin ? undefined : met;
  // A hit may not show its Origin, and two fetches in the mode no-cors need no permission.
  const isOtherUse = requestedAs(met.exchange) !== requestedAs(exchange);
  return isOtherUse || source === 'failed' || evidence.sent('origin') ? met : undefined;
}

export const copyFailsCors: Check = (evidence) => {
  const origin = evidence.copy || evidence.source === 'failed' ? corsOrigin(evidence) : undefined;
  const copy = origin && (evidence.copy?.isShared ? evidence : copyForOthers(evidence, origin));
  if (!origin || !copy || copy.status !== 200 || copy.vary.any) return undefined;
  const allowed = copy.header(ALLOW_ORIGIN);
  const varies = copy.vary.names.includes('origin');
  const ignoresVary = varies && evidence.copy?.isShared && allowed !== undefined;
  if (allowed === '*' || allowed === origin || (varies && !ignoresVary)) return undefined;
  return {
    id: 'cached-copy-fails-cors',
    proof: seenIf(!evidence.copy?.isShared),
    effect: 'breakage',
    byPage: !evidence.copy?.isShared || allowed !== undefined,
    message: `This CORS request from ${clip(origin)} met a copy in ${evidence.copy?.cache ?? 'the browser’s cache'} that ${allowed === undefined ? 'has no Access-Control-Allow-Origin' : `allows only ${clip(allowed)}`}. The copy was probably stored for a request from another origin, or for one without CORS, such as a plain image or script tag. ${ignoresVary ? 'That cache seems to ignore Vary: Origin' : 'Vary does not name Origin'}, so the copy is reused and the browser blocks it.`,
    evidence: [
      `Access-Control-Allow-Origin: ${allowed ?? '(none)'}`,
      `Vary: ${copy.header('vary') ?? '(none)'}`,
    ],
    fix: `${ignoresVary ? 'Add Origin to the cache key' : 'Send Vary: Origin on every response for the URL, also when the request has no Origin'}. Or always send the same Access-Control-Allow-Origin. Then purge shared caches.`,
  };
};
