import type { Exporter } from '../../input/har/exporter.ts';
import type { Emit } from './events.ts';
import type { Evaluate } from './page-script.ts';
import type { PageWatcher } from './page-watcher.ts';
import type { Review } from './recorder.ts';

/** Corrects what one browser's DevTools reports, for as long as it is open. */
export interface Corrector {
  review: Review;
  /** The page's files have been reported, but not its document. */
  findDocument?(): Promise<void>;
  /** The panel was shown or hidden, or the page is about to change. */
  wake?(panelVisible: boolean): void;
}

/** All that differs between browsers in a live capture. `chromium/` and `firefox/` each have one. */
export interface Workarounds {
  exporter: Exporter;
  evaluate: Evaluate;
  reload(options: { ignoreCache: boolean }): Promise<void>;
  onThemeChanged(listener: (theme: string) => void): void;
  createCorrector(emit: Emit, pages: PageWatcher): Corrector;
}
