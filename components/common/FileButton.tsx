import { useRef } from 'react';
import type { ReactNode } from 'react';

interface Props {
  label: string;
  accept: string;
  className?: string;
  children: ReactNode;
  onFile(file: File): void;
}

export function FileButton({ label, accept, className, children, onFile }: Props): ReactNode {
  const input = useRef<HTMLInputElement>(null);
  function onChange({ target }: React.ChangeEvent<HTMLInputElement>): void {
    const file = target.files?.[0];
    if (file) onFile(file);
    // The same file can then be chosen again.
    target.value = '';
  }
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
      <input ref={input} type="file" accept={accept} hidden onChange={onChange} />
    </>
  );
}
