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
import { STRONG_ETAG } from '../../cost/return-visit.ts';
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
function proofOfRepeat(evidence: Evidence): Fault['proof'] {
  if (evidence.proof.varies) return 'possible';
  return evidence.repeatedAnswer && evidence.audience.is !== 'one-user'
    ? 'seen'
    : expectedIf(evidence.isFile);
}

const usesCors = (reading: Reading): boolean =>
  reading.sent('sec-fetch-mode') === 'cors' || reading.sent('origin') !== undefined;

const twiceInOnePage: Check = (evidence) => {
  const first =
    evidence.site.repeats === 1 && evidence.site.page && evidence.isDownload && !evidence.isTiny
      ? evidence.repeatedAnswer
      : undefined;
  if (first?.source !== 'network' || evidence.exchange.requestTime - first.exchange.requestTime > 10_000)
    return undefined;
  const { byWorker, bypass, background } = evidence.observation;
  if (byWorker || first.exchange.byWorker || first.sent('user-agent') !== evidence.sent('user-agent'))
    return undefined;
  if (
    first.exchange.request.headersWithheld ||
    evidence.exchange.request.headersWithheld ||
    !evidence.isAsset
  )
    return undefined;
  if (usesCors(first) !== usesCors(evidence)) {
    const [one, two] = usesCors(first) ? ['with', 'without'] : ['without', 'with'];
    return {
      id: 'downloaded-twice',
      proof: 'seen',
      effect: 'repeat',
      message: `The page requested this file first ${one} CORS and then ${two} it. That usually happens when a preload ${usesCors(first) ? 'has a needless' : 'lacks the'} crossorigin attribute. The first response cannot be used for the second request, so ${wholeSize(evidence.stored)} is downloaded twice.`,
      evidence: [`First request: ${one} CORS`, `Second request: ${two} CORS`, ...evidence.lines('vary')],
      fix: 'Request the file in the same way both times. A preload of a font, of a module or of a fetch needs the crossorigin attribute, and any other preload must match the tag that uses it.',
    };
  }
  // Only a browser's own export keeps the requests of one page load apart from those of others.
  return (
    evidence.exchange.resourceType !== undefined &&
    !bypass &&
    !background && {
      id: 'downloaded-twice',
      proof: 'possible',
      effect: 'repeat',
      message: `The page requested this file twice, and downloaded ${wholeSize(evidence.stored)} both times, because ${evidence.browser.lifetime > 0 ? 'the first response had not been stored yet, or did not match' : 'the first response may not be reused'}.`,
      evidence: evidence.lines('cache-control', 'vary'),
      fix: 'Request the file once. If one request is a preload or a prefetch, give the file a lifetime and make the attributes of both match.',
    }
  );
};

/** The headers allow reuse, and the browser had stored a copy. */
const copyNotUsed: Check = (evidence) => {
  const { comparison, byWorker } = evidence.observation;
  const cause = comparison?.cause;
  if (!cause || evidence.sent('range') !== undefined) return undefined;
  if (cause === 'other-partition' && evidence.browser.lifetime >= DAY && !evidence.isTiny) {
    return {
      id: 'cache-is-per-site',
      proof: 'possible',
      effect: 'none',
      message: `The browser had a copy, but had stored it for another site. For privacy, browsers keep a separate cache for each top-level site, so ${wholeSize(evidence.stored)} was downloaded again.`,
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
    evidence.exchange.resourceType === 'fetch' &&
    !byWorker
  ) {
    return {
      id: 'request-skips-cache',
      proof: 'possible',
      effect: 'request',
      message: `The browser held a fresh copy, but the request itself says ${clip(requestDirectives(evidence.exchange))}, so it went to the server. A script does that with the cache option of fetch, or by setting the header.`,
      fix: 'Remove the cache option or the Cache-Control and Pragma headers from the request in your code.',
    };
  }
  if (
    (cause !== 'evicted' && cause !== 'missing') ||
    !evidence.read(evidence.observation.previous)?.browser.storable
  )
    return undefined;
  const size = downloadSize(evidence.stored) ?? 0;
  // No browser hands over a body of this size.
  if (
    size >= HUGE &&
    evidence.downloads.some(({ stored }) => compareSizes(stored, evidence.stored) === 'same')
  ) {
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
    differingHeaders(old, evidence).length === 0 &&
    seemSame(old.stored, evidence.stored);
  return (
    evidence.repeatedAnswer &&
    evidence.hasValidator &&
    evidence.exchange.resourceType !== undefined &&
    evidence.downloads.slice(0, 2).filter(isRepeat).length === 2 && {
      id: 'stored-copy-never-used',
      proof: 'possible',
      effect: 'repeat',
      message:
        'The headers let the browser store this response, but it has been downloaded three times without a check of a stored copy. Chrome, for example, stores nothing from a site whose certificate it does not trust.',
      fix: 'Check that the browser trusts the site’s certificate, and that your code does not pass cache: "no-store" to fetch. Outside a browser, the client must send If-None-Match itself.',
    }
  );
};

const notStored: Check = (evidence) => {
  if (
    !evidence.has('no-store') ||
    !evidence.isSuccess ||
    evidence.role === 'worker' ||
    (evidence.type === 'image' && evidence.isTiny)
  )
    return undefined;
  const proof = proofOfRepeat(evidence);
  const faults: Fault[] = [];
  const isHashed = deservesYear(evidence);
  if (
    evidence.isAsset &&
    proof !== 'possible' &&
    (isHashed || !evidence.hasValidator || evidence.has('no-cache'))
  ) {
    faults.push({
      id: 'no-store-on-static',
      proof,
      effect: isHashed ? 'request' : 'download',
      message: `This static file has no-store, so every visitor downloads ${wholeSize(evidence.stored)} on every page view.`,
      fix: 'Keep no-store for pages and API responses that need it, and let browsers store static files.',
      header: isHashed ? keptForYear(evidence) : storedAndChecked(evidence),
    });
  }
  const isSensitive =
    evidence.credentials.length > 0 ||
    !!soundsLike(evidence.url.path) ||
    SENSITIVE.test(evidence.url.path.slice(0, 200));
  if (
    evidence.role === 'page' &&
    evidence.status === 200 &&
    !isSensitive &&
    !(evidence.hasValidator && evidence.repeatedAnswer)
  ) {
    faults.push({
      id: 'no-store-page',
      proof: 'possible',
      effect: 'none',
      message:
        'no-store can keep this page out of the back/forward cache. Firefox then downloads it again when the visitor goes back. Chrome restores it only in some cases.',
      fix: 'If the page is not sensitive, send “private, no-cache” instead. Browsers then still check it on every visit, but can restore it at once on Back.',
    });
  }
  const hasEtag = evidence.header('etag') !== undefined;
  if (
    evidence.status === 200 &&
    evidence.hasValidator &&
    (evidence.isAsset ||
      ((hasEtag || evidence.repeatedAnswer) &&
        !evidence.isTiny &&
        !(evidence.role === 'page' && isSensitive)))
  ) {
    faults.push({
      id: 'validator-with-no-store',
      proof: evidence.isAsset || evidence.credentials.length === 0 ? proof : 'possible',
      effect: 'download',
      message: `With no-store, browsers keep no copy to check. They never send ${hasEtag ? 'the ETag back in If-None-Match' : 'Last-Modified back in If-Modified-Since'}, and download ${wholeSize(evidence.stored)} every time.`,
      fix: 'Use no-cache instead: browsers then store the response, and check it before each use. Keep no-store if the content must never be written to disk.',
      // Only its author knows whether a page or an API response may be stored.
      header: evidence.isAsset ? storedAndChecked(evidence) : undefined,
    });
  }
  return faults;
};

const partsNotStored: Check = (evidence) => {
  if (
    evidence.status !== 206 ||
    !evidence.browser.steps.some((step) => step.id === 'departure' && step.departure === 'ranges')
  )
    return undefined;
  const { lifetime, lifetimeSource } = assess(evidence.stored, 'private');
  return (
    !evidence.browser.storable &&
    lifetime > 0 &&
    lifetimeSource !== 'heuristic' && {
      id: 'range-without-strong-validator',
      proof: expectedIf(lifetime >= 600),
      effect: 'repeat',
      message: `This part could be kept ${forTime(lifetime)}. But without a strong validator, Chrome cannot join the parts of a file and stores none of them. They are downloaded again on every use.`,
      evidence: evidence.lines('content-range', 'cache-control', 'expires', 'etag', 'last-modified'),
      edits: [STRONG_ETAG],
      fix: 'Send the same strong ETag with every part of the file.',
    }
  );
};

export const nothingToCheckWith: Check = (evidence) => {
  const { storable, lifetime } = evidence.browser;
  if (
    evidence.hasValidator ||
    !evidence.isSuccess ||
    !evidence.isComplete ||
    lifetime >= DAY ||
    evidence.isTiny
  )
    return undefined;
  // Without a validator, Chrome stores no part of a file.
  if (evidence.status === 206 ? !evidence.repeatedAnswer || evidence.has('no-store') : !storable)
    return undefined;
  // A stream has no end to compare, and a query of many parameters is seldom asked twice.
  if (STREAM.test(evidence.mediaType ?? '') || evidence.sent('accept') === 'text/event-stream')
    return undefined;
  if (evidence.role !== 'page' && !evidence.isAsset && evidence.url.query.split('&', 8).length === 8)
    return undefined;
  return {
    id: 'no-validator',
    // The same size alone does not show that data was the same, unless its author asks for a check. On a page that is
    // made for each request, no-cache is just the usual way to keep it current.
    proof: evidence.isAsset
      ? proofOfRepeat(evidence)
      : expectedIf(
          evidence.role !== 'page' && evidence.has('no-cache') && proofOfRepeat(evidence) === 'seen',
        ),
    cause: evidence.cacheControl.problems.length > 0 && lifetime === 0 ? 'syntax' : undefined,
    effect: 'download',
    message: `${evidence.isAsset && lifetime === 0 ? 'The file has no lifetime. ' : ''}Without an ETag or Last-Modified, the server cannot answer 304. Browsers download ${wholeSize(evidence.stored)} again ${lifetime > 0 ? `after ${roughDuration(lifetime)}` : 'every time'}.`,
    evidence: [...evidence.lines('cache-control', 'expires'), 'No ETag, no Last-Modified'],
    fix: `Send an ETag or Last-Modified, and answer 304 when a request sends the same value back.${evidence.isAsset && lifetime === 0 ? ' If the file seldom changes, also give it a lifetime with max-age.' : ''}`,
  };
};

export const BROWSER_REFETCHES = [twiceInOnePage, copyNotUsed, notStored, partsNotStored];
