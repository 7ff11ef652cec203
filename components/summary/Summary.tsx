import { X } from 'lucide-react';
import { useEffect, useState } from 'react';
import type { ReactNode } from 'react';
import { agendaOf, isNote } from '../../lib/report/analysis/agenda.ts';
import type { DeployImpact } from '../../lib/report/analysis/deploy.ts';
import { describeDeploy } from '../../lib/report/analysis/describe-deploy.ts';
import { isShown } from '../../lib/report/analysis/issue.ts';
import { asksForIssue } from '../../lib/report/analysis/row-query.ts';
import { summarise } from '../../lib/extension/stores/summarise.ts';
import type { PageSummary } from '../../lib/extension/stores/summarise.ts';
import { IconButton } from '../common/controls.tsx';
import { useServices, useTraffic } from '../common/services.ts';
import { SiteFix } from '../explanation/Fix.tsx';
import { Causes, FoldedCauses, Muted } from './Causes.tsx';
import { Picture } from './Picture.tsx';
import { Totals } from './Totals.tsx';
import { useTicks } from './ticks.ts';
import './summary.css';

/** Traffic that keeps coming must not keep starting the work again. */
function useSummary(): PageSummary | undefined {
  const { traffic } = useServices();
  const [summary, setSummary] = useState<PageSummary>();
  useEffect(() => {
    const work = new AbortController();
    let running = false;
    async function update(): Promise<void> {
      if (running) return;
      running = true;
      for (let done; done !== traffic.getState().rows;) {
        const { rows, criteria, log } = traffic.getState();
        setSummary(await summarise(rows, criteria, log.history, work.signal));
        done = rows;
      }
      running = false;
    }
    const start = (): void =>
      void update().catch((error: unknown) => work.signal.aborted || console.error(error));
    const unsubscribe = traffic.subscribe((state, before) => state.rows !== before.rows && start());
    start();
    return () => {
      work.abort();
      unsubscribe();
    };
  }, [traffic]);
  return summary;
}

function Deploy({ impact }: { impact: DeployImpact }): ReactNode {
  return (
    <section aria-label="If you deploy now">
      <h3>If you deploy now</h3>
      {describeDeploy(impact).map((sentence) => (
        <p key={sentence}>{sentence}</p>
      ))}
    </section>
  );
}

function Sections({ summary }: { summary: PageSummary }): ReactNode {
  const { causes, advice, deploy, nothingJudged } = summary;
  const ticks = useTicks(summary);
  const filter = useTraffic((state) => state.filter);
  const shown = causes.filter(({ example }) => isShown(example, (id) => asksForIssue(filter, id)));
  const { first, others, notes, thirdParties } = agendaOf(shown);
  const allClear = thirdParties.every(isNote) ? 'No issues found' : 'No issues found on your own site';
  return (
    <div className="summary stack">
      <Picture ticks={ticks} />
      {first.length === 0 && <h3>{nothingJudged ?? allClear}</h3>}
      <Causes heading="Change these first" causes={first} ticks={ticks} />
      {first.length > 0 && <SiteFix advice={advice} />}
      {deploy && <Deploy impact={deploy} />}
      <Totals summary={summary} />
      <Causes heading="Other issues" causes={others} ticks={ticks} />
      <FoldedCauses causes={notes} ticks={ticks} />
      <FoldedCauses causes={thirdParties} ticks={ticks}>
        <p className="soft">These responses come from other sites, whose headers you may not control.</p>
      </FoldedCauses>
      <Muted />
    </div>
  );
}

export function Summary(): ReactNode {
  const select = useTraffic((state) => state.select);
  const summary = useSummary();
  return (
    <section aria-label="Summary">
      <header className="pane-head">
        <h2>Summary</h2>
        <IconButton icon={X} label="Close" onClick={() => select(undefined)} />
      </header>
      {summary ? <Sections summary={summary} /> : <p className="summary soft">Adding up…</p>}
    </section>
  );
}
