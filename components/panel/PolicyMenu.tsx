import { ChevronDown } from 'lucide-react';
import { useRef } from 'react';
import type { ReactNode } from 'react';
import { PROFILE_TYPES, openPolicy } from '../../lib/extension/stores/open-policy.ts';
import { Policy } from '../../lib/policy/check.ts';
import { draftProfile } from '../../lib/policy/draft.ts';
import type { Judged } from '../../lib/policy/draft.ts';
import { judgeBy } from '../../lib/report/analysis/make-row.ts';
import type { Row } from '../../lib/report/analysis/row.ts';
import { PRESETS } from '../../lib/policy/presets/index.ts';
import { FileInput } from '../common/FileButton.tsx';
import { menuBelow } from '../common/Menu.tsx';
import type { MenuItem, MenuRequest } from '../common/Menu.tsx';
import { useServices, useTraffic } from '../common/services.ts';
import type { Services } from '../common/services.ts';
import { item } from './actions.ts';

function labelOf(names: string[]): string {
  if (names.length === 0) return 'No policy';
  return names.length === 1 ? `Policy: ${names[0]}` : `${names.length} policies`;
}

function savedChoices({ traffic, settings }: Services): MenuItem[] {
  const { profiles } = settings.getState();
  const { criteria, chooseProfile } = traffic.getState();
  const enabled = profiles.filter((saved) => saved.enabled);
  const choice = (label: string, id: string, chosen: typeof profiles): MenuItem => ({
    label,
    checked:
      chosen.length === criteria.policies.length &&
      chosen.every(({ policy }) => criteria.policies.includes(policy)),
    run: () => chooseProfile(id),
  });
  // The choice "enabled" follows what is saved later, so it is used wherever it gives the same.
  const idOf = (saved: (typeof profiles)[number]): string =>
    saved.enabled && enabled.length === 1 ? 'enabled' : saved.id;
  return [
    choice('No policy', enabled.length === 0 ? 'enabled' : 'none', []),
    ...(enabled.length > 1 ? [choice('All enabled policies', 'enabled', enabled)] : []),
    ...profiles.map((saved) => choice(saved.profile.name, idOf(saved), [saved])),
  ];
}

function presetChoices({ traffic }: Services): MenuItem[] {
  const { profileChoice, chooseProfile } = traffic.getState();
  return [...PRESETS.values()].map((preset) => ({
    label: `Preset: ${preset.name}`,
    checked: typeof profileChoice !== 'string' && profileChoice.profile === preset,
    run: () => chooseProfile(new Policy(preset)),
  }));
}

async function applyFile({ traffic }: Services, file: File): Promise<void> {
  const { policy, warnings } = await openPolicy(file);
  traffic.getState().chooseProfile(policy);
  traffic.setState({
    notice:
      warnings.length > 0 ? { text: `${file.name}: ${warnings.join(' ')}`, severity: 'info' } : undefined,
  });
}

function optionsActions(services: Services): MenuItem[] {
  const { host, traffic } = services;
  const { profileChoice: choice, rows, criteria } = traffic.getState();
  const judged = ({ observation, findingIds }: Row): Judged =>
    findingIds === '' ? { observation, findings: [] } : judgeBy(observation, criteria);
  const draft = (): void => host.open({ page: 'options', newProfile: draftProfile(rows.map(judged)) });
  const items = [
    typeof choice !== 'string' &&
      item(services, 'Edit and save this policy…', () =>
        host.open({ page: 'options', newProfile: choice.profile }),
      ),
    rows.length > 0 && item(services, 'Draft a policy from this page…', draft),
    item(services, 'Manage policies…', () => host.open({ page: 'options' })),
  ];
  return items.filter((entry) => entry !== false);
}

/** Chooses what the rows are judged by. A preset or a file is applied at once, and is not saved. */
export function PolicyMenu({ onMenu }: { onMenu(menu: MenuRequest): void }): ReactNode {
  const services = useServices();
  const policies = useTraffic((state) => state.criteria.policies);
  const input = useRef<HTMLInputElement>(null);
  const items = (): MenuItem[] => [
    ...savedChoices(services),
    ...presetChoices(services),
    { label: 'Open a policy file…', run: () => input.current?.click() },
    ...optionsActions(services),
  ];
  const openFile = (file: File): void =>
    item(services, `Opening ${file.name}`, () => applyFile(services, file)).run();
  return (
    <>
      <button
        type="button"
        className="toggle policy"
        aria-haspopup="menu"
        title="Choose the caching policy that each response must follow"
        onClick={(event) => onMenu(menuBelow(event.currentTarget, items()))}
      >
        <span>{labelOf(policies.map(({ profile }) => profile.name))}</span>
        <ChevronDown />
      </button>
      <FileInput ref={input} accept={PROFILE_TYPES} onFile={openFile} />
    </>
  );
}
