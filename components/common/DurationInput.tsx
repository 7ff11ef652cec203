import type { ReactNode } from 'react';
import { formatDuration, parseDuration } from '../../lib/http/durations.ts';

interface Props {
  label: string;
  value: string;
  onChange(text: string): void;
  optional?: boolean;
  placeholder?: string;
}

/** Takes text such as `5m` or `1 month`, and reads it back. */
export function DurationInput({
  label,
  value,
  onChange,
  optional,
  placeholder = optional ? 'any' : '5m',
}: Props): ReactNode {
  const seconds = parseDuration(value);
  const invalid = seconds === undefined && !(optional && value === '');
  return (
    <span className="duration">
      <input
        aria-label={label}
        aria-invalid={invalid}
        placeholder={placeholder}
        size={8}
        value={value}
        onChange={(event) => onChange(event.target.value)}
      />
      <span className={invalid ? 'error' : 'soft'}>
        {invalid
          ? 'try 90s, 5m, 1h, 30d or 1y'
          : seconds !== undefined && (/^\d+$/.test(value) ? formatDuration(seconds) : `${seconds} s`)}
      </span>
    </span>
  );
}
