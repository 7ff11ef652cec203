import { HOUR, MINUTE, roughDuration } from '../../../http/durations.ts';
import type { Tester } from '../../../http/exchange.ts';
import { typeOfExtension } from '../../../http/media.ts';
import { redirectTarget } from '../../../http/redirects.ts';
import { clip } from '../../../http/support/words.ts';
import type { Evidence } from '../../../traffic/evidence/evidence.ts';
import {
  changedInDeploy,
  isInNewRelease,
  madeBy,
  releaseOf,
} from '../../../traffic/evidence/experiment-results.ts';
import type { Reading } from '../../../traffic/evidence/reading.ts';
import type { Observation } from '../../../traffic/history/observation.ts';
import { when } from '../fault.ts';
import type { Check, Group } from '../fault.ts';
import { nameOf, pathOf } from '../wording.ts';
import { holdOf } from './old-release.ts';
import { KEEP_OLD_FILES } from './releases.ts';

// What the visitors of a rehearsed deploy got.

/** A site may well accept that a release takes this long to arrive. */
export const TOLERATED = 5 * MINUTE;

const visitorOf = ({ exchange }: Evidence): string =>
  exchange.tester === 'new-visitor' ? 'a new visitor' : 'a returning visitor';

const loadOf = ({ observation, exchange }: Evidence): readonly Observation[] =>
  observation.experiments?.ofLoad(exchange) ?? [];

const isProgram = ({ role }: Reading): boolean => role === 'page' || role === 'code';

/** The first page or code of this load that is of that release alone. */
function partOf(evidence: Evidence, release: 'old' | 'new'): Observation | undefined {
  return loadOf(evidence).find((each) => releaseOf(each) === release && isProgram(evidence.read(each)));
}

/** Says how, if the answer is not the file that was asked for. */
function failureOf({ status, role, mediaType, stored, exchange: { error } }: Reading): string | undefined {
  if (status >= 400 && status !== 429) return `the server answers ${status}`;
  if (error && !/ABORTED|BLOCKED_BY_CLIENT/.test(error)) return `the request fails (${clip(error)})`;
  const target = role === 'code' ? redirectTarget(stored) : undefined;
  if (target !== undefined && (typeOfExtension(target) ?? 'document') === 'document')
    return 'the server redirects to a page';
  return status === 200 && role === 'code' && mediaType === 'text/html'
    ? 'the server sends a page in its place'
    : undefined;
}

const fileMissing: Check = (evidence) => {
  const failure = failureOf(evidence);
  const [before] = madeBy(evidence.observation, 'before-deploy');
  if (!failure || evidence.exchange.speculation || (before && failureOf(evidence.read(before))))
    return undefined;
  // A redirect may lead on to a file without an ending, and where it ends is judged by itself.
  if (evidence.status >= 300 && evidence.status < 400) return undefined;
  if (evidence.role !== 'code' && !(evidence.role === 'media' && (before || evidence.versioning === 'hash')))
    return undefined;
  const old = partOf(evidence, 'old');
  const hold = old && holdOf(old);
  const asker = old && `It had got the old version of ${nameOf(evidence.read(old))} from ${hold?.holder}.`;
  return {
    id: 'missing-chunk',
    proof: 'seen',
    effect: evidence.role === 'code' ? 'breakage' : 'wrong-content',
    message: `After the deploy, ${visitorOf(evidence)} needs this file, but ${failure}. ${asker ?? 'Nothing that it had loaded was seen to be old, so the fault is probably in the new release.'}`,
    evidence: [`Status: ${evidence.status}`, ...evidence.lines('content-type')],
    fix: old
      ? `${KEEP_OLD_FILES} Also keep ${pathOf(evidence.read(old))} from staying old.`
      : 'Publish every file before the page that names it, with the CORS headers that it needs on another origin.',
  };
};

const oldRelease: Check = (evidence) => {
  const { observation } = evidence;
  if (releaseOf(observation) !== 'old') return undefined;
  // Only an old page asks for an old version's URL, and that page has the issue.
  if (evidence.isAsset && evidence.versioning !== 'none' && !isInNewRelease(observation)) return undefined;
  const { id, holder, reason, lasts, ...cure } = holdOf(observation);
  const got = `After the deploy, ${visitorOf(evidence)} got the old version from ${holder}`;
  const newer = isProgram(evidence) && partOf(evidence, 'new');
  if (newer)
    return {
      id: 'mixed-releases',
      proof: 'seen',
      effect: 'breakage',
      message: `${got}, and the new version of ${nameOf(evidence.read(newer))}, so the page ran with a mix of two releases. ${reason}`,
      ...cure,
    };
  // For a longer time, the fix says how long the copies last that its header does not reach.
  const time =
    lasts > 0 && lasts < (cure.header ? HOUR : Infinity) ? ` That goes on for ${roughDuration(lasts)}.` : '';
  return {
    id,
    proof: 'seen',
    effect: 'wrong-content',
    lasts,
    tolerated: TOLERATED,
    message: `${got}. ${reason}${time}`,
    ...cure,
  };
};

/** Positions in a file, and hashes in its name, differ between two throws of one error. */
const kindOf = (error: string): string => error.replace(/\S*\d\S*/g, '');

const scriptFails: Check = (evidence) => {
  const { observation, exchange } = evidence;
  const throws = ({ exchange: { scriptErrors = [] } }: Observation, error: string): boolean =>
    scriptErrors.some((other) => kindOf(other) === kindOf(error));
  const newcomers = madeBy(observation, 'new-visitor');
  const error = exchange.scriptErrors?.find((each) => !newcomers.some((other) => throws(other, each)));
  if (!error || newcomers.length === 0) return undefined;
  const old = loadOf(evidence).find((each) => releaseOf(each) === 'old');
  // Without an old copy to explain it, one throw may be chance.
  const returns = madeBy(observation, 'returning-visitor');
  if (!old && (returns.length < 2 || !returns.every((each) => throws(each, error)))) return undefined;
  return {
    id: 'script-fails-after-deploy',
    proof: 'seen',
    effect: 'breakage',
    message: `After the deploy, a script of this page failed for a returning visitor, but not for a new one: “${clip(error, 200)}”. ${old ? `That visitor got the old version of ${nameOf(evidence.read(old))} from ${holdOf(old).holder}.` : 'Nothing that this visitor loaded was seen to be old.'}`,
    evidence: [error],
    fix: old
      ? `Keep ${pathOf(evidence.read(old))} from staying old, or make the new release work with it.`
      : 'Look at what the old release leaves in the browser, such as local storage, and make the new release cope with it.',
  };
};

const tabLosesCode: Check = (evidence) => {
  const failure = failureOf(evidence);
  const asks =
    'The old release can load this file on demand, so a tab that stayed open may still ask for it.';
  if (failure)
    return {
      id: 'open-tab-loses-code',
      proof: 'seen',
      effect: 'wrong-content',
      lasts: Infinity,
      message: `${asks} After the deploy ${failure}, so that part of the page would fail until it is reloaded.`,
      evidence: [`Status: ${evidence.status}`, ...evidence.lines('content-type')],
      fix: KEEP_OLD_FILES,
    };
  return (
    changedInDeploy(evidence.observation) && {
      id: 'mixed-releases',
      proof: 'possible',
      effect: 'breakage',
      message: `${asks} The deploy changed its content, so that tab would run code of two releases together.`,
      fix: `Put a hash of the content in the file’s name. ${KEEP_OLD_FILES}`,
    }
  );
};

function by(...testers: Tester[]): Group['applies'] {
  return ({ exchange }) => testers.some((tester) => tester === exchange.tester);
}

export const AFTER_DEPLOY = [
  when(by('new-visitor', 'returning-visitor'), [fileMissing, oldRelease]),
  when(by('returning-visitor'), [scriptFails]),
  when(by('open-tab'), [tabLosesCode]),
];
