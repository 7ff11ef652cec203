import { act, fireEvent, waitFor } from '@testing-library/react';
import { beforeEach, expect, test, vi } from 'vitest';
import { Panel } from '../../components/panel/Panel.tsx';
import { HOSTILE, T0, exchange, harEntry, harText } from '../support/exchanges.ts';
import { catchDownloads, memoryStorage, renderPage, storedProfile } from '../support/render.tsx';

const at = (path, value, options = {}) =>
  exchange({ 'Cache-Control': value, ETag: '"a"' }, { url: `https://example.com/${path}`, ...options });
const site = () => [
  at('b.js', 'max-age=60'),
  at('a.css', 'public max-age=60'),
  at('c.png', 'max-age=5', { url: 'https://cdn.example.org/c.png' }),
];
const POLICY = {
  version: 1,
  name: 'Shop',
  rules: [{ name: 'Scripts', when: { path: '*.js' }, expect: { directives: { 'max-age': '1h' } } }],
};

async function open(options = {}) {
  const page = await renderPage(<Panel />, { inspected: { evaluate: vi.fn(), reload: vi.fn() }, ...options });
  const column = (id) =>
    [...page.container.querySelectorAll(`[data-column=${id}]`)].map((cell) => cell.textContent);
  return {
    ...page,
    column,
    names: () => column('name'),
    async select(name) {
      await page.press(new RegExp(`^${name}`), 'row');
      await page.view.findByRole('tab', { name: 'Why' });
    },
  };
}

beforeEach(() => void vi.useFakeTimers({ now: T0, toFake: ['Date'] }));

test('a newcomer is told what to do, and can do it', async () => {
  const { view, press, host } = await open();
  expect(view.getByRole('heading').textContent).toMatch(/Reload the page/);
  await press('Reload page');
  expect(host.inspected.reload).toHaveBeenCalled();
});

test('selecting a row gives the verdict and the arithmetic, and the countdown runs', async () => {
  const { view, receive, select } = await open();
  await receive(...site());
  await select('b.js');
  expect(view.getByText(/^Fresh for 1 min more\. After that Chrome asks the server/)).toBeTruthy();
  expect(view.getByRole('link', { name: 'RFC 9111 §5.2.2.1' }).href).toMatch(/rfc9111#section-5.2.2.1/);
  expect(view.getByRole('rowheader', { name: 'A shared cache' })).toBeTruthy();
  vi.setSystemTime(T0 + 70_000);
  expect(await view.findByText(/^Stale for 10 s/, {}, { timeout: 5000 })).toBeTruthy();
});

test('the user filters by text, term and type, and sorts', async () => {
  const { view, user, press, receive, names } = await open();
  await receive(...site());
  for (const [text, shown] of [
    ['.JS', ['b.js']],
    ['is:fresh -domain:example.org', ['b.js']],
    ['has:issue', ['a.css']],
    ['issue:cache-control-separator', ['a.css']],
    ['has:problem finding:cache-control-separator', ['a.css']],
    ['-is:fresh status:2xx', ['a.css']],
  ]) {
    fireEvent.change(view.getByLabelText('Filter'), { target: { value: text } });
    expect(names()).toEqual(shown);
  }
  await user.keyboard('{Control>}f{/Control}{Escape}');
  await press('Name');
  expect(names()).toEqual(['a.css', 'b.js', 'c.png']);
  await press('Name');
  expect(names()).toEqual(['c.png', 'b.js', 'a.css']);
  await press('Img');
  expect(names()).toEqual(['c.png']);
});

test('arrow keys move the selection, which holds while traffic arrives, and Esc closes it', async () => {
  const { view, user, receive, select } = await open();
  await receive(...site());
  await select('b.js');
  await user.keyboard('{ArrowDown}');
  await receive(at('d.js', 'no-cache'));
  expect(view.getByRole('row', { selected: true }).textContent).toMatch(/^a\.css/);
  await user.keyboard('{Escape}');
  expect(view.queryByRole('region', { name: 'Details' })).toBeNull();
});

test('pause, preserve log and clear', async () => {
  const { press, receive, send, names } = await open();
  const navigate = (seconds) => send([{ type: 'navigated', since: T0 + seconds * 1000 }]);
  await receive(at('one', 'no-cache'));
  await navigate(1);
  await receive(at('two', 'no-cache', { at: 2 }));
  await press('Preserve log', 'checkbox');
  await navigate(3);
  await press('Pause recording');
  await receive(at('three', 'no-cache', { at: 4 }));
  expect(names()).toEqual(['two']);
  await press('Clear');
  expect(names()).toEqual([]);
});

test('only the rows in view are drawn, and none while the panel is hidden', async () => {
  const { view, send, names } = await open();
  await send(
    Array.from({ length: 2000 }, (_, index) => ({ type: 'exchange', exchange: at(index, 'no-cache') })),
    false,
  );
  expect(names()).toEqual([]);
  await send([], true);
  expect(view.getByText('2,000 requests')).toBeTruthy();
  expect(names().length).toBeLessThan(50);
});

test('a fault in one row does not blank the panel', async () => {
  vi.spyOn(console, 'error').mockImplementation(() => {});
  const { view, receive, names } = await open();
  const broken = at('broken', 'max-age=60');
  await receive(broken);
  broken.response.headers = null;
  await receive(at('fine', 'max-age=60'));
  expect([names(), view.getByText(/could not show this/).tagName]).toEqual([['fine'], 'DIV']);
});

test('what if: another time, action or cache changes the outcome and the headers', async () => {
  const { view, user, press, receive, select } = await open();
  await receive(at('a.js', 'max-age=60, s-maxage=999999'));
  await select('a.js');
  await press('Next request', 'tab');
  const text = () => view.getByRole('tabpanel').textContent;
  expect(text()).toMatch(/reused from cache/);
  fireEvent.change(view.getByRole('slider'), { target: { value: 130 } });
  expect(text()).toMatch(/checked with the server.*304 expected.*If-None-Match: "a"/);
  await user.selectOptions(view.getByLabelText('Action'), 'hard-reload');
  expect(text()).toMatch(/downloaded in full.*Pragma: no-cache/s);
  await user.selectOptions(view.getByLabelText('Cache'), 'varnish');
  expect(text()).toMatch(/reused from cache/);
});

test('a finding gives the corrected header, and can be muted and unmuted', async () => {
  const { view, press, receive, select, column } = await open();
  await receive(...site());
  await select('a.css');
  expect(view.getByText('Cache-Control: public, max-age=60')).toBeTruthy();
  await press(/^Mute/);
  await waitFor(() => expect(column('issues')).toEqual(['', '', '']));
  await press('Summary');
  await press('Unmute');
  expect(await view.findByRole('button', { name: 'Directives not separated by commas' })).toBeTruthy();
});

test('a saved profile reaches the open panel, and a violation leads to its rule', async () => {
  const { view, press, receive, select, names, storage, host } = await open();
  await receive(...site());
  await act(() => storage.write(storedProfile(POLICY)));
  await press('2 URLs not checked');
  expect(names()).toEqual(['a.css', 'c.png']);
  await press('1 URL against the policy');
  await select('b.js');
  expect(view.getByRole('tabpanel').textContent).toMatch(
    /Expectedmax-age of 1 h.*ActualCache-Control: max-age=60.*Cache-Control: max-age=3600/,
  );
  await press('Shop: Scripts');
  expect(host.open).toHaveBeenCalledWith({ page: 'options', profileId: 'one', ruleIndex: 0 });
  await press('Policy: Shop');
  await press('No policy', 'menuitemcheckbox');
  expect(await view.findByText(/No request matches/)).toBeTruthy();
});

test('a preset is chosen and its issues are read in the panel, and nothing is saved', async () => {
  const { view, press, receive, storage, host } = await open();
  const poll = (seconds) => at('app.3f9a1c7e.js', 'no-cache', { at: seconds });
  await receive(poll(0), poll(1), poll(2));
  await press('No policy');
  await press('Preset: Single-page app', 'menuitemcheckbox');
  await press('1 URL against the policy');
  fireEvent.click(view.getAllByRole('row')[1]);
  expect(view.getByRole('tabpanel').textContent).toMatch(/Single-page app: Hashed assets.*Expected/);
  expect([storage.items, host.open.mock.calls]).toEqual([{}, []]);
  await press('Policy: Single-page app');
  await press(/^Edit and save/, 'menuitem');
  expect(host.open.mock.lastCall[0].newProfile.name).toBe('Single-page app');
});

test('a policy file is applied in the panel, and a bad one changes nothing', async () => {
  const { view, receive, container } = await open();
  await receive(...site());
  const choose = (text) =>
    fireEvent.change(container.querySelector('.filters input[type=file]'), {
      target: { files: [new File([text], 'team.json')] },
    });
  choose(JSON.stringify(POLICY));
  await view.findByText('1 URL against the policy');
  choose('{ "version": 1, "name": "Other", "rules": 5 }');
  expect((await view.findByRole('alert')).textContent).toMatch(/team\.json.*rules/);
  expect(view.getByText('Policy: Shop')).toBeTruthy();
});

test('the context menu makes a rule, and opens the playground', async () => {
  const { view, press, receive, host } = await open();
  await receive(...site());
  for (const name of ['Make a rule from this response', 'Try a change in the playground']) {
    fireEvent.contextMenu(view.getByRole('row', { name: /^b\.js/ }));
    await press(name, 'menuitem');
  }
  await waitFor(() => expect(host.open).toHaveBeenCalledTimes(2));
  expect(host.open).toHaveBeenCalledWith(
    expect.objectContaining({
      newRule: expect.objectContaining({ when: { host: 'example.com', path: '/b.js', status: 200 } }),
    }),
  );
  expect(host.open).toHaveBeenCalledWith(
    expect.objectContaining({ page: 'viewer', headers: expect.stringContaining('max-age=60') }),
  );
});

test('the playground’s address holds no value of an unknown header', async () => {
  const { view, press, receive, host } = await open();
  await receive(exchange({ 'X-Customer': 'ann@example.com' }, { url: 'https://example.com/b.js' }));
  fireEvent.contextMenu(view.getByRole('row', { name: /^b\.js/ }));
  await press('Try a change in the playground', 'menuitem');
  await waitFor(() => expect(host.open).toHaveBeenCalled());
  expect(host.open.mock.lastCall[0].headers).toMatch(/^X-Customer: \[hidden:\w+\]$/m);
});

test('a column’s width is remembered', async () => {
  const first = await open();
  await first.receive(...site());
  fireEvent.keyDown(first.view.getByLabelText('Resize Status'), { key: 'ArrowLeft' });
  const second = await open({ storage: first.storage });
  await second.receive(...site());
  expect(second.view.getByLabelText('Resize Status').getAttribute('aria-valuenow')).toBe('70');
});

test('a dropped HAR is judged as of its capture, and a bad one changes nothing', async () => {
  const { view, press, receive, names, column } = await open();
  const drop = (text) => fireEvent.drop(window, { dataTransfer: { files: [new File([text], 'site.har')] } });
  await receive(at('live', 'no-cache'));
  drop('{"log":{"entries":[{');
  expect((await view.findByRole('alert')).textContent).toMatch(/site\.har: It is truncated/);
  expect(names()).toEqual(['live']);
  drop(harText([harEntry(at('old.js', 'max-age=600', { at: -99999 })), 5], 'Firefox'));
  await view.findByText(/judged for Firefox/);
  expect([column('fresh'), view.getByText(/Entry 1 cannot be read/).tagName]).toEqual([['10 min'], 'DIV']);
  const download = catchDownloads();
  await press('Export');
  await press('Export report as JSON', 'menuitem');
  await waitFor(async () => expect(JSON.parse(await download()).entries[0].url).toMatch(/old\.js/));
  await press('Close the file');
  expect(names()).toEqual(['live']);
});

test('markup in a URL, a header or a rule’s name stays text', async () => {
  const storage = memoryStorage(
    storedProfile({ version: 1, name: HOSTILE, rules: [{ name: HOSTILE, expect: { validator: 'any' } }] }),
  );
  const { view, user, press, receive, container } = await open({ storage });
  await receive(
    exchange(
      { 'Cache-Control': HOSTILE, ETag: HOSTILE, 'Cache-Status': JSON.stringify('<img src=x>') },
      { url: `https://example.com/?${HOSTILE}` },
    ),
  );
  await user.click(view.getAllByRole('row')[1]);
  for (const tab of view.getAllByRole('tab')) {
    await user.click(tab);
    expect([container.querySelector('img'), container.textContent]).toEqual([
      null,
      expect.stringContaining('<img src=x'),
    ]);
  }
  await press('Summary');
  await view.findByText(/Traffic/);
  expect(container.querySelector('img')).toBeNull();
});

test('what one change cures is one issue, in the row and in its details', async () => {
  const directives = { public: true, 'max-age': '1h' };
  const policy = { ...POLICY, rules: [{ name: 'Scripts', expect: { directives } }] };
  const { view, receive, select, column } = await open({ storage: memoryStorage(storedProfile(policy)) });
  await receive(at('b.js', 'max-age=60'));
  await select('b.js');
  expect([column('issues'), view.getByRole('tab', { selected: true }).textContent]).toEqual([
    ['1'],
    'Issues1',
  ]);
  expect(view.getAllByRole('article')[0].textContent).toMatch(/Expectedpublic and max-age of 1 h/);
});

test('a response whose headers were not all seen does not count as a pass', async () => {
  const { view, press, receive, names } = await open({ storage: memoryStorage(storedProfile(POLICY)) });
  await receive(at('a.js', 'max-age=3600'), exchange({}, { url: 'https://example.com/b.js', status: 304 }));
  expect(view.getByText('0 URLs against the policy')).toBeTruthy();
  await press('1 URL not checked');
  expect(names()).toEqual(['b.js']);
});
