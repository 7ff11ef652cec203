import type { ReactNode } from 'react';
import type { CacheControl } from '../../lib/http/fields/cache-control.ts';
import {
  formatCacheControl,
  getDirective,
  removeDirective,
  setDirective,
} from '../../lib/http/fields/cache-control-edit.ts';
import { parseDuration, writeDuration } from '../../lib/http/durations.ts';
import { DurationInput } from '../common/DurationInput.tsx';
import { Checkbox, Copyable } from '../common/controls.tsx';
import { useTyped } from '../common/hooks.ts';

const FLAGS = ['public', 'private', 'no-cache', 'no-store', 'must-revalidate', 'immutable'] as const;
const DURATIONS = ['max-age', 's-maxage', 'stale-while-revalidate', 'stale-if-error'] as const;

interface Props {
  field: CacheControl;
  onChange(field: CacheControl): void;
}

function Duration({ name, field, onChange }: Props & { name: (typeof DURATIONS)[number] }): ReactNode {
  const seconds = getDirective(field, name);
  // Text that is not yet a duration stays while the user types, and leaves the header as it was.
  const stands = (typed: string): boolean =>
    typed === '' ? seconds === undefined : (parseDuration(typed) ?? seconds) === seconds;
  const [text, setText] = useTyped(seconds === undefined ? '' : String(writeDuration(seconds)), stands);
  function change(typed: string): void {
    const parsed = parseDuration(typed);
    setText(typed);
    if (parsed !== undefined) onChange(setDirective(field, name, Math.min(parsed, 2 ** 31)));
    else if (typed === '') onChange(removeDirective(field, name));
  }
  return (
    <>
      <code>{name}</code>
      <DurationInput optional label={name} placeholder="not set" value={text} onChange={change} />
    </>
  );
}

export function Builder({ field, onChange }: Props): ReactNode {
  function toggle(name: (typeof FLAGS)[number], on: boolean): void {
    const opposite = { public: 'private', private: 'public' }[name as string];
    onChange(
      on
        ? setDirective(opposite ? removeDirective(field, opposite) : field, name, true)
        : removeDirective(field, name),
    );
  }
  return (
    <section className="stack" aria-label="Builder">
      <h2>Change Cache-Control</h2>
      <div className="line flags">
        {FLAGS.map((name) => (
          <Checkbox
            key={name}
            checked={getDirective(field, name) !== undefined}
            onChange={(on) => toggle(name, on)}
          >
            <code>{name}</code>
          </Checkbox>
        ))}
      </div>
      <div className="durations">
        {DURATIONS.map((name) => (
          <Duration key={name} name={name} field={field} onChange={onChange} />
        ))}
      </div>
      {field.directives.length > 0 && (
        <Copyable label="the header" text={`Cache-Control: ${formatCacheControl(field)}`} />
      )}
    </section>
  );
}
