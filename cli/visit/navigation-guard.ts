import type { CDPSession } from 'puppeteer-core24';
import type { SkipReason } from '../../lib/report/skipped-pages.ts';

export interface NavigationGuard {
  /** Says why, if a redirect or a script must not take the window to this URL. */
  whyNotFollowed(url: URL, method: string): SkipReason | undefined;
  mayLoadFrame(url: URL): boolean;
  /** The window waits for this before it goes to a page. It rejects if the window must not. */
  clear(url: string): Promise<void>;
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
      const isRefused = reason !== undefined || (topFrame !== frameId && !guard.mayLoadFrame(url));
      const isTopPage = !isRefused && topFrame === frameId && request.method === 'GET';
      const allowing = isTopPage ? guard.clear(request.url) : Promise.resolve();
      const answer = allowing
        .then(
          () => !isRefused,
          (error: unknown) => reject(error),
        )
        .then((isAllowed) =>
          isAllowed
            ? session.send('Fetch.continueRequest', { requestId })
            : session.send('Fetch.failRequest', { requestId, errorReason: 'Aborted' }),
        );
      // The page may have cancelled the request in the meantime.
      answer.catch(() => undefined);
    });
  });
  // It can come after the visit has ended.
  rejection.catch(() => undefined);
  await session.send('Fetch.enable', { patterns: [{ resourceType: 'Document' }] });
  return { rejection };
}
