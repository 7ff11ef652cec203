import type { IncomingMessage } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { validatorConditions } from '../lib/http/conditions.ts';
import type { Exchange, Field } from '../lib/http/exchange.ts';
import { InputError, messageOf } from '../lib/http/support/error.ts';
import { get } from './get.ts';
import { GivenSecrets } from './given-secrets.ts';
import { givenHeaders, parseUrl, userInfoHeader } from './request-options.ts';
import type { RequestOptions } from './request-options.ts';
import type { StorageState } from './storage-state.ts';
import { trustOf } from './trust.ts';

export interface ClientOptions extends RequestOptions {
  timeout: number;
}

export interface Received {
  /** It holds no secret that the user gave. */
  exchange: Exchange;
  /** The headers that send the response's validators back, exactly as they came. */
  conditions: Field[];
  /** The caller reads or destroys it. */
  body: IncomingMessage;
}

/** Requests one live URL for `probe` and `why`. */
export interface Client {
  /** What the user asked to be sent. */
  given: Field[];
  secrets: GivenSecrets;
  get(url: string, headers: readonly Field[]): Promise<Received>;
}

/** Dates in headers count whole seconds. */
export const waitForNextSecond = (): Promise<void> => sleep(1100);

/** Its schema library is loaded only when a file is named, which keeps the start short. */
async function cookiesOfState(file: string, url: URL): Promise<[StorageState, string[]]> {
  const { cookiesFor, describeState, loadStorageState } = await import('./storage-state.ts');
  const state = await loadStorageState(file);
  const cookies = cookiesFor(state, url);
  if (cookies.length > 0) return [state, cookies];
  throw new InputError(
    `${file}: It has no cookie for ${url.origin}${url.pathname}, and without a browser only cookies can be sent. ${describeState(state)}`,
  );
}

export async function openClient(address: string, options: ClientOptions): Promise<Client> {
  const url = parseUrl(address);
  const { storageState, cookie = [], timeout } = options;
  const [state, stored = []] = storageState === undefined ? [] : await cookiesOfState(storageState, url);
  const secrets = new GivenSecrets([...givenHeaders(options), ...userInfoHeader(url)], state);
  const trust = await trustOf(options);
  return {
    given: givenHeaders({ ...options, cookie: [...cookie, ...stored] }),
    secrets,
    async get(target, headers) {
      const { exchange, body } = await get(target, headers, timeout, trust).catch((error: unknown) => {
        throw new InputError(secrets.hide(messageOf(error)));
      });
      return { exchange: secrets.hideInExchange(exchange), conditions: validatorConditions(exchange), body };
    },
  };
}
