import { isTopDocument } from '../../traffic/history/bypass.ts';
import { isHttpUrl, splitUrl } from '../../http/urls.ts';
import type { Emit, PanelMessage } from './events.ts';
import { PageWatcher } from './page-watcher.ts';
import { Recorder } from './recorder.ts';
import { workarounds } from './this-browser.ts';

/** A browser need not answer getHAR until something has been requested. */
const BACKLOG_WAIT = 1500;
/** Events go to the panel in batches, this many milliseconds apart. */
const SEND_INTERVAL = 100;

const originOf = (url: string): string | undefined => (isHttpUrl(url) ? splitUrl(url).origin : undefined);

/** Runs in the devtools page, which lives as long as DevTools does. The panel loads only when it is first shown. */
export function startCapture(): void {
  const { network, panels } = chrome.devtools;
  const channelName = crypto.randomUUID();
  const channel = new BroadcastChannel(channelName);
  let connected = false;
  let visible = true;
  let timer: ReturnType<typeof setTimeout> | undefined;

  function send(): void {
    timer = undefined;
    if (connected) channel.postMessage({ events: recorder.take(), visible } satisfies PanelMessage);
  }
  const recorder = new Recorder(workarounds.exporter, () => {
    if (connected) timer ??= setTimeout(send, SEND_INTERVAL);
  });
  const emit: Emit = (event) => recorder.emit(event);
  const pages = new PageWatcher(workarounds.evaluate, emit);
  const corrector = workarounds.createCorrector(emit, pages);
  recorder.review = async (reported, entry) => {
    const exchange = await corrector.review(reported, entry);
    if (exchange && isTopDocument(exchange)) pages.noteDocument(exchange);
    return exchange;
  };
  if (corrector.findDocument) recorder.order.onOverdue = corrector.findDocument;

  function setVisible(state: boolean): void {
    visible = pages.watching = state;
    pages.checkSoon();
    corrector.wake?.(state);
    send();
  }
  channel.addEventListener('message', () => {
    connected = true;
    setVisible(visible);
  });

  let pageId: number | undefined;
  pages.onChange((page) => {
    if (page && page.id !== pageId) recorder.pageUrl = originOf(page.url);
    pageId = page?.id;
  });
  void pages.check();
  pages.checkSoon();

  network.onRequestFinished.addListener((entry) => {
    recorder.finished(entry);
    pages.checkSoon();
  });
  network.getHAR((log) => recorder.backlog(log?.entries ?? []));
  setTimeout(() => recorder.backlog([]), BACKLOG_WAIT);
  network.onNavigated.addListener((url) => {
    recorder.pageUrl = originOf(url);
    corrector.wake?.(pages.watching);
    pages.navigated(url);
  });

  panels.create('Cache', '/icon/32.png', `/panel.html?channel=${channelName}`, (panel) => {
    panel.onShown.addListener(() => setVisible(true));
    panel.onHidden.addListener(() => setVisible(false));
  });
}

/** Runs in the panel. */
export function receiveCapture(onMessage: (message: PanelMessage) => void): void {
  const channel = new BroadcastChannel(new URLSearchParams(location.search).get('channel') ?? '');
  channel.addEventListener('message', ({ data }: MessageEvent<PanelMessage>) => onMessage(data));
  channel.postMessage('ready');
}

export function followTheme(): void {
  function apply(theme: string): void {
    document.documentElement.dataset.theme = theme === 'dark' ? 'dark' : 'light';
  }
  apply(chrome.devtools.panels.themeName);
  workarounds.onThemeChanged(apply);
}
