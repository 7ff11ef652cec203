import { Redo2, Undo2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { IconButton } from '../common/controls.tsx';
import { useWindowEvent } from '../common/hooks.ts';
import { useEditor } from './editor.ts';

/** `onUse` brings the editor into view, so that the user sees what changes. */
export function UndoButtons({ onUse }: { onUse(): void }): ReactNode {
  const { undoable, redoable, undo, redo } = useEditor();
  const [last, next] = [undoable.at(-1), redoable.at(-1)];
  const run = (reverse: () => Promise<void>): void => void reverse().then(onUse);
  useWindowEvent('keydown', (event) => {
    const key = (event.ctrlKey || event.metaKey) && event.key.toLowerCase();
    // A text field has an undo of its own.
    const isTyping = (event.target as Element).matches?.('input:not([type=checkbox]), textarea');
    if (isTyping || (key !== 'z' && key !== 'y')) return;
    event.preventDefault();
    run(key === 'y' || event.shiftKey ? redo : undo);
  });
  return (
    <span className="push">
      <IconButton
        icon={Undo2}
        label={last ? `Undo ${last.action}` : 'Nothing to undo'}
        disabled={!last}
        onClick={() => run(undo)}
      />
      <IconButton
        icon={Redo2}
        label={next ? `Redo ${next.action}` : 'Nothing to redo'}
        disabled={!next}
        onClick={() => run(redo)}
      />
    </span>
  );
}
