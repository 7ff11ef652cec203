import type { ReactNode } from 'react';
import { formatDuration } from '../../lib/http/durations.ts';
import type { Exchange } from '../../lib/http/exchange.ts';
import type { CacheId } from '../../lib/caches/prediction/cache-models.ts';
import { explain, mainReason } from '../../lib/caches/prediction/explain.ts';
import { cacheName } from '../../lib/caches/prediction/predict.ts';
import { cachesToCompare, copyStatusIn } from '../../lib/report/analysis/copy-status.ts';
import { freshnessLabel, nextRequestLabel } from '../../lib/report/analysis/status-labels.ts';
import type { CopyStatus, Viewpoint } from '../../lib/report/analysis/copy-status.ts';
import type { Observation } from '../../lib/traffic/history/observation.ts';
import { Spec } from '../common/controls.tsx';

/** As exact as the steps above, so that the pane does not show two different times. */
function timeLeft(status: CopyStatus): string {
  if (status.state !== 'fresh') return freshnessLabel(status);
  const isGuessed = status.prediction?.freshness.lifetimeSource === 'heuristic';
  return formatDuration(status.remaining) + (isGuessed ? ', guessed' : '');
}

function CacheRow({
  stored,
  cache,
  viewpoint: { now, history, browser },
}: {
  stored: Exchange;
  cache: CacheId;
  viewpoint: Viewpoint;
}): ReactNode {
  const status = copyStatusIn(stored, { at: now }, cache, history?.evidence);
  return (
    <tr>
      <th scope="row">{cacheName(cache)}</th>
      <td>{timeLeft(status)}</td>
      <td>{nextRequestLabel(status)}</td>
      <td className="soft">{cache === browser ? 'As above.' : mainReason(stored, { at: now }, cache)}</td>
    </tr>
  );
}

export function Why({
  observation: { stored, basis },
  viewpoint,
}: {
  observation: Observation;
  viewpoint: Viewpoint;
}): ReactNode {
  const { now, browser } = viewpoint;
  const { shown, agreeing } = cachesToCompare(stored, now, browser);
  return (
    <div className="stack">
      <ol className="steps">
        {explain(stored, { at: now }, browser).lines.map(({ text, spec, departure }, index) => (
          <li key={index} className={departure ? 'departure' : ''}>
            {text} <Spec spec={spec} />
          </li>
        ))}
      </ol>
      {basis === 'hit-only' && (
        <p className="soft">
          The download of this response was not recorded, so the time of its arrival is estimated from Date
          and Age.
        </p>
      )}
      <table className="facts caches">
        <thead>
          <tr>
            <th>Cache</th>
            <th>Fresh for</th>
            <th>Next request</th>
            <th>Because</th>
          </tr>
        </thead>
        <tbody>
          {shown.map((cache) => (
            <CacheRow key={cache} stored={stored} cache={cache} viewpoint={viewpoint} />
          ))}
        </tbody>
      </table>
      {agreeing.length > 0 && (
        <p className="soft">The result is the same in {agreeing.map(cacheName).join(' and ')}.</p>
      )}
    </div>
  );
}
