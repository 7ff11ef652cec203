import type { Exchange, Field, ResourceType } from './exchange.ts';
import { firstValue } from './headers.ts';
import { splitUrl } from './urls.ts';
import { remembered } from './support/remembered.ts';

/** A capture has few distinct types, and each exchange is asked for its type many times. */
function rememberedIfGiven<Result>(
  read: (text: string) => Result,
): (text: string | undefined) => Result | undefined {
  const readOnce = remembered(read);
  return (text) => (text === undefined ? undefined : readOnce(text));
}

const withoutParameters = rememberedIfGiven(
  (value) => value.split(/[;,]/, 1)[0]?.trim().toLowerCase() || undefined,
);

/** Content-Type in lower case, without its parameters. */
export function mediaType(headers: readonly Field[]): string | undefined {
  return withoutParameters(firstValue(headers, 'content-type'));
}

const BY_DESTINATION: [RegExp, ResourceType][] = [
  [/^(?:document|i?frame)$/, 'document'],
  [/script$|worker$|worklet$/, 'script'],
  [/^style/, 'stylesheet'],
  [/^image$/, 'image'],
  [/^font$/, 'font'],
  [/^(?:audio|video|(?:text)?track|media)$/, 'media'],
  [/^(?:empty|json|xhr|fetch|eventsource)$/, 'fetch'],
  [/^manifest$/, 'manifest'],
  [/^websocket$/, 'websocket'],
  [/^preflight$/, 'preflight'],
];

const BY_MEDIA_TYPE: [RegExp, ResourceType][] = [
  [/^text\/html$|xhtml/, 'document'],
  [/(?:java|ecma)script$|wasm$/, 'script'],
  [/^text\/css$/, 'stylesheet'],
  [/^image\//, 'image'],
  [/font|woff/, 'font'],
  [/^(?:audio|video)\/|mpegurl$|dash\+xml$/, 'media'],
  [/manifest\+json$/, 'manifest'],
  [/json$|xml$/, 'fetch'],
];

const BY_EXTENSION: [RegExp, ResourceType][] = [
  [/\.html?$/i, 'document'],
  [/\.(?:[cm]?js|wasm)$/i, 'script'],
  [/\.css$/i, 'stylesheet'],
  [/\.(?:png|jpe?g|gif|webp|avif|svg|ico)$/i, 'image'],
  [/\.(?:woff2?|[ot]tf|eot)$/i, 'font'],
  [/\.(?:mp[34]|m4[as]|webm|ogg)$/i, 'media'],
];

function lookUp(table: [RegExp, ResourceType][], text: string | undefined): ResourceType | undefined {
  return text === undefined ? undefined : table.find(([pattern]) => pattern.test(text))?.[1];
}

/** Reads a Sec-Fetch-Dest value, or a browser's own name for a resource type. */
export const typeOfDestination = rememberedIfGiven((destination) =>
  lookUp(BY_DESTINATION, destination.toLowerCase()),
);

export const typeOfMedia = rememberedIfGiven((media) => lookUp(BY_MEDIA_TYPE, media));

export function typeOfExtension(url: string): ResourceType | undefined {
  return lookUp(BY_EXTENSION, splitUrl(url).path);
}

/** What the page used the response for; failing that, what it is. */
export function resourceTypeOf(exchange: Exchange): ResourceType {
  return (
    exchange.resourceType ??
    typeOfDestination(firstValue(exchange.request.headers, 'sec-fetch-dest')) ??
    typeOfMedia(mediaType(exchange.response.headers)) ??
    typeOfExtension(exchange.request.url) ??
    'other'
  );
}
