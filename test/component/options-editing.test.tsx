import { act, cleanup, fireEvent, waitFor } from '@testing-library/react';
import * as fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { PRESETS } from '../../lib/policy/presets/index.ts';
import { SHOP, open } from '../support/options-page.tsx';
import { memoryStorage, storedProfile } from '../support/render.tsx';

const openRule = (rule) =>
  open(memoryStorage(storedProfile({ ...SHOP, rules: [rule] })), { profileId: 'one', ruleIndex: 0 });

test('a deleted preset comes back with its edits, although another is open', async () => {
  const { view, press, fill } = await open(memoryStorage());
  await press(/^Single-page app/);
  fill('Profile description', 'mine');
  await press('Delete');
  await press(/^Empty profile/);
  await press('Undo');
  expect(await view.findByDisplayValue('mine')).toBe(view.getByLabelText('Profile description'));
});

test('discarded changes come back', async () => {
  const { view, press, fill } = await open();
  window.confirm = vi.fn(() => true);
  fill('Profile name', 'Edited');
  await press('Discard');
  await press('Undo');
  expect(await view.findByDisplayValue('Edited')).toBeTruthy();
});

test('a double click deletes one rule, and one profile', async () => {
  const other = storedProfile({ ...SHOP, name: 'Blog' }, 'two');
  const { view, saved } = await open(memoryStorage({ ...storedProfile(SHOP), ...other }));
  for (const name of [/^Delete (?:Static|Pages)$/, 'Delete']) {
    for (const detail of [1, 2])
      await act(async () => fireEvent.click(view.getAllByRole('button', { name })[0], { detail }));
    expect(view.getByText(/^Deleted/).textContent).toMatch(name === 'Delete' ? /“Shop”/ : /“Static”/);
  }
  expect(saved().map(({ name }) => name)).toEqual(['Blog']);
});

test('typing after an import is undone first, then the import, and saving blames no other tab', async () => {
  const { view, user, press, fill, save, saved } = await open();
  await press('Import…');
  fill('Profile to import', JSON.stringify({ ...SHOP, rules: [] }));
  await press('Replace it');
  await user.type(await view.findByLabelText('Profile description'), 'typed');
  await press('Undo the last edit');
  expect([view.getByLabelText('Profile description').value, saved()[0].rules]).toEqual(['', []]);
  await press('Undo importing “Shop”');
  await waitFor(() => expect(saved()).toEqual([SHOP]));
  await press('Redo importing “Shop”');
  await press('Redo the last edit');
  await view.findByDisplayValue('typed');
  await save();
  expect(saved()).toEqual([{ ...SHOP, description: 'typed', rules: [] }]);
});

test('two rows for one header both stay, and are not saved as one', async () => {
  const rule = { name: 'Pages', expect: { headers: { 'Cache-Control': { includes: 'public' } } } };
  const { view, press, fill, saved } = await openRule(rule);
  await press('and another header');
  fill('Header, name 2', 'Cache-Control');
  await press('Save');
  expect((await view.findByRole('alert')).textContent).toMatch(/two rows for Cache-Control.*“Directive”/);
  await press('JSON', 'tab');
  expect(view.getByText(/is repeated or reserved/)).toBeTruthy();
  await press(/^Rules/, 'tab');
  expect([view.getAllByDisplayValue('Cache-Control').length, saved()[0].rules]).toEqual([2, [rule]]);
});

test('a rule that only turns off an issue says that later rules do not apply', async () => {
  const { view, press, fill } = await open(undefined, { profileId: 'one', ruleIndex: 0 });
  fill('Search the issues', 'lifetime quoted');
  await press('Quoted lifetime');
  expect(view.getByText(/and apply no later rule\.$/)).toBeTruthy();
  expect(view.getByText(/also exempts its responses from all later rules/)).toBeTruthy();
  await press('Go on to later rules', 'checkbox');
  expect(view.queryByText(/no later rule|exempts/)).toBeNull();
});

test('a changed expression does not keep the example of the old one', async () => {
  const { view, fill, save, saved } = await openRule(PRESETS.get('5gms').rules[0]);
  fill('Header 1, matches', '.');
  expect(view.queryByText(/5GMSdAF-af/)).toBeNull();
  await save();
  expect(Object.values(saved()[0].rules[0].expect.headers)[0]).toEqual({ matches: '.' });
});

test.each([
  ['/my docs/**', '/my docs/**'],
  ['/a/**, /b c/*.{js,{a,b}}', ['/a/**', '/b c/*.{js,{a,b}}']],
  ['/w_100\\,h_50/**, /[a,b]', ['/w_100,h_50/**', '/[a,b]']],
])('the paths %s are saved as they were meant, and shown again as they were typed', async (typed, path) => {
  const { fill, save, saved, storage } = await openRule(SHOP.rules[0]);
  fill('Path (glob)', typed);
  await save();
  const again = await open(storage, { profileId: 'one', ruleIndex: 0 });
  expect([saved()[0].rules[0].when.path, again.view.getByLabelText('Path (glob)').value]).toEqual([
    path,
    typed,
  ]);
});

test('the form has the query and the hit in a shared cache', async () => {
  const { view, fill, save, saved } = await openRule({ name: 'Editing' });
  fill('Add a condition…', 'Query parameter');
  fill('Query parameter, name 1', 'action');
  fill('Query parameter 1, test', 'equals');
  fill('Query parameter 1, equals', 'edit');
  fill('Add an expectation…', 'Hit in a shared cache');
  expect(view.getByText(/^When the query has action equal to “edit”, expect no answer from a/)).toBeTruthy();
  await save();
  expect(saved()[0].rules).toEqual([
    { name: 'Editing', when: { query: { action: { equals: 'edit' } } }, expect: { edgeHit: false } },
  ]);
});

test('an empty alternative gets a warning at once', async () => {
  const { view, fill } = await openRule({ name: 'Pages' });
  fill('Add an expectation…', 'One of');
  expect(view.getAllByText(/“One of” has an alternative that expects nothing/)).toHaveLength(1);
});

test('the import preview shows what the profile keeps from being reported', async () => {
  const { view, press, fill } = await open();
  const rules = Array.from({ length: 30 }, (_, at) => ({ name: `R${at}`, when: { path: `/${at}` } }));
  rules[25].enabled = false;
  await press('Import…');
  fill('Profile to import', JSON.stringify({ ...SHOP, findings: { 'cached-error': 'off' }, rules }));
  expect(view.getByRole('region', { name: 'Import' }).textContent).toMatch(
    /The issue “.*” is turned off.*R25\. disabled.*And 9 more rules/,
  );
});

test('the JSON tab numbers its lines, and goes to a mistake or a warning', async () => {
  const { view, press, fill, container } = await open();
  await press('JSON', 'tab');
  for (const line of ['"rules": 3', '"rules": [{ "name": "A", "when": { "path": "^/a/.*" } }]']) {
    fill('Profile as JSON', `{\n"version": 1, "name": "Shop",\n${line}\n}`);
    await press('Line 3');
    const { value, selectionStart, selectionEnd } = document.activeElement;
    expect(value.slice(selectionStart, selectionEnd)).toBe(line);
  }
  expect(container.querySelector('.json-text pre').textContent.trim()).toBe('1\n2\n▸ 3\n4');
  expect(view.getByLabelText('Profile as JSON').getAttribute('aria-invalid')).toBe('false');
});

test('a muted issue is listed, and can be unmuted', async () => {
  const { view, press, storage } = await open(memoryStorage({ 'muted:cache-control-quoted-number': true }));
  await press('Unmute “Quoted lifetime”');
  expect([storage.items, view.queryByText('Muted issues')]).toEqual([{}, null]);
});

test('the focus follows a rule that is moved by keyboard', async () => {
  const rules = ['A', 'B', 'C'].map((name) => ({ name, when: { path: `/${name}` } }));
  const { view, user, save, saved } = await open(memoryStorage(storedProfile({ ...SHOP, rules })));
  view.getByLabelText('Move A down').focus();
  await user.keyboard('{Enter}{Enter}');
  expect(document.activeElement.textContent).toBe('3. A');
  await save();
  expect(saved()[0].rules.map(({ name }) => name)).toEqual(['B', 'C', 'A']);
});

const TEXTS = [
  '',
  'Vary',
  'Vary',
  'max-age',
  '/my docs/**',
  '/a/**,/b/**',
  '5m',
  '404',
  'text/html; q=1',
  'a b',
];
const RULE = {
  name: 'Pages',
  when: { path: '/a/**', query: { page: true } },
  expect: { directives: { 'max-age': '1h', public: true }, headers: { Vary: true, ETag: { matches: '.' } } },
};

/** Each field's label and value. The spaces and commas between the items of a list do not count. */
const formOf = (container) =>
  [...container.querySelectorAll('.editor :is(input:not([type=search]), select)')].map((field) => [
    field.getAttribute('aria-label'),
    field.type === 'checkbox'
      ? field.checked
      : field.value
          .split(/[\s,]+/)
          .filter(Boolean)
          .join(),
  ]);

async function play({ container, view }, { action, pick, text }) {
  const any = (selector) => {
    const found = container.querySelectorAll(selector);
    return found[pick % found.length];
  };
  const click = (element) => element && fireEvent.click(element);
  const actions = {
    type: () => fireEvent.change(any('.rule-form input:not([type])'), { target: { value: text } }),
    choose(select = any('.rule-form select')) {
      fireEvent.change(select, { target: { value: select.options[pick % select.options.length].value } });
    },
    click: () => click(any('.rule-form button')),
    undo: () => click(view.queryByLabelText(/^Undo/)),
    redo: () => click(view.queryByLabelText(/^Redo/)),
    save: () => click(view.getByText('Save')),
  };
  await act(async () => void actions[action]());
}

test('after any edits, undos and saves, a saved form shows what is stored, and undo leads back to the start', () => {
  const step = fc.record({
    action: fc.constantFrom('type', 'type', 'type', 'choose', 'click', 'undo', 'redo', 'save', 'save'),
    pick: fc.nat(200),
    text: fc.constantFrom(...TEXTS),
  });
  return fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 4, maxLength: 10 }), async (steps) => {
      cleanup();
      const page = await openRule(RULE);
      const start = formOf(page.container);
      for (const each of [...steps, { action: 'save' }]) await play(page, each);
      // A profile that is refused has to say why.
      const isSaved = page.view.queryByText('Saved') !== null;
      expect(isSaved).toBe(page.view.queryByText(/^Not saved/) === null);
      const reopened = await open(page.storage, { profileId: 'one', ruleIndex: 0 });
      expect(isSaved && formOf(page.container)).toEqual(isSaved && formOf(reopened.container));
      while (page.view.queryByLabelText(/^Undo/)) await play(page, { action: 'undo' });
      expect(formOf(page.container)).toEqual(start);
    }),
    { seed: 9111, numRuns: 40 },
  );
});
