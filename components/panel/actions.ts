import { downloadText } from '../../lib/extension/platform/download.ts';
import { inSlices } from '../../lib/extension/platform/slices.ts';
import { messageOf } from '../../lib/http/support/error.ts';
import type { Judgement } from '../../lib/report/analysis/analysis.ts';
import { judgeBy } from '../../lib/report/analysis/make-row.ts';
import { formatReport } from '../../lib/report/formats.ts';
import { exportHar, withAntecedents } from '../../lib/report/har-export.ts';
import type { MenuItem } from '../common/Menu.tsx';
import { useServices, useTraffic } from '../common/services.ts';
import type { Services } from '../common/services.ts';

/** A menu item whose failure becomes a notice. */
export function item({ traffic }: Services, label: string, action: () => unknown): MenuItem {
  const fail = (error: unknown): void =>
    traffic.setState({ notice: { text: `${label} failed: ${messageOf(error)}`, severity: 'error' } });
  return { label, run: () => void (async () => action())().catch(fail) };
}

export function canTest({ host, traffic }: Services): boolean {
  return host.inspected !== undefined && traffic.getState().log.fileName === undefined;
}

/** Whether the rows are those of the inspected page, and not of a file. */
export function useIsLive(): boolean {
  const { inspected } = useServices().host;
  return useTraffic(({ log }) => log.fileName === undefined) && inspected !== undefined;
}

export function exportActions(services: Services): MenuItem[] {
  const { rows, criteria, log } = services.traffic.getState();
  const report = (format: 'markdown' | 'json', name: string) => async (): Promise<void> => {
    const judgements: Judgement[] = [];
    await inSlices(rows, ({ observation }) => judgements.push(judgeBy(observation, criteria)));
    downloadText(
      name,
      [...formatReport({ judgements, policies: criteria.policies }, format)],
      format === 'json' ? 'application/json' : 'text/markdown',
    );
  };
  const har = async (): Promise<void> => {
    const exchanges = withAntecedents(
      rows.map((row) => row.observation),
      (exchange) => log.wasReplaced(exchange),
    );
    const pieces: string[] = [];
    await inSlices(exportHar(exchanges, log.history.browser), (piece) => pieces.push(piece));
    downloadText('cachelens.har', pieces, 'application/octet-stream');
  };
  return [
    item(services, 'Export HAR', har),
    item(services, 'Export report as Markdown', report('markdown', 'cachelens-report.md')),
    item(services, 'Export report as JSON', report('json', 'cachelens-report.json')),
  ];
}
