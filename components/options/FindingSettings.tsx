import { X } from 'lucide-react';
import { useState } from 'react';
import type { ReactNode } from 'react';
import { FINDING_IDS, findingTitle } from '../../lib/diagnosis/findings/catalogue.ts';
import type { Profile } from '../../lib/policy/schema.ts';
import { Choice, IconButton } from '../common/controls.tsx';
import { isFirstClick, unlessEmpty, withKey } from './editor.ts';

type Changes = Profile['findings'];

const MOST_MATCHES = 8;
const CHOICES = [
  ['off', 'off'],
  ['error', 'error'],
  ['warning', 'warning'],
  ['info', 'note'],
] as const;

function search(query: string): string[] {
  const words = query.toLowerCase().match(/\S+/g);
  if (!words) return [];
  return FINDING_IDS.filter((id) => {
    const text = `${id} ${findingTitle(id)}`.toLowerCase();
    return words.every((word) => text.includes(word));
  });
}

function Matches({ ids, onChoose }: { ids: string[]; onChoose(id: string): void }): ReactNode {
  if (ids.length === 0) return <p className="soft">No other issue has these words in its title or id.</p>;
  return (
    <ul>
      {ids.slice(0, MOST_MATCHES).map((id) => (
        <li key={id}>
          <button type="button" className="link" onClick={() => onChoose(id)}>
            {findingTitle(id)}
          </button>{' '}
          <span className="soft">{id}</span>
        </li>
      ))}
      {ids.length > MOST_MATCHES && (
        <li className="soft">And {ids.length - MOST_MATCHES} more. Add a word to find them.</li>
      )}
    </ul>
  );
}

/** The findings that a profile or a rule changes, and a search for the others. */
export function FindingSettings({
  changes = {},
  onChange,
}: {
  changes: Changes;
  onChange(changes: Changes): void;
}): ReactNode {
  const [query, setQuery] = useState('');
  function add(id: string): void {
    onChange(withKey(changes, id, 'off'));
    setQuery('');
  }
  return (
    <div className="clauses finding-settings">
      {Object.entries(changes).map(([id, severity]) => (
        <div key={id} className="clause">
          <div>
            {findingTitle(id)} <span className="soft">{id}</span>
          </div>
          <Choice
            label={findingTitle(id)}
            value={severity}
            options={CHOICES}
            onChange={(choice) => onChange(withKey(changes, id, choice))}
          />
          <IconButton
            icon={X}
            label={`Remove “${findingTitle(id)}”`}
            onClick={(event) => isFirstClick(event) && onChange(unlessEmpty(withKey(changes, id, undefined)))}
          />
        </div>
      ))}
      <input
        type="search"
        aria-label="Search the issues"
        placeholder="Search for an issue to turn off or change, such as ETag"
        value={query}
        onChange={(event) => setQuery(event.target.value)}
      />
      {query.trim() !== '' && <Matches ids={search(query).filter((id) => !changes[id])} onChoose={add} />}
    </div>
  );
}
