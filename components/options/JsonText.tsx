import { useDeferredValue, useMemo, useRef } from 'react';
import type { ReactNode } from 'react';
import { parseProfile, withLines } from '../../lib/policy/file.ts';
import type { ProfileProblem } from '../../lib/policy/validate.ts';
import { profileWarnings } from '../../lib/policy/warnings.ts';
import { Banner } from '../common/controls.tsx';
import type { InputProps } from './editor.ts';

const MOST_REMARKS = 20;

function remarksOn(text: string): { remarks: ProfileProblem[]; isValid: boolean } {
  if (text === '') return { remarks: [], isValid: true };
  const { profile, problems } = parseProfile(text);
  if (!profile) return { remarks: problems, isValid: false };
  return { remarks: withLines(profileWarnings(profile).slice(0, MOST_REMARKS), text), isValid: true };
}

/** A profile as text, with line numbers, and below it each mistake with a way to its line. */
export function JsonText({ label, value, onChange, rows }: InputProps<string> & { rows: number }): ReactNode {
  const [area, numbers] = [useRef<HTMLTextAreaElement>(null), useRef<HTMLPreElement>(null)];
  const settled = useDeferredValue(value);
  const { remarks, isValid } = useMemo(() => remarksOn(settled), [settled]);
  const lines = value.split(/\r\n?|\n/);
  const marked = new Set(remarks.map(({ line }) => line));

  function goTo(line: number): void {
    const field = area.current as HTMLTextAreaElement;
    const start = lines.slice(0, line - 1).reduce((length, text) => length + text.length + 1, 0);
    field.focus();
    field.setSelectionRange(start, start + (lines[line - 1]?.length ?? 0));
    field.scrollTop = (line - 0.5) * parseFloat(getComputedStyle(field).lineHeight) - field.clientHeight / 2;
  }

  return (
    <>
      <div className="json-text">
        <pre ref={numbers} aria-hidden="true">
          {lines.map((_text, at) => `${marked.has(at + 1) ? '▸ ' : ''}${at + 1}\n`).join('')}
          {'\n\n'}
        </pre>
        <textarea
          ref={area}
          aria-label={label}
          aria-invalid={!isValid}
          rows={rows}
          wrap="off"
          spellCheck={false}
          value={value}
          onChange={(event) => onChange(event.target.value)}
          onScroll={({ currentTarget }) => numbers.current?.scrollTo(0, currentTarget.scrollTop)}
        />
      </div>
      {remarks.map(({ line, message }, index) => (
        <Banner key={index} severity={isValid ? 'warning' : 'error'}>
          {line !== undefined && (
            <>
              <button type="button" className="link" onClick={() => goTo(line)}>
                Line {line}
              </button>
              {': '}
            </>
          )}
          {message}
        </Banner>
      ))}
    </>
  );
}
