import type { ReactNode } from 'react';
import { describeTraffic } from '../../lib/report/analysis/describe-totals.ts';
import type { PageSummary } from '../../lib/extension/stores/summarise.ts';
import { plural } from '../../lib/http/support/words.ts';

export function Totals({ summary: { totals, edge } }: { summary: PageSummary }): ReactNode {
  return (
    <section aria-label="Traffic">
      <h3>Traffic</h3>
      <p>{describeTraffic(totals)}</p>
      {edge.total > 0 && (
        <p>
          CDNs and other shared caches had a hit for {edge.hits} of {plural(edge.total, 'request')}.
        </p>
      )}
    </section>
  );
}
