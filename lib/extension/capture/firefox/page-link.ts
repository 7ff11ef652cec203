import { NO_ANSWER, askDevTools } from '../page-script.ts';

type InspectedWindow = typeof chrome.devtools.inspectedWindow;

/** Calls that fail at about the same time share one new link. */
const RENEWAL_REST = 500;
/** Calls that are under way in the old frame need it a little longer. */
const OLD_FRAME_LIFE = 5000;
const PAGE_LEFT = 'cachelens: this page was left';

let renewal: { frame: HTMLIFrameElement; at: number; api: Promise<InspectedWindow> } | undefined;

/**
 * When Firefox drops a page from its back/forward cache, an extension page loses its link to the inspected one. Each
 * frame gets a link of its own, so a new frame mends it.
 */
function renewLink(): Promise<InspectedWindow> {
  const oldFrame = renewal?.frame;
  setTimeout(() => oldFrame?.remove(), OLD_FRAME_LIFE);
  const frame = Object.assign(document.createElement('iframe'), { src: '/blank.html', hidden: true });
  const api = new Promise<InspectedWindow>((resolve) => {
    frame.addEventListener('load', () =>
      resolve((frame.contentWindow as Window & typeof globalThis).chrome.devtools.inspectedWindow),
    );
  });
  renewal = { frame, api, at: Date.now() };
  document.body.append(frame);
  return api;
}

const currentApi = async (): Promise<InspectedWindow> =>
  (await renewal?.api) ?? chrome.devtools.inspectedWindow;

/**
 * Any link can miss a navigation and stay with the page before. In the back/forward cache that page still answers, but
 * its timers are frozen, so an async script never ends. Such a page refuses to give the length of its history.
 */
function inCurrentPage(expression: string): string {
  const isCurrent = '(() => { try { return window.history?.length, true; } catch { return false; } })()';
  return `${isCurrent} ? (${expression}) : '${PAGE_LEFT}'`;
}

export async function evaluate<Result>(expression: string): Promise<Result | undefined> {
  const used = renewal;
  let answer = await askDevTools(await currentApi(), inCurrentPage(expression));
  // A link can also fall silent. The page may only be slow and still run the expression, so it is not sent again.
  if (answer === NO_ANSWER && renewal === used) await renewLink();
  // With the link lost there is neither a result nor an exception.
  if (answer.length === 0 || answer[0] === PAGE_LEFT) {
    const isJustRenewed = Date.now() - (renewal?.at ?? 0) < RENEWAL_REST;
    answer = await askDevTools(await (isJustRenewed ? currentApi() : renewLink()), inCurrentPage(expression));
  }
  return answer[0] === PAGE_LEFT ? undefined : (answer[0] as Result | undefined);
}

export async function reload(options: { ignoreCache: boolean }): Promise<void> {
  // A reload does not say that the link is lost, but an evaluation does.
  await evaluate('0');
  (await currentApi()).reload(options);
}
