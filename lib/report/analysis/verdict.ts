import type { Observation } from '../../traffic/history/observation.ts';
import { describeEdge } from '../../caches/edge/describe-edge.ts';
import { copyStatusOf } from './copy-status.ts';
import type { Viewpoint } from './copy-status.ts';
import { describeStatus } from './describe-status.ts';

/** The answer, in a few plain sentences: what the browser will do, and then what the edge does. */
export function verdict(observation: Observation, viewpoint: Viewpoint): string {
  const status = copyStatusOf(observation, viewpoint);
  const answer = describeStatus(observation, status, viewpoint);
  const { exchange, source } = observation;
  const speaksOfEdge = status.stored && !status.probable && exchange.request.method === 'GET';
  const edge =
    speaksOfEdge && describeEdge(observation.stored, source === 'network' || source === 'revalidated');
  return edge ? `${answer} ${edge}` : answer;
}
