import { within } from '@testing-library/react';
import { expect, test, vi } from 'vitest';
import { Panel } from '../../components/panel/Panel.tsx';
import { renderPage } from '../support/render.tsx';
import { sampleExchanges } from '../support/samples.ts';

test('Summary leads with the best changes, then the deploy, and keeps third parties apart', async () => {
  const { view, press, receive } = await renderPage(<Panel />, {
    inspected: { evaluate: vi.fn(), reload: vi.fn() },
  });
  const onPage = { pageUrl: 'https://example.com/' };
  await receive(
    ...sampleExchanges([
      ['Cache-Control: max-age=300', 'ETag: "p"', onPage],
      ['/app.3f9a1c7e.js', 'Cache-Control: no-store', onPage],
      [`https://stats.example.org/hit?${'a=1&'.repeat(200)}`, 'Cache-Control: public max-age=60', onPage],
      ['/logo.png', { ...onPage, source: 'service-worker' }],
    ]),
  );
  await press('Summary');
  await view.findByRole('region', { name: 'Traffic' });
  const sections = within(view.getByRole('region', { name: 'Summary' })).getAllByRole('region');
  expect(sections.map(({ textContent }) => textContent)).toEqual([
    expect.stringMatching(
      /^Change these first.*never cached.*Saves up to 1 request and 20 kB.*max-age=31536000/,
    ),
    expect.stringMatching(/^If you deploy now.*up to 5 min/),
    expect.stringMatching(/^Traffic.*1 from a service worker/),
  ]);
  const folded = view.getByText('1 note on third parties').parentElement;
  expect([folded.open, folded.textContent]).toEqual([
    false,
    expect.stringMatching(/\/hit from stats\.example\.org(?!.*a=1)/),
  ]);
});

test('with only failed requests, Summary says that nothing could be checked', async () => {
  const { view, press, receive } = await renderPage(<Panel />);
  await receive(...sampleExchanges([['/a.js', 0, { source: 'failed', error: 'net::ERR_FAILED' }]]));
  await press('Summary');
  await view.findByText('Nothing could be checked, because the request failed (1 request).');
  expect(view.queryByText('No issues found')).toBeNull();
});

test('a file counts as hashed once a later one of its build has shown that', async () => {
  const { view, press, receive } = await renderPage(<Panel />);
  const short = (path) => sampleExchanges([[path, 'Cache-Control: max-age=60', 'ETag: "a"']]);
  await receive(...short('/out/a-VNCDOBPA.js'));
  await receive(...short('/out/b-X7QZ2KJ5.js'));
  await press('Summary');
  const first = await view.findByRole('region', { name: 'Change these first' });
  expect(first.textContent).toMatch(/Hashed file with a short lifetime2 URLs/);
});

test.each([
  [
    'no-cache',
    [/^A visitor who returns after a minute to a month waits for 1 request and downloads nothing/],
  ],
  [
    'max-age=7200',
    [/after a minute to an hour waits for no request/, /^After a day to a month, .* 1 request/],
  ],
])('return visits that cost the same are one line, with %s', async (value, lines) => {
  const { view, press, receive } = await renderPage(<Panel />);
  const download = ['/a.js', `Cache-Control: ${value}`, 'ETag: "a"'];
  await receive(...sampleExchanges([download, [...download, 304, '> If-None-Match: "a"']]));
  await press('Summary');
  const paragraphs = (await view.findByRole('region', { name: 'Traffic' })).querySelectorAll('p');
  expect([...paragraphs].map(({ textContent }) => textContent)).toEqual([
    '2 requests: 1 downloaded (20 kB) and 1 revalidated. Caching saved 20 kB.',
    ...lines.map((line) => expect.stringMatching(line)),
  ]);
});
