import { evaluateInPage, markServiceWorkerAnswer, pageStart } from './inspected-page.ts';
import { Recorder, statusOf } from './recorder.ts';
import type { CaptureEvent } from './recorder.ts';
import { Sweeper } from './sweeper.ts';

export type PanelMessage = { events: CaptureEvent[]; visible: boolean };

/** Firefox does not answer getHAR until something has been requested. */
const BACKLOG_WAIT = 1500;
const SWEEP_WAIT = 30_000;

const giveUp = (after: number): Promise<never[]> => new Promise((resolve) => setTimeout(resolve, after, []));

/** Runs in the devtools page, which lives as long as DevTools does; the panel loads only when first shown. */
export function startCapture(): void {
  const { network, panels } = chrome.devtools;
  const name = crypto.randomUUID();
  const channel = new BroadcastChannel(name);
  let connected = false;
  let visible = true;
  let timer: ReturnType<typeof setTimeout> | undefined;

  function send(): void {
    timer = undefined;
    if (connected) channel.postMessage({ events: recorder.take(), visible } satisfies PanelMessage);
  }
  const recorder = new Recorder(import.meta.env.FIREFOX ? 'firefox' : 'chromium', () => {
    if (connected) timer ??= setTimeout(send, 100);
  });
  const wholeLog = (): Promise<unknown[]> =>
    new Promise((resolve) => network.getHAR((log) => resolve(log?.entries ?? [])));
  const sweeper = import.meta.env.FIREFOX
    ? new Sweeper(async () =>
        recorder.catchUp(
          (await Promise.race([wholeLog(), giveUp(SWEEP_WAIT)])).filter((entry) => statusOf(entry) === 304),
        ),
      )
    : undefined;
  channel.addEventListener('message', () => {
    connected = true;
    sweeper?.request('now');
    send();
  });

  let inOrder = Promise.resolve();
  network.onRequestFinished.addListener((entry) => {
    const complete = import.meta.env.FIREFOX ? markServiceWorkerAnswer(entry) : entry;
    sweeper?.request('soon');
    inOrder = inOrder.then(async () => recorder.finished(await complete));
  });
  void Promise.race([wholeLog(), giveUp(BACKLOG_WAIT)]).then((entries) => recorder.backlog(entries));
  void evaluateInPage<string>('location.origin').then(
    (origin) => (recorder.pageUrl ??= origin?.startsWith('http') ? origin : undefined),
  );
  network.onNavigated.addListener(async (url) => {
    recorder.pageUrl = /^https?:/.test(url) ? new URL(url).origin : undefined;
    // This event also comes for pushState, and after some of the new page's requests; the page's own clock settles both.
    sweeper?.request('soon');
    recorder.emit({ type: 'navigated', since: await pageStart() });
  });

  panels.create('Cache', '/icon/32.png', `/panel.html?channel=${name}`, (panel) => {
    const setVisible = (state: boolean) => (): void => {
      visible = state;
      if (sweeper) sweeper.watching = state;
      sweeper?.request('soon');
      send();
    };
    panel.onShown.addListener(setVisible(true));
    panel.onHidden.addListener(setVisible(false));
  });
}

let panelChannel: BroadcastChannel | undefined;

/** Asks the devtools page for all that it has. */
export function requestTraffic(): void {
  panelChannel?.postMessage('send');
}

/** Runs in the panel. */
export function receiveCapture(onMessage: (message: PanelMessage) => void): void {
  panelChannel = new BroadcastChannel(new URLSearchParams(location.search).get('channel') ?? '');
  panelChannel.addEventListener('message', ({ data }: MessageEvent<PanelMessage>) => onMessage(data));
  requestTraffic();
}

export function followTheme(): void {
  // Chrome has a handler to set and Firefox an event; neither is in the shared types.
  const panels: typeof chrome.devtools.panels & {
    setThemeChangeHandler?(handler: (theme: string) => void): void;
    onThemeChanged?: { addListener(handler: (theme: string) => void): void };
  } = chrome.devtools.panels;
  const apply = (theme: string): void =>
    void (document.documentElement.dataset.theme = theme === 'dark' ? 'dark' : 'light');
  apply(panels.themeName);
  panels.setThemeChangeHandler?.(apply);
  panels.onThemeChanged?.addListener(apply);
}
