import type { ReactNode } from 'react';
import { downloadText } from '../../lib/extension/platform/download.ts';
import { asObject } from '../../lib/http/support/json.ts';
import { Banner } from '../common/controls.tsx';
import { useServices, useSettings } from '../common/services.ts';
import { useEditor } from './editor.ts';

export function StorageNotices(): ReactNode {
  const { storage } = useServices().host;
  const { failure, notice, undoable, redoable, undo, save } = useEditor();
  const announcement = redoable.length === 0 && undoable.at(-1)?.announcement;
  const unreadable = useSettings((settings) => settings.unreadable);
  const error = useSettings((settings) => settings.error);
  const link = (text: string, run: () => unknown): ReactNode => (
    <>
      {' '}
      <button type="button" className="link" onClick={run}>
        {text}
      </button>
    </>
  );
  return (
    <div className="notices">
      {error && <Banner severity="error">{error}</Banner>}
      {failure && (
        <Banner severity="error">
          {failure.text}
          {failure.conflict && (
            <>
              {link('Save mine as a copy', () => save('copy'))} or
              {link('overwrite the other change', () => save('overwrite'))}.
            </>
          )}
        </Banner>
      )}
      {notice && <Banner severity="info">{notice}</Banner>}
      {announcement && (
        <Banner severity="info">
          {announcement}
          {link('Undo', undo)}
        </Banner>
      )}
      {unreadable.map(({ key, value, reason }) => (
        <Banner key={key} severity="warning">
          A stored profile cannot be read, and is kept as it is. {reason}
          {link('Download it', () =>
            downloadText(
              'unreadable-profile.json',
              JSON.stringify(asObject(value).profile ?? value, undefined, 2),
            ),
          )}{' '}
          or
          {link('delete it', () => confirm('Delete it for good?') && storage.remove([key]))}.
        </Banner>
      ))}
    </div>
  );
}
