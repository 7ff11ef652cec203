import type { Browser } from 'puppeteer-core24';
import { plural } from '../../lib/http/support/words.ts';
import type { Credentials } from './credentials.ts';
import { LeakTest } from './leak-test.ts';
import type { SideClient } from './side-client.ts';
import type { Stop } from './tour.ts';

/** They may each need a purge. */
const URLS_NAMED = 50;

/** Pages that are still open go on polling, so the browser itself must stop sending. */
async function blockRequests(browser: Browser): Promise<void> {
  const session = await browser.target().createCDPSession();
  session.on('Fetch.requestPaused', ({ requestId }) => {
    session.send('Fetch.failRequest', { requestId, errorReason: 'BlockedByClient' }).catch(() => undefined);
  });
  await session.send('Fetch.enable');
}

/** Once it has proved a leak, the browser sends nothing more, and `ending` is aborted. */
export async function startLeakTest(
  browser: Browser,
  client: SideClient,
  credentials: Credentials,
  ending: AbortController,
): Promise<LeakTest> {
  const navigation = [
    { name: 'Accept', value: 'text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8' },
    { name: 'Accept-Language', value: 'en-US,en;q=0.9' },
    { name: 'User-Agent', value: await browser.userAgent() },
  ];
  return new LeakTest(client, credentials, navigation, () => {
    ending.abort();
    return blockRequests(browser);
  });
}

function someOf(urls: readonly string[]): string {
  const more = urls.length > URLS_NAMED ? `, and ${urls.length - URLS_NAMED} more` : '';
  return urls.slice(0, URLS_NAMED).join(', ') + more;
}

/** What the test cannot vouch for among the `loaded` URLs, and what the run may have left in a cache. */
export function notesOnLeakTest(test: LeakTest, loaded: Iterable<string>, stops: readonly Stop[]): string[] {
  const notes = [...test.doubtsAbout(loaded)].map(
    ([reason, urls]) => `It is not known whether ${someOf(urls)} can leak between users. ${reason}`,
  );
  if (!test.leaked) return notes;
  const visited = stops
    .flatMap(({ visits: [visit] }) => visit?.finalUrl ?? [])
    .filter((url) => url !== test.leaked);
  const purge =
    visited.length > 0
      ? `The signed-in browser had already loaded ${plural(visited.length, 'other page')}. Purge ${test.leaked}, and any of these that depends on the user: ${visited.join(', ')}.`
      : `Purge ${test.leaked}, with all its queries.`;
  return [
    `The check stopped when it had proved a leak, and sent no more requests with the credentials. ${purge}`,
    ...notes,
  ];
}
