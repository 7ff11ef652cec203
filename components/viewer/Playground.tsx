import { useMemo, useState } from 'react';
import type { ReactNode } from 'react';
import { parseCacheControl } from '../../lib/http/fields/cache-control.ts';
import { formatCacheControl } from '../../lib/http/fields/cache-control-edit.ts';
import { cacheModel } from '../../lib/caches/prediction/predict.ts';
import { BROWSERS } from '../../lib/caches/freshness/types.ts';
import { fieldLines } from '../../lib/http/headers.ts';
import { UNKNOWN_URL, isHttpUrl, resourceName } from '../../lib/http/urls.ts';
import { messageOf } from '../../lib/http/support/error.ts';
import { replay } from '../../lib/traffic/history/replay.ts';
import { judgeBy } from '../../lib/report/analysis/make-row.ts';
import { History } from '../../lib/traffic/history/history.ts';
import { parsePasted } from '../../lib/input/paste/pasted.ts';
import { withCacheControl } from '../../lib/input/paste/edit.ts';
import { Boundary } from '../common/Boundary.tsx';
import { Banner, Choice } from '../common/controls.tsx';
import { useServices, useTraffic } from '../common/services.ts';
import { Explanation } from '../explanation/Explanation.tsx';
import type { TabName } from '../explanation/Explanation.tsx';
import { Builder } from './Builder.tsx';

const EXAMPLE =
  'HTTP/1.1 200 OK\nContent-Type: text/css\nCache-Control: max-age=600, stale-while-revalidate=3600\nETag: "v1"';

export function Playground({
  headers = EXAMPLE,
  address = '',
}: {
  headers?: string;
  address?: string;
}): ReactNode {
  const services = useServices();
  const criteria = useTraffic((state) => state.criteria);
  const [now] = useState(() => Math.floor(Date.now() / 1000) * 1000);
  const [text, setText] = useState(headers);
  const [url, setUrl] = useState(address);
  const [browser, setBrowser] = useState(services.browser);
  const [chosen, setChosen] = useState(Infinity);
  const [tab, setTab] = useState<TabName>();
  const { observations = [], fault } = useMemo(() => {
    try {
      const exchanges = parsePasted(text, { now, url: isHttpUrl(url) ? url : undefined });
      return { observations: [...replay(exchanges, new History(browser))].sort((a, b) => a.id - b.id) };
    } catch (error) {
      return { fault: messageOf(error) };
    }
  }, [text, url, browser, now]);
  const observation = observations[Math.min(chosen, observations.length - 1)];
  const exchange = observation?.exchange;

  function build(value: string): void {
    if (exchange && exchange.request.url !== UNKNOWN_URL) setUrl(exchange.request.url);
    setText(exchange ? withCacheControl(exchange, value) : `Cache-Control: ${value}`);
  }

  return (
    <div className="playground">
      <div className="stack">
        <h2>
          <label htmlFor="headers">Paste response headers</label>
        </h2>
        <p className="soft">
          The output of curl -i, -IL or -v, a raw response, a copy from DevTools, or just a Cache-Control
          value.
        </p>
        <textarea
          id="headers"
          rows={11}
          spellCheck={false}
          value={text}
          onChange={(event) => setText(event.target.value)}
        />
        <input
          aria-label="URL"
          aria-invalid={url !== '' && !isHttpUrl(url)}
          placeholder="https://… (optional; some checks depend on the URL)"
          value={url}
          onChange={(event) => setUrl(event.target.value)}
        />
        <Builder
          field={parseCacheControl(fieldLines(exchange?.response.headers ?? [], 'cache-control'))}
          onChange={(field) => build(formatCacheControl(field))}
        />
      </div>
      <div className="stack">
        <div className="line">
          <h2>On arrival in</h2>
          <Choice
            label="Browser"
            value={browser}
            options={BROWSERS.map((id) => [id, cacheModel(id).label])}
            onChange={setBrowser}
          />
          {observation && observations.length > 1 && (
            <Choice
              label="Response"
              value={String(observation.id)}
              onChange={(id) => setChosen(Number(id))}
              options={observations.map(({ id, exchange: { request, response } }) => [
                String(id),
                `${id + 1}. ${response.status} ${request.url === UNKNOWN_URL ? '' : resourceName(request.url)}`,
              ])}
            />
          )}
        </div>
        {fault && <Banner severity="warning">{fault}</Banner>}
        {observation && (
          <Boundary key={text}>
            <Explanation
              judgement={judgeBy(observation, criteria)}
              viewpoint={{ now: observation.exchange.responseTime, browser }}
              tab={tab}
              onTab={setTab}
            />
          </Boundary>
        )}
      </div>
    </div>
  );
}
