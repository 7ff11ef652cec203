import { ArrowDown, ArrowUp, ChevronDown, ChevronRight, Plus, Trash2 } from 'lucide-react';
import { useEffect, useRef, useState } from 'react';
import type { ReactNode } from 'react';
import { flushSync } from 'react-dom';
import type { Editor } from '../../lib/extension/stores/editor-store.ts';
import { SEVERITIES } from '../../lib/diagnosis/findings/types.ts';
import { describeRule } from '../../lib/policy/describe.ts';
import { describeInRule } from '../../lib/policy/form-problems.ts';
import type { Rule } from '../../lib/policy/schema.ts';
import type { ProfileProblem } from '../../lib/policy/validate.ts';
import { Banner, Checkbox, Choice, IconButton } from '../common/controls.tsx';
import { Conditions, Expectations } from './Clauses.tsx';
import { FindingSettings } from './FindingSettings.tsx';
import { isFirstClick, unlessEmpty, withKey } from './editor.ts';
import { TextInput } from './inputs.tsx';

const PAGE = 100;

function RuleForm({ rule, onChange }: { rule: Rule; onChange(rule: Rule): void }): ReactNode {
  const form = useRef<HTMLDivElement>(null);
  useEffect(() => void form.current?.scrollIntoView?.({ block: 'nearest' }), []);
  const set = <Key extends keyof Rule>(key: Key, value: Rule[Key] | undefined): void =>
    onChange(withKey(rule, key, value));
  return (
    <div ref={form} className="stack rule-form">
      <div className="line">
        <TextInput
          className="wide"
          label="Rule name"
          value={rule.name}
          onChange={(name) => set('name', name)}
        />
        <Choice
          label="Severity"
          value={rule.severity ?? 'error'}
          options={SEVERITIES.map((name) => [name, name])}
          onChange={(severity) => set('severity', severity === 'error' ? undefined : severity)}
        />
        <Checkbox
          checked={rule.enabled !== false}
          onChange={(enabled) => set('enabled', enabled && undefined)}
        >
          Enabled
        </Checkbox>
        <Checkbox
          checked={rule.continue === true}
          onChange={(goesOn) => set('continue', goesOn || undefined)}
        >
          Go on to later rules
        </Checkbox>
      </div>
      <TextInput
        label="Rule description"
        placeholder="Why this rule exists (optional)"
        value={rule.description ?? ''}
        onChange={(text) => set('description', text || undefined)}
      />
      <fieldset>
        <legend>When</legend>
        <Conditions
          label="When"
          value={rule.when ?? {}}
          onChange={(when) => set('when', unlessEmpty(when))}
        />
      </fieldset>
      <fieldset>
        <legend>Expect</legend>
        <Expectations
          label="Expect"
          value={rule.expect ?? {}}
          onChange={(expect) => set('expect', unlessEmpty(expect))}
        />
      </fieldset>
      <fieldset>
        <legend>Built-in issues, for these responses</legend>
        <FindingSettings changes={rule.findings} onChange={(changes) => set('findings', changes)} />
      </fieldset>
    </div>
  );
}

interface Props {
  rules: Rule[];
  problems: ProfileProblem[];
  firstOpen: number | undefined;
  onChange(rules: Rule[], words?: Parameters<Editor['edit']>[1]): void;
}

export function Rules({ rules, problems, firstOpen, onChange }: Props): ReactNode {
  const [open, setOpen] = useState(firstOpen);
  const [shown, setShown] = useState(PAGE);
  const list = useRef<HTMLOListElement>(null);
  const count = Math.max(shown, (open ?? 0) + 1);

  /** Rules are drawn by their place, so the focus has to follow one that changes its place. */
  function focusOn(index: number, selector: string): void {
    const rule = list.current?.children[index] ?? list.current?.lastElementChild;
    (rule?.querySelector<HTMLElement>(selector) ?? rule?.querySelector('button'))?.focus();
  }
  function move(from: number, to: number): void {
    const rule = rules[from] as Rule;
    flushSync(() => {
      onChange(rules.toSpliced(from, 1).toSpliced(to, 0, rule), { action: `moving the rule “${rule.name}”` });
      setOpen(open === from ? to : open === to ? from : open);
      setShown(Math.max(shown, to + 1));
    });
    focusOn(to, `.${to < from ? 'up' : 'down'}:not(:disabled)`);
  }
  function remove(index: number): void {
    const what = `the rule “${rules[index]?.name}”`;
    flushSync(() => {
      onChange(rules.toSpliced(index, 1), { action: `deleting ${what}`, announcement: `Deleted ${what}.` });
      if (open !== undefined && open >= index) setOpen(open === index ? undefined : open - 1);
    });
    focusOn(index, 'button');
  }
  function add(): void {
    // A default at the end stays at the end, where it does not hide the new rule.
    const last = rules.at(-1);
    const index = last && !last.when && !last.continue && last.expect ? rules.length - 1 : rules.length;
    onChange(rules.toSpliced(index, 0, { name: `Rule ${rules.length + 1}` }), { action: 'adding a rule' });
    setOpen(index);
  }

  return (
    <div className="stack">
      <p className="soft">Each response is judged by the first rule that matches it, from the top.</p>
      <ol ref={list} className="stack rules">
        {rules.slice(0, count).map((rule, index) => (
          <li key={index} className="rule">
            <div className="line">
              <button
                type="button"
                className="link"
                aria-expanded={open === index}
                onClick={() => setOpen(open === index ? undefined : index)}
              >
                {open === index ? <ChevronDown /> : <ChevronRight />}
                <strong>
                  {index + 1}. {rule.name}
                </strong>
              </button>
              {rule.enabled === false ? (
                <span className="tag">disabled</span>
              ) : (
                rule.severity && <span className="tag">{rule.severity}</span>
              )}
              <span className="push">
                <IconButton
                  icon={ArrowUp}
                  className="up"
                  label={`Move ${rule.name} up`}
                  disabled={index === 0}
                  onClick={() => move(index, index - 1)}
                />
                <IconButton
                  icon={ArrowDown}
                  className="down"
                  label={`Move ${rule.name} down`}
                  disabled={index === rules.length - 1}
                  onClick={() => move(index, index + 1)}
                />
                <IconButton
                  icon={Trash2}
                  label={`Delete ${rule.name}`}
                  onClick={(event) => isFirstClick(event) && remove(index)}
                />
              </span>
            </div>
            <p className="sentence">{describeRule(rule)}</p>
            {open === index && (
              <RuleForm rule={rule} onChange={(next) => onChange(rules.with(index, next))} />
            )}
            {problems
              .filter(({ path }) => path[0] === 'rules' && path[1] === index)
              .map((problem, at) => (
                <Banner key={at} severity="warning">
                  {describeInRule(problem, rule)}
                </Banner>
              ))}
          </li>
        ))}
      </ol>
      <div className="line">
        <button type="button" onClick={add}>
          <Plus />
          Add a rule
        </button>
        {rules.length > count && (
          <button type="button" className="link" onClick={() => setShown(count + PAGE)}>
            Show more of the {rules.length} rules
          </button>
        )}
      </div>
    </div>
  );
}
