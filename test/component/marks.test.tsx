import { within } from '@testing-library/react';
import { beforeEach, expect, test, vi } from 'vitest';
import { Panel } from '../../components/panel/Panel.tsx';
import { T0, exchange } from '../support/exchanges.ts';
import { renderPage } from '../support/render.tsx';
import { sampleExchanges } from '../support/samples.ts';

const SKIP_CACHE = { 'Cache-Control': 'no-cache', Pragma: 'no-cache' };
const SERVER = { Server: 'nginx/1.22.1', ETag: '"a"' };
const page = (options) =>
  exchange(
    { ...SERVER, 'Cache-Control': 'no-cache, x-own', 'Content-Type': 'text/html' },
    { url: 'https://example.com/', resourceType: 'document', ...options },
  );
const script = (options) =>
  exchange(
    { ...SERVER, 'Cache-Control': 'max-age=31536000, immutable' },
    { url: 'https://example.com/app.3f9a1c7e.js', resourceType: 'script', ...options },
  );

async function open() {
  const inspected = { evaluate: vi.fn(), reload: vi.fn(), hardReload: vi.fn() };
  const panel = await renderPage(<Panel />, { inspected });
  const marks = () =>
    within(panel.view.getByRole('grid'))
      .queryAllByRole('img')
      .map((icon) => icon.getAttribute('aria-label'));
  return { ...panel, marks, notices: () => panel.view.getByLabelText('Notices').textContent };
}

beforeEach(() => void vi.useFakeTimers({ now: T0, toFake: ['Date'] }));

test('a sound site has no mark, and its notes are folded away', async () => {
  const { view, user, press, receive, marks } = await open();
  const revalidation = { at: 9, status: 304, request: { 'If-None-Match': '"a"' } };
  await receive(page(), script(), page(revalidation), script({ at: 9, source: 'cache' }));
  expect(marks()).toEqual([]);
  await user.click(view.getAllByRole('row')[1]);
  await press('Issues', 'tab');
  const notes = view.getByText('1 note').parentElement;
  expect([notes.open, notes.textContent]).toEqual([
    false,
    expect.stringContaining('Directive that browsers ignore'),
  ]);
  expect(within(view.getByRole('tabpanel')).queryByRole('img', { name: 'info' })).toBeNull();
});

test('a note that is no caching fault is shown only while the filter asks for it', async () => {
  const { view, user, press, receive } = await open();
  const filter = view.getByLabelText('Filter');
  async function expectOnlyIfAsked(count) {
    expect(view.queryByText(count)).toBeNull();
    await user.type(filter, 'issue:server-version-exposed');
    expect(view.getByText(count).parentElement.textContent).toContain('Exact server version');
    await user.clear(filter);
    expect(view.queryByText('Exact server version')).toBeNull();
  }
  await receive(script());
  await user.click(view.getAllByRole('row')[1]);
  await press('Issues', 'tab');
  await expectOnlyIfAsked('1 note');
  await press('Summary');
  await view.findByText('No issues found');
  await expectOnlyIfAsked('1 note on your site');
});

test('a download in place of a predicted hit is marked, and says why it may have happened', async () => {
  const { view, user, receive, marks } = await open();
  await receive(script(), script({ at: 9 }));
  expect(marks().filter((label) => label === 'not as predicted')).toHaveLength(1);
  await user.click(view.getAllByRole('row')[2]);
  expect(
    view.getByText(/Predicted: reused from cache\. Happened: downloaded in full\. Perhaps/),
  ).toBeTruthy();
});

test('a hard reload marks no row, and the panel’s own raises no notice', async () => {
  const { press, send, receive, marks, notices, host } = await open();
  async function hardReload(at) {
    await send([{ type: 'navigated', since: T0 + at * 1000 }]);
    await receive(page({ at, request: SKIP_CACHE }), script({ at, request: SKIP_CACHE }));
  }
  const unseen = { url: 'https://example.com/', resourceType: 'document', status: 304 };
  await receive(exchange({}, unseen), script({ source: 'cache' }));
  vi.setSystemTime(T0 + 10_000);
  await press('Hard reload');
  await hardReload(10.2);
  expect([host.inspected.hardReload.mock.calls.length, marks(), notices()]).toEqual([1, [], '']);
  // This one may be "Disable cache", which the user needs to know.
  await hardReload(60);
  expect([marks(), notices()]).toEqual([[], expect.stringMatching(/skipped the cache/)]);
});

test('each of the four symptoms is answered in two clicks, also on a row with issues', async () => {
  const { view, user, receive } = await open();
  await receive(exchange({ 'Cache-Control': 'public max-age=60' }, { url: 'https://example.com/a.css' }));
  await user.click(view.getAllByRole('row')[1]);
  const buttons = within(view.getByRole('group', { name: 'Ask why' })).getAllByRole('button');
  expect(buttons).toHaveLength(4);
  for (const button of buttons) {
    await user.click(button);
    expect(view.getByText(/^(Confirmed|Possible|Not seen)\.$/)).toBeTruthy();
  }
});

test('the mark on a service worker’s answer leads to its issue', async () => {
  const { view, user, receive, marks } = await open();
  const stored = ['/a.json', 'Date: Tue, 01 Dec 2026 11:00:00 GMT', { source: 'service-worker' }];
  await receive(
    ...sampleExchanges([['/a.json', 'Cache-Control: no-cache', 'ETag: "b"', { contentSize: 900 }], stored]),
  );
  await user.click(view.getAllByRole('row')[2]);
  expect([marks(), view.getByRole('tabpanel').textContent]).toEqual([
    ['warning'],
    expect.stringContaining('the server has been seen to send a newer version'),
  ]);
});
