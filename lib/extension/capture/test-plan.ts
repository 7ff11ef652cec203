import { requestedAs } from '../../traffic/facts/role.ts';
import { parseVary } from '../../http/fields/vary.ts';
import type { BrowserId } from '../../caches/freshness/types.ts';
import type { Observation } from '../../traffic/history/observation.ts';
import type { Exchange, ResourceType } from '../../http/exchange.ts';
import { fieldValue, firstValue, hasField } from '../../http/headers.ts';
import { mediaType, resourceTypeOf } from '../../http/media.ts';
import { isHttpUrl, splitUrl, withoutFragment } from '../../http/urls.ts';
import { hasMask } from '../../input/secrets/mask.ts';
import { headersToRepeat, withBestKnownRequest } from './request-headers.ts';

/** A fetch that asks what the page asked. */
export interface TestRequest {
  url: string;
  /** The origin of the page that must send it. */
  pageOrigin: string;
  headers: [string, string][];
  mode: RequestMode;
  credentials: 'include' | 'omit';
  referrer: string | undefined;
}

export interface TestPlan {
  request: TestRequest;
  /** The page's request may have had cookies, which this one leaves out. So another answer proves nothing. */
  mayLackCookies: boolean;
  /** Firefox keeps what was fetched without credentials apart, and this copy is known to be among the others. */
  isStoredApart: boolean;
}

const OTHER_SESSION =
  'A session has begun or ended since, so a repeat would carry other cookies. Reload the page first.';

const ELEMENTS: (ResourceType | undefined)[] = ['document', 'script', 'stylesheet', 'image', 'font', 'media'];

/** The browser gives a script's fetch other values for these than it gives an element or a navigation. */
const SET_BY_CONTEXT = ['sec-fetch-dest', 'sec-fetch-user', 'upgrade-insecure-requests', 'priority'];

/** Only a successful GET. A redirect would be followed to a URL that the user did not choose. */
export function isTestable({ exchange: { request, response } }: Observation): boolean {
  return request.method === 'GET' && isHttpUrl(request.url) && [200, 203, 304].includes(response.status);
}

const hasOtherSession = ({ site, exchange }: Observation): boolean =>
  !!site?.sessions.hasChangedSince(exchange);

function modeOf(asked: Exchange, isSameOrigin: boolean): RequestMode {
  const { headers } = asked.request;
  const stated = firstValue(headers, 'sec-fetch-mode');
  if (stated === 'cors' || stated === 'no-cors' || stated === 'same-origin') return stated;
  const type = resourceTypeOf(asked);
  if (hasField(headers, 'origin') || type === 'fetch' || type === 'font') return 'cors';
  return isSameOrigin && type === 'document' ? 'same-origin' : 'no-cors';
}

/** Whether the browser adds its cookies to such a request, whatever the page's script wants. */
function alwaysHasCookies(asked: Exchange, isSameOrigin: boolean): boolean {
  const isElement = ELEMENTS.includes(requestedAs(asked));
  return isElement && (isSameOrigin || firstValue(asked.request.headers, 'sec-fetch-mode') === 'no-cors');
}

/** Undefined where the browser does not show whether the request had any. */
function hadCredentials(asked: Exchange, isSameOrigin: boolean): boolean | undefined {
  const { headers, headersWithheld } = asked.request;
  if (hasField(headers, 'cookie') || hasField(headers, 'authorization')) return true;
  return headersWithheld ? alwaysHasCookies(asked, isSameOrigin) || undefined : false;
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

/** The request for Recheck, or a sentence that says why a script cannot ask what the page asked. */
export function planTest(observation: Observation, browser: BrowserId): TestPlan | string {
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

  const hasCredentials = hadCredentials(asked, isSameOrigin);
  if (hasCredentials && hasOtherSession(observation)) return OTHER_SESSION;

  const referrer = firstValue(asked.request.headers, 'referer');
  const request: TestRequest = {
    url,
    pageOrigin,
    headers: headers.map(({ name, value }) => [name, value]),
    mode: modeOf(asked, isSameOrigin),
    credentials: hasCredentials ? 'include' : 'omit',
    referrer: referrer?.startsWith(`${pageOrigin}/`) && !hasMask(referrer) ? referrer : undefined,
  };
  return {
    request,
    mayLackCookies: hasCredentials === undefined,
    isStoredApart: browser === 'firefox' && !hasCredentials && alwaysHasCookies(asked, isSameOrigin),
  };
}

/**
 * The request that reaches the browser's own copy, to check or replace it. Where the page allowed cookies and merely had
 * none, that one must allow them too, which is safe only as long as there still are none.
 */
export function requestForCopy(
  { request, isStoredApart }: TestPlan,
  observation: Observation,
): TestRequest | undefined {
  if (!isStoredApart && request.credentials === 'omit') return request;
  return hasOtherSession(observation) ? undefined : { ...request, credentials: 'include' };
}
