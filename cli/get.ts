import { Agent as HttpAgent, request as httpRequest } from 'node:http';
import type { IncomingMessage } from 'node:http';
import { Agent as HttpsAgent, globalAgent, request as httpsRequest } from 'node:https';
import type { ConnectionOptions } from 'node:tls';
import type { Exchange, Field } from '../lib/http/exchange.ts';
import { hasField } from '../lib/http/headers.ts';
import { InputError } from '../lib/http/support/error.ts';
import { fieldsOfRaw } from '../lib/api/foreign-response.ts';
import { withoutUserInfo } from '../lib/input/secrets/mask.ts';
import { redactText } from '../lib/input/secrets/redact.ts';

/** Which certificates to accept, beyond the usual ones. */
export type Trust = Pick<ConnectionOptions, 'ca' | 'rejectUnauthorized'>;

/** As a browser asks, since compression changes many ETags. */
const USUAL_HEADERS: Field[] = [
  { name: 'Accept', value: '*/*' },
  { name: 'Accept-Encoding', value: 'gzip, deflate, br' },
  { name: 'User-Agent', value: 'cachelens' },
];

/** `given`, and each of `usual` that it does not replace. */
export function withDefaults(given: readonly Field[], usual: readonly Field[] = USUAL_HEADERS): Field[] {
  return [...usual.filter(({ name }) => !hasField(given, name.toLowerCase())), ...given];
}

/** The names of this machine, as a parsed URL writes them. */
const LOOPBACK = /^(?:(?:.*\.)?localhost\.?|127(?:\.\d+){3}|0\.0\.0\.0|\[::(?:1|ffff:7f\w\w:\w+)?\])$/;

const isSecure = (url: string): boolean => /^https/i.test(url);
const isLoopback = (url: string): boolean => LOOPBACK.test(new URL(url).hostname);

/**
 * A new connection for each request. Node gives its global agent the environment's proxies only under
 * NODE_USE_ENV_PROXY, and would then send even loopback through them.
 */
function agentFor(url: string): HttpAgent {
  const proxyEnv = (isLoopback(url) ? undefined : globalAgent.options.proxyEnv) ?? {};
  return isSecure(url) ? new HttpsAgent({ proxyEnv }) : new HttpAgent({ proxyEnv });
}

function unusedProxy(url: string): string {
  const names = isSecure(url) ? ['https_proxy', 'HTTPS_PROXY'] : ['http_proxy', 'HTTP_PROXY'];
  const name = names.find((each) => process.env[each]);
  if (!name || globalAgent.options.proxyEnv || isLoopback(url)) return '';
  return ` The proxy in ${name} was not used. To use it, set NODE_USE_ENV_PROXY=1, with Node 22.21, 24.5 or later.`;
}

export function requestFailure(url: string, error: NodeJS.ErrnoException, timeout: number): InputError {
  const { name, message, code } = error;
  const cause =
    name === 'AbortError' ? `timed out after ${timeout} s; raise --timeout to wait longer` : message || code;
  const wayOut = /CERT|SELF_SIGNED|UNABLE_TO_VERIFY/.test(code ?? '')
    ? ' Name its certificate authority with --ca-file, or add --insecure.'
    : unusedProxy(url);
  // The cause can name the proxy, with its password.
  return new InputError(
    `The request for ${redactText(withoutUserInfo(url))} failed: ${redactText(cause ?? name)}.${wayOut}`,
  );
}

/**
 * Not fetch, which would add Cache-Control: no-cache to a conditional request. The caller reads or destroys the body,
 * and hides the secrets in the exchange.
 */
export function get(
  url: string,
  headers: readonly Field[],
  timeout: number,
  trust: Trust = {},
): Promise<{ exchange: Exchange; body: IncomingMessage }> {
  const requestTime = Date.now();
  return new Promise((resolve, reject) => {
    const options = {
      headers: Object.fromEntries(headers.map(({ name, value }) => [name, value])),
      signal: AbortSignal.timeout(timeout * 1000),
      ...trust,
      agent: agentFor(url),
      maxHeaderSize: 512 * 1024,
    };
    (isSecure(url) ? httpsRequest : httpRequest)(url, options, (body) => {
      const exchange = {
        request: { method: 'GET', url: withoutUserInfo(url), headers: [...headers] },
        response: {
          status: body.statusCode ?? 0,
          headers: fieldsOfRaw(body.rawHeaders),
          httpVersion: `HTTP/${body.httpVersion}`,
        },
        requestTime,
        responseTime: Date.now(),
      };
      resolve({ exchange, body });
    })
      .on('error', (error) => reject(requestFailure(url, error, timeout)))
      .end();
  });
}
