import { roleOf } from '../../facts/role.ts';
import { mayAct } from '../../facts/actions.ts';
import { parseVary } from '../../fields/vary.ts';
import type { BrowserId } from '../../freshness/types.ts';
import type { Observation } from '../../history/observation.ts';
import type { Exchange } from '../../http/exchange.ts';
import { fieldValue, firstValue, hasField } from '../../http/headers.ts';
import { mediaType, resourceTypeOf, typeOfExtension } from '../../http/media.ts';
import { isHttpUrl, splitUrl, withoutFragment } from '../../http/urls.ts';
import { hasMask } from '../../secrets/mask.ts';
import { headersToRepeat, withBestKnownRequest } from './request-headers.ts';

/** A fetch that asks what the page asked. */
export interface TestRequest {
  url: string;
  /** The origin of the page that must send it. */
  pageOrigin: string;
  headers: [string, string][];
  mode: RequestMode;
  credentials: RequestCredentials;
  referrer: string | undefined;
}

/** The browser gives a script's fetch other values for these than it gives an element or a navigation. */
const SET_BY_CONTEXT = ['sec-fetch-dest', 'sec-fetch-user', 'upgrade-insecure-requests', 'priority'];

/** Only a successful GET. A redirect would be followed to a URL that the user did not choose. */
export function isTestable({ exchange: { request, response } }: Observation): boolean {
  return request.method === 'GET' && isHttpUrl(request.url) && [200, 203, 304].includes(response.status);
}

function modeOf(asked: Exchange, isSameOrigin: boolean): RequestMode {
  const { headers } = asked.request;
  const stated = firstValue(headers, 'sec-fetch-mode');
  if (stated === 'cors' || stated === 'no-cors' || stated === 'same-origin') return stated;
  const type = resourceTypeOf(asked);
  if (hasField(headers, 'origin') || type === 'fetch' || type === 'font') return 'cors';
  return isSameOrigin && type === 'document' ? 'same-origin' : 'no-cors';
}

function credentialsOf(asked: Exchange, stored: Exchange, mode: RequestMode): RequestCredentials {
  if (mode === 'no-cors') return 'include';
  const { headers, headersWithheld } = asked.request;
  const allowed = firstValue(stored.response.headers, 'access-control-allow-credentials') === 'true';
  return hasField(headers, 'cookie') || (headersWithheld && allowed) ? 'include' : 'same-origin';
}

/** A header that Vary names, and that the test would send differently. It would then replace the page's own copy. */
function unrepeatableVary(asked: Exchange, stored: Exchange, isSameOrigin: boolean): string | undefined {
  const type = resourceTypeOf(asked);
  const differs = (name: string): boolean => {
    // Chromium sends Origin for a module of the page's own origin, and no browser does for a fetch.
    if (name === 'origin') return isSameOrigin && hasField(asked.request.headers, 'origin');
    if (name === 'sec-fetch-mode') return type === 'document';
    if (name === 'sec-purpose' || name === 'purpose') return hasField(asked.request.headers, name);
    return SET_BY_CONTEXT.includes(name) && type !== 'fetch';
  };
  return parseVary(fieldValue(stored.response.headers, 'vary')).members.find(({ name }) => differs(name))
    ?.text;
}

function isUnsafeToRepeat(asked: Exchange, stored: Exchange): boolean {
  const role = roleOf(asked, stored);
  const { url } = asked.request;
  // delete.svg is only a picture, but an <img> or a <script> can also call /items/5/delete.
  const isFile = (role === 'code' || role === 'media') && typeOfExtension(url) !== undefined;
  return role === 'beacon' || (!isFile && mayAct(url));
}

/** The request for Recheck, or a sentence that says why a script cannot ask what the page asked. */
export function planTest(observation: Observation, browser: BrowserId): TestRequest | string {
  const { stored, copy, byWorker } = observation;
  const asked = withBestKnownRequest(observation);
  const url = withoutFragment(asked.request.url);
  const pageOrigin = splitUrl(asked.pageUrl ?? url).origin;
  const isSameOrigin = splitUrl(url).origin === pageOrigin;
  const origin = firstValue(asked.request.headers, 'origin') ?? pageOrigin;
  const isOtherDocument = resourceTypeOf(asked) === 'document' && !isSameOrigin;

  if (byWorker || asked.workerScript)
    return 'The service worker made this request, and the page cannot repeat it.';
  if (origin !== pageOrigin || isOtherDocument || copy?.partition.includes(' '))
    return 'It belongs to a frame of another origin, so the page cannot repeat it.';
  if (isUnsafeToRepeat(asked, stored))
    return 'Its URL suggests that it does something, so it may not be safe to repeat.';
  if (mediaType(stored.response.headers) === 'text/event-stream')
    return 'It is an event stream, which never ends.';
  const isUnseen = (asked.inferred || asked.readFromCache) && asked.request.headersWithheld;
  if (isUnseen && resourceTypeOf(asked) === 'fetch')
    return 'The headers that the page’s script sent were not seen. Reload the page, then test again.';

  const headers = headersToRepeat(asked, browser);
  const secret = headers.find(({ value }) => hasMask(value))?.name ?? (hasMask(url) ? 'URL' : undefined);
  if (secret) return `Its ${secret} holds a secret, which Cachelens does not keep and so cannot send again.`;
  const varying = unrepeatableVary(asked, stored, isSameOrigin);
  if (varying)
    return `The response varies by ${varying}, which a script cannot send as the page did. A test would replace the stored copy.`;

  const mode = modeOf(asked, isSameOrigin);
  const referrer = firstValue(asked.request.headers, 'referer');
  return {
    url,
    pageOrigin,
    headers: headers.map(({ name, value }) => [name, value]),
    mode,
    credentials: credentialsOf(asked, stored, mode),
    referrer: referrer?.startsWith(`${pageOrigin}/`) && !hasMask(referrer) ? referrer : undefined,
  };
}
