import { useMemo, useState } from 'react';
import type { ReactNode } from 'react';
import { declaredBy } from '../../lib/report/analysis/analysis.ts';
import type { Judgement } from '../../lib/report/analysis/analysis.ts';
import { declaredIn } from '../../lib/report/analysis/make-row.ts';
import type { Row } from '../../lib/report/analysis/row.ts';
import { withoutQuery } from '../../lib/http/urls.ts';
import type { Finding } from '../../lib/diagnosis/findings/types.ts';
import { FIXING_STACKS } from '../../lib/diagnosis/fixes/sender.ts';
import { SiteAdvice } from '../../lib/diagnosis/fixes/site-advice.ts';
import type { ServerFix } from '../../lib/diagnosis/fixes/advice.ts';
import { Choice, Copyable } from '../common/controls.tsx';
import { useServices } from '../common/services.ts';

const CHOICES = FIXING_STACKS.map(({ id, label }) => [id, label] as const).sort((a, b) =>
  a[1].localeCompare(b[1]),
);

function OneFix({ fix, hasTitle }: { fix: ServerFix; hasTitle: boolean }): ReactNode {
  const { title, where, code, scope, assumes } = fix;
  return (
    <>
      <p>
        {hasTitle && <strong>{title}. </strong>}
        {where}
      </p>
      {code !== undefined && <Copyable label="the setting" text={code} />}
      {scope && <p>{scope}</p>}
      {assumes && (
        <p className="soft">
          <strong>Assumes:</strong> {assumes}
        </p>
      )}
    </>
  );
}

/** `lead` is what the summary line says before "in nginx". */
function ServerFixes({ lead, advice }: { lead: string; advice: SiteAdvice }): ReactNode {
  const [chosen, setChosen] = useState<string>();
  const stack = FIXING_STACKS.find(({ id }) => id === chosen) ?? advice.stack;
  const fixes = useMemo(() => (stack ? advice.fixesFor(stack) : []), [advice, stack]);
  if (advice.isEmpty) return null;
  return (
    <details>
      <summary>
        {lead} in {stack?.label ?? 'your server'}
      </summary>
      <div className="stack">
        <div>
          <Choice
            label="Server"
            value={stack?.id ?? ''}
            options={stack ? CHOICES : [['', 'Choose…'], ...CHOICES]}
            onChange={setChosen}
          />
        </div>
        {fixes.map((fix, at) => (
          <OneFix key={at} fix={fix} hasTitle={fixes.length > 1} />
        ))}
      </div>
    </details>
  );
}

/** How to make one finding's change on the user's own server. */
export function Fix({ finding, judgement }: { finding: Finding; judgement: Judgement }): ReactNode {
  const { traffic } = useServices();
  const advice = useMemo(() => {
    const { observation, policies } = judgement;
    const made = new SiteAdvice(true);
    made.add(observation, [finding], declaredBy(policies));
    // Whether a folder can have a year depends on its other files.
    const { rows, criteria } = traffic.getState();
    const folder = withoutQuery(observation.exchange.request.url).replace(/[^/]*$/, '');
    const urlOf = (row: Row): string => row.observation.exchange.request.url;
    const neighbours = finding.header?.value?.includes('immutable')
      ? rows.filter((row) => urlOf(row).startsWith(folder))
      : [];
    for (const row of new Map(neighbours.map((each) => [withoutQuery(urlOf(each)), each])).values())
      made.add(row.observation, [], declaredIn(criteria, urlOf(row)));
    return made;
  }, [finding, judgement, traffic]);
  return <ServerFixes lead="How to do this" advice={advice} />;
}

export function SiteFix({ advice }: { advice: SiteAdvice }): ReactNode {
  return <ServerFixes lead="How to make these changes" advice={advice} />;
}
