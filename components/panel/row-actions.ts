import { judgeBy } from '../../lib/report/analysis/make-row.ts';
import { momentOf } from '../../lib/report/analysis/row.ts';
import type { Row } from '../../lib/report/analysis/row.ts';
import { isTestable } from '../../lib/extension/capture/test-plan.ts';
import { copyText } from '../../lib/extension/platform/clipboard.ts';
import { mayHaveCopy } from '../../lib/extension/stores/read-cache.ts';
import { ruleFromResponse } from '../../lib/policy/draft.ts';
import { curlCommand } from '../../lib/report/curl.ts';
import { responseReport, responseReportAsMarkdown } from '../../lib/report/response-report.ts';
import type { Viewpoint } from '../../lib/report/analysis/copy-status.ts';
import { handOver } from '../../lib/report/analysis/playground.ts';
import type { MenuItem } from '../common/Menu.tsx';
import type { Services } from '../common/services.ts';
import { canTest, item } from './actions.ts';

export function rowActions(services: Services, row: Row): MenuItem[] {
  const { host, traffic, settings } = services;
  const { observation } = row;
  const { stored, basis } = observation;
  const { criteria, log, recheck, readCache } = traffic.getState();
  const curl = curlCommand(stored);
  const viewpoint = (): Viewpoint => ({
    ...row.viewpoint,
    now: momentOf(row, log.fileName === undefined ? Date.now() : undefined),
  });
  const diagnosis = (): string =>
    responseReportAsMarkdown(responseReport(judgeBy(observation, criteria), viewpoint()));
  const playground = (): void => host.open({ page: 'viewer', ...handOver(observation, viewpoint()) });
  const makeRule = (): void => {
    const profileId = settings
      .getState()
      .profiles.find(({ policy }) => criteria.policies.includes(policy) && policy.check(observation))?.id;
    host.open({ page: 'options', profileId, newRule: ruleFromResponse(observation) });
  };
  const items = [
    canTest(services) && isTestable(observation) && item(services, 'Recheck', () => recheck([row], 'row')),
    canTest(services) && mayHaveCopy(observation) && item(services, 'Read the cache', () => readCache([row])),
    item(services, 'Copy diagnosis', () => copyText(diagnosis())),
    curl !== undefined && item(services, 'Copy conditional request as curl', () => copyText(curl)),
    item(services, 'Copy URL', () => copyText(stored.request.url)),
    basis !== 'none' && item(services, 'Try a change in the playground', playground),
    basis !== 'none' && item(services, 'Make a rule from this response', makeRule),
  ];
  return items.filter((entry) => entry !== false);
}
