import { once } from 'node:events';
import { createServer, get } from 'node:http';
import { listenOnLoopback } from '../../scripts/machine/processes.ts';
import { fields } from './exchanges.ts';

/** A real GET, as an exchange. */
export async function fetchExchange(url, headers = {}) {
  const requestTime = Date.now();
  const [response] = await once(get(url, { headers, agent: false }), 'response');
  const body = Buffer.concat(await response.toArray());
  return {
    request: { method: 'GET', url, headers: fields(headers) },
    response: { status: response.statusCode, headers: fields(response.headersDistinct) },
    requestTime,
    responseTime: Date.now(),
    contentSize: body.length,
  };
}

export async function serve(handler) {
  const server = createServer(handler);
  return {
    url: `http://127.0.0.1:${await listenOnLoopback(server)}`,
    close: () => server.close().closeAllConnections(),
  };
}
