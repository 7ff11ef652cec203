import { X } from 'lucide-react';
import type { ReactNode } from 'react';
import { DIRECTIVES } from '../../lib/http/fields/directives.ts';
import { RESOURCE_TYPES } from '../../lib/http/exchange.ts';
import { AUDIENCES, VALIDATORS, byAudience } from '../../lib/policy/describe.ts';
import { FORM_LABELS } from '../../lib/policy/form-problems.ts';
import { listOf } from '../../lib/policy/schema.ts';
import type { Expect, Expectation, HeaderTest, HeaderTests, When } from '../../lib/policy/schema.ts';
import { Choice, IconButton } from '../common/controls.tsx';
import { isFirstClick, unlessEmpty, withKey } from './editor.ts';
import type { InputProps } from './editor.ts';
import {
  Alternatives,
  DirectiveTestInput,
  DurationTestInput,
  GLOBS,
  HeaderTestInput,
  MEDIA_TYPES,
  NamedTests,
  TextInput,
  WordsInput,
  YesNo,
} from './inputs.tsx';
import type { ListSyntax } from './inputs.tsx';

/** One line of the form: a part of `when` or `expect`, and how to edit it. */
interface Clause<Whole> {
  label: string;
  isSet(whole: Whole): boolean;
  add(whole: Whole): Whole;
  remove(whole: Whole): Whole;
  render(whole: Whole, onChange: (whole: Whole) => void): ReactNode;
}

type Render<Value> = (props: InputProps<Value>) => ReactNode;

function clause<Whole extends object, Key extends keyof Whole>(
  key: Key,
  label: string,
  blank: NonNullable<Whole[Key]>,
  render: Render<NonNullable<Whole[Key]>>,
): Clause<Whole> {
  return {
    label,
    isSet: (whole) => whole[key] !== undefined,
    add: (whole) => withKey(whole, key, blank),
    remove: (whole) => withKey(whole, key, undefined),
    render: (whole, onChange) =>
      render({
        label,
        value: whole[key] ?? blank,
        onChange: (value) => onChange(withKey(whole, key, value)),
      }),
  };
}

/** A clause one level down, as in `lifetime.browser`. */
function within<Key extends 'lifetime' | 'usableFor' | 'storable' | 'vary'>(
  key: Key,
  inner: Clause<NonNullable<Expect[Key]>>,
): Clause<Expect> {
  const part = (whole: Expect): NonNullable<Expect[Key]> => whole[key] ?? {};
  const put = (whole: Expect, value: NonNullable<Expect[Key]>): Expect =>
    withKey(whole, key, unlessEmpty(value));
  return {
    label: inner.label,
    isSet: (whole) => inner.isSet(part(whole)),
    add: (whole) => put(whole, inner.add(part(whole))),
    remove: (whole) => put(whole, inner.remove(part(whole))),
    render: (whole, onChange) => inner.render(part(whole), (value) => onChange(put(whole, value))),
  };
}

/** The form may hold any words; saving checks them. */
function words<Value>(
  placeholder: string,
  syntax?: ListSyntax,
  read: (word: string) => string | number = String,
): Render<Value> {
  return function Words({ label, value, onChange }) {
    const change = (items: string[]): void => {
      const typed = items.map(read);
      onChange((typed.length === 1 ? typed[0] : typed) as Value);
    };
    return (
      <WordsInput
        label={label}
        placeholder={placeholder}
        syntax={syntax}
        value={listOf(value).map(String)}
        onChange={change}
      />
    );
  };
}

const headerTests: Render<HeaderTests> = (props) => (
  <NamedTests<HeaderTest> {...props} noun="header" Input={HeaderTestInput} />
);
const headerAlternatives: Render<HeaderTests | HeaderTests[]> = (props) => (
  <Alternatives<HeaderTests> {...props} blank={{ '': true }} render={headerTests} />
);
const parameterAlternatives: Render<HeaderTests | HeaderTests[]> = (props) => (
  <Alternatives<HeaderTests>
    {...props}
    blank={{ '': true }}
    render={(tests) => <NamedTests<HeaderTest> {...tests} noun="parameter" Input={HeaderTestInput} />}
  />
);
const yesNo: Render<boolean> = (props) => <YesNo {...props} />;

const CONDITIONS: Clause<When>[] = [
  clause('path', FORM_LABELS.path, [], words('/static/**, /assets/*.js', GLOBS)),
  clause('query', FORM_LABELS.query, { '': true }, parameterAlternatives),
  clause('contentType', FORM_LABELS.contentType, [], words('text/html, image/*', MEDIA_TYPES)),
  clause(
    'status',
    FORM_LABELS.status,
    '2xx',
    words('2xx, 404', undefined, (word) => (/^\d{3}$/.test(word) ? Number(word) : word)),
  ),
  clause('host', FORM_LABELS.host, [], words('example.com, *.example.com')),
  clause('method', FORM_LABELS.method, ['GET', 'HEAD'], words('GET, POST, or * for any')),
  clause('hashed', FORM_LABELS.hashed, true, yesNo),
  clause('resourceType', FORM_LABELS.resourceType, [], words(RESOURCE_TYPES.slice(0, 7).join(', '))),
  clause('pathRegex', FORM_LABELS.pathRegex, '', (props) => (
    <Alternatives<string>
      {...props}
      blank=""
      render={(item) => <TextInput {...item} className="wide" placeholder="^/(health|ready)$" />}
    />
  )),
  clause('hasBody', FORM_LABELS.hasBody, true, yesNo),
  clause('requestHeaders', FORM_LABELS.requestHeaders, { '': true }, headerAlternatives),
  clause('responseHeaders', FORM_LABELS.responseHeaders, { '': true }, headerAlternatives),
];

const EXPECTATIONS: Clause<Expect>[] = [
  ...(['lifetime', 'usableFor'] as const).flatMap((measure) =>
    byAudience(AUDIENCES).map(([key]) =>
      within(
        measure,
        clause(key, FORM_LABELS[`${measure}.${key}`], '5m', (props) => <DurationTestInput {...props} />),
      ),
    ),
  ),
  clause('directives', FORM_LABELS.directives, { '': true }, (props) => (
    <NamedTests {...props} noun="directive" list="directives" Input={DirectiveTestInput} />
  )),
  ...byAudience(AUDIENCES).map(([key]) =>
    within('storable', clause(key, FORM_LABELS[`storable.${key}`], false, yesNo)),
  ),
  clause('edgeHit', FORM_LABELS.edgeHit, false, yesNo),
  clause('validator', FORM_LABELS.validator, 'any', (props) => (
    <Choice {...props} options={Object.entries(VALIDATORS) as [keyof typeof VALIDATORS, string][]} />
  )),
  within(
    'vary',
    clause('require', FORM_LABELS['vary.require'], ['Accept-Encoding'], (props) => (
      <WordsInput {...props} placeholder="Accept-Encoding" />
    )),
  ),
  within(
    'vary',
    clause('forbid', FORM_LABELS['vary.forbid'], ['User-Agent'], (props) => (
      <WordsInput {...props} placeholder="User-Agent, Cookie" />
    )),
  ),
  clause('expiresMatchesMaxAge', FORM_LABELS.expiresMatchesMaxAge, true, yesNo),
  clause('headers', FORM_LABELS.headers, { '': true }, headerTests),
];

const ANY_OF = clause<Expect, 'anyOf'>('anyOf', FORM_LABELS.anyOf, [{}, {}], ({ onChange, ...props }) => (
  <Alternatives<Expectation>
    {...props}
    blank={{}}
    onChange={(value) => onChange(listOf(value))}
    render={(item) => <Clauses {...item} clauses={EXPECTATIONS} adding="Add to this alternative…" />}
  />
));

const HINTS: Record<string, string> = {
  [FORM_LABELS.path]: '* stays within one folder, and ** crosses folders. Put commas between several globs.',
  [FORM_LABELS.pathRegex]: 'It can match anywhere in the path, unless you anchor it with ^ and $.',
  [FORM_LABELS.edgeHit]:
    'With no, a CDN or proxy must never answer. With yes, it must answer a repeated request.',
  [FORM_LABELS['usableFor.browser']]: 'The lifetime plus stale-while-revalidate.',
  [FORM_LABELS['usableFor.shared']]: 'The lifetime plus stale-while-revalidate.',
};

function Clauses<Whole>({
  value,
  onChange,
  clauses,
  adding,
}: InputProps<Whole> & { clauses: Clause<Whole>[]; adding: string }): ReactNode {
  const unset = clauses.filter(({ isSet }) => !isSet(value));
  return (
    <div className="clauses wide">
      {clauses.map(
        ({ label, isSet, render, remove }) =>
          isSet(value) && (
            <div key={label} className="clause">
              <span>{label}</span>
              <div className="line">
                {render(value, onChange)}
                {HINTS[label] && <p className="soft hint">{HINTS[label]}</p>}
              </div>
              <IconButton
                icon={X}
                label={`Remove “${label}”`}
                onClick={(event) => isFirstClick(event) && onChange(remove(value))}
              />
            </div>
          ),
      )}
      {unset.length > 0 && (
        <div>
          <Choice
            label={adding}
            value=""
            options={[['', adding], ...unset.map(({ label }) => [label, label] as const)]}
            onChange={(chosen) => onChange(unset.find(({ label }) => label === chosen)?.add(value) ?? value)}
          />
        </div>
      )}
    </div>
  );
}

export function Conditions(props: InputProps<When>): ReactNode {
  return <Clauses {...props} clauses={CONDITIONS} adding="Add a condition…" />;
}

export function Expectations(props: InputProps<Expect>): ReactNode {
  return (
    <>
      <Clauses {...props} clauses={[...EXPECTATIONS, ANY_OF]} adding="Add an expectation…" />
      <datalist id="directives">
        {Object.entries(DIRECTIVES).map(
          ([name, grammar]) => 'response' in grammar && <option key={name} value={name} />,
        )}
      </datalist>
    </>
  );
}
