import { CauseTally } from '../../report/analysis/causes.ts';
import type { Cause } from '../../report/analysis/causes.ts';
import { DeployTally } from '../../report/analysis/deploy.ts';
import type { DeployImpact } from '../../report/analysis/deploy.ts';
import { isPageTraffic } from '../../http/exchange.ts';
import { judgeBy } from '../../report/analysis/make-row.ts';
import type { Criteria, Row } from '../../report/analysis/row.ts';
import { trafficTotals } from '../../report/analysis/totals.ts';
import type { TrafficTotals } from '../../report/analysis/totals.ts';
import { SiteAdvice } from '../../diagnosis/fixes/site-advice.ts';
import type { History } from '../../traffic/history/history.ts';
import { SiteTally, isOfVisit } from '../../report/picture/site-tally.ts';
import type { Judgement } from '../../report/analysis/analysis.ts';
import { whyNoneJudged } from '../../report/not-checked.ts';
import { inSlices } from '../platform/slices.ts';

export interface PageSummary {
  totals: TrafficTotals;
  /** Of the requests that met a shared cache that said what it did. */
  edge: { hits: number; total: number };
  site: SiteTally;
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
  const site = new SiteTally(history.browser);
  const advice = new SiteAdvice();
  const judged = ({ findingIds, violations, observation }: Row): Judgement =>
    findingIds !== '' || violations > 0
      ? judgeBy(observation, criteria)
      : { observation, findings: [], violations: [], policies: [] };
  const urlOf = ({ observation }: Row): string => observation.exchange.request.url;
  // By URL: its latest row, and then the requests of `check --recheck`, which a file has rows for.
  const latest = new Map<string, Row[]>();
  const note = (row: Row): void => {
    if (isOfVisit(row.observation)) latest.set(urlOf(row), [row]);
    else if (row.observation.exchange.probe) latest.get(urlOf(row))?.push(row);
  };
  await inSlices(rows, note, signal);
  const add = (row: Row): void => {
    const judgement = judged(row);
    causes.add(judgement);
    deploy.add(row.observation, row.versioned);
    advice.add(row.observation, judgement.findings, row.versioned);
    const [last, ...tests] = latest.get(urlOf(row)) ?? [];
    if (last !== row) return;
    for (const test of tests.toReversed()) site.add(judged(test));
    site.add(judgement, row.versioned);
  };
  await inSlices(rows, add, signal);
  const atEdge = rows.filter(
    ({ edge, observation }) => edge && edge !== 'generated' && isPageTraffic(observation.exchange),
  );
  return {
    totals: trafficTotals(rows.map(({ observation }) => observation)),
    edge: {
      hits: atEdge.filter(({ edge }) => edge !== 'miss' && edge !== 'bypass').length,
      total: atEdge.length,
    },
    site,
    causes: causes.ranked(),
    advice,
    deploy: deploy.impact(),
    nothingJudged: whyNoneJudged(rows),
  };
}
