import { formatBytes, list, plural } from '../../http/support/words.ts';
import { NEXT_DAY, RETURNS } from '../../diagnosis/cost/return-visit.ts';
import type { Cost } from '../../diagnosis/cost/return-visit.ts';
import { inBytes } from '../../diagnosis/cost/savings.ts';
import type { Savings } from '../../diagnosis/cost/savings.ts';

/** The visit within a day on which the change has the most effect, or else the later one. */
function mostAffected(visits: Savings['visits']): number {
  const effects = visits.slice(0, NEXT_DAY + 1).map((visit) => Math.abs(inBytes(visit)));
  const most = Math.max(...effects);
  return most > 0 ? effects.lastIndexOf(most) : NEXT_DAY + 1;
}

const amount = ({ requests, bytes }: Cost, sign: 1 | -1): string =>
  list([
    ...(requests * sign > 0 ? [plural(requests * sign, 'request')] : []),
    ...(bytes * sign > 0 ? [formatBytes(bytes * sign)] : []),
  ]);

/** "Saves up to 12 requests and 340 kB on a return visit." Undefined where no visit is affected. */
export function describeSavings({ visits, origin }: Savings): string | undefined {
  const at = mostAffected(visits);
  const visit = visits[at];
  if (!visit || inBytes(visit) === 0)
    return origin.requests > 0 ? `Saves the origin up to ${amount(origin, 1)} for each visitor.` : undefined;
  const [saved, spent] = [amount(visit, 1), amount(visit, -1)];
  const when = at === NEXT_DAY ? '' : ` ${at < NEXT_DAY ? 'within' : 'after'} ${RETURNS[at]?.after}`;
  const effect = saved ? `Saves up to ${saved}${spent && `, and costs ${spent},`}` : `Costs ${spent}`;
  return `${effect} on a return visit${when}.`;
}
