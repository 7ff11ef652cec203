import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { listenOnLoopback } from '../../scripts/machine/processes.ts';
import { BODY_LENGTH } from './generate.ts';
import { writeValue } from './values.ts';

export const pathOf = (plan, request = plan.first) => `/r/${plan.id}${request.query}`;

/** Each body shows which response it is, in a way that a page can read back. */
const BODIES = {
  fetch: () => ['text/plain', 'text'],
  document: (id, turn) => ['text/html', `<link rel=icon href=data:,><title>${turn}</title>`],
  script: (id, turn) => ['text/javascript', `document.getElementById('${id}').dataset.turn = ${turn};`],
  stylesheet: (id, turn) => ['text/css', `[id="${id}"] { --turn: ${turn} }`],
  image: (id, turn) => [
    'image/svg+xml',
    `<svg xmlns="http://www.w3.org/2000/svg" width="${turn}" height="1"/>`,
  ],
};

const TAGS = {
  script: (plan) => `<script id="${plan.id}" src="${pathOf(plan)}"></script>`,
  stylesheet: (plan) => `<link id="${plan.id}" rel=stylesheet href="${pathOf(plan)}">`,
  image: (plan) => `<img id="${plan.id}" src="${pathOf(plan)}">`,
};

/** Answers a plan's first request as planned, and any later one in full with other content. */
export async function startOrigin(plans, certificates) {
  const byId = new Map(plans.map((plan) => [plan.id, plan]));
  const log = new Map(plans.map((plan) => [plan.id, []]));
  const visited = new Set();

  function handle(request, response) {
    const url = new URL(request.url, 'http://127.0.0.1');
    const plan = byId.get(url.pathname.slice('/r/'.length));
    if (!plan) {
      const tags = url.searchParams.getAll('id').map((id) => TAGS[byId.get(id).use](byId.get(id)));
      // A redirect that leads here was the first response. no-store would change what going back does.
      response.writeHead(200, { 'Content-Type': 'text/html', 'Cache-Control': 'max-age=0', 'X-Turn': 1 });
      return response.end(`<!doctype html><link rel=icon href=data:,>${tags.join('')}`);
    }
    // A page can refresh a stale part while it first loads; that is not yet the second visit.
    const early = plan.use !== 'fetch' && !visited.has(plan) && log.get(plan.id).length > 0;
    const turn = early ? 1 : Math.min(log.get(plan.id).push(request.headers), 2);
    const [type, text] = BODIES[plan.use](plan.id, turn);
    // A proxy may take the Range off, and then expects the whole.
    const whole = plan.status === 206 && !request.headers.range;
    const status = turn === 2 ? (plan.originFails ? 503 : 200) : whole ? 200 : plan.status;
    const planned = plan.headers.filter(([name]) => !whole || name !== 'Content-Range');
    const headers = turn === 1 ? planned : [['Cache-Control', 'no-store']];
    const body = text.padEnd(BODY_LENGTH).slice(0, { 204: 0, 206: 50 }[status]);
    const now = Date.now();
    response.sendDate = turn === 2;
    response.writeHead(status, [
      ...headers.flatMap(([name, value]) => [name, writeValue(value, now)]),
      ...['Content-Type', type, 'Content-Length', body.length, 'X-Turn', turn],
    ]);
    response.end(body);
  }

  const servers = [
    createServer(handle),
    createSecureServer({ cert: certificates.server, key: certificates.key }, handle),
  ];
  // A connection that closes while a cache reuses it would look like a miss.
  for (const server of servers) server.keepAliveTimeout = 600_000;
  const [plain, secure] = await Promise.all(servers.map((server) => listenOnLoopback(server)));
  return {
    url: (isSecure) => (isSecure ? `https://127.0.0.1:${secure}` : `http://127.0.0.1:${plain}`),
    endFirstVisit: (batch) => batch.forEach((plan) => visited.add(plan)),
    /** `turn` is which response the client received the second time. */
    outcome(plan, turn) {
      const [first, second] = log.get(plan.id);
      if (!first || !turn) return undefined;
      if (!second) return turn === 1 ? 'hit' : undefined;
      if (turn === 1) return 'stale-hit';
      return 'if-none-match' in second || 'if-modified-since' in second ? 'revalidate' : 'fetch';
    },
    close: () => servers.forEach((server) => server.close().closeAllConnections()),
  };
}
