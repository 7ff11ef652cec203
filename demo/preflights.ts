import { demoPage, json } from './page.ts';
import type { Route, Routes } from './route.ts';

const PAGE = `<h2>Preflights</h2>
<p>This page calls an API on another origin twice, with a header of its own, so the browser must ask for permission first.
It remembers the answer of <code>remembered</code> for ten minutes, and that of <code>repeated</code> not at all.
<script>
  async function call(name) {
    const response = await fetch('http://localhost:' + location.port + '/cors/' + name, { headers: { 'X-Client': 'demo' } });
    await response.text();
  }
  for (const name of ['remembered', 'repeated']) call(name).then(() => call(name));
</script>`;

function api(maxAge: number): Route {
  const allowed = { 'Access-Control-Allow-Origin': '*' };
  const permission = { 'Access-Control-Allow-Headers': 'X-Client', 'Access-Control-Max-Age': `${maxAge}` };
  return ({ method }) =>
    method === 'OPTIONS'
      ? { type: 'text/plain', body: '', status: 204, headers: { ...allowed, ...permission } }
      : json({ ok: true }, { ...allowed, 'Cache-Control': 'no-cache', ETag: '"ok"' });
}

export const PREFLIGHT_ROUTES: Routes = {
  '/preflights': demoPage(PAGE, 'preflights-1'),
  '/cors/remembered': api(600),
  '/cors/repeated': api(0),
};
