import { compareContent, compareValidators } from '../../traffic/facts/content.ts';
import type { Sameness } from '../../traffic/facts/content.ts';
import { History } from '../../traffic/history/history.ts';
import { upToDate } from '../../traffic/history/observation.ts';
import type { Observation } from '../../traffic/history/observation.ts';
import { isAnswered, wasRechecked } from '../../traffic/history/rechecks.ts';
import type { Exchange } from '../../http/exchange.ts';
import { fieldValue } from '../../http/headers.ts';
import { Evidence } from '../../traffic/evidence/evidence.ts';
import type { Finding } from '../../diagnosis/findings/types.ts';
import { isFinding, isProblem, titleOf } from './issue.ts';
import type { Issue } from './issue.ts';

// Recheck only adds exchanges to the history. This says which of a row's issues have come and gone with them.

/** Expires and the validators move by themselves, or with the content. So only their coming and going is a change. */
const RULES = ['Cache-Control', 'CDN-Cache-Control', 'Vary', 'Pragma', 'Location'];
const MOVING = ['Expires', 'ETag', 'Last-Modified'];

/** The issues which say that a copy differs from what the origin has now, by where that copy is. */
const OUTDATED_LAYERS = new Map([
  ['changed-while-fresh', 'browser'],
  ['versioned-file-changed', 'browser'],
  ['strong-etag-reused', 'browser'],
  ['validator-misses-change', 'browser'],
  ['edge-holds-old-version', 'edge'],
]);

export interface HeaderChange {
  name: string;
  before: string | undefined;
  after: string | undefined;
}

/** How the server's answers to Recheck differ from the response that a row shows. */
export interface Recheck {
  /** The server's answer, whatever its status, or the request that failed. */
  current: Observation;
  /** The conditional request, if one was sent. */
  test: Observation | undefined;
  /** `new-validator` is where the content could not be read, and only its ETag or Last-Modified has changed. */
  content: Sameness | 'varies' | 'new-validator';
  /** The layers whose copy is proved to be out of date, and will be used again. */
  outdated: string[];
  /** Whether a shared cache was seen to have what the origin has. Undefined where none answered. */
  isEdgeCurrent: boolean | undefined;
  headers: HeaderChange[];
  /** The row's issues that no longer stand, and the errors and warnings of those that are cured. */
  gone: Issue[];
  fixed: Issue[];
  /** The issues that only the new exchanges show. */
  added: Issue[];
  /** Why the conditional request got no 304. */
  ofTest: Issue[];
}

function changedHeaders(before: Exchange, after: Exchange): HeaderChange[] {
  const changeOf = (name: string): HeaderChange => ({
    name,
    before: fieldValue(before.response.headers, name.toLowerCase()),
    after: fieldValue(after.response.headers, name.toLowerCase()),
  });
  return [
    ...RULES.map(changeOf).filter((change) => change.before !== change.after),
    ...MOVING.map(changeOf).filter(
      (change) => (change.before === undefined) !== (change.after === undefined),
    ),
  ];
}

/** The copy is the one that the browser held when Recheck ran. Its conditional request may have renewed it since. */
export function compareWithCopy(current: Observation, row: Observation): Recheck['content'] {
  const held = (current.previous ?? row).stored;
  const content = compareContent(held, current.stored);
  if (content === 'different' && new Evidence(current).proof.varies) return 'varies';
  return content === 'unknown' && compareValidators(held, current.stored) === 'different'
    ? 'new-validator'
    : content;
}

/** The response as a download for the row's request, with nothing before it. */
function alone(asked: Exchange, { response, requestTime, responseTime, contentSize }: Exchange): Observation {
  return new History('chrome').add({
    ...asked,
    response,
    requestTime,
    responseTime,
    contentSize,
    source: 'network',
    probe: false,
    aside: undefined,
  });
}

const has = (issues: readonly Issue[], issue: Issue): boolean =>
  issues.some((other) => titleOf(other) === titleOf(issue));
const explainsDownload = (issue: Issue): issue is Finding => isFinding(issue) && issue.saves === 'download';
const isProved = (issue: Issue): boolean => isFinding(issue) && issue.proof === 'seen';
const isMalformed = (issue: Issue): boolean => isFinding(issue) && issue.id.startsWith('cache-control-');

/**
 * `shown` are the row's own issues, and `issuesOf` judges any other exchange in the same way. Undefined unless the row was
 * compared, or still has a copy from before the Recheck.
 */
export function recheckOf(
  observation: Observation,
  shown: readonly Issue[],
  issuesOf: (other: Observation) => Issue[],
): Recheck | undefined {
  const [current, ...others] = observation.resource?.recheck ?? [];
  // A failed request, or one that a worker answered, says nothing about the server.
  if (current?.source !== 'network' || observation.exchange.probe) return undefined;
  const isCompared = wasRechecked(observation);
  if (!isCompared && observation.download.responseTime > current.exchange.requestTime) return undefined;
  const test = others.find(({ exchange }) => !exchange.aside);
  const nothing = {
    current,
    test,
    outdated: [],
    isEdgeCurrent: undefined,
    headers: [],
    gone: [],
    fixed: [],
    added: [],
    ofTest: [],
  };
  if (!isAnswered(current)) return { ...nothing, content: 'unknown' };

  const { stored, basis } = upToDate(observation);
  const [before, after] = [issuesOf(alone(stored, stored)), issuesOf(alone(stored, current.stored))];
  // A 304 shows too few headers to miss one.
  const headers = basis === 'only-304' ? [] : changedHeaders(stored, current.stored);
  const isGone = (issue: Issue): boolean => {
    if (has(before, issue)) return headers.length > 0 && !has(after, issue);
    if (!isFinding(issue)) return false;
    // One response cannot show a fault that took several to find. That one is gone once its cure is seen.
    if (issue.id === 'condition-ignored') return test?.source === 'revalidated';
    return headers.some(
      ({ name, after: value }) => issue.header?.name === name && issue.header.value === value,
    );
  };
  const gone = shown.filter(isGone);
  const content = compareWithCopy(current, observation);
  const layerOf = (issue: Issue): string | undefined =>
    isFinding(issue) ? OUTDATED_LAYERS.get(issue.id) : undefined;
  // A validator can have missed an earlier change, although the browser has the current content by now.
  const isPast = (issue: Issue): boolean => layerOf(issue) === 'browser' && content === 'same';
  const ofChange = [
    ...issuesOf(current).filter((issue) => !isPast(issue)),
    ...others.flatMap(issuesOf),
  ].filter(layerOf);
  const ofHeaders = after.filter((issue) => !has(before, issue) && (isProblem(issue) || isMalformed(issue)));
  // Where several requests show one issue, the last that proves it speaks for them.
  const surestFirst = ofChange.toReversed().sort((a, b) => Number(isProved(b)) - Number(isProved(a)));
  const added = [...surestFirst, ...ofHeaders].filter(
    (issue, at, all) => !has(shown, issue) && !has(all.slice(0, at), issue),
  );
  const origin = others.find(({ exchange }) => exchange.aside === 'origin');
  const layers = ofChange.flatMap((issue) => (isProved(issue) && !isPast(issue) && layerOf(issue)) || []);
  const ofTest = (test && isCompared ? issuesOf(test) : []).filter(
    (issue) => explainsDownload(issue) && issue.proof !== 'possible' && !has([...shown, ...added], issue),
  );
  const guesses = shown.filter(
    (issue) => ofTest.length > 0 && explainsDownload(issue) && issue.proof === 'possible',
  );
  return {
    ...nothing,
    content,
    isEdgeCurrent: new Evidence(current).copy
      ? !!origin && !new Evidence(origin).copy && compareContent(origin.stored, current.stored) === 'same'
      : undefined,
    outdated: [...new Set(layers)],
    headers,
    gone: [...gone, ...guesses],
    // A fault that has only made way for another is not fixed.
    fixed: ofHeaders.length > 0 ? [] : gone.filter(isProblem),
    added: isCompared ? added : [],
    ofTest,
  };
}
