import { useEffect, useMemo, useState } from 'react';
import type { ReactNode } from 'react';
import type { Row } from '../../lib/report/analysis/row.ts';
import { inSlices } from '../../lib/extension/platform/slices.ts';
import { Coverage } from '../../lib/policy/coverage.ts';
import type { CoverageGap } from '../../lib/policy/coverage.ts';
import { plural } from '../../lib/http/support/words.ts';
import { useServices, useTraffic } from '../common/services.ts';

function useGaps(): CoverageGap[] {
  const rows = useTraffic((state) => state.rows);
  const policies = useTraffic((state) => state.criteria.policies);
  const [first] = rows;
  // While rows only arrive, each is counted once. A new first row means that others have gone.
  const tally = useMemo(
    () => ({ first, coverage: new Coverage(policies), counted: new WeakSet<Row>() }),
    [policies, first],
  );
  const [gaps, setGaps] = useState<CoverageGap[]>([]);
  useEffect(() => {
    const counting = new AbortController();
    function count(row: Row): void {
      if (tally.counted.has(row)) return;
      tally.counted.add(row);
      const { observation } = row;
      tally.coverage.add(
        observation.exchange.request.url,
        policies.flatMap((policy) => policy.check(observation) ?? []),
      );
    }
    inSlices(policies.length > 0 ? rows : [], count, counting.signal).then(
      () => setGaps(tally.coverage.gaps()),
      (error: unknown) => counting.signal.aborted || console.error(error),
    );
    return () => counting.abort();
  }, [rows, policies, tally]);
  return gaps;
}

/** Without it, “0 URLs against the policy” would be taken for a pass of what was never checked. */
export function UncheckedRules(): ReactNode {
  const { setState } = useServices().traffic;
  const gaps = useGaps();
  if (gaps.length === 0) return null;
  const idle = gaps.filter(({ kind }) => kind !== 'rule');
  const text = gaps.map(({ message }) => message).join(' ');
  const label =
    idle.length === 0
      ? `${plural(gaps.length, 'rule')} matched nothing`
      : `${idle.length === 1 ? `“${idle[0]?.profile}”` : plural(idle.length, 'profile')} checked nothing`;
  return (
    <button
      type="button"
      className="link"
      title={text}
      onClick={() => setState({ notice: { text, severity: 'info' } })}
    >
      {label}
    </button>
  );
}
