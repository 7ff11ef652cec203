import { X } from 'lucide-react';
import type { ReactNode } from 'react';
import { nameOfRow, testsOfRows } from '../../lib/policy/form-problems.ts';
import { listOf } from '../../lib/policy/schema.ts';
import type { Duration, DurationTest, HeaderTest } from '../../lib/policy/schema.ts';
import { DurationInput } from '../common/DurationInput.tsx';
import { Choice, IconButton } from '../common/controls.tsx';
import { useTyped } from '../common/hooks.ts';
import { isFirstClick, withKey } from './editor.ts';
import type { InputProps } from './editor.ts';

/** How a list is written in one field. */
export interface ListSyntax {
  read(text: string): string[];
  write(item: string): string;
}

const WORDS: ListSyntax = { read: (text) => text.match(/[^\s,]+/g) ?? [], write: String };

/** A group or a set, in which a comma is part of the glob, or an escaped character. */
const GLOB_PART = /\\.|\{(?:[^{}]|\{[^{}]*\})*\}|\[[^[\]]*\]|[^,]/g;

/** A path can have spaces, so only commas separate. One that belongs to a path has a backslash before it. */
export const GLOBS: ListSyntax = {
  read: (text) =>
    (text.match(new RegExp(`(?:${GLOB_PART.source})+`, 'g')) ?? [])
      .map((glob) => glob.trim().replace(GLOB_PART, (part) => (part === '\\,' ? ',' : part)))
      .filter(Boolean),
  write: (glob) =>
    glob.replace(new RegExp(`${GLOB_PART.source}|,`, 'g'), (part) => (part === ',' ? '\\,' : part)),
};

/** A media type can have a parameter after a space. */
export const MEDIA_TYPES: ListSyntax = { ...WORDS, read: (text) => text.match(/(?:; *|[^\s,])+/g) ?? [] };

export function WordsInput({
  label,
  value,
  onChange,
  placeholder,
  syntax: { read, write } = WORDS,
}: InputProps<string[]> & { placeholder: string; syntax?: ListSyntax }): ReactNode {
  const [text, setText] = useTyped(
    value.map(write).join(', '),
    (typed) => read(typed).join('\n') === value.join('\n'),
  );
  function change(typed: string): void {
    setText(typed);
    onChange(read(typed));
  }
  return (
    <TextInput className="wide" label={label} placeholder={placeholder} value={text} onChange={change} />
  );
}

export function TextInput({
  label,
  value,
  onChange,
  ...rest
}: InputProps<string> & { placeholder?: string; className?: string; list?: string }): ReactNode {
  return (
    <input
      aria-label={label}
      spellCheck={false}
      value={value}
      onChange={(event) => onChange(event.target.value)}
      {...rest}
    />
  );
}

export function YesNo({ label, value, onChange }: InputProps<boolean>): ReactNode {
  return (
    <Choice
      label={label}
      value={value ? 'yes' : 'no'}
      options={[
        ['yes', 'yes'],
        ['no', 'no'],
      ]}
      onChange={(answer) => onChange(answer === 'yes')}
    />
  );
}

const asDuration = (text: string): Duration => (/^(?:0|[1-9]\d{0,14})$/.test(text) ? Number(text) : text);

export function DurationTestInput({ label, value, onChange }: InputProps<DurationTest>): ReactNode {
  const isRange = typeof value === 'object';
  const bound = (key: 'min' | 'max'): ReactNode =>
    isRange && (
      <DurationInput
        optional
        label={`${label}, ${key}`}
        value={String(value[key] ?? '')}
        onChange={(text) => onChange(withKey(value, key, text === '' ? undefined : asDuration(text)))}
      />
    );
  return (
    <>
      <Choice
        label={`${label}, comparison`}
        value={isRange ? 'range' : 'exact'}
        options={[
          ['exact', 'exactly'],
          ['range', 'from … to'],
        ]}
        onChange={() => onChange(isRange ? (value.min ?? value.max ?? '5m') : { min: value })}
      />
      {isRange ? (
        <>
          {bound('min')} to {bound('max')}
        </>
      ) : (
        <DurationInput label={label} value={String(value)} onChange={(text) => onChange(asDuration(text))} />
      )}
    </>
  );
}

export function DirectiveTestInput({
  label,
  value,
  onChange,
}: InputProps<boolean | DurationTest>): ReactNode {
  const kind = value === true ? 'present' : value === false ? 'absent' : 'duration';
  return (
    <>
      <Choice
        label={`${label}, test`}
        value={kind}
        options={[
          ['present', 'is present'],
          ['absent', 'is absent'],
          ['duration', 'lasts'],
        ]}
        onChange={(next) => onChange(next === 'duration' ? '5m' : next === 'present')}
      />
      {typeof value !== 'boolean' && <DurationTestInput label={label} value={value} onChange={onChange} />}
    </>
  );
}

const COMPARISONS = ['equals', 'includes', 'matches'] as const;

export function HeaderTestInput({ label, value, onChange }: InputProps<HeaderTest>): ReactNode {
  const used = typeof value === 'object' ? COMPARISONS.filter((key) => value[key] !== undefined) : [];
  const tests = typeof value === 'object' ? value : {};
  const kind = used[0] ?? (value ? 'present' : 'absent');
  return (
    <>
      <Choice
        label={`${label}, test`}
        value={kind}
        options={[
          ['present', 'is present'],
          ['absent', 'is absent'],
          ...COMPARISONS.map(
            (key) => [key, key === 'matches' ? 'matches the regular expression' : key] as const,
          ),
        ]}
        onChange={(next) =>
          onChange(
            next === 'present' || next === 'absent'
              ? next === 'present'
              : { [next]: (used[0] && tests[used[0]]) ?? '' },
          )
        }
      />
      {used.map((key, at) => (
        <span key={key} className="line wide">
          {at > 0 && `and ${key}`}
          <TextInput
            className="wide"
            label={`${label}, ${key}`}
            value={tests[key] ?? ''}
            onChange={(text) =>
              onChange({ ...(key === 'matches' ? withKey(tests, 'example', undefined) : tests), [key]: text })
            }
          />
        </span>
      ))}
      {(tests.matches ?? tests.example) !== undefined && (
        <span className="line wide">
          such as
          <TextInput
            className="wide"
            label={`${label}, example`}
            placeholder="A value that passes (optional)"
            value={tests.example ?? ''}
            onChange={(text) => onChange(withKey(tests, 'example', text || undefined))}
          />
        </span>
      )}
    </>
  );
}

interface NamedProps<Test> extends InputProps<Record<string, Test>> {
  noun: string;
  /** The id of a datalist of names. */
  list?: string;
  Input(props: InputProps<Test>): ReactNode;
}

export function NamedTests<Test>({
  label,
  value,
  onChange,
  noun,
  list,
  Input,
}: NamedProps<Test | true>): ReactNode {
  const rows = Object.entries(value).map(([key, test]): [string, Test | true] => [nameOfRow(key), test]);
  const change = (next: [string, Test | true][]): void => onChange(testsOfRows(next));
  return (
    <div className="stack wide">
      {rows.map(([name, test], at) => (
        <div key={at} className="line">
          <TextInput
            label={`${label}, name ${at + 1}`}
            placeholder={noun}
            list={list}
            value={name}
            onChange={(text) => change(rows.with(at, [text, test]))}
          />
          <Input
            label={`${label} ${at + 1}`}
            value={test}
            onChange={(next) => change(rows.with(at, [name, next]))}
          />
          {rows.length > 1 && (
            <IconButton
              icon={X}
              label={`Remove ${name || noun}`}
              onClick={(event) => isFirstClick(event) && change(rows.toSpliced(at, 1))}
            />
          )}
        </div>
      ))}
      <div>
        <button type="button" className="link" onClick={() => change([...rows, ['', true]])}>
          and another {noun}
        </button>
      </div>
    </div>
  );
}

interface AlternativesProps<Item> extends InputProps<Item | Item[]> {
  blank: Item;
  render(props: InputProps<Item>): ReactNode;
}

/** One value, or several of which any will do. */
export function Alternatives<Item>({
  label,
  value,
  onChange,
  blank,
  render,
}: AlternativesProps<Item>): ReactNode {
  const items = listOf(value);
  const change = (next: Item[]): void => onChange(next.length === 1 ? (next[0] as Item) : next);
  return (
    <div className="stack wide">
      {items.map((item, at) => (
        <div key={at} className={items.length > 1 ? 'line alternative' : 'line'}>
          {render({
            label: at === 0 ? label : `${label}, alternative ${at + 1}`,
            value: item,
            onChange: (next) => change(items.with(at, next)),
          })}
          {items.length > 1 && (
            <IconButton
              icon={X}
              label="Remove this alternative"
              onClick={(event) => isFirstClick(event) && change(items.toSpliced(at, 1))}
            />
          )}
        </div>
      ))}
      <div>
        <button type="button" className="link" onClick={() => change([...items, blank])}>
          or else…
        </button>
      </div>
    </div>
  );
}
