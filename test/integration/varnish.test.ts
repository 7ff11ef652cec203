import { expect, onTestFinished, test } from 'vitest';
import { startDemo } from '../../demo/server.ts';
import { cachePath } from '../../lib/report/analysis/path.ts';
import { History } from '../../lib/traffic/history/history.ts';
import { analyse } from '../../lib/index.ts';
import { siteFixes, stackNamed } from '../../lib/report/server-fixes.ts';
import { fetchExchange, serve } from '../support/http.ts';
import { isLeftOut } from '../support/optional-servers.ts';
import { startVarnish } from '../support/servers.ts';

test.skipIf(isLeftOut('varnish'))(
  'with real Varnish in front of the demo, the path shows its miss and then its hit',
  async () => {
    const demo = await startDemo();
    const varnish = await startVarnish(demo.url);
    onTestFinished(() => varnish.close().then(demo.close));
    const history = new History('chrome');
    async function visit() {
      const path = cachePath(history.add(await fetchExchange(`${varnish.url}/banner.svg`)), 'chrome');
      return path.map(({ label, result, answered, freshness }) => [
        label,
        result,
        answered,
        freshness?.lifetime,
      ]);
    }
    expect(await visit()).toEqual([
      ['Origin', undefined, true, undefined],
      ['Varnish', 'miss', false, 600],
      ['Chrome', undefined, false, 600],
    ]);
    expect(await visit()).toEqual([
      ['Origin', undefined, false, undefined],
      ['Varnish', 'hit', true, 600],
      ['Chrome', undefined, false, 600],
    ]);
    expect(demo.log).toHaveLength(1);
  },
);

test.skipIf(isLeftOut('varnish'))('the VCL for a leak ends it, and guests still get hits', async () => {
  const site = await serve(({ headers }, response) => {
    const user = /\bsid=(\w+)/.exec(headers.cookie)?.[1];
    const rule = user ? 'private, no-cache' : 'max-age=60';
    response
      .writeHead(200, { 'Content-Type': 'text/html', 'Cache-Control': rule })
      .end(`Hello, ${user ?? 'dear guest'}`);
  });
  onTestFinished(site.close);
  const own = `sub vcl_recv { return (hash); }
    sub vcl_backend_response { set beresp.ttl = 1h; return (deliver); }`;
  async function visits(vcl) {
    const { url, close } = await startVarnish(site.url, vcl);
    const exchanges = [];
    for (const Cookie of ['_ga=1; sid=ann', '_ga=2', '_ga=3', 'sid=bobby'])
      exchanges.push(await fetchExchange(url, { Cookie }));
    await close();
    return exchanges;
  }
  const sizes = (exchanges) => exchanges.map(({ contentSize }) => contentSize);

  const leaking = await visits(own);
  expect(sizes(leaking)).toEqual([10, 10, 10, 10]);
  const [{ code }] = siteFixes(analyse(leaking), stackNamed('varnish'));
  const cured = await visits(`${code}\n${own}`);
  expect(sizes(cured)).toEqual([10, 17, 17, 12]);
  expect(cured[2].response.headers.find(({ name }) => name === 'x-varnish').value).toMatch(/\d \d/);
});
