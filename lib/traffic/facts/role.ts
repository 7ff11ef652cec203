import { isPreflight } from '../../http/exchange.ts';
import type { Exchange, ResourceType } from '../../http/exchange.ts';
import { firstValue, hasField } from '../../http/headers.ts';
import { mediaType, typeOfDestination, typeOfExtension, typeOfMedia } from '../../http/media.ts';
import { contentLength } from '../../http/sizes.ts';
import { splitUrl } from '../../http/urls.ts';

/** What a request is for. */
export type Role =
  | 'page'
  | 'frame'
  /** A script or a stylesheet. */
  | 'code'
  /** An image, a font, audio or video. */
  | 'media'
  | 'data'
  /** It is sent to be counted, and nobody reads the answer. */
  | 'beacon'
  /** The main script of a service worker. */
  | 'worker'
  | 'preflight'
  /** Any other file, such as a PDF. */
  | 'download';

const ROLES: Partial<Record<ResourceType, Role>> = {
  document: 'page',
  script: 'code',
  stylesheet: 'code',
  image: 'media',
  font: 'media',
  media: 'media',
  fetch: 'data',
  manifest: 'data',
};

/** A transparent pixel has fewer bytes than this in any format. */
const LARGEST_PIXEL = 200;
const WORKER_NAME = /\/(?:[\w-]*[_-])?(?:sw|service-?worker|ngsw-worker)\.m?js$/i;

export const isNamedLikeWorker = (url: string): boolean => WORKER_NAME.test(splitUrl(url).path.slice(-100));

function typeOfAccept(accept: string): ResourceType | undefined {
  if (accept.startsWith('text/html')) return 'document';
  if (accept.startsWith('text/css')) return 'stylesheet';
  if (accept.startsWith('image/')) return 'image';
  return accept.startsWith('application/json') ? 'fetch' : undefined;
}

/** How the page asked for it. Undefined where the request does not show that. */
export function requestedAs({ resourceType, request: { headers } }: Exchange): ResourceType | undefined {
  if (resourceType !== undefined) return resourceType === 'other' ? undefined : resourceType;
  const destination = typeOfDestination(firstValue(headers, 'sec-fetch-dest'));
  if (destination) return destination;
  if (firstValue(headers, 'sec-fetch-mode') === 'navigate') return 'document';
  return hasField(headers, 'x-requested-with') ? 'fetch' : typeOfAccept(firstValue(headers, 'accept') ?? '');
}

export function isFrame({ framed, request }: Exchange): boolean {
  return framed ?? firstValue(request.headers, 'sec-fetch-dest')?.endsWith('frame') ?? false;
}

function isBeacon(stored: Exchange, content: ResourceType | undefined): boolean {
  const size = contentLength(stored) ?? (stored.contentSize || undefined);
  const isBlank = stored.response.status === 204 || (size ?? Infinity) < LARGEST_PIXEL;
  return isBlank && stored.response.status < 300 && (content !== 'image' || stored.request.url.includes('?'));
}

/** By how it was requested, then by the type of its content, and last by its name. */
export function roleOf(exchange: Exchange, stored: Exchange = exchange): Role {
  if (isPreflight(exchange)) return 'preflight';
  const { url, headers } = exchange.request;
  if (exchange.workerScript === 'main' || firstValue(headers, 'service-worker') === 'script') return 'worker';
  const wanted = requestedAs(exchange);
  const media = mediaType(stored.response.headers) ?? stored.storedMediaType;
  const content = typeOfMedia(media);
  if ((wanted ?? content) === 'image' && isBeacon(stored, content)) return 'beacon';
  if (!wanted && url.endsWith('js') && isNamedLikeWorker(url)) return 'worker';
  // A navigation or a fetch can be for anything. What comes back with an error or a redirect is not that thing.
  const isContent = media !== undefined && stored.response.status < 300;
  let type = wanted ?? (isContent ? content : (typeOfExtension(url) ?? content));
  if (isContent && wanted === 'document') type = content;
  if (isContent && wanted === 'fetch' && content !== 'document') type = content ?? wanted;
  // A service worker fetches the page's files.
  if (stored.response.status >= 400 && wanted === 'fetch' && !/\.html?$/.test(url))
    type = typeOfExtension(url) ?? wanted;
  if (!wanted && isContent && !content) type = typeOfExtension(url);
  if (type === 'document') return isFrame(exchange) ? 'frame' : 'page';
  return (type && ROLES[type]) ?? 'download';
}
