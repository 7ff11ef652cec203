import { expect, onTestFinished, test } from 'vitest';
import { startDemo } from '../../demo/server.ts';
import { cachePath } from '../../lib/edge/path.ts';
import { History } from '../../lib/history/history.ts';
import { fetchExchange } from '../support/http.ts';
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
