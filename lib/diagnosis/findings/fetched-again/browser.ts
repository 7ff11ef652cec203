import { clip, formatBytes } from '../../../http/support/words.ts';
import { DAY, roughDuration } from '../../../http/durations.ts';
import { isConditional } from '../../../http/headers.ts';
import { downloadSize } from '../../../http/sizes.ts';
import { assess } from '../../../caches/prediction/predict.ts';
import { compareSizes, seemSame } from '../../../traffic/facts/content.ts';
import { soundsLike } from '../../../traffic/facts/sessions.ts';
import { requestDirectives } from '../../../traffic/history/bypass.ts';
import { differingHeaders } from '../../../traffic/evidence/differences.ts';
import type { Evidence } from '../../../traffic/evidence/evidence.ts';
import type { Reading } from '../../../traffic/evidence/reading.ts';
import { expectedIf } from '../fault.ts';
import type { Check, Fault } from '../fault.ts';
import { deservesYear, keptForYear, storedAndChecked } from '../suggestions.ts';
import { forTime, wholeSize } from '../wording.ts';

// The browser downloads a URL's content again, because it has no copy that it can use or check.

/** Browsers store no single response above an eighth of their cache, which starts at some hundred megabytes. */
const HUGE = 25_000_000;
const STREAM = /event-stream|x-mixed-replace|ndjson|jsonl|json-seq|grpc/;
/** Pages for which no-store is likely to be meant. */
const SENSITIVE = /account|admin|bank|billing|checkout|passw|pay|profile|settings/i;

/** Without a second download, only a file's name or validator suggests that it is the same every time. */
function proofOfRepeat(it: Evidence): Fault['proof'] {
  if (it.proof.varies) return 'possible';
  return it.twin && it.audience.is !== 'one-user' ? 'seen' : expectedIf(it.isFile);
}

const usesCors = (it: Reading): boolean =>
  it.sent('sec-fetch-mode') === 'cors' || it.sent('origin') !== undefined;

const twiceInOnePage: Check = (it) => {
  const first = it.site.repeats === 1 && it.site.page && it.isDownload && !it.isTiny ? it.twin : undefined;
  if (first?.source !== 'network' || it.exchange.requestTime - first.exchange.requestTime > 10_000)
    return undefined;
  const { byWorker, bypass, background } = it.observation;
  if (byWorker || first.exchange.byWorker || first.sent('user-agent') !== it.sent('user-agent'))
    return undefined;
  if (first.exchange.request.headersWithheld || it.exchange.request.headersWithheld || !it.isAsset)
    return undefined;
  if (usesCors(first) !== usesCors(it)) {
    const [one, two] = usesCors(first) ? ['with', 'without'] : ['without', 'with'];
    return {
      id: 'downloaded-twice',
      proof: 'seen',
      effect: 'repeat',
      message: `The page requested this file first ${one} CORS and then ${two} it. That usually happens when a preload ${usesCors(first) ? 'has a needless' : 'lacks the'} crossorigin attribute. The first response cannot be used for the second request, so ${wholeSize(it.stored)} is downloaded twice.`,
      evidence: [`First request: ${one} CORS`, `Second request: ${two} CORS`, ...it.lines('vary')],
      fix: 'Request the file in the same way both times. A preload of a font, of a module or of a fetch needs the crossorigin attribute, and any other preload must match the tag that uses it.',
    };
  }
  // Only a browser's own export keeps the requests of one page load apart from those of others.
  return (
    it.exchange.resourceType !== undefined &&
    !bypass &&
    !background && {
      id: 'downloaded-twice',
      proof: 'possible',
      effect: 'repeat',
      message: `The page requested this file twice, and downloaded ${wholeSize(it.stored)} both times, because ${it.browser.lifetime > 0 ? 'the first response had not been stored yet, or did not match' : 'the first response may not be reused'}.`,
      evidence: it.lines('cache-control', 'vary'),
      fix: 'Request the file once. If one request is a preload or a prefetch, give the file a lifetime and make the attributes of both match.',
    }
  );
};

/** The headers allow reuse, and the browser had stored a copy. */
const copyNotUsed: Check = (it) => {
  const { comparison, byWorker } = it.observation;
  const cause = comparison?.cause;
  if (!cause || it.sent('range') !== undefined) return undefined;
  if (cause === 'other-partition' && it.browser.lifetime >= DAY && !it.isTiny) {
    return {
      id: 'cache-is-per-site',
      proof: 'possible',
      effect: 'none',
      message: `The browser had a copy, but had stored it for another site. For privacy, browsers keep a separate cache for each top-level site, so ${wholeSize(it.stored)} was downloaded again.`,
      fix: 'No header changes this. Do not count on a public CDN to have a file in the visitor’s cache already; serve it from your own site.',
    };
  }
  if (cause === 'cache-disabled' && comparison.predicted === 'hit') {
    return {
      id: 'request-skips-cache',
      proof: 'possible',
      effect: 'none',
      message:
        'The response’s headers allow reuse, and the browser held a fresh copy. It was not used, because the traffic was recorded with “Disable cache” turned on in DevTools.',
      fix: 'Turn off “Disable cache” in the Network panel, and record again.',
    };
  }
  if (
    (cause === 'no-cache-request' || cause === 'forced-validation') &&
    comparison.predicted === 'hit' &&
    it.exchange.resourceType === 'fetch' &&
    !byWorker
  ) {
    return {
      id: 'request-skips-cache',
      proof: 'possible',
      effect: 'request',
      message: `The browser held a fresh copy, but the request itself says ${clip(requestDirectives(it.exchange))}, so it went to the server. A script does that with the cache option of fetch, or by setting the header.`,
      fix: 'Remove the cache option or the Cache-Control and Pragma headers from the request in your code.',
    };
  }
  if ((cause !== 'evicted' && cause !== 'missing') || !it.browser.storable) return undefined;
  const size = downloadSize(it.stored) ?? 0;
  // No browser hands over a body of this size.
  if (size >= HUGE && it.downloads.some(({ stored }) => compareSizes(stored, it.stored) === 'same')) {
    return {
      id: 'too-large-for-browser-cache',
      proof: 'expected',
      effect: 'repeat',
      message: `The headers allow reuse, but the browser no longer had its copy and downloaded ${formatBytes(size)} again. Browsers limit the size of one entry in their cache, and this file is probably above that limit.`,
      fix: 'Split the file into smaller ones, or store it yourself with the Cache API.',
    };
  }
  const isRepeat = (old: Reading): boolean =>
    !isConditional(old.exchange.request.headers) &&
    differingHeaders(old, it).length === 0 &&
    seemSame(old.stored, it.stored);
  return (
    it.twin &&
    it.hasValidator &&
    it.exchange.resourceType !== undefined &&
    it.downloads.slice(0, 2).filter(isRepeat).length === 2 && {
      id: 'stored-copy-never-used',
      proof: 'possible',
      effect: 'repeat',
      message:
        'The headers let the browser store this response, but it has been downloaded three times without a check of a stored copy. Chrome, for example, stores nothing from a site whose certificate it does not trust.',
      fix: 'Check that the browser trusts the site’s certificate, and that your code does not pass cache: "no-store" to fetch. Outside a browser, the client must send If-None-Match itself.',
    }
  );
};

const notStored: Check = (it) => {
  if (!it.has('no-store') || !it.isSuccess || it.role === 'worker' || (it.type === 'image' && it.isTiny))
    return undefined;
  const proof = proofOfRepeat(it);
  const faults: Fault[] = [];
  const isHashed = deservesYear(it);
  if (it.isAsset && proof !== 'possible' && (isHashed || !it.hasValidator || it.has('no-cache'))) {
    faults.push({
      id: 'no-store-on-static',
      proof,
      effect: isHashed ? 'request' : 'download',
      message: `This static file has no-store, so every visitor downloads ${wholeSize(it.stored)} on every page view.`,
      fix: 'Keep no-store for pages and API responses that need it, and let browsers store static files.',
      header: isHashed ? keptForYear(it) : storedAndChecked(it),
    });
  }
  const isSensitive =
    it.credentials.length > 0 || !!soundsLike(it.url.path) || SENSITIVE.test(it.url.path.slice(0, 200));
  if (it.role === 'page' && it.status === 200 && !isSensitive && !(it.hasValidator && it.twin)) {
    faults.push({
      id: 'no-store-page',
      proof: 'possible',
      effect: 'none',
      message:
        'no-store can keep this page out of the back/forward cache. Firefox then downloads it again when the visitor goes back. Chrome restores it only in some cases.',
      fix: 'If the page is not sensitive, send “private, no-cache” instead. Browsers then still check it on every visit, but can restore it at once on Back.',
    });
  }
  const hasEtag = it.header('etag') !== undefined;
  if (
    it.status === 200 &&
    it.hasValidator &&
    (it.isAsset || ((hasEtag || it.twin) && !it.isTiny && !(it.role === 'page' && isSensitive)))
  ) {
    faults.push({
      id: 'validator-with-no-store',
      proof: it.isAsset || it.credentials.length === 0 ? proof : 'possible',
      effect: 'download',
      message: `With no-store, browsers keep no copy to check. They never send ${hasEtag ? 'the ETag back in If-None-Match' : 'Last-Modified back in If-Modified-Since'}, and download ${wholeSize(it.stored)} every time.`,
      fix: 'Use no-cache instead: browsers then store the response, and check it before each use. Keep no-store if the content must never be written to disk.',
      // Only its author knows whether a page or an API response may be stored.
      header: it.isAsset ? storedAndChecked(it) : undefined,
    });
  }
  return faults;
};

const partsNotStored: Check = (it) => {
  if (
    it.status !== 206 ||
    !it.browser.steps.some((step) => step.id === 'departure' && step.departure === 'ranges')
  )
    return undefined;
  const { lifetime, lifetimeSource } = assess(it.stored, 'private');
  return (
    !it.browser.storable &&
    lifetime > 0 &&
    lifetimeSource !== 'heuristic' && {
      id: 'range-without-strong-validator',
      proof: expectedIf(lifetime >= 600),
      effect: 'repeat',
      message: `This part could be kept ${forTime(lifetime)}. But without a strong validator, Chrome cannot join the parts of a file and stores none of them. They are downloaded again on every use.`,
      evidence: it.lines('content-range', 'cache-control', 'expires', 'etag', 'last-modified'),
      fix: 'Send the same strong ETag with every part of the file.',
    }
  );
};

export const nothingToCheckWith: Check = (it) => {
  const { storable, lifetime } = it.browser;
  if (it.hasValidator || !it.isSuccess || !it.isComplete || lifetime >= DAY || it.isTiny) return undefined;
  // Without a validator, Chrome stores no part of a file.
  if (it.status === 206 ? !it.twin || it.has('no-store') : !storable) return undefined;
  // A stream has no end to compare, and a query of many parameters is seldom asked twice.
  if (STREAM.test(it.mediaType ?? '') || it.sent('accept') === 'text/event-stream') return undefined;
  if (it.role !== 'page' && !it.isAsset && it.url.query.split('&', 8).length === 8) return undefined;
  return {
    id: 'no-validator',
    // The same size alone does not show that data was the same, unless its author asks for a check. On a page that is
    // made for each request, no-cache is just the usual way to keep it current.
    proof: it.isAsset
      ? proofOfRepeat(it)
      : expectedIf(it.role !== 'page' && it.has('no-cache') && proofOfRepeat(it) === 'seen'),
    cause: it.cacheControl.problems.length > 0 && lifetime === 0 ? 'syntax' : undefined,
    effect: 'download',
    message: `${it.isAsset && lifetime === 0 ? 'The file has no lifetime. ' : ''}Without an ETag or Last-Modified, the server cannot answer 304. Browsers download ${wholeSize(it.stored)} again ${lifetime > 0 ? `after ${roughDuration(lifetime)}` : 'every time'}.`,
    evidence: [...it.lines('cache-control', 'expires'), 'No ETag, no Last-Modified'],
    fix: `Send an ETag or Last-Modified, and answer 304 when a request sends the same value back.${it.isAsset && lifetime === 0 ? ' If the file seldom changes, also give it a lifetime with max-age.' : ''}`,
  };
};

export const BROWSER_REFETCHES = [twiceInOnePage, copyNotUsed, notStored, partsNotStored];
