import { splitUrl } from '../../lib/http/urls.ts';
import { readHar } from '../../lib/har/file.ts';
import type { Capture } from '../../lib/har/file.ts';
import { siteOf } from '../../lib/facts/owner.ts';
import { whyPageNotChecked } from '../../lib/report/not-checked.ts';
import type { PageResult } from '../../lib/report/report.ts';
import { withoutUserInfo } from '../../lib/secrets/mask.ts';
import { redactText } from '../../lib/secrets/redact.ts';
import { InputError, messageOf } from '../../lib/support/error.ts';
import { plural } from '../../lib/support/words.ts';
import { progress } from '../io.ts';
import type { VisitOptions } from '../options.ts';
import { givenHeaders, parseUrl } from '../request-options.ts';
import { withBrowser } from './browser.ts';
import { Frontier } from './frontier.ts';
import { headersByOrigin, sendGivenHeaders } from './given-headers.ts';
import type { HeadersByOrigin } from './given-headers.ts';
import { GivenSecrets } from './given-secrets.ts';
import { harEntryOf } from './har-entry.ts';
import type { Visit } from './page.ts';
import { refusedCall, signsIn, whyNotSignedIn } from './sign-in.ts';
import { mayBeSitemap, readSitemap } from './sitemap.ts';
import type { Access } from './sitemap.ts';
import { loadStorageState, restoreCookies, restoreLocalStorage } from './storage-state.ts';
import { Tour } from './tour.ts';
import type { Stop } from './tour.ts';
import { trustFlags, trustOf } from './trust.ts';

/** Without --crawl, this many pages of a sitemap are visited. */
const SITEMAP_PAGES = 50;

function notesOn(url: string, visit: Visit, timeout: number, byOrigin: HeadersByOrigin): string[] {
  const { finalUrl, cutShort } = visit;
  const notes: string[] = [];
  const [from, to] = [splitUrl(url).origin, splitUrl(finalUrl).origin];
  const call = refusedCall(visit);
  if (call) notes.push(`${call} answered 401, so what a signed-in user gets there was not checked.`);
  if (cutShort)
    notes.push(
      `${url} was still loading after ${timeout} s, so later requests were not seen. Raise --timeout to wait longer.`,
    );
  if (siteOf(finalUrl) !== siteOf(url))
    notes.push(`${url} led to another site, which was checked in its place: ${finalUrl}`);
  else if (byOrigin.has(from) && !byOrigin.has(to))
    notes.push(
      `${url} led to ${to}, which did not get your headers and cookies. Name that URL to send them there.`,
    );
  return notes;
}

/** Puts the named pages and those of the named sitemaps in the frontier. Gives the sitemaps that yield none. */
async function gatherPages(
  urls: readonly URL[],
  frontier: Frontier,
  access: Access,
  notes: Set<string>,
): Promise<Stop[]> {
  const failed: Stop[] = [];
  for (const address of urls) {
    const url = withoutUserInfo(address.href);
    try {
      const listed = mayBeSitemap(address)
        ? await readSitemap(new URL(url), access, (note) => notes.add(note))
        : undefined;
      if (!listed) frontier.add({ url, from: 'named' });
      else if (listed.filter((page) => frontier.add({ url: page, from: 'sitemap' })).length === 0)
        throw new InputError(`This sitemap lists no page on ${address.origin} that may be visited.`);
    } catch (error) {
      failed.push({ url, from: 'named', visits: [], fault: messageOf(error) });
    }
  }
  return failed;
}

async function captureOf(stops: readonly Stop[], secrets: GivenSecrets): Promise<Capture> {
  const visits = [0, 1].flatMap((round) =>
    stops.flatMap((stop) => (stop.fault ? [] : (stop.visits[round] ?? []))),
  );
  const entries = visits.flatMap(({ hops }, tab) =>
    hops.map((hop) => ({ tab, entry: harEntryOf(hop, `page-${tab}`, hops[0]?.sent.frameId, secrets) })),
  );
  const creator = { name: 'Cachelens with Chromium' };
  const har = { log: { version: '1.2', creator, entries: entries.map(({ entry }) => entry) } };
  const capture = await readHar([Buffer.from(JSON.stringify(har))]);
  for (const [at, exchange] of capture.exchanges.entries()) if (exchange) exchange.tab = entries[at]?.tab;
  return capture;
}

export interface VisitedSite {
  capture: Capture;
  pages: PageResult[];
}

/** Opens each page twice in the installed browser, and gives the traffic of those that could be checked. */
export async function visit(addresses: string[], options: VisitOptions): Promise<VisitedSite> {
  const { crawl, timeout, storageState, sandbox } = options;
  const urls = addresses.map(parseUrl);
  const byOrigin = headersByOrigin(urls, givenHeaders(options));
  const state = storageState === undefined ? undefined : await loadStorageState(storageState);
  const secrets = new GivenSecrets([...byOrigin.values()].flat(), state);
  const frontier = new Frontier(
    urls.map(({ origin }) => origin),
    options.exclude,
  );
  const trust = await trustOf(options);
  const hasCredentials = state !== undefined || [...byOrigin.values()].flat().some(signsIn);
  const notes = new Set<string>();
  const shown = (text: string): string => redactText(secrets.hide(text));
  const line = progress();

  const flags = [...(await trustFlags(urls, trust, timeout)), ...(sandbox ? [] : ['--no-sandbox'])];
  const stops = await withBrowser(flags, async (browser) => {
    if (state) await restoreCookies(browser, state);
    if (state?.origins?.length) await restoreLocalStorage(await browser.newPage(), state);
    await sendGivenHeaders(browser, byOrigin);
    const failed = await gatherPages(urls, frontier, { browser, byOrigin, trust, timeout }, notes);
    const tour = new Tour(browser, options, {
      reject: (url, seen) => whyNotSignedIn(url, seen, hasCredentials),
      onProgress: (url, round) => line.show(() => `Visit ${round} of 2: ${shown(url)}`),
    });
    await tour.explore(frontier, crawl ?? SITEMAP_PAGES, crawl !== undefined);
    await tour.comeBack();
    return [...failed, ...tour.stops];
  }).finally(line.clear);

  const pages = stops.map(({ url, from, visits, fault }): PageResult => {
    // A broken link is the site's own affair, but a sign-in in place of any page means that the check did not happen.
    const isRequired = from !== 'link' || visits.length > 0;
    const finalUrl = visits.at(-1)?.finalUrl;
    return {
      url: shown(url),
      finalUrl: finalUrl && shown(finalUrl),
      checked: !fault,
      reason: fault && shown(fault),
      isRequired,
    };
  });
  if (!pages.some(({ checked }) => checked)) throw new InputError(pages.map(whyPageNotChecked).join('\n'));
  for (const { url, visits, fault } of stops)
    for (const seen of fault ? [] : visits)
      for (const note of notesOn(url, seen, timeout, byOrigin)) notes.add(note);
  if (frontier.size > 0 && crawl === undefined)
    notes.add(
      `${plural(frontier.size, 'more page')} of the sitemap were not visited. Set the limit with --crawl.`,
    );
  const [avoided] = frontier.avoided;
  if (avoided)
    notes.add(
      `The check left out ${plural(frontier.avoided.size, 'page')} of the sitemap whose URL suggests an action, such as ${avoided}. To check such a page, name it. To leave it out without this note, use --exclude.`,
    );
  const capture = await captureOf(stops, secrets);
  return {
    capture: { ...capture, browser: 'chrome', notes: [...capture.notes, ...[...notes].map(shown)] },
    pages,
  };
}
