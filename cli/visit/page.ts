import { setTimeout as sleep } from 'node:timers/promises';
import type { ConsoleMessage, Page } from 'puppeteer-core24';
import { InputError, messageOf } from '../../lib/http/support/error.ts';
import { splitUrl } from '../../lib/http/urls.ts';
import { siteOf } from '../../lib/traffic/facts/owner.ts';
import { guardNavigation } from './navigation-guard.ts';
import type { NavigationGuard } from './navigation-guard.ts';
import { NOTHING_SEEN, lookAtPage } from './look.ts';
import type { Look } from './look.ts';
import { NetworkLog } from './network-log.ts';
import type { Hop, Watching } from './network-log.ts';
import { lookAtRelease } from './on-demand.ts';
import type { ReleaseLook } from './on-demand.ts';

export interface Patience {
  /** Seconds for one visit. */
  timeout: number;
  /** Seconds without a new request, after which the page counts as complete. */
  wait: number;
}

export interface VisitSettings extends Patience, Watching {
  looksAtRelease?: boolean;
  /** Ends the visit with what it has seen so far. */
  signal?: AbortSignal;
}

export interface Visit {
  hops: Hop[];
  /** Where redirects and scripts led. */
  finalUrl: string;
  /** The page was still loading when the time ran out. */
  cutShort: boolean;
  look: Look;
  /** What the site's own scripts threw. */
  errors: string[];
  release?: ReleaseLook;
}

const PAUSE = 100;
const MOST_ERRORS = 20;
const IDLE_PAUSE = 500;
const LONGEST_TURN = 1000;
/** An endless list has no bottom. */
const MOST_SCREENS = 50;
/** A long poll is answered only when there is news. */
const LONGEST_WAIT_FOR_AN_ANSWER = 10_000;

/** Moves the page, and each part of it that scrolls, down by one screen. Gives whether anything moved. */
const SCROLL = `[...document.querySelectorAll('*')].filter((element) => {
  if (element.scrollHeight <= element.clientHeight) return false;
  const before = element.scrollTop;
  element.scrollBy({ top: element.clientHeight, behavior: 'instant' });
  return element.scrollTop > before;
}).length > 0`;

const NETWORK_FAULTS: [RegExp, string][] = [
  [/CONNECTION_REFUSED/, 'Nothing accepts connections there. Is the server running?'],
  [/NAME_NOT_RESOLVED/, 'The host name was not found.'],
  [
    /CERT_/,
    'The browser does not trust its certificate. Name its authority with --ca-file, or add --insecure.',
  ],
  [/SSL_PROTOCOL/, 'The server does not answer HTTPS there. Did you mean http://?'],
  [/UNSAFE_PORT/, 'Browsers refuse to use that port. Serve the site on another one.'],
  [/TOO_MANY_REDIRECTS/, 'It redirects in a loop.'],
  [/INVALID_AUTH/, 'It asks for a sign-in. Give credentials with --cookie, -H or --storage-state.'],
  [/ABORTED/, 'It is a download or an empty response, not a page. Use cachelens probe for a single file.'],
];

function describeFault(error: unknown): string {
  const [code] = /net::\w+/.exec(messageOf(error)) ?? [];
  if (!code) return `The browser failed: ${messageOf(error)}`;
  return `${NETWORK_FAULTS.find(([pattern]) => pattern.test(code))?.[1] ?? 'The request failed.'} (${code})`;
}

/** The page that the window shows at the end of these requests. */
function documentOf(hops: readonly Hop[]): Hop | undefined {
  return hops.findLast(({ sent }) => sent.type === 'Document' && sent.frameId === hops[0]?.sent.frameId);
}

/** An error page in place of the site must not pass as the site. */
function checkDocument(log: NetworkLog): void {
  const hops = log.hops();
  const [first, last] = [hops[0]?.sent, documentOf(hops)];
  if (!last) return;
  const { sent, wireResponse, response, error = '' } = last;
  const status = wireResponse?.statusCode ?? response?.status ?? 0;
  const move = sent.requestId === first?.requestId ? '' : `The page went on to ${sent.request.url}. `;
  const advice =
    status === 401 || status === 403 ? ' Give credentials with --cookie, -H or --storage-state.' : '';
  if (status >= 400) throw new InputError(`${move}The server answered with status ${status}.${advice}`);
  // A download that a script starts is aborted, and leaves the page as it is.
  if (move && status === 0 && /net::(?!ERR_ABORTED)/.test(error))
    throw new InputError(move + describeFault(error));
}

async function open(page: Page, url: string, log: NetworkLog): Promise<void> {
  const failure = await page
    .goto(url, { waitUntil: 'domcontentloaded', timeout: 0 })
    .then(() => undefined, describeFault);
  checkDocument(log);
  if (failure) throw new InputError(failure);
}

/** Until the page's first requests are answered. One that hangs must not hold up the other pages. */
async function loaded(log: NetworkLog): Promise<void> {
  const deadline = Date.now() + LONGEST_TURN;
  while (log.isWaiting && Date.now() < deadline) await sleep(10);
}

/** Does what makes a page load the rest: moves the mouse, scrolls to the bottom, and waits until it is quiet. */
async function browse(page: Page, log: NetworkLog, wait: number, isOver: () => boolean): Promise<void> {
  const opened = Date.now();
  let [screens, lastScroll] = [0, opened];
  for (let step = 0; !isOver(); step++) {
    // Both fail while a script of the page is leading to another one.
    if (step % 4 === 0) await page.mouse.move(step % 8, 0).catch(() => undefined);
    const moved = screens < MOST_SCREENS && (await page.evaluate(SCROLL).catch(() => false));
    if (moved) [screens, lastScroll] = [screens + 1, Date.now()];
    const patience = Math.max(wait * 1000, log.isWaiting ? LONGEST_WAIT_FOR_AN_ANSWER : 0);
    const left = Math.max(log.lastActivity, lastScroll) + patience - Date.now();
    if (!moved && step > 0 && left <= 0) return;
    // Once the page is at its end, a look now and then is enough, and leaves the processor to the other pages.
    await sleep(moved ? PAUSE : Math.max(0, Math.min(IDLE_PAUSE, left)));
  }
}

function briefly<Result>(looking: Promise<Result>): Promise<Result | undefined> {
  return Promise.race([looking.catch(() => undefined), sleep(LONGEST_TURN, undefined, { ref: false })]);
}

/** Opens the URL in an empty window, as a visitor who follows a link would. A reload would use the cache differently. */
export async function visitPage(
  page: Page,
  url: string,
  settings: VisitSettings,
  guard: NavigationGuard,
  onLoaded: (document: Hop | undefined) => void,
): Promise<Visit> {
  const { timeout, wait, signal, looksAtRelease } = settings;
  const [log, session] = [new NetworkLog(settings), await page.createCDPSession()];
  const [refusal] = await Promise.all([guardNavigation(session, guard), log.listen(session)]);

  const errors = new Set<string>();
  function noteError(error: unknown): void {
    const [, source] =
      /(https?:\/\/\S+?):\d+:\d+/.exec(error instanceof Error ? (error.stack ?? '') : '') ?? [];
    if (errors.size < MOST_ERRORS && siteOf(source ?? page.url()) === siteOf(page.url()))
      errors.add(messageOf(error).split('\n', 1).join());
  }
  /** The browser refuses such a file without a failed request or an exception. */
  function noteIntegrity(message: ConsoleMessage): void {
    const [, file] =
      /valid digest in the 'integrity' attribute for resource '([^']+)'/.exec(message.text()) ?? [];
    if (file && siteOf(file) === siteOf(page.url()))
      noteError(`${splitUrl(file).path} does not match its integrity attribute`);
  }
  page.on('pageerror', noteError);
  page.on('console', noteIntegrity);

  const ended = new AbortController();
  // A page that is stuck in a script answers nothing, so the time limit cannot be left to the steps themselves.
  const timeIsUp = sleep(timeout * 1000, false, { signal: ended.signal }).catch(() => false);
  const inTime = (work: Promise<void>): Promise<boolean> =>
    Promise.race([refusal.rejection, work.then(() => true), timeIsUp]);
  try {
    if (!(await inTime(open(page, url, log))))
      throw new InputError(`It did not load within ${timeout} s. Raise --timeout to wait longer.`);
    void loaded(log).then(() => onLoaded(documentOf(log.hops())));
    const complete = await inTime(browse(page, log, wait, () => ended.signal.aborted || !!signal?.aborted));
    if (!page.browser().connected) throw new InputError('The browser stopped during the visit.');
    checkDocument(log);
    const look = (await briefly(page.evaluate(lookAtPage))) ?? NOTHING_SEEN;
    const release = looksAtRelease ? await briefly(page.evaluate(lookAtRelease)) : undefined;
    return {
      hops: log.hops(),
      finalUrl: page.url(),
      cutShort: !complete,
      look,
      errors: [...errors],
      release,
    };
  } finally {
    ended.abort();
    page.off('pageerror', noteError);
    page.off('console', noteIntegrity);
    // The guard must hold until the window has left the page.
    page.once('load', () => void session.detach().catch(() => undefined));
  }
}
