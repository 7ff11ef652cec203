import { createHash } from 'node:crypto';
import { request as forward } from 'node:http';
import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { buffer } from 'node:stream/consumers';
import type { Change } from '../../../lib/diagnosis/cost/return-visit.ts';
import { serve } from '../../support/http.ts';

/** What the meter does to the site behind it, and what it has counted. */
export interface Meter {
  url: string;
  log: { path: string; bytes: number }[];
  /** Seconds of age for the first response to each path. To a browser, that is the same as waiting so long. */
  age: number;
  /** By path and query. */
  changes: Map<string, Change[]>;
  close(): unknown;
}

/** Does what a developer would who follows the fixes: sets their headers, and makes the server answer 304. */
function apply(changes: readonly Change[], headers: OutgoingHttpHeaders, body: Buffer): void {
  for (const { edits = [], saves } of changes) {
    for (const { name, value } of edits)
      if (value === undefined) delete headers[name.toLowerCase()];
      else headers[name.toLowerCase()] = value;
    if (saves === 'request' && edits.length === 0) headers['cache-control'] = 'max-age=31536000';
    if (saves !== 'download') continue;
    headers.etag = `"${createHash('sha1').update(body).digest('hex')}"`;
    if (/no-store/.test(String(headers['cache-control']))) headers['cache-control'] = 'no-cache';
  }
}

/** Stands in front of a site, and counts the requests and the bytes of the bodies that pass. */
export async function startMeter(target: string): Promise<Meter> {
  async function relay(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const changes = meter.changes.get(request.url ?? '') ?? [];
    const validates = changes.some(({ saves }) => saves === 'download');
    const { 'if-none-match': held, 'if-modified-since': _, ...unconditional } = request.headers;
    const options = { method: request.method, headers: validates ? unconditional : request.headers };
    const answer = await new Promise<IncomingMessage>((resolve, reject) =>
      request.pipe(forward(target + request.url, options, resolve).on('error', reject)),
    );
    const body = await buffer(answer);
    const isFirst = !meter.log.some(({ path }) => path === request.url);
    const headers = { ...answer.headers, ...(meter.age > 0 && { age: String(isFirst ? meter.age : 0) }) };
    apply(changes, headers, body);
    const isUnchanged = validates && held === headers.etag;
    meter.log.push({ path: request.url ?? '', bytes: isUnchanged ? 0 : body.length });
    response.writeHead(isUnchanged ? 304 : (answer.statusCode ?? 502), headers).end(isUnchanged ? '' : body);
  }
  const server = await serve((request, response) => relay(request, response).catch(() => response.destroy()));
  const meter: Meter = { ...server, log: [], age: 0, changes: new Map() };
  return meter;
}
