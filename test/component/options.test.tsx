import { fireEvent, waitFor } from '@testing-library/react';
import { expect, test, vi } from 'vitest';
import { findingTitle } from '../../lib/diagnosis/findings/catalogue.ts';
import { SHOP, open } from '../support/options-page.tsx';
import { catchDownloads, memoryStorage, storedProfile } from '../support/render.tsx';

test('the user builds a rule in the form, reads it back, and saves it', async () => {
  const { view, user, press, fill, save, saved } = await open(memoryStorage());
  await press('New profile');
  await press(/^Empty profile/);
  await press('Add a rule');
  fill('Add a condition…', 'Path (glob)');
  await user.type(view.getByLabelText('Path (glob)'), '/a/**, /b/*.{{js,css}');
  fill('Add an expectation…', 'Directive');
  await user.type(view.getByLabelText('Directive, name 1'), 'max-age');
  fill('Directive 1, test', 'duration');
  fill('Directive 1', '1 month');
  expect(view.getByText('When the path is /a/** or /b/*.{js,css}, expect max-age of 30 d.')).toBeTruthy();
  await save();
  expect(saved()[0].rules).toEqual([
    {
      name: 'Rule 1',
      when: { path: ['/a/**', '/b/*.{js,css}'] },
      expect: { directives: { 'max-age': '1 month' } },
    },
  ]);
});

test('an invalid rule is not saved, and says why', async () => {
  const { view, press, fill, saved } = await open(undefined, { profileId: 'one', ruleIndex: 1 });
  fill('Lifetime in browsers, max', 'soon');
  await press('Save');
  expect((await view.findByRole('alert')).textContent).toMatch(
    /Not saved.*In the rule “Pages”, “Lifetime in browsers” is not a duration/,
  );
  expect(saved()).toEqual([SHOP]);
});

test('a field that is still empty is a fault only on saving, and is named as the form names it', async () => {
  const { view, press, fill, container } = await open(undefined, { profileId: 'one', ruleIndex: 1 });
  fill('Add a condition…', 'Path (glob)');
  fill('Add a condition…', 'Request header');
  expect(view.getByText(/^When the path is … and the request has a … header, expect/)).toBeTruthy();
  expect(container.querySelectorAll('.banner')).toHaveLength(0);
  await press('Save');
  expect(await view.findByText('Fill in “Path (glob)”, or remove it.')).toBeTruthy();
});

test('a mistaken pattern gets a warning, and can still be saved', async () => {
  const { view, fill, save, saved } = await open(undefined, { profileId: 'one', ruleIndex: 0 });
  fill('Path (glob)', '^/api/.*');
  expect(await view.findByText(/looks like a regular expression.*"\/api\/\*\*"/)).toBeTruthy();
  await save();
  expect(saved()[0].rules[0].when.path).toBe('^/api/.*');
});

test('deleted rules can be put back, each in its place, after a save and from another tab', async () => {
  const { view, press, save, saved } = await open();
  await press('Delete Static');
  await press('Delete Pages');
  await save();
  await press('Tester', 'tab');
  await press('Undo');
  await press('Undo deleting the rule “Static”');
  await view.findByText('Unsaved changes');
  await save();
  expect(saved()).toEqual([SHOP]);
});

test('a rule turns off a finding for its own responses', async () => {
  const { press, fill, save, saved } = await open(undefined, { profileId: 'one', ruleIndex: 0 });
  fill('Search the issues', 'no-validator');
  await press(findingTitle('no-validator'));
  await save();
  expect(saved()[0].rules[0].findings).toEqual({ 'no-validator': 'off' });
});

test('the Issues tab has only what the profile changes, and finds the rest by search', async () => {
  const findings = { 'no-validator': 'off', 'from-a-later-release': 'error' };
  const { view, press, fill, save, saved } = await open(memoryStorage(storedProfile({ ...SHOP, findings })));
  await press(/^Issues/, 'tab');
  expect(view.getAllByRole('combobox').map(({ value }) => value)).toEqual(['off', 'error']);
  fill('Search the issues', 'LIFETIME quoted');
  await press('Quoted lifetime');
  fill('Quoted lifetime', 'error');
  await save();
  expect(saved()[0].findings).toEqual({ ...findings, 'cache-control-quoted-number': 'error' });
  fill('Search the issues', 'zebra');
  expect(view.getByText(/^No other issue/)).toBeTruthy();
});

test('each preset is offered once, and New profile leads back to them', async () => {
  const { view, press } = await open();
  expect(view.queryByText('Single-page app')).toBeNull();
  await press('New profile');
  expect(view.getAllByText('Single-page app')).toHaveLength(1);
});

test('reordering warns of a rule that can never be reached', async () => {
  const { view, press } = await open();
  await press('Move Pages up');
  expect(view.getByText(/can never be reached: “Pages”/)).toBeTruthy();
});

test('the JSON view edits the same profile, and keeps text that does not parse', async () => {
  const { view, press, fill } = await open();
  await press('JSON', 'tab');
  fill('Profile as JSON', '{"version": 1,\n"nam');
  await press(/^Rules/, 'tab');
  expect([view.getByLabelText('Profile as JSON').value, view.getByText(/^Line 2/).tagName]).toEqual([
    '{"version": 1,\n"nam',
    'BUTTON',
  ]);
  fill('Profile as JSON', JSON.stringify({ ...SHOP, name: 'Store' }));
  expect(view.getByLabelText('Profile name').value).toBe('Store');
});

test('the tester says which rule matches, and why the earlier did not', async () => {
  const { view, press } = await open();
  await press('Tester', 'tab');
  expect(view.getByRole('tabpanel').textContent).toMatch(
    /Static does not match: it applies only when the path is \/static\/\*\*\.Pages matches\..*Cache-Control: max-age=300/,
  );
});

test('duplicate, rename, disable, export, delete and undo', async () => {
  const { view, press, fill, save, saved, storage } = await open();
  const download = catchDownloads();
  await press('Duplicate');
  fill('Profile name', 'Shop');
  await press('Save');
  expect((await view.findByRole('alert')).textContent).toMatch(/Another profile is named/);
  fill('Profile name', 'Blog');
  await save();
  await press('Export');
  expect(JSON.parse(await download())).toEqual({ ...SHOP, name: 'Blog' });
  await press('Enable Blog', 'checkbox');
  const before = structuredClone(storage.items);
  await press('Delete');
  expect(saved()).toEqual([SHOP]);
  await press('Undo');
  expect(storage.items).toEqual(before);
  expect((await view.findByLabelText('Enable Blog')).checked).toBe(false);
});

test('a bad import changes nothing, and a taken name gives a choice', async () => {
  const { view, press, fill, saved } = await open();
  fireEvent.drop(window, {
    dataTransfer: { files: [new File(['{"version":1,"name":"X","rulez":[]}'], 'x.json')] },
  });
  expect(await view.findByText(/rulez is not a known key; did you mean "rules"/)).toBeTruthy();
  expect(view.getByRole('button', { name: 'Import' }).disabled).toBe(true);
  for (const choice of ['Keep both, as “Shop 2”', 'Replace it']) {
    await press('Import…');
    fill('Profile to import', JSON.stringify({ ...SHOP, rules: [] }));
    await press(choice);
  }
  await waitFor(() =>
    expect(saved().map(({ name, rules }) => [name, rules.length])).toEqual([
      ['Shop', 0],
      ['Shop 2', 0],
    ]),
  );
  await press('Undo');
  await waitFor(() => expect(saved()[0]).toEqual(SHOP));
});

test('a failed save is shown and keeps the edit, and leaving asks first', async () => {
  const { view, press, fill, storage } = await open();
  vi.spyOn(storage, 'write').mockRejectedValue(new Error('Quota exceeded'));
  window.confirm = vi.fn(() => false);
  fill('Profile name', 'Edited');
  await press('Save');
  expect((await view.findByRole('alert')).textContent).toMatch(/Quota exceeded/);
  await press('New profile');
  expect([window.confirm.mock.calls.length, view.getByLabelText('Profile name').value]).toEqual([
    1,
    'Edited',
  ]);
  expect(window.dispatchEvent(new Event('beforeunload', { cancelable: true }))).toBe(false);
});

test('two tabs do not overwrite each other', async () => {
  const first = await open();
  const [second, idle] = [await open(first.storage), await open(first.storage)];
  first.fill('Profile description', 'first');
  second.fill('Profile description', 'second');
  await first.save();
  await second.press('Save');
  await second.press('Save mine as a copy');
  await waitFor(() =>
    expect(first.saved().map(({ description }) => description)).toEqual(['first', 'second']),
  );
  expect(idle.view.getByLabelText('Profile description').value).toBe('first');
});

test('what cannot be read is kept, and offered for download', async () => {
  const future = { format: 2, profile: { anything: true } };
  const { view, press, fill, save, storage } = await open(
    memoryStorage({ ...storedProfile(SHOP), 'profile:new': future }),
  );
  const download = catchDownloads();
  expect(view.getByText(/stored by a newer Cachelens, in format 2/)).toBeTruthy();
  fill('Profile name', 'Edited');
  await save();
  await press('Download it');
  expect([storage.items['profile:new'], JSON.parse(await download())]).toEqual([future, future.profile]);
});

test('a rule from the panel goes first, unsaved', async () => {
  const { view, saved } = await open(undefined, {
    profileId: 'one',
    newRule: { name: 'From the panel', when: { path: '/x' } },
  });
  expect([
    view.getByLabelText('Rule name').value,
    view.getByText('Unsaved changes').tagName,
    saved(),
  ]).toEqual(['From the panel', 'SPAN', [SHOP]]);
});
