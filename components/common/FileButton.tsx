import { useRef } from 'react';
import type { ReactNode, Ref } from 'react';

interface InputProps {
  accept: string;
  onFile(file: File): void;
}

/** It is hidden. A click on it opens the browser's file dialog. */
export function FileInput({ ref, accept, onFile }: InputProps & { ref: Ref<HTMLInputElement> }): ReactNode {
  function onChange({ target }: React.ChangeEvent<HTMLInputElement>): void {
    const file = target.files?.[0];
    if (file) onFile(file);
    // The same file can then be chosen again.
    target.value = '';
  }
  return <input ref={ref} type="file" accept={accept} hidden onChange={onChange} />;
}

interface Props extends InputProps {
  label: string;
  className?: string;
  children: ReactNode;
}

export function FileButton({ label, accept, className, children, onFile }: Props): ReactNode {
  const input = useRef<HTMLInputElement>(null);
  return (
    <>
      <button
        type="button"
        className={className}
        title={label}
        aria-label={label}
        onClick={() => input.current?.click()}
      >
        {children}
      </button>
      <FileInput ref={input} accept={accept} onFile={onFile} />
    </>
  );
}
