import type { Browser } from 'puppeteer-core24';
import { sentences } from '../../lib/diagnosis/why/answer.ts';
import { splitUrl, withoutWww } from '../../lib/http/urls.ts';
import type { Capture } from '../../lib/input/har/file.ts';
import { siteOf } from '../../lib/traffic/facts/owner.ts';
import { whyPageNotChecked } from '../../lib/report/not-checked.ts';
import type { PageResult } from '../../lib/report/report.ts';
import { describeSkipped } from '../../lib/report/skipped-pages.ts';
import type { SkippedPage } from '../../lib/report/skipped-pages.ts';
import { withoutUserInfo } from '../../lib/input/secrets/mask.ts';
import { InputError } from '../../lib/http/support/error.ts';
import type { Trust } from '../get.ts';
import { progress } from '../io.ts';
import type { VisitOptions } from '../options.ts';
import { parseUrl } from '../request-options.ts';
import { trustFlags, trustOf } from '../trust.ts';
import { withBrowser } from './browser.ts';
import { captureOf, loadedIn } from './capture.ts';
import { Credentials } from './credentials.ts';
import { deploy } from './deploy-command.ts';
import { Frontier } from './frontier.ts';
import { Guards } from './guards.ts';
import { notesOnLeakTest, startLeakTest } from './leak-stop.ts';
import type { Hop } from './network-log.ts';
import type { Visit } from './page.ts';
import { Recheck } from './recheck.ts';
import { Rehearsal } from './rehearsal.ts';
import { SideClient } from './side-client.ts';
import { refusedCall, whyNotSignedIn } from './sign-in.ts';
import { SitemapReader, mayBeSitemap } from './sitemap.ts';
import type { Access } from './sitemap.ts';
import { Tour } from './tour.ts';
import type { Stop } from './tour.ts';

/** Without --crawl, this many pages of a sitemap are visited. */
const SITEMAP_PAGES = 50;

function notesOn(url: string, visit: Visit, timeout: number, { byOrigin }: Credentials): string[] {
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

async function accessOf(
  browser: Browser,
  urls: readonly URL[],
  credentials: Credentials,
  trust: Trust,
  timeout: number,
): Promise<Omit<Access, 'isExcluded'>> {
  const [page = await browser.newPage()] = await browser.pages();
  const hosts = urls.map(({ hostname }) => withoutWww(hostname));
  return {
    page,
    headersFor: (url) => credentials.headersFor(url),
    trustFor: ({ hostname }) => (hosts.includes(withoutWww(hostname)) ? trust : {}),
    timeout,
  };
}

export interface VisitedSite {
  capture: Capture;
  pages: PageResult[];
  skipped: SkippedPage[];
  /** It stopped at a leak, with more to do than the page that leaks. */
  isCutShort: boolean;
}

const CALLED_OFF = 'The check stopped at a leak before it had loaded this page.';

function resultOf(stop: Stop, { shown }: Credentials): PageResult {
  const { url, from, visits, isCalledOff } = stop;
  const isUnvisited = isCalledOff && visits.length === 0;
  const fault = stop.fault ?? stop.faultAfterDeploy ?? (isUnvisited ? CALLED_OFF : undefined);
  // A broken link is the site's own affair, but a sign-in in place of any page means that the check did not happen.
  const isRequired = !isUnvisited && (from !== 'link' || visits.length > 0);
  const finalUrl = visits.at(-1)?.finalUrl;
  return {
    url: shown(url),
    finalUrl: finalUrl && shown(finalUrl),
    checked: !fault,
    reason: fault && shown(fault),
    isRequired,
  };
}

/** A link or a sitemap's page that leads somewhere forbidden is left out, like a link that goes there at once. */
const isLeftOut = ({ refused, from }: Stop): boolean => refused !== undefined && from !== 'named';

function skippedOf(frontier: Frontier, stops: readonly Stop[], { shown }: Credentials): SkippedPage[] {
  const redirected = stops
    .filter(isLeftOut)
    .flatMap(({ url, refused }) =>
      refused ? { url, reason: refused.reason, redirectsTo: shown(refused.url) } : [],
    );
  return [...frontier.skipped, ...redirected].map((page) => ({ ...page, url: shown(page.url) }));
}

/** The requests of each visit to the pages that could be checked. The first visits come first. */
function tabsOf(stops: readonly Stop[]): Hop[][] {
  return [0, 1]
    .flatMap((round) => stops.flatMap((stop) => (stop.fault ? [] : (stop.visits[round] ?? []))))
    .map(({ hops }) => hops.filter(({ error }) => !error?.includes('BLOCKED_BY_CLIENT')));
}

/** Opens each page twice in the installed browser, and gives the traffic of those that could be checked. */
export async function visit(addresses: string[], options: VisitOptions): Promise<VisitedSite> {
  const { crawl, timeout, sandbox, deploy: command } = options;
  const urls = addresses.map(parseUrl);
  const credentials = await Credentials.load(urls, options);
  const guards = new Guards(
    urls.map(({ origin }) => origin),
    options,
    (url) => credentials.goTo(url),
  );
  const frontier = new Frontier(guards);
  const trust = await trustOf(options);
  const notes = new Set(credentials.notes);
  const line = progress();

  const flags = [...(await trustFlags(urls, trust, timeout)), ...(sandbox ? [] : ['--no-sandbox'])];
  const { stops, capture, leaked } = await withBrowser(flags, async (browser) => {
    await credentials.giveTo(browser);
    const access = await accessOf(browser, urls, credentials, trust, timeout);
    const sitemaps = new SitemapReader(
      { ...access, isExcluded: (url) => guards.isExcluded(url) },
      frontier,
      guards,
    );
    for (const url of urls.map(({ href }) => new URL(withoutUserInfo(href))))
      if (mayBeSitemap(url)) await sitemaps.read(url);
      else frontier.add({ url: url.href, from: 'named' });
    for (const note of sitemaps.notes) notes.add(note);

    const client = new SideClient(
      await access.page.createCDPSession(),
      credentials,
      access.trustFor,
      timeout,
    );
    const ending = new AbortController();
    const leakTest = options.leakTest ? await startLeakTest(browser, client, credentials, ending) : undefined;
    const show = (url: string, step: string): void => line.show(() => `${step}: ${credentials.shown(url)}`);
    const tour = new Tour(
      browser.defaultBrowserContext(),
      { ...options, signal: ending.signal, looksAtRelease: !!command },
      {
        guards,
        leakTest,
        reject: (url, seen) => whyNotSignedIn(url, seen, credentials.signIn),
        onProgress: show,
      },
    );
    await tour.explore(frontier, crawl ?? SITEMAP_PAGES, crawl !== undefined);
    await tour.comeBack();
    for (const stop of tour.stops) stop.fault &&= sentences(stop.fault, leakTest?.remarkOn(stop.url));
    credentials.checkStateApplied(tour.stops.flatMap(({ visits }) => visits));
    const tabs = tabsOf(tour.stops);
    const visited = await captureOf(tabs, credentials.secrets);
    const loaded = loadedIn(visited, tabs.flat());
    await leakTest?.testData(loaded, (url) => show(url, 'Testing for a leak'));

    if (options.recheck && !leakTest?.leaked) {
      const recheck = new Recheck(client, (url) => show(url, 'Asking for a 304'));
      await recheck.run(loaded.values());
      visited.exchanges.push(...recheck.exchanges);
      for (const note of recheck.notes) notes.add(note);
    }
    if (command && leakTest?.leaked) notes.add('The deploy was not run, because a leak had been proved.');
    else if (command && tabs.length > 0) {
      const run = (): Promise<void> => deploy(command, options.deployFolder);
      const rehearsal = new Rehearsal({
        browser,
        tour,
        guards,
        client,
        credentials,
        line,
        timeout,
        deploy: run,
      });
      await rehearsal.run(loaded);
      visited.exchanges.push(...rehearsal.exchanges);
      for (const note of rehearsal.notes) notes.add(note);
    }
    visited.exchanges.push(...(leakTest?.exchanges ?? []));
    for (const note of leakTest ? notesOnLeakTest(leakTest, loaded.keys(), tour.stops) : []) notes.add(note);
    return { stops: [...sitemaps.failed, ...tour.stops], capture: visited, leaked: leakTest?.leaked };
  }).finally(line.clear);

  const pages = stops.filter((stop) => !isLeftOut(stop)).map((stop) => resultOf(stop, credentials));
  const skipped = skippedOf(frontier, stops, credentials);
  if (!stops.some(({ fault }) => !fault))
    throw new InputError([...pages.map(whyPageNotChecked), ...describeSkipped(skipped)].join('\n'));
  for (const { url, visits, fault } of stops)
    for (const seen of fault ? [] : visits)
      for (const note of notesOn(url, seen, timeout, credentials)) notes.add(note);
  const allNotes = [
    ...capture.notes,
    ...[...notes].map(credentials.shown),
    ...describeSkipped(skipped.filter(({ reason }) => reason !== 'excluded')),
  ];
  const isUndone = ({ url, isCalledOff, visits }: Stop): boolean =>
    !!isCalledOff && visits.length === 0 && url !== leaked;
  const isCutShort = leaked !== undefined && (!!command || crawl !== undefined || stops.some(isUndone));
  return { capture: { ...capture, browser: 'chrome', notes: allNotes }, pages, skipped, isCutShort };
}
