import type { ReactNode } from 'react';
import { describeReturnVisits, describeTraffic } from '../../lib/report/analysis/describe-totals.ts';
import type { PageSummary } from '../../lib/extension/stores/summarise.ts';
import { plural } from '../../lib/http/support/words.ts';

export function Totals({ summary: { totals, edge, visits } }: { summary: PageSummary }): ReactNode {
  return (
    <section aria-label="Traffic">
      <h3>Traffic</h3>
      <p>{describeTraffic(totals)}</p>
      {edge.total > 0 && (
        <p>
          CDNs and other shared caches had a hit for {edge.hits} of {plural(edge.total, 'request')}.
        </p>
      )}
      {describeReturnVisits(visits).map((line) => (
        <p key={line}>{line}</p>
      ))}
      {totals.requests['service-worker'] > 0 && (
        <p className="soft">
          What a service worker downloads is up to its code, so its answers are not in these figures.
        </p>
      )}
    </section>
  );
}
