import { CauseTally } from '../../report/analysis/causes.ts';
import type { Cause } from '../../report/analysis/causes.ts';
import { DeployTally } from '../../report/analysis/deploy.ts';
import type { DeployImpact } from '../../report/analysis/deploy.ts';
import { isPageTraffic } from '../../http/exchange.ts';
import { declaredIn, judgeBy } from '../../report/analysis/make-row.ts';
import type { Criteria, Row } from '../../report/analysis/row.ts';
import { ReturnVisits, trafficTotals } from '../../report/analysis/totals.ts';
import type { TrafficTotals } from '../../report/analysis/totals.ts';
import { SiteAdvice } from '../../diagnosis/fixes/site-advice.ts';
import type { History } from '../../traffic/history/history.ts';
import { whyNoneJudged } from '../../report/not-checked.ts';
import { inSlices } from '../platform/slices.ts';

export interface PageSummary {
  totals: TrafficTotals;
  /** Of the requests that met a shared cache that said what it did. */
  edge: { hits: number; total: number };
  visits: ReturnVisits['visits'];
  causes: Cause[];
  advice: SiteAdvice;
  deploy: DeployImpact | undefined;
  /** Says why, if not one request could be judged. */
  nothingJudged: string | undefined;
}

export async function summarise(
  rows: readonly Row[],
  criteria: Criteria,
  history: History,
  signal: AbortSignal,
): Promise<PageSummary> {
  const causes = new CauseTally();
  const deploy = new DeployTally();
  const visits = new ReturnVisits(history);
  const advice = new SiteAdvice();
  const add = ({ findingIds, violations, observation }: Row): void => {
    const judgement = findingIds !== '' || violations > 0 ? judgeBy(observation, criteria) : undefined;
    if (judgement) causes.add(judgement);
    const declared = declaredIn(criteria, observation.exchange.request.url);
    deploy.add(observation, declared);
    advice.add(observation, judgement?.findings ?? [], declared);
  };
  await inSlices(rows, add, signal);
  await inSlices(rows.toReversed(), ({ observation }) => visits.add(observation), signal);
  const atEdge = rows.filter(
    ({ edge, observation }) => edge && edge !== 'generated' && isPageTraffic(observation.exchange),
  );
  return {
    totals: trafficTotals(rows.map(({ observation }) => observation)),
    edge: {
      hits: atEdge.filter(({ edge }) => edge !== 'miss' && edge !== 'bypass').length,
      total: atEdge.length,
    },
    visits: visits.visits,
    causes: causes.ranked(),
    advice,
    deploy: deploy.impact(),
    nothingJudged: whyNoneJudged(rows),
  };
}
