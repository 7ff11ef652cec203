import { imfFixdateTime, parseHttpDate } from '../../http/dates.ts';
import type { Field } from '../../http/exchange.ts';
import { fieldValue } from '../../http/headers.ts';
import { parsePragma } from '../../http/fields/pragma.ts';
import type { Directives } from './directives.ts';
import type { Departure, StoredResponse } from './model.ts';

// Departures, and parts of them, that several caches share.

export function isSecure({ exchange }: StoredResponse): boolean {
  return exchange.request.url.startsWith('https:');
}

export function hasPragmaNoCache({ fields }: StoredResponse): boolean {
  return fields.pragma !== undefined && parsePragma(fields.pragma).noCache;
}

/** Every cache reads the preferred form; `other` is how it reads the rest. */
export function dateReader(
  other: (text: string) => number | undefined,
): (text: string) => number | undefined {
  return (text) => imfFixdateTime(text) ?? other(text.trim());
}

/** Anything with a day, a month's name and a year. */
export const readLooseDate = dateReader((text) => {
  const { form, time } = parseHttpDate(text);
  return form === 'unix-time' || form === 'iso-8601' ? undefined : time;
});

export function membersThat(test: (name: string) => boolean): (vary: string) => string[] {
  return (vary) => vary.split(',').filter((member) => test(member.trim().toLowerCase()));
}

export const starOnlyAlone: Departure = {
  id: 'vary-syntax',
  text: 'obeys * in Vary only when it is the whole value',
  rules: {
    varyMembers: (vary) => (vary === '*' ? [vary] : vary.split(/[ ,]+/).filter((name) => name !== '*')),
  },
};

export const ignoresMustUnderstand: Departure = {
  id: 'must-understand',
  text: 'does not support must-understand, so it obeys a no-store that comes with it',
  rules: { interpret: (response) => response.directives },
};

export const reloadsDocumentOnly: Departure = {
  id: 'reload-document-only',
  text: 'asks the server only for the page itself on a reload, and loads the page’s other files as usual',
  rules: { reloadsSubresources: false },
};

export const ignoresStaleIfError: Departure = {
  id: 'no-stale-if-error',
  text: 'does not support stale-if-error',
  rules: { staleIfError: () => 0 },
};

export const comparesVariantsExactly: Departure = {
  id: 'vary-exact',
  text: 'compares the request headers named in Vary character by character',
  rules: { normalise: (_name, value) => value },
};

export const validatesOtherVariant: Departure = {
  id: 'vary-validates',
  text: 'stores one variant for each URL, and sends that variant’s ETag when it needs another',
  rules: { validatesOtherVariant: true },
};

export const ignoresRequestDirectives: Departure = {
  id: 'no-request-directives',
  text: 'ignores Cache-Control and Pragma in a request, so even a hard reload gets the stored response',
  rules: { requestDirectives: [] },
};

export const neverGuesses: Departure = {
  id: 'no-heuristic',
  text: 'never guesses a lifetime from Last-Modified',
  rules: { guessesLifetime: () => false },
};

export const refusesSetCookie: Departure = {
  id: 'set-cookie',
  text: 'does not store a response that sets a cookie',
  refusesToStore: ({ fields }) => fields.setCookie,
};

export const fetchesWhole: Departure = {
  id: 'fetches-whole',
  text: 'downloads and stores the whole response for a HEAD or a range request',
  rules: {
    ranges: 'whole',
    storedMethod: (method) => (method === 'GET' || method === 'HEAD' ? 'GET' : undefined),
  },
};

export const ignoresDateForAge: Departure = {
  id: 'no-apparent-age',
  text: 'does not use Date to work out a response’s age',
  rules: { countsApparentAge: false, countsResponseDelay: false },
};

export function storesStatuses(statuses: readonly number[]): Departure {
  return {
    id: 'statuses',
    text: `stores only the statuses ${statuses.join(', ')}`,
    rules: { storesStatus: () => true },
    // It asks the origin for the whole, so a 206 was cut from a 200.
    refusesToStore: ({ status }) => status !== 206 && !statuses.includes(status),
  };
}

/** Fields that take the place of Cache-Control. The first one that a response has counts. */
export function obeysTargets(...targets: string[]): Departure {
  return {
    id: 'targets',
    text: `obeys ${targets.join(', or else ')} in place of Cache-Control`,
    rules: { targets },
  };
}

/** `words` finishes "keeps a response that states no lifetime …". */
export function defaultLifetime(words: string, seconds: (status: number) => number | undefined): Departure {
  return {
    id: 'default-lifetime',
    text: `by default keeps a response that states no lifetime ${words}`,
    rules: { defaultLifetime: ({ status }) => seconds(status), guessesLifetime: () => false },
  };
}

export const ignoresVary: Departure = {
  id: 'ignores-vary',
  text: 'by default ignores Vary, apart from Accept-Encoding and *',
  rules: { varyMembers: membersThat((name) => name === 'accept-encoding' || name === '*') },
};

export const refusesNoCache: Departure = {
  id: 'no-cache',
  text: 'does not store a response with no-cache',
  refusesToStore: ({ directives }) => directives.noCache,
};

export const sharesAuthorized: Departure = {
  id: 'authorization',
  text: 'stores the response to a request with Authorization, and serves it to other users',
  rules: { storesAuthorized: true },
};

/** What every CDN model has in common. Each is from the vendor's documents, for default settings. */
export const CDN = { kind: 'cdn', shared: true, derivedFrom: 'documented' } as const;

export function says(headers: readonly Field[], name: string, pattern: RegExp): boolean {
  const value = fieldValue(headers, name);
  return value !== undefined && pattern.test(value);
}

export const staleDespiteSMaxAge: Departure = {
  id: 'stale-with-s-maxage',
  text: 'applies stale-while-revalidate even when the response has s-maxage',
  rules: { forbidsStale: ({ directives }) => directives.mustRevalidate || directives.proxyRevalidate },
};

export const obeysPragma: Departure = {
  id: 'pragma',
  text: 'treats Pragma: no-cache in a response as no-cache',
  alwaysValidates: hasPragmaNoCache,
};

export const sendsAnyLastModified: Departure = {
  id: 'any-last-modified',
  text: 'sends Last-Modified back in If-Modified-Since even when it is not a valid date',
  rules: { modifiedSince: ({ fields }) => fields.lastModified || undefined },
};

export const headApartFromGet: Departure = {
  id: 'head-apart',
  text: 'never answers a HEAD request from the stored response to a GET',
  rules: { headFromGet: false },
};

/** For `interpretRequest`, in a cache that obeys a request's max-age only when it is 0. */
export function onlyZeroMaxAge(directives: Readonly<Directives>): Readonly<Directives> {
  return directives.maxAge ? { ...directives, maxAge: undefined } : directives;
}

export const ignoresResponseDelay: Departure = {
  id: 'no-response-delay',
  text: 'does not add the duration of the request to a response’s age',
  rules: { countsResponseDelay: false },
};

export const ignoresStaleWhileRevalidate: Departure = {
  id: 'no-stale-while-revalidate',
  text: 'does not support stale-while-revalidate',
  rules: { staleWhileRevalidate: () => 0 },
};

export const downloadsForNoCache: Departure = {
  id: 'request-no-cache',
  text: 'downloads the whole response again for a request with no-cache',
  bypasses: (_response, { directives, action }) => directives.noCache || action === 'hard-reload',
};

export const storesOnlyGet: Departure = {
  id: 'get-only',
  text: 'stores only responses to GET',
  rules: { storedMethod: (method) => (method === 'GET' ? method : undefined) },
};
