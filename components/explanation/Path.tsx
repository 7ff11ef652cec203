import { AppWindow, Cloud, Cog, FastForward, History, Server } from 'lucide-react';
import type { ReactNode } from 'react';
import { keepsClause, whyNotKept } from '../../lib/caches/edge/describe-edge.ts';
import { cachePath } from '../../lib/report/analysis/path.ts';
import type { PathLayer } from '../../lib/report/analysis/path.ts';
import type { BrowserId, Freshness } from '../../lib/caches/freshness/types.ts';
import { formatDuration } from '../../lib/http/durations.ts';
import type { Observation } from '../../lib/traffic/history/observation.ts';

const ICONS = {
  origin: Server,
  edge: Cloud,
  browser: AppWindow,
  worker: Cog,
  ahead: FastForward,
  restore: History,
};

function browserLifetime({ storable, lifetime, lifetimeSource, lifetimeField }: Freshness): string {
  if (!storable) return 'It does not store the response.';
  if (lifetime === 0) return 'It asks before every use.';
  if (lifetime === Infinity) return 'It keeps a copy for ever.';
  const sources: Record<string, string | undefined> = {
    heuristic: 'guessed from Last-Modified',
    'max-age': 'max-age',
    default: 'its default',
  };
  return `It keeps a copy for ${formatDuration(lifetime)} (${sources[lifetimeSource] ?? lifetimeField}).`;
}

function Layer({ layer }: { layer: PathLayer }): ReactNode {
  const { kind, label, answered, reached, result, meaning, age, freshness, lifetime } = layer;
  const Icon = ICONS[kind];
  const isUnknown = !reached && !result && meaning !== undefined;
  return (
    <li className={answered ? 'answered' : reached ? '' : 'unreached'}>
      <div>
        <Icon /> <strong>{label}</strong> {result && <span className="tag">{result}</span>}
      </div>
      {answered && <div className="good">Answered{age ? `, at an age of ${formatDuration(age)}` : ''}</div>}
      {!reached && !isUnknown && <div>Not asked{result && '. Its status is from an earlier request.'}</div>}
      {(reached || isUnknown) && meaning && <div>{meaning}</div>}
      <div className="soft">
        {lifetime
          ? `It ${keepsClause(lifetime)}. ${whyNotKept(lifetime) ?? ''}`
          : freshness && browserLifetime(freshness)}
      </div>
    </li>
  );
}

/** The way of a request, from the page to the origin. */
export function Path({ observation, browser }: { observation: Observation; browser: BrowserId }): ReactNode {
  const layers = cachePath(observation, browser).toReversed();
  return (
    <div className="stack">
      <ol className="path" aria-label="From the page to the origin">
        {layers.map((layer, index) => (
          <Layer key={index} layer={layer} />
        ))}
      </ol>
      <p className="soft">
        {layers.some(({ kind }) => kind === 'edge')
          ? 'A shared cache’s lifetime is an estimate, since its settings can override the headers.'
          : 'The headers show no CDN or other shared cache.'}
      </p>
    </div>
  );
}
