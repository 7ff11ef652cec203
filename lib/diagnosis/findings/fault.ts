import type { Field } from '../../http/exchange.ts';
import { downloadSize } from '../../http/sizes.ts';
import type { Evidence } from '../../traffic/evidence/evidence.ts';
import { savingsOf, wasPaid, worthOf } from '../cost/savings.ts';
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
export interface Fault extends Pick<Finding, 'message' | 'fix' | 'header' | 'edits' | 'lasts'> {
  id: FindingId;
  proof: Proof;
  effect: Effect;
  /** Set where it takes more than the headers that its set of checks shows. */
  evidence?: (Field | string)[];
  /** A site may well mean the fault to last this many seconds. */
  tolerated?: number;
  /** Set for a waste that must cost more than usual to be a warning, as when its fix is much work. In bytes. */
  worthAtLeast?: number;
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

export function savingOf(effect: Effect): Saving | undefined {
  return effect === 'request' || effect === 'repeat' || effect === 'download' || effect === 'origin'
    ? effect
    : undefined;
}

export const editsOf = ({ edits, header }: Fault): Finding['edits'] => edits ?? (header && [header]);

/**
 * In bytes for one page load. 10 kB still fit into the round trip that a 304 would need too. A waste that the traffic
 * shows happening counts once it is clearly more than one packet.
 */
const WORTH_A_WARNING = { expected: 10_000, seen: 2000 };

/** A waste is priced together with all of its kind in the same page load. */
function isSlight(fault: Fault, { observation, site, url }: Evidence): boolean {
  const { id, effect, proof, lasts = Infinity, tolerated = 0 } = fault;
  const saves = savingOf(effect);
  if (!saves) return effect === 'none' || lasts <= tolerated;
  const worth = (): number =>
    // Pasted headers often give no size, and then it may be any.
    saves === 'download' && !downloadSize(observation.stored)
      ? Infinity
      : worthOf(savingsOf({ saves, proof, edits: editsOf(fault) }, observation));
  const worthAtLeast =
    fault.worthAtLeast ?? WORTH_A_WARNING[wasPaid(proof, observation) ? 'seen' : 'expected'];
  const member = { path: url.origin + url.path, id: observation.id };
  return !(site.wastes?.isLarge(id, member, worth, worthAtLeast) ?? worth() >= worthAtLeast);
}

/** An error needs proof of harm. A warning needs an effect that visitors notice, and a response that the site can change. */
export function severityOf(fault: Fault, evidence: Evidence): Severity {
  const { proof, effect, byPage, exposesCredential } = fault;
  if (proof === 'possible') return 'info';
  const isError = exposesCredential || (proof === 'seen' && (effect === 'leak' || effect === 'breakage'));
  if ((!isError && evidence.owner !== 'site' && !byPage) || isSlight(fault, evidence)) return 'info';
  return isError ? 'error' : 'warning';
}
