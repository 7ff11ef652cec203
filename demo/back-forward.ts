import { demoPage, script } from './page.ts';
import type { Routes } from './route.ts';

const LEAVE = '<a href="/back-forward/away">Leave this page</a>, then go back.';

const RESTORED = `<h2>Back and forward</h2>
<p>${LEAVE} The browser restores the whole page from its back/forward cache, without any request.
<p><a href="/back-forward/blocked">This page cannot be restored.</a>
<script src="/back-forward/page.js"></script>`;

const BLOCKED = `<h2>A page that cannot be restored</h2>
<p>${LEAVE} This page holds a lock and listens for unload, so the browser must load it again.
<script>
  navigator.locks.request('demo', { mode: 'shared' }, () => new Promise(() => {}));
  addEventListener('unload', () => {});
</script>`;

export const BACK_FORWARD_ROUTES: Routes = {
  '/back-forward': demoPage(RESTORED, 'restored-1'),
  '/back-forward/page.js': script('void 0;', { 'Cache-Control': 'no-cache', ETag: '"page-1"' }),
  '/back-forward/blocked': demoPage(BLOCKED, 'blocked-1'),
  '/back-forward/away': demoPage('<p><button onclick="history.back()">Go back</button>', 'away-1'),
};
