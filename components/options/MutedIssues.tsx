import type { ReactNode } from 'react';
import { findingTitle } from '../../lib/diagnosis/findings/catalogue.ts';
import { useSettings } from '../common/services.ts';
import { isFirstClick } from './editor.ts';

export function MutedIssues(): ReactNode {
  const muted = useSettings((settings) => settings.muted);
  const setMuted = useSettings((settings) => settings.setMuted);
  if (muted.length === 0) return null;
  return (
    <section className="stack muted" aria-label="Muted issues">
      <h2>Muted issues</h2>
      <p className="soft">The panel and the viewer do not show these, on any site.</p>
      <ul>
        {muted.map((id) => (
          <li key={id}>
            {findingTitle(id)}
            <button
              type="button"
              className="link"
              aria-label={`Unmute “${findingTitle(id)}”`}
              onClick={(event) => isFirstClick(event) && setMuted(id, false)}
            >
              Unmute
            </button>
          </li>
        ))}
      </ul>
    </section>
  );
}
