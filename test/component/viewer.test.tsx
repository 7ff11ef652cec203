import { fireEvent } from '@testing-library/react';
import { expect, test, vi } from 'vitest';
import { Viewer } from '../../components/viewer/Viewer.tsx';
import { exchange, harEntry, harText } from '../support/exchanges.ts';
import { renderPage } from '../support/render.tsx';

test('the viewer tells a newcomer where the panel is', async () => {
  const { view } = await renderPage(<Viewer destination={{ page: 'viewer' }} />);
  expect(view.getByText(/It is read on this machine/).textContent).toMatch(/open DevTools.*Cache tab/);
});

test('the builder edits the pasted header, and the timeline follows', async () => {
  const { view, user, press } = await renderPage(
    <Viewer destination={{ page: 'viewer', headers: 'HTTP/2 200\ncache-control: max-age=60\netag: "a"' }} />,
  );
  const text = view.getByLabelText('Paste response headers');
  await user.type(view.getByLabelText('stale-while-revalidate'), '2 hours');
  await press('private', 'checkbox');
  expect(text.value).toBe(
    'HTTP/2 200\ncache-control: max-age=60, stale-while-revalidate=7200, private\netag: "a"',
  );
  await press('Next request', 'tab');
  expect(view.getAllByRole('img', { name: /^fresh, then stale but usable, then must ask/ })).toHaveLength(1);

  fireEvent.change(text, { target: { value: 'max-age="60"' } });
  expect(view.getByText(/^(?:Checked before every use|Never reused)/)).toBeTruthy();
  await user.selectOptions(view.getByLabelText('Browser'), 'safari');
  expect(view.getByText(/^Fresh for 1 min/)).toBeTruthy();
});

const playground = (headers) => renderPage(<Viewer destination={{ page: 'viewer', headers }} />);

test.each([
  ['$ curl -i -d a=1 example.com/a\nHTTP/1.1 200 OK\nCache-Control: max-age=600', /^Not stored/],
  [
    '> GET /a HTTP/2\n> Host: a.test\n> Authorization: Bearer x\n< HTTP/2 200\n< cache-control: max-age=600',
    /^Fresh/,
  ],
])('a control leaves the request in %j', async (headers, verdict) => {
  const { view, press } = await playground(headers);
  await press('immutable', 'checkbox');
  expect([
    view.getByLabelText('Paste response headers').value,
    view.getByText(verdict, { selector: '.verdict' }).className,
  ]).toEqual([`${headers}, immutable`, 'verdict']);
});

test('a control keeps the other responses, the chosen one, the time and the cache, and gives the next paste no URL', async () => {
  const chain = (value) =>
    `$ curl -IL https://example.com/a.3f9a1c7e.js\nHTTP/2 301\nlocation: /b.js\ncache-control: ${value}\n\nHTTP/2 200\ncache-control: max-age=60`;
  const { view, user, press } = await playground(chain('max-age=60'));
  await user.selectOptions(view.getByLabelText('Response'), '0');
  await press('Next request', 'tab');
  await user.selectOptions(view.getByLabelText('Cache'), 'varnish');
  fireEvent.change(view.getByLabelText('Time since arrival'), { target: { value: 50 } });
  const time = view.getByLabelText('Time since arrival').getAttribute('aria-valuetext');
  await press('public', 'checkbox');
  expect(
    ['Paste response headers', 'Response', 'Cache'].map((label) => view.getByLabelText(label).value),
  ).toEqual([chain('max-age=60, public'), '0', 'varnish']);
  expect(view.getByLabelText('Time since arrival').getAttribute('aria-valuetext')).toBe(time);
  fireEvent.change(view.getByLabelText('Paste response headers'), { target: { value: 'max-age=60' } });
  expect(view.getByLabelText('URL').value).toBe('');
});

test('a typed URL needs no scheme, gives way to one in the text, and is in the copied diagnosis', async () => {
  const { view, press } = await playground('max-age=60');
  const copied = vi.spyOn(navigator.clipboard, 'writeText');
  fireEvent.change(view.getByLabelText('URL'), { target: { value: 'example.com/typed' } });
  await press('Copy diagnosis');
  const value = '$ curl -I https://example.com/pasted\nHTTP/2 200';
  fireEvent.change(view.getByLabelText('Paste response headers'), { target: { value } });
  await press('Copy diagnosis');
  expect(copied.mock.calls.map(([text]) => /example\\?\.com\/(\w+)/.exec(text)[1])).toEqual([
    'typed',
    'pasted',
  ]);
});

const drop = (file) => fireEvent.drop(window, { dataTransfer: { files: [file] } });
const harOf = (name, ...entries) => new File([harText(entries)], name);
const entryFor = (path, changes) =>
  harEntry(exchange({ ETag: '"a"' }, { url: `https://example.com/${path}` }), changes);

test('a file with no usable entry, or a folder, leaves the open one, and a filter ends with its file', async () => {
  const { view } = await renderPage(<Viewer destination={{ page: 'viewer' }} />);
  drop(harOf('first.har', entryFor('a.js')));
  await view.findByText('first.har');
  fireEvent.change(view.getByLabelText('Filter'), { target: { value: 'a.js' } });
  const unreadable = { arrayBuffer: () => Promise.reject(new TypeError('network error')) };
  const folder = { name: 'traces', size: 4096, slice: () => unreadable };
  for (const [file, message] of [
    [harOf('empty.har'), /It has no requests/],
    [harOf('broken.har', {}, 5), /No entry can be used/],
    [folder, /traces: It is a folder/],
  ]) {
    drop(file);
    await view.findByText(message);
    expect([view.getByText('first.har').isConnected, view.getByLabelText('Filter').value]).toEqual([
      true,
      'a.js',
    ]);
  }
  drop(harOf('second.har', entryFor('b.js')));
  await view.findByText('second.har');
  expect(view.getByLabelText('Filter').value).toBe('');
});

test('Summary accounts for every row, with the bytes of the column Size', async () => {
  const { view, press } = await renderPage(<Viewer destination={{ page: 'viewer' }} />);
  const failed = { response: { status: 0, headers: [], bodySize: -1 } };
  drop(harOf('a.har', entryFor('a'), entryFor('b', failed), entryFor('c', { response: { bodySize: -1 } })));
  await view.findByText('a.har');
  await press('Summary');
  expect((await view.findByText(/^3 requests:/)).textContent).toBe(
    '3 requests: 2 downloaded and 1 failed. 2.2 kB crossed the network, without 1 request of unknown size.',
  );
});
