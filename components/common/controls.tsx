import { Check, CircleX, Copy, Info, TriangleAlert, X } from 'lucide-react';
import type { LucideIcon } from 'lucide-react';
import { useEffect, useState } from 'react';
import type { ReactNode } from 'react';
import type { SpecLink } from '../../lib/http/specs.ts';
import type { Severity } from '../../lib/diagnosis/findings/types.ts';
import { copyText } from '../../lib/extension/platform/clipboard.ts';

const SEVERITY_ICONS = { error: CircleX, warning: TriangleAlert, info: Info };

export function SeverityIcon({ severity }: { severity: Severity }): ReactNode {
  const Icon = SEVERITY_ICONS[severity];
  return <Icon className={severity} role="img" aria-label={severity} />;
}

interface IconButtonProps {
  icon: LucideIcon;
  label: string;
  onClick(event: React.MouseEvent<HTMLButtonElement>): void;
  disabled?: boolean;
  className?: string;
}

export function IconButton({ icon: Icon, label, className = '', ...rest }: IconButtonProps): ReactNode {
  return (
    <button type="button" className={`icon ${className}`} title={label} aria-label={label} {...rest}>
      <Icon />
    </button>
  );
}

export function Spec({ spec }: { spec: SpecLink | undefined }): ReactNode {
  return (
    spec && (
      <a className="spec" href={spec.url} target="_blank" rel="noreferrer">
        {spec.label}
      </a>
    )
  );
}

export function Banner({
  severity,
  children,
  onClose,
}: {
  severity: Severity;
  children: ReactNode;
  onClose?(): void;
}): ReactNode {
  return (
    <div className={`banner banner-${severity}`} role={severity === 'error' ? 'alert' : 'status'}>
      <SeverityIcon severity={severity} />
      <div>{children}</div>
      {onClose && <IconButton icon={X} label="Dismiss" onClick={onClose} />}
    </div>
  );
}

/** Whether something was copied a moment ago, and a way to copy. */
function useCopy(): [boolean, (text: string) => void] {
  const [copied, setCopied] = useState(false);
  useEffect(() => {
    const timer = copied ? setTimeout(() => setCopied(false), 1500) : undefined;
    return () => clearTimeout(timer);
  }, [copied]);
  return [copied, (text) => void copyText(text).then(() => setCopied(true))];
}

/** Text to copy, with a button that does. */
export function Copyable({ text, label }: { text: string; label: string }): ReactNode {
  const [copied, copy] = useCopy();
  return (
    <div className="copyable">
      <pre>{text}</pre>
      <IconButton icon={copied ? Check : Copy} label={`Copy ${label}`} onClick={() => copy(text)} />
    </div>
  );
}

export function CopyButton({
  text,
  label,
  className,
}: {
  text(): string;
  label: string;
  className?: string;
}): ReactNode {
  const [copied, copy] = useCopy();
  return (
    <button type="button" className={className} onClick={() => copy(text())}>
      {copied ? <Check /> : <Copy />}
      {label}
    </button>
  );
}

interface ChoiceProps<Value extends string> {
  label: string;
  value: Value;
  /** Each value, with its text. */
  options: readonly (readonly [Value, string])[];
  onChange(value: NoInfer<Value>): void;
}

export function Choice<Value extends string>({
  label,
  value,
  options,
  onChange,
}: ChoiceProps<Value>): ReactNode {
  return (
    <select
      aria-label={label}
      title={label}
      value={value}
      onChange={(event) => onChange(event.target.value as Value)}
    >
      {options.map(([option, text]) => (
        <option key={option} value={option}>
          {text}
        </option>
      ))}
    </select>
  );
}

export function Checkbox({
  children,
  checked,
  onChange,
}: {
  children: ReactNode;
  checked: boolean;
  onChange(checked: boolean): void;
}): ReactNode {
  return (
    <label className="checkbox">
      <input type="checkbox" checked={checked} onChange={(event) => onChange(event.target.checked)} />
      {children}
    </label>
  );
}
