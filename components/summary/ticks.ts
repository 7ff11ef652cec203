import { useMemo, useState } from 'react';
import type { PageSummary } from '../../lib/extension/stores/summarise.ts';
import { suggestedChanges } from '../../lib/report/picture/picture.ts';
import type { SiteTally } from '../../lib/report/picture/site-tally.ts';

/** The changes whose effect the picture shows. */
export interface Ticks {
  tally: SiteTally;
  made: ReadonlySet<string>;
  toggle(id: string, isMade: boolean): void;
}

/** The suggested changes are ticked, until the user says otherwise. */
export function useTicks({ causes, site }: PageSummary): Ticks {
  const [chosen, setChosen] = useState<Record<string, boolean>>({});
  const made = useMemo(() => {
    const ticks = {
      ...Object.fromEntries(suggestedChanges(causes, site).map((id) => [id, true])),
      ...chosen,
    };
    return new Set(Object.keys(ticks).filter((id) => ticks[id]));
  }, [causes, site, chosen]);
  return { tally: site, made, toggle: (id, isMade) => setChosen({ ...chosen, [id]: isMade }) };
}
