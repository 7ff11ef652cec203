import { edgeLabel } from '../../caches/edge/describe-edge.ts';
import { edgeResult } from '../../caches/edge/layers.ts';
import { bySeverity } from '../../diagnosis/findings/types.ts';
import { knowsLifetime } from '../../traffic/history/knowledge.ts';
import type { Observation } from '../../traffic/history/observation.ts';
import { FREE, NEXT_DAY, costsOf, simulated } from '../../diagnosis/cost/return-visit.ts';
import { isPageTraffic, wireStatus } from '../../http/exchange.ts';
import { resourceTypeOf } from '../../http/media.ts';
import { downloadSize } from '../../http/sizes.ts';
import { resourceName, splitUrl } from '../../http/urls.ts';
import { declaredBy, isUncovered, judge } from './analysis.ts';
import type { Judgement } from './analysis.ts';
import { isJudged } from './copy-status.ts';
import { countProblems, isProblem, issuesOf } from './issue.ts';
import type { Criteria, Row } from './row.ts';
import { savedBy } from './totals.ts';

export function judgeBy(observation: Observation, { policies, muted }: Criteria): Judgement {
  return judge(observation, policies, { muted });
}

export function tally(
  observation: Observation,
  criteria: Criteria,
): Pick<
  Row,
  'worst' | 'problems' | 'violations' | 'findingIds' | 'uncovered' | 'unchecked' | 'versioned' | 'recheck'
> {
  const judgement = judgeBy(observation, criteria);
  const { findings, violations, policies } = judgement;
  const uncovered = isUncovered(judgement);
  return {
    worst: issuesOf(judgement).filter(isProblem).sort(bySeverity)[0]?.severity,
    problems: countProblems(judgement),
    violations: violations.length,
    findingIds: findings.map(({ id }) => id).join(' '),
    uncovered,
    unchecked: uncovered || policies.some(({ notChecked }) => notChecked.length > 0),
    versioned: declaredBy(policies),
    recheck: judgement.recheck,
  };
}

function downloadedAgain(
  observation: Observation,
  { browser, history }: Row['viewpoint'],
): number | undefined {
  const { exchange } = observation;
  if (exchange.request.method !== 'GET' || !isPageTraffic(exchange) || !isJudged(observation))
    return undefined;
  const response = simulated(observation, []);
  const { requests, bytes } = costsOf(response, { browser, validation: history?.evidence })[NEXT_DAY] ?? FREE;
  return requests > 0 && downloadSize(observation.stored) === undefined && response.bytes === 0
    ? undefined
    : bytes;
}

export function makeRow(observation: Observation, criteria: Criteria, viewpoint: Row['viewpoint']): Row {
  const { id, exchange, source, stored } = observation;
  const { worst, problems, violations, findingIds, uncovered, unchecked, versioned, recheck } = tally(
    observation,
    criteria,
  );
  const edge =
    source === 'network' || source === 'revalidated' ? edgeResult(exchange.response.headers) : undefined;
  const size = downloadSize(stored);
  return {
    id,
    observation,
    viewpoint,
    name: resourceName(exchange.request.url),
    domain: splitUrl(exchange.request.url).host,
    type: resourceTypeOf(source === 'revalidated' && !exchange.resourceType ? stored : exchange),
    status: wireStatus(exchange),
    edge,
    edgeLabel: edge && (knowsLifetime(observation) ? edgeLabel(stored) : edge),
    transferred: source === 'cache' ? 0 : exchange.transferSize,
    size,
    time: exchange.readFromCache
      ? undefined
      : (exchange.duration ?? exchange.responseTime - exchange.requestTime),
    saved: savedBy(observation),
    downloadedAgain: downloadedAgain(observation, viewpoint),
    lastStatus: undefined,
    worst,
    problems,
    violations,
    findingIds,
    uncovered,
    unchecked,
    versioned,
    recheck,
  };
}

/** Whether a profile says that the URL is versioned. */
export function declaredIn({ policies }: Pick<Criteria, 'policies'>, url: string): boolean | undefined {
  return policies.map((policy) => policy.declares(url)).findLast((each) => each !== undefined);
}
