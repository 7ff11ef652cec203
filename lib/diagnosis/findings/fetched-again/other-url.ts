import { clip, list } from '../../../http/support/words.ts';
import { DAY } from '../../../http/durations.ts';
import { queryParameters } from '../../../http/query.ts';
import { isSignatureParameter, readTime } from '../../../http/signed-urls.ts';
import { downloadSize } from '../../../http/sizes.ts';
import { seemSame, compareValidators } from '../../../traffic/facts/content.ts';
import { isVersionParameter } from '../../../traffic/facts/names.ts';
import { differingParameters, isCacheBuster } from '../../../traffic/evidence/differences.ts';
import type { Evidence } from '../../../traffic/evidence/evidence.ts';
import type { Reading } from '../../../traffic/evidence/reading.ts';
import type { Check, Fault } from '../fault.ts';
import { parameterNames, pathOf, wholeSize } from '../wording.ts';

// The same content comes under another URL, for which no cache has a copy.

const KEEP_URL =
  'Keep the URL the same while the content is. Use a hash of the content as the version, or leave the parameter out and send no-cache with an ETag.';

/** The value is the time of the request, to within this many seconds. */
function isClock(value: string | undefined, { exchange }: Reading, slack: number): boolean {
  return (
    Math.abs((readTime(value?.replace(/\.\d+$/, '') ?? '') ?? Infinity) - exchange.requestTime) < slack * 1000
  );
}

/** Why two URLs for the same content differ, if that is needless: a clause, a fix and how sure it is. */
function changeOfQuery(
  before: Reading,
  evidence: Evidence,
): [why: string, fix: string, proof?: Fault['proof']] | undefined {
  const names = differingParameters(before, evidence);
  const values = queryParameters(evidence.url.query);
  const those = parameterNames(names);
  if (names.length === 0)
    return [
      'it differs only in the order of its parameters',
      'Always write the parameters in the same order.',
    ];
  if (
    names.some(isSignatureParameter) &&
    names.every((name) => isSignatureParameter(name) || /^(?:x-\w+-|sk)|^key/i.test(name))
  ) {
    return [
      `it is signed anew each time (${clip(list(names))})`,
      'Reuse a signed URL until it is about to expire, or round the signing time, for example to the hour. Signed cookies also keep the URL the same.',
    ];
  }
  const isNewVersion = names.every(isVersionParameter);
  if (evidence.versioning === 'hash' && evidence.type !== 'image' && !(isNewVersion && before.url.query)) {
    return [
      `${those} was changed or added, although the name already holds a hash`,
      'Request hashed files without a cache-busting parameter. If a service worker adds it when it precaches, exclude the hashed files from that.',
    ];
  }
  const isVolatile = (name: string): boolean =>
    isCacheBuster(name) ||
    /^0\.\d{8,}$/.test(values.get(name) ?? '') ||
    (isClock(values.get(name), evidence, 600) && (evidence.isAsset || isVersionParameter(name)));
  if (before.url.query && evidence.url.query && names.every(isVolatile))
    return [
      `${those} ${names.some((name) => isClock(values.get(name), evidence, DAY)) ? 'holds the current time' : 'is new each time'}`,
      KEEP_URL,
    ];
  if (!evidence.isAsset || !isNewVersion) return undefined;
  return before.exchange.requestTime >= (evidence.site.page?.document.exchange.requestTime ?? Infinity) &&
    evidence.hasValidator
    ? [
        `this page loads it with two values of ${those}`,
        'Use exactly the same URL everywhere, also in a preload and in the stylesheet that uses the file.',
      ]
    : [
        `${those} changed although the file did not`,
        'Make the version from the file’s own content, so that it changes only with the file.',
        'possible',
      ];
}

const otherQuery: Check = (evidence) => {
  if (
    !evidence.isDownload ||
    (!evidence.url.query && evidence.otherQueries.length === 0) ||
    (evidence.isTiny && !evidence.isFile && !evidence.isStaticData) ||
    !evidence.browser.storable
  )
    return undefined;
  // Development servers change the URL of a module on purpose, to load it again after an edit.
  if (
    evidence.observation.bypass === 'cache-disabled' ||
    (evidence.isLocal && evidence.role === 'code' && /\bt=\d/.test(evidence.url.query))
  )
    return undefined;
  // Two answers of an API can be equally long by chance.
  const isComparable = evidence.hasValidator || evidence.role !== 'data' || evidence.browser.lifetime > 0;
  for (const before of isComparable ? evidence.otherQueries : []) {
    const [why, fix, proof = 'seen'] =
      (seemSame(before.stored, evidence.stored) && changeOfQuery(before, evidence)) || [];
    if (!why || !fix) continue;
    return {
      id: 'changing-url',
      proof,
      effect: 'repeat',
      byPage: evidence.role === 'media' && differingParameters(before, evidence).some(isSignatureParameter),
      message: `The same content came under another URL, because ${why}. No cache can reuse its copy, so ${wholeSize(evidence.stored)} is downloaded again.`,
      fix,
    };
  }
  const mayBeClock = ([name, value]: [string, string]): boolean =>
    !isSignatureParameter(name) && !/date/i.test(name) && isClock(value, evidence, 10);
  const isFile = (evidence.isAsset || evidence.isStaticData) && !evidence.isLocal;
  const clocks = isFile
    ? [...queryParameters(evidence.url.query)].filter(mayBeClock).map(([name]) => name)
    : [];
  return (
    clocks.length > 0 && {
      id: 'changing-url',
      proof: evidence.hasValidator ? 'expected' : 'possible',
      effect: 'repeat',
      message: `In this file’s URL, ${parameterNames(clocks)} ${clocks.length > 1 ? 'hold' : 'holds'} the current time. The URL is new on every page view, so ${wholeSize(evidence.stored)} is downloaded every time.`,
      evidence: ['The query holds the time of the request'],
      fix: KEEP_URL,
    }
  );
};

const nameOf = ({ url }: Reading): string => url.path.slice(url.path.lastIndexOf('/')).toLowerCase();

const otherPath: Check = (evidence) => {
  const other =
    evidence.isDownload && !evidence.isContent ? evidence.read(evidence.site.sameContent) : undefined;
  if (!other || (downloadSize(evidence.stored) ?? 0) < 10_000 || evidence.owner !== 'site') return undefined;
  const common = { id: 'same-file-under-two-paths', proof: 'possible', effect: 'repeat' } as const;
  if (compareValidators(other.stored, evidence.stored) !== 'same') {
    return {
      ...common,
      message: `This file has a new hash, but exactly the size of ${pathOf(other)}. Probably only the names of other files in it have changed, or the build is not reproducible. Then every deploy makes visitors download ${wholeSize(evidence.stored)} again.`,
      evidence: [`Both have ${evidence.stored.contentSize} bytes`],
      fix: 'Make the build give unchanged code the same name: use stable module ids, and keep the table of chunk names in a small file of its own or in an import map.',
    };
  }
  // An ETag that is made from time and size can be the same for two files. One from a hash cannot.
  const isHash = (evidence.header('etag')?.length ?? 0) > 30;
  return (
    (isHash || evidence.versioning === 'hash' || nameOf(other) === nameOf(evidence)) && {
      ...common,
      message: `This file has the same ETag and size as ${other.url.origin === evidence.url.origin ? '' : clip(other.url.origin)}${pathOf(other)}. Caches know a file only by its URL, so ${wholeSize(evidence.stored)} was downloaded again.`,
      fix: 'Use one URL for each file. If the path holds a release number or a signature, replace that with a hash of the file’s own content.',
    }
  );
};

const uncachedRedirect: Check = ({ site: { redirect }, source, isAsset }) =>
  redirect?.source === 'network' &&
  source === 'cache' &&
  isAsset && {
    id: 'file-behind-uncached-redirect',
    proof: 'possible',
    effect: 'request',
    message: `The browser had this file, but first had to ask the server for the redirect from ${pathOf(redirect)}. It waits for that on every page view.`,
    evidence: [`Redirected from ${pathOf(redirect)} with ${redirect.stored.response.status}`],
    fix: 'Link to the final URL, or give the redirect a max-age.',
  };

export const OTHER_URLS = [otherQuery, otherPath, uncachedRedirect];
