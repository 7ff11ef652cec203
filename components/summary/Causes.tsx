import { BellOff } from 'lucide-react';
import type { ReactNode } from 'react';
import { foldedTitle } from '../../lib/report/analysis/agenda.ts';
import { adviceOn } from '../../lib/report/outline.ts';
import { changeOf } from '../../lib/report/picture/picture.ts';
import { exampleName, messageOf } from '../../lib/report/analysis/causes.ts';
import type { Cause } from '../../lib/report/analysis/causes.ts';
import { isFinding, isProblem } from '../../lib/report/analysis/issue.ts';
import { findingTitle } from '../../lib/diagnosis/findings/catalogue.ts';
import { splitUrl } from '../../lib/http/urls.ts';
import { plural } from '../../lib/http/support/words.ts';
import { Checkbox, Copyable, IconButton, SeverityIcon } from '../common/controls.tsx';
import { useServices, useSettings } from '../common/services.ts';
import type { Ticks } from './ticks.ts';

const MOST_CAUSES = 200;

function scopeOf(cause: Cause): string {
  const { urls, firstParty, exampleUrl } = cause;
  const what = urls.size > 1 ? plural(urls.size, 'URL') : exampleName(cause);
  if (firstParty) return what;
  const { host } = splitUrl(exampleUrl);
  const hasOthers = [...urls].some((url) => splitUrl(url).host !== host);
  return `${what} from ${host}${hasOthers ? ' and others' : ''}`;
}

function CauseItem({ cause, ticks }: { cause: Cause; ticks: Ticks }): ReactNode {
  const { traffic } = useServices();
  const setMuted = useSettings((settings) => settings.setMuted);
  const { severity, title, example, exampleId } = cause;
  const { fix, more, header, worth } = adviceOn(cause);
  const change = isFinding(example) ? changeOf(cause, ticks.tally) : undefined;
  const isHeader = !isFinding(example) && example.headerName !== undefined;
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
        <p>{messageOf(cause)}</p>
        {!isHeader && (
          <p>
            <b>Fix:</b> {fix}
          </p>
        )}
        {(isHeader || header) && <Copyable label="the header" text={header ?? fix} />}
        {worth && change ? (
          <Checkbox checked={ticks.made.has(change)} onChange={(isMade) => ticks.toggle(change, isMade)}>
            <span title="Count this change in the picture">{worth}</span>
          </Checkbox>
        ) : (
          worth && <p>{worth}</p>
        )}
        {more && (
          <details>
            <summary>More about this fix</summary>
            <p>{more}</p>
          </details>
        )}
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
  ticks: Ticks;
  children?: ReactNode;
}

function CauseList({ causes, ticks }: CausesProps): ReactNode {
  return (
    <>
      <ul className="causes stack">
        {causes.slice(0, MOST_CAUSES).map((cause) => (
          <CauseItem key={cause.key} cause={cause} ticks={ticks} />
        ))}
      </ul>
      {causes.length > MOST_CAUSES && <p className="soft">And {causes.length - MOST_CAUSES} more.</p>}
    </>
  );
}

export function Causes({ heading, causes, ticks }: CausesProps & { heading: string }): ReactNode {
  if (causes.length === 0) return null;
  return (
    <section aria-label={heading}>
      <h3>{heading}</h3>
      <CauseList causes={causes} ticks={ticks} />
    </section>
  );
}

export function FoldedCauses({ causes, ticks, children }: CausesProps): ReactNode {
  if (causes.length === 0) return null;
  return (
    <details>
      <summary>{foldedTitle(causes)}</summary>
      {children}
      <CauseList causes={causes} ticks={ticks} />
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
