import { fireEvent, within } from '@testing-library/react';
import { describe, expect, test, vi } from 'vitest';
import { Panel } from '../../components/panel/Panel.tsx';
import { renderPage } from '../support/render.tsx';
import { sampleExchanges } from '../support/samples.ts';

test('Summary opens with the picture, then the best changes and the deploy, and keeps third parties apart', async () => {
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
      /^How the site is cached.*leaves out 1 URL of third parties and 1 URL that a service/,
    ),
    expect.stringMatching(
      /^Change these first.*never cached.*max-age=31536000.*Saves up to 1 request and 20 kB/,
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

describe('the picture', () => {
  async function summaryOfSite() {
    const page = await renderPage(<Panel />);
    await page.receive(
      ...sampleExchanges([
        ['Cache-Control: max-age=300', 'ETag: "p"', { resourceType: 'document' }],
        ['/a.3f9a1c7e.js', 'Cache-Control: no-store'],
        ['/b.b04d52e9.js', 'Cache-Control: no-store'],
        ['/logo.png', 'Cache-Control: max-age=7200'],
      ]),
    );
    await page.press('Summary');
    const picture = within(await page.view.findByRole('region', { name: 'How the site is cached' }));
    const costs = (name) =>
      [...picture.getByRole('rowheader', { name }).parentElement.querySelectorAll('td.cost')].map(
        ({ textContent }) => textContent,
      );
    return { ...page, picture, costs };
  }

  test('follows the time of the return and the ticked changes', async () => {
    const { view, picture, costs } = await summaryOfSite();
    expect(costs(/^Hashed code/)).toEqual(['2 requests40 kB', 'nothing']);
    expect(costs(/^All 4 URLs/)[0]).toBe('4 requests60 kB');
    fireEvent.change(picture.getByRole('combobox'), { target: { value: '0' } });
    expect(costs(/^All 4 URLs/)).toEqual(['2 requests40 kB', 'nothing']);
    for (const tick of view.getAllByRole('checkbox', { checked: true, name: /^Saves/ }))
      fireEvent.click(tick);
    expect(costs(/^All 4 URLs/)).toEqual(['2 requests40 kB']);
  });

  test('lists the rows of a class', async () => {
    const { view, press } = await summaryOfSite();
    await press('Hashed code');
    const table = (await view.findByRole('grid')).textContent;
    expect(table).toContain('a.3f9a1c7e.js');
    expect(table).not.toContain('logo.png');
  });
});
