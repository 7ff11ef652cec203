import { useState } from 'react';
import type { ReactNode } from 'react';
import { formatDuration } from '../../lib/http/durations.ts';
import type { Exchange } from '../../lib/http/exchange.ts';
import { CACHE_MODELS } from '../../lib/caches/prediction/cache-models.ts';
import type { CacheId } from '../../lib/caches/prediction/cache-models.ts';
import { cacheName } from '../../lib/caches/prediction/predict.ts';
import { describeStep } from '../../lib/caches/prediction/describe-step.ts';
import { nextRequestHeaders } from '../../lib/caches/prediction/explain.ts';
import type { Action } from '../../lib/caches/freshness/types.ts';
import { BROWSERS } from '../../lib/caches/freshness/types.ts';
import { isTopDocument } from '../../lib/traffic/history/bypass.ts';
import { describeBackForward } from '../../lib/report/analysis/describe-back-forward.ts';
import { OUTCOMES } from '../../lib/traffic/history/describe-history.ts';
import { copyStatusIn } from '../../lib/report/analysis/copy-status.ts';
import type { Viewpoint } from '../../lib/report/analysis/copy-status.ts';
import { describeLifetime, phasesOf, positionOf, secondsAt } from '../../lib/report/analysis/timeline.ts';
import { hideMasks } from '../../lib/input/secrets/mask.ts';
import { describeForecast } from '../../lib/caches/prediction/describe-forecast.ts';
import { Checkbox, Choice, Spec } from '../common/controls.tsx';
import { Timeline } from './Timeline.tsx';

const ACTIONS: [Action, string][] = [
  ['load', 'a later load'],
  ['reload', 'a reload'],
  ['hard-reload', 'a hard reload'],
  ['back-forward', 'back or forward'],
];
const CACHES = CACHE_MODELS.map(({ id }) => [id, cacheName(id)] as const);
const STOPS = 240;
const ABOUT_CACHING = /^(?:if-|cache-control$|pragma$)/i;

/** The next request, and a control to ask "what if": at another time, by another action, in another cache. */
export function NextRequest({ stored, viewpoint }: { stored: Exchange; viewpoint: Viewpoint }): ReactNode {
  const [chosenCache, setCache] = useState<CacheId>();
  const [action, setAction] = useState<Action>('load');
  const [originFails, setOriginFails] = useState(false);
  const [chosenTime, setTime] = useState<number>();
  const cache = chosenCache ?? viewpoint.browser;
  const seconds = chosenTime ?? (viewpoint.now - stored.responseTime) / 1000;
  const next = { at: stored.responseTime + seconds * 1000, action, originFails };
  const { prediction, forecast } = copyStatusIn(stored, next, cache, viewpoint.history?.evidence);
  const { outcome, reason, requiredStatus } = prediction;
  const why = describeStep(reason, cache);
  const phases = phasesOf(stored, prediction);
  const lifetime = describeLifetime(prediction);
  const headers = nextRequestHeaders(stored, next, cache);
  const when = chosenTime === undefined ? 'now' : `after ${formatDuration(seconds)}`;
  const browser = BROWSERS.find((id) => id === cache);
  const goesBack =
    action === 'back-forward' && browser && isTopDocument({ ...stored, probe: false, readFromCache: false });
  const step = goesBack ? describeBackForward(stored, browser) : undefined;
  const hasForecast = !originFails && reason.id !== 'hard-reload' && prediction.freshness.storable;
  const write = (caching: boolean): string =>
    (headers ?? [])
      .filter(({ name }) => ABOUT_CACHING.test(name) === caching)
      .map(({ name, value }) => `${name}: ${hideMasks(value)}`)
      .join('\n');
  return (
    <div className="stack">
      <div className="line">
        What if <Choice label="Action" value={action} options={ACTIONS} onChange={setAction} />
        in <Choice label="Cache" value={cache} options={CACHES} onChange={setCache} />
        <Checkbox checked={originFails} onChange={setOriginFails}>
          while the server is failing
        </Checkbox>
        {chosenTime !== undefined && (
          <button type="button" className="link" onClick={() => setTime(undefined)}>
            Return to now
          </button>
        )}
      </div>
      <div className="scrubber">
        <Timeline
          phases={phases}
          seconds={seconds}
          marker={chosenTime === undefined ? 'now (drag to move)' : when}
        />
        <input
          type="range"
          aria-label="Time since arrival"
          aria-valuetext={when}
          min={0}
          max={STOPS - 1}
          value={Math.round(positionOf(phases, seconds) * STOPS)}
          onChange={(event) => setTime(secondsAt(phases, event.target.valueAsNumber / STOPS))}
        />
      </div>
      {lifetime && <p className="soft">{lifetime}</p>}
      {step?.restores ? (
        <p>
          <strong className="outcome">restored.</strong> {step.text} If it is not restored, the page is{' '}
          {outcome === 'hit' ? OUTCOMES.hit : 'requested again'}.
        </p>
      ) : (
        <p>
          <strong className="outcome">{OUTCOMES[outcome]}.</strong> {step?.text} {why.text}{' '}
          <Spec spec={why.spec} />
        </p>
      )}
      {hasForecast && !step?.restores && (
        <p>
          {outcome === 'hit' && 'When it next asks the server: '}
          {describeForecast(forecast)}
          {requiredStatus === 304 && forecast.status !== 304 && ' RFC 9110 requires a 304.'}
        </p>
      )}
      {headers && !step?.restores && (
        <div className="request">
          <pre>
            <strong>{write(true) || 'No conditional header'}</strong>
          </pre>
          {write(false) && (
            <details>
              <summary>Other request headers</summary>
              <pre>{write(false)}</pre>
            </details>
          )}
        </div>
      )}
    </div>
  );
}
