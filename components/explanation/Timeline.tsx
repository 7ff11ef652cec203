import type { ReactNode } from 'react';
import { formatDuration } from '../../lib/http/durations.ts';
import { positionOf } from '../../lib/report/analysis/timeline.ts';
import type { Phase } from '../../lib/report/analysis/timeline.ts';

const NAMES: Record<Phase['kind'], string> = {
  fresh: 'fresh',
  'stale-usable': 'stale but usable',
  'must-ask': 'must ask the server',
  'not-stored': 'not stored',
};

/** `seconds` is where the marker stands, counted from the response's arrival. */
export function Timeline({
  phases,
  seconds,
  marker,
}: {
  phases: Phase[];
  seconds: number;
  marker: string;
}): ReactNode {
  const position = positionOf(phases, seconds);
  const label = ({ kind }: Phase): string => NAMES[kind];
  return (
    <div
      className="timeline"
      role="img"
      aria-label={`${phases.map(label).join(', then ')}. The marker is ${formatDuration(seconds)} after arrival.`}
    >
      <div className="phases">
        {phases.map((phase) => (
          <div key={phase.kind} className={phase.kind}>
            {label(phase)}
          </div>
        ))}
      </div>
      <div className={position > 0.7 ? 'marker late' : 'marker'} style={{ left: `${position * 100}%` }}>
        <span>{marker}</span>
      </div>
    </div>
  );
}
