import { Ban, ChartBarStacked, Circle, CircleStop, Download, FolderOpen, ScanSearch } from 'lucide-react';
import type { ReactNode, RefObject } from 'react';
import type { Row } from '../../lib/report/analysis/row.ts';
import { FILTER_TERMS, TYPE_FILTERS, toggleTerm } from '../../lib/report/analysis/row-query.ts';
import type { TypeFilter } from '../../lib/report/analysis/row-query.ts';
import { FileButton } from '../common/FileButton.tsx';
import { menuBelow } from '../common/Menu.tsx';
import type { MenuRequest } from '../common/Menu.tsx';
import { Checkbox, Choice, IconButton } from '../common/controls.tsx';
import { useServices, useTraffic } from '../common/services.ts';
import { PolicyMenu } from './PolicyMenu.tsx';
import { exportActions, useIsLive } from './actions.ts';

export const HAR_TYPES = '.har,.json,.gz';

function Toggle({
  pressed,
  onClick,
  title,
  children,
}: {
  pressed: boolean;
  onClick(): void;
  title?: string;
  children: ReactNode;
}): ReactNode {
  return (
    <button type="button" className="toggle" aria-pressed={pressed} title={title} onClick={onClick}>
      {children}
    </button>
  );
}

/** A button for each type where there is room, and a list where there is not. */
function TypeFilters(): ReactNode {
  const { setState } = useServices().traffic;
  const type = useTraffic((state) => state.type) ?? 'All';
  const names = ['All', ...(Object.keys(TYPE_FILTERS) as TypeFilter[])] as const;
  const choose = (name: TypeFilter | 'All'): void => setState({ type: name === 'All' ? undefined : name });
  return (
    <>
      <span className="when-wide">
        {names.map((name) => (
          <Toggle key={name} pressed={type === name} onClick={() => choose(type === name ? 'All' : name)}>
            {name}
          </Toggle>
        ))}
      </span>
      <span className="when-narrow">
        <Choice
          label="Type of request"
          value={type}
          options={names.map((name) => [name, name])}
          onChange={choose}
        />
      </span>
    </>
  );
}

function Filters({ input, onMenu }: Omit<Props, 'shown'>): ReactNode {
  const { setState } = useServices().traffic;
  const filter = useTraffic((state) => state.filter);
  const typed = filter.replace(/[^\s-]*$/, '');
  return (
    <div className="tools filters">
      <input
        ref={input}
        type="search"
        aria-label="Filter"
        placeholder="Filter"
        list="filter-terms"
        spellCheck={false}
        value={filter}
        title="Text in the URL, or terms such as is:stale, has:issue, domain:example.com. Put - before a term to hide its rows."
        onChange={(event) => setState({ filter: event.target.value })}
      />
      <datalist id="filter-terms">
        {FILTER_TERMS.map((text) => (
          <option key={text} value={typed + text} />
        ))}
      </datalist>
      <TypeFilters />
      <span className="divider" />
      <Toggle
        pressed={filter.split(/\s+/).includes('has:issue')}
        title="Shows only the requests with an error or a warning"
        onClick={() => setState({ filter: toggleTerm(filter, 'has:issue') })}
      >
        Issues
      </Toggle>
      <PolicyMenu onMenu={onMenu} />
    </div>
  );
}

interface Props {
  shown: readonly Row[];
  input: RefObject<HTMLInputElement | null>;
  onMenu(menu: MenuRequest): void;
}

export function Toolbar({ shown, input, onMenu }: Props): ReactNode {
  const services = useServices();
  const { setState } = services.traffic;
  const { paused, preserveLog, showsSummary, stopRecheck, rows, clear, openFile, recheck } = useTraffic(
    (state) => state,
  );
  const live = useIsLive();
  return (
    <div className="toolbar">
      <div className="tools">
        {live && (
          <IconButton
            icon={paused ? Circle : CircleStop}
            className={paused ? '' : 'recording'}
            label={paused ? 'Resume recording' : 'Pause recording'}
            onClick={() => setState({ paused: !paused })}
          />
        )}
        {live && <IconButton icon={Ban} label="Clear" onClick={clear} />}
        <FileButton className="icon" label="Open a HAR file" accept={HAR_TYPES} onFile={openFile}>
          <FolderOpen />
        </FileButton>
        <IconButton
          icon={Download}
          label="Export"
          disabled={rows.length === 0}
          onClick={(event) => onMenu(menuBelow(event.currentTarget, exportActions(services)))}
        />
        <span className="divider" />
        {live && (
          <Checkbox checked={preserveLog} onChange={(checked) => setState({ preserveLog: checked })}>
            Preserve log
          </Checkbox>
        )}
        {live && (
          <button
            type="button"
            className="toggle"
            disabled={shown.length === 0 && !stopRecheck}
            title="Compares the browser’s copy of each row with what the server sends now"
            onClick={stopRecheck ?? (() => void recheck(shown, 'table'))}
          >
            <ScanSearch />
            <span className="label">{stopRecheck ? 'Stop' : 'Recheck'}</span>
          </button>
        )}
        <Toggle
          pressed={showsSummary}
          title="What a returning visitor downloads, and what to change first"
          onClick={() => setState({ showsSummary: !showsSummary, selected: undefined })}
        >
          <ChartBarStacked />
          Summary
        </Toggle>
      </div>
      <Filters input={input} onMenu={onMenu} />
    </div>
  );
}
