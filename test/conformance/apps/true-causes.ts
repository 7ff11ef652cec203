import type { DifferenceCause } from '../../../lib/traffic/history/observation.ts';
import type { LogLine } from './logging-proxy.ts';
import { loadsOf } from './match-rows.ts';
import type { Match } from './match-rows.ts';

/** What the run knows of a row without asking the product. */
interface Facts extends Pick<Match, 'step' | 'url' | 'line'> {
  /** The server's earlier answers for the URL, oldest first. */
  earlier: LogLine[];
  /** The last of them that had a body. */
  download: LogLine | undefined;
  /** The page loaded the URL more than once in this step. */
  repeated: boolean;
}

const skipsCache = (line?: LogLine): boolean => line?.requestHeaders['cache-control'] === 'no-cache';

/** Whether a later request differs from a download's own in a header that the download's Vary names. */
export function varyDiffers(download: LogLine, later: LogLine): boolean {
  const names = download.responseHeaders.vary?.toLowerCase().split(/\s*,\s*/) ?? [];
  return names.some((name) => later.requestHeaders[name] !== download.requestHeaders[name]);
}

const hasSameContent = ({ line, download }: Facts): boolean =>
  line?.bodyHash !== undefined && line.bodyHash === download?.bodyHash;

const hasSameEtag = ({ line }: Facts): boolean =>
  line?.requestHeaders['if-none-match'] === line?.responseHeaders.etag;

const isAfterDeploy = ({ step }: Facts): boolean =>
  step.name === 'return' || step.name === 'reload-after-deploy';

/** When each cause is true. One that is not listed never is: no run disables the cache, fills it or sends a POST. */
const TESTS: Partial<Record<DifferenceCause, (facts: Facts) => boolean>> = {
  reload: ({ step, line }) =>
    step.name.includes('reload') && line?.requestHeaders['sec-fetch-dest'] === 'document',
  'hard-reload': ({ step, line }) => step.name === 'hard-reload' && skipsCache(line),
  'no-cache-request': ({ step, line }) => step.name !== 'hard-reload' && skipsCache(line),
  'forced-validation': ({ line }) => line?.requestHeaders['cache-control'] !== undefined,
  'other-variant': ({ line, download }) => !!line && !!download && varyDiffers(download, line),
  'content-changed': (facts) => facts.line?.bodyHash !== undefined && !hasSameContent(facts),
  'file-time-changed': (facts) => hasSameContent(facts) && !hasSameEtag(facts) && isAfterDeploy(facts),
  'validator-changed': (facts) => facts.line !== undefined && !hasSameEtag(facts),
  'went-back': ({ step }) => step.name === 'back',
  'condition-ignored': (facts) => hasSameContent(facts) && hasSameEtag(facts),
  'in-flight': ({ step, earlier }) => earlier.some(({ time }) => time >= step.start),
  'history-navigation': ({ step }) => step.name === 'back',
  'page-icon': ({ url, repeated }) => /icon/.test(url) || repeated,
  'reused-in-page': ({ step, repeated }) => step.name === 'back' || repeated,
};

/** Whether the log and the step that was played bear out the cause that a row gives. */
export function isTrueCause(cause: DifferenceCause, { step, url, line }: Match, log: LogLine[]): boolean {
  const earlier = log.filter((other) => other.url === url && other.time < (line?.time ?? step.end));
  const download = earlier.findLast(({ bodyHash }) => bodyHash !== undefined);
  const repeated = loadsOf(step, url).length > 1;
  return TESTS[cause]?.({ step, url, line, earlier, download, repeated }) ?? false;
}
