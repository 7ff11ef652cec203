import { useMemo, useState } from 'react';
import type { ReactNode } from 'react';
import { parseCacheControl } from '../../lib/http/fields/cache-control.ts';
import { formatCacheControl } from '../../lib/http/fields/cache-control-edit.ts';
import { cacheModel } from '../../lib/caches/prediction/predict.ts';
import { BROWSERS } from '../../lib/caches/freshness/types.ts';
import { fieldLines } from '../../lib/http/headers.ts';
import { UNKNOWN_URL, isHttpUrl, resourceName } from '../../lib/http/urls.ts';
import { messageOf } from '../../lib/http/support/error.ts';
import { formatDuration } from '../../lib/http/durations.ts';
import { judgeBy } from '../../lib/report/analysis/make-row.ts';
import { readPlayground } from '../../lib/report/analysis/playground.ts';
import type { RowContext } from '../../lib/report/analysis/playground.ts';
import { responseReport, responseReportAsMarkdown } from '../../lib/report/response-report.ts';
import { withScheme } from '../../lib/input/paste/pasted.ts';
import { withCacheControl } from '../../lib/input/paste/edit.ts';
import { Boundary } from '../common/Boundary.tsx';
import { Banner, Choice, CopyButton } from '../common/controls.tsx';
import { useServices, useTraffic } from '../common/services.ts';
import { Explanation } from '../explanation/Explanation.tsx';
import type { TabName } from '../explanation/Explanation.tsx';
import { Builder } from './Builder.tsx';

const EXAMPLE =
  'HTTP/1.1 200 OK\nContent-Type: text/css\nCache-Control: max-age=600, stale-while-revalidate=3600\nETag: "v1"';

const NOT_EDITED = 'Cache-Control could not be changed in text of this layout. Edit it in the text above.';

interface Props {
  headers?: string;
  address?: string;
  row?: RowContext;
}

export function Playground({ headers = EXAMPLE, address = '', row }: Props): ReactNode {
  const services = useServices();
  const criteria = useTraffic((state) => state.criteria);
  const [now] = useState(() => Math.floor(Date.now() / 1000) * 1000);
  const [text, setText] = useState(headers);
  const [url, setUrl] = useState(address);
  const [browser, setBrowser] = useState(row?.browser ?? services.browser);
  const [chosen, setChosen] = useState(Infinity);
  const [tab, setTab] = useState<TabName>();
  const [uneditable, setUneditable] = useState<string>();
  const { examples, textGivesUrl, fault } = useMemo(() => {
    try {
      return { ...readPlayground({ text, url, browser, now, row }), fault: undefined };
    } catch (error) {
      return { examples: [], textGivesUrl: false, fault: messageOf(error) };
    }
  }, [text, url, browser, now, row]);
  const index = Math.min(chosen, examples.length - 1);
  const { observation, viewpoint } = examples[index] ?? {};
  const judgement = observation && judgeBy(observation, criteria);
  const elapsed = observation && viewpoint ? (viewpoint.now - observation.stored.responseTime) / 1000 : 0;

  function build(value: string): void {
    const edited = withCacheControl(text, index, value);
    if (edited === undefined) setUneditable(text);
    else setText(edited);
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
        {!textGivesUrl && (
          <input
            aria-label="URL"
            aria-invalid={url !== '' && !isHttpUrl(withScheme(url.trim()))}
            placeholder="https://… (optional; some checks depend on the URL)"
            value={url}
            onChange={(event) => setUrl(event.target.value)}
          />
        )}
        <Builder
          field={parseCacheControl(fieldLines(observation?.exchange.response.headers ?? [], 'cache-control'))}
          onChange={(field) => build(formatCacheControl(field))}
        />
        {uneditable === text && <Banner severity="warning">{NOT_EDITED}</Banner>}
      </div>
      <div className="stack">
        <div className="line">
          <h2>{elapsed < 1 ? 'On arrival' : `${formatDuration(elapsed)} after arrival`} in</h2>
          <Choice
            label="Browser"
            value={browser}
            options={BROWSERS.map((id) => [id, cacheModel(id).label])}
            onChange={setBrowser}
          />
          {examples.length > 1 && (
            <Choice
              label="Response"
              value={String(index)}
              onChange={(id) => setChosen(Number(id))}
              options={examples.map(
                ({
                  observation: {
                    id,
                    exchange: { request, response },
                  },
                }) => [
                  String(id),
                  `${id + 1}. ${response.status} ${request.url === UNKNOWN_URL ? '' : resourceName(request.url)}`,
                ],
              )}
            />
          )}
          {judgement && viewpoint && (
            <CopyButton
              className="push"
              label="Copy diagnosis"
              text={() => responseReportAsMarkdown(responseReport(judgement, viewpoint))}
            />
          )}
        </div>
        {fault && <Banner severity="warning">{fault}</Banner>}
        {judgement && viewpoint && (
          <Boundary subject={text}>
            <Explanation judgement={judgement} viewpoint={viewpoint} tab={tab} onTab={setTab} />
          </Boundary>
        )}
      </div>
    </div>
  );
}
