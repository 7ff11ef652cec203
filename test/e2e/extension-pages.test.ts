import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { click } from '../../scripts/browsers/panel-actions.ts';
import { until } from '../../scripts/machine/processes.ts';
import { fill, launchWithExtension, waitForText } from '../support/devtools.ts';

describe.each(['chrome', 'firefox'])('in %s', (name) => {
  let browser;
  beforeAll(async () => void (browser = await launchWithExtension(name)));
  afterAll(() => browser.close());

  test('the options page undoes a deleted rule and a deleted profile, and goes to a mistake in the JSON', async () => {
    const options = await browser.openExtensionPage('options.html');
    await click(options, 'button', 'Single-page app');
    await click(options, 'button', 'Save');
    await waitForText(options, '.actions', /Saved/);
    await click(options, '[aria-label="Delete Hashed assets"]');
    await click(options, '.actions button', 'Delete');
    await waitForText(options, '.notices', /Deleted “Single-page app”/);
    await click(options, '.notices button', 'Undo');
    await click(options, '[aria-label="Undo deleting the rule “Hashed assets”"]');
    await waitForText(options, '.editor', /Saved[^]*2\. Hashed assets/);

    await click(options, '[role=tab]', 'JSON');
    await fill(options, 'Profile as JSON', `{${'\n'.repeat(99)}"version": one${'\n'.repeat(99)}}`);
    await click(options, '.banner button', 'Line 100');
    const place = await until('the line numbers to follow', () =>
      options.evaluate(() => {
        const { value, selectionStart, selectionEnd, scrollTop } = document.activeElement;
        const follows = scrollTop > 1000 && document.querySelector('.json-text pre').scrollTop === scrollTop;
        return follows && value.slice(selectionStart, selectionEnd);
      }),
    );
    expect(place).toBe('"version": one');
  });

  test('a control of the playground changes only Cache-Control', async () => {
    const headers = '$ curl -i -d a=1 example.com/a\nHTTP/1.1 200 OK\ncache-control: max-age=600';
    const viewer = await browser.openExtensionPage(
      `viewer.html#${encodeURIComponent(JSON.stringify({ headers }))}`,
    );
    await click(viewer, '.flags label', 'immutable');
    await waitForText(viewer, '.playground .copyable', /immutable/);
    expect(await viewer.evaluate(() => document.querySelector('#headers').value)).toBe(
      `${headers}, immutable`,
    );
    expect(await waitForText(viewer, '.verdict', /POST/)).toMatch(/^Not stored/);
  });
});
