import type { Field } from '../../http/exchange.ts';
import { ONE_PACKET, downloadSize } from '../../http/sizes.ts';
import type { Evidence } from '../../traffic/evidence/evidence.ts';
import type { FindingId } from './catalogue.ts';
import type { Symptom } from './symptoms.ts';
import type { Finding, Proof, Saving, Severity } from './types.ts';

/** What a fault does to visitors. A waste is named by what its fix saves. */
export type Effect = 'leak' | 'breakage' | 'wrong-content' | 'none' | Saving;

/** The symptom that each effect usually shows as. */
export const SYMPTOM_OF: Record<Effect, Symptom | undefined> = {
  leak: 'wrong-content',
  breakage: 'old',
  'wrong-content': 'old',
  download: 'no-304',
  request: 'not-cached',
  repeat: 'not-cached',
  origin: 'not-cached',
  none: undefined,
};

/** What a check found. It says how sure it is and what follows, and leaves the severity to `severityOf`. */
export interface Fault extends Pick<Finding, 'message' | 'fix' | 'header' | 'lasts'> {
  id: FindingId;
  proof: Proof;
  effect: Effect;
  /** Set where it takes more than the headers that its set of checks shows. */
  evidence?: (Field | string)[];
  /** A site may well mean the fault to last this many seconds. */
  tolerated?: number;
  /** The page's own code causes it, so it is the site's to fix whoever serves the response. */
  byPage?: boolean;
  /** The headers themselves let a shared cache store a credential, which is an error before any harm is seen. */
  exposesCredential?: boolean;
  /** Set where it follows from a cause that other checks look for. */
  cause?: Cause;
}

export type Cause = 'syntax' | 'validator' | 'outlived';

export type Check = (evidence: Evidence) => Fault | readonly Fault[] | false | undefined;

/** Checks that apply only to some exchanges. */
export interface Group {
  applies(evidence: Evidence): unknown;
  checks: readonly (Check | Group)[];
}

export const when = (applies: Group['applies'], checks: Group['checks']): Group => ({ applies, checks });

export const expectedIf = (condition: boolean | undefined): Proof => (condition ? 'expected' : 'possible');
export const seenIf = (condition: boolean | undefined): Proof => (condition ? 'seen' : 'expected');

/** Below this, nobody changes a server for a picture that was not even seen to be downloaded twice. */
const SMALL_FILE = 10_000;

export function savingOf(effect: Effect): Saving | undefined {
  return effect === 'request' || effect === 'repeat' || effect === 'download' || effect === 'origin'
    ? effect
    : undefined;
}

function isSlight({ effect, proof, lasts = Infinity, tolerated = 0 }: Fault, evidence: Evidence): boolean {
  if (effect !== 'download' && effect !== 'repeat') return effect === 'none' || lasts <= tolerated;
  const isCheckInVain =
    evidence.isDownload && evidence.isFile && evidence.sent('if-none-match') !== undefined;
  const least = proof === 'seen' || evidence.role === 'code' || isCheckInVain ? ONE_PACKET : SMALL_FILE;
  return (downloadSize(evidence.stored) || Infinity) < least;
}

/** An error needs proof of harm. A warning needs an effect that visitors notice, and a response that the site can change. */
export function severityOf(fault: Fault, evidence: Evidence): Severity {
  const { proof, effect, byPage, exposesCredential } = fault;
  if (proof === 'possible' || isSlight(fault, evidence)) return 'info';
  if (exposesCredential || (proof === 'seen' && (effect === 'leak' || effect === 'breakage'))) return 'error';
  return evidence.owner === 'site' || byPage ? 'warning' : 'info';
}
