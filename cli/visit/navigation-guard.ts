import type { CDPSession } from 'puppeteer-core24';
import type { SkipReason } from '../../lib/report/skipped-pages.ts';

export interface NavigationGuard {
  /** Says why, if a redirect or a script must not take the window to this URL. */
  whyNotFollowed(url: URL, method: string): SkipReason | undefined;
  mayLoadFrame(url: URL): boolean;
}

/** Ends the visit to a page that led somewhere that a guard forbids. */
export class Refused extends Error {
  readonly url: string;
  readonly reason: SkipReason;

  constructor(url: string, reason: SkipReason) {
    const why = reason === 'excluded' ? '--exclude leaves out' : 'may sign out or change something';
    super(`It leads to ${url}, which ${why}. That request was not sent. To check that page, name it.`);
    this.url = url;
    this.reason = reason;
  }
}

/** Holds each of the window's navigations until the guard has allowed it. `rejection` tells of the first that it stops. */
export async function guardNavigation(
  session: CDPSession,
  guard: NavigationGuard,
): Promise<{ rejection: Promise<never> }> {
  let topFrame: string | undefined;
  const rejection = new Promise<never>((_resolve, reject) => {
    session.on('Fetch.requestPaused', ({ requestId, request, frameId }) => {
      const url = new URL(request.url);
      // The first is the visit itself.
      const reason = topFrame === frameId ? guard.whyNotFollowed(url, request.method) : undefined;
      topFrame ??= frameId;
      if (reason) reject(new Refused(request.url, reason));
      const answer =
        (reason ?? (topFrame !== frameId && !guard.mayLoadFrame(url)))
          ? session.send('Fetch.failRequest', { requestId, errorReason: 'Aborted' })
          : session.send('Fetch.continueRequest', { requestId });
      // The page may have cancelled the request in the meantime.
      answer.catch(() => undefined);
    });
  });
  // It can come after the visit has ended.
  rejection.catch(() => undefined);
  await session.send('Fetch.enable', { patterns: [{ resourceType: 'Document' }] });
  return { rejection };
}
