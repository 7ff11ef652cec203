import { BellOff } from 'lucide-react';
import type { ReactNode } from 'react';
import { foldedTitle } from '../../lib/report/analysis/agenda.ts';
import { describeSavings, exampleName, messageOf } from '../../lib/report/analysis/causes.ts';
import type { Cause } from '../../lib/report/analysis/causes.ts';
import { isFinding, isProblem } from '../../lib/report/analysis/issue.ts';
import { findingTitle } from '../../lib/diagnosis/findings/catalogue.ts';
import { splitUrl } from '../../lib/http/urls.ts';
import { plural } from '../../lib/http/support/words.ts';
import { IconButton, SeverityIcon } from '../common/controls.tsx';
import { useServices, useSettings } from '../common/services.ts';

const MOST_CAUSES = 200;

function scopeOf(cause: Cause): string {
  const { urls, firstParty, exampleUrl } = cause;
  const what = urls.size > 1 ? plural(urls.size, 'URL') : exampleName(cause);
  if (firstParty) return what;
  const { host } = splitUrl(exampleUrl);
  const hasOthers = [...urls].some((url) => splitUrl(url).host !== host);
  return `${what} from ${host}${hasOthers ? ' and others' : ''}`;
}

function CauseItem({ cause }: { cause: Cause }): ReactNode {
  const { traffic } = useServices();
  const setMuted = useSettings((settings) => settings.setMuted);
  const { severity, title, example, exampleId } = cause;
  const savings = describeSavings(cause);
  const header = isFinding(example) ? example.header : undefined;
  function show(): void {
    const { rows, select } = traffic.getState();
    traffic.setState({
      filter: isFinding(example) ? `issue:${example.id}` : 'breaks:policy',
      type: undefined,
    });
    select(rows.find(({ id }) => id === exampleId));
  }
  return (
    <li>
      {isProblem(example) && <SeverityIcon severity={severity} />}
      <div>
        <div className="cause-head">
          <button type="button" className="link" onClick={show}>
            {title}
          </button>
          <span className="soft">{scopeOf(cause)}</span>
        </div>
        {savings && cause.firstParty && <p className="good">{savings}</p>}
        <p>{messageOf(cause)}</p>
        <p>
          <b>Fix:</b> {example.fix} {header?.value && <code>{`${header.name}: ${header.value}`}</code>}
        </p>
      </div>
      {isFinding(example) && (
        <IconButton
          icon={BellOff}
          label={`Mute “${title}” everywhere`}
          onClick={() => setMuted(example.id, true)}
        />
      )}
    </li>
  );
}

interface CausesProps {
  causes: readonly Cause[];
  children?: ReactNode;
}

function CauseList({ causes }: CausesProps): ReactNode {
  return (
    <>
      <ul className="causes stack">
        {causes.slice(0, MOST_CAUSES).map((cause) => (
          <CauseItem key={cause.key} cause={cause} />
        ))}
      </ul>
      {causes.length > MOST_CAUSES && <p className="soft">And {causes.length - MOST_CAUSES} more.</p>}
    </>
  );
}

export function Causes({ heading, causes }: CausesProps & { heading: string }): ReactNode {
  if (causes.length === 0) return null;
  return (
    <section aria-label={heading}>
      <h3>{heading}</h3>
      <CauseList causes={causes} />
    </section>
  );
}

export function FoldedCauses({ causes, children }: CausesProps): ReactNode {
  if (causes.length === 0) return null;
  return (
    <details>
      <summary>{foldedTitle(causes)}</summary>
      {children}
      <CauseList causes={causes} />
    </details>
  );
}

export function Muted(): ReactNode {
  const muted = useSettings((settings) => settings.muted);
  const setMuted = useSettings((settings) => settings.setMuted);
  return muted.map((id) => (
    <p key={id} className="soft">
      <BellOff /> “{findingTitle(id)}” is muted.{' '}
      <button type="button" className="link" onClick={() => setMuted(id, false)}>
        Unmute
      </button>
    </p>
  ));
}
