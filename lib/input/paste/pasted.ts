import { parseHttpDate } from '../../http/dates.ts';
import type { Exchange, Field } from '../../http/exchange.ts';
import { firstValue } from '../../http/headers.ts';
import { isToken } from '../../http/syntax.ts';
import { UNKNOWN_URL, isHttpUrl } from '../../http/urls.ts';
import { ageValue } from '../../http/fields/age.ts';
import { parseCacheControl } from '../../http/fields/cache-control.ts';
import { directiveGrammar, intendedDirective } from '../../http/fields/directives.ts';
import { InputError } from '../../http/support/error.ts';
import { clip } from '../../http/support/words.ts';
import { decodeText } from '../../http/support/encodings.ts';
import { LONGEST_HEADER_VALUE } from '../har/entry.ts';
import { maskField, withoutUserInfo } from '../secrets/mask.ts';
import { consoleOutput } from './consoles.ts';
import { plainLines } from './decoration.ts';
import { isKnownHeader } from './header-names.ts';
import { readMessages } from './messages.ts';
import type { PastedMessages } from './messages.ts';
import { linesOfPrintedObject } from './printed-objects.ts';

const ADVICE =
  'Give the output of curl -i, -IL or -v, a raw response, headers copied from DevTools, or a Cache-Control value.';
const BARE_URL = /^(?:https?:\/\/\S+|(?:localhost|[\w-]+(?:\.[\w-]+)+)(?::\d+)?(?:\/\S*)?)$/i;

const MOST_UNREAD = 10;

/** No header's name says whether such a line holds a secret, so its values and long words are left out. */
const shownLine = (line: string): string => clip(line.slice(0, 200).replace(/(?<==)\S+|\S{20,}/g, '…'), 80);

function isBareCacheControl(line: string): boolean {
  const [first] = parseCacheControl(line).directives;
  return (
    first !== undefined &&
    (directiveGrammar(first.name) ?? intendedDirective(first.name)) !== undefined &&
    !/^[\w-]+: /.test(line)
  );
}

function linesOf(text: string): string[] {
  if (!/[\r\n]/.test(text) && isBareCacheControl(text)) return [`Cache-Control: ${text}`];
  const { url, status, output } = consoleOutput(text);
  const lines = plainLines(output);
  const printed = linesOfPrintedObject(output) ?? linesOfPrintedObject(lines.join('\n').trim());
  return [
    ...(url ? [`Request URL: ${url}`] : []),
    ...(status ? [`Status Code: ${status}`] : []),
    ...(printed ?? lines),
  ];
}

/** Without HTTP/2's pseudo-headers, and with secrets masked. */
function headersOf(fields: readonly Field[]): Field[] {
  return fields.flatMap(({ name, value }) => {
    if (value.length > LONGEST_HEADER_VALUE)
      throw new InputError(`The value of ${name.slice(0, 50)} is over the limit of 256 kB.`);
    if (name === ':authority' || name === ':host') return { name: 'Host', value };
    return isToken(name) ? maskField({ name, value }) : [];
  });
}

function hasResponse({ status = 200, version, response }: PastedMessages): boolean {
  return status >= 200 && (version !== undefined || response.some(({ name }) => isKnownHeader(name)));
}

function resolve(reference: string, base: string): string {
  return URL.canParse(reference, base) ? withoutUserInfo(new URL(reference, base).href) : base;
}

/** An address as a browser's address bar shows it. Any other text stays as it is. */
export function withScheme(address: string): string {
  if (!BARE_URL.test(address) || isHttpUrl(address)) return address;
  return `${/^(?:localhost|[\d.]+)(?:[:/]|$)/i.test(address) ? 'http' : 'https'}://${address}`;
}

export interface PasteOptions {
  /** When it was received, if it has no Date. */
  now: number;
  /** Where it came from, if the text does not say. */
  url?: string;
}

/** Reads response headers as tools print them and people paste them, or a bare Cache-Control value. */
export function parsePasted(input: string | Uint8Array, { now, url }: PasteOptions): Exchange[] {
  const text = decodeText(input).replaceAll('\u00a0', ' ').trim();
  if (text === '')
    throw new InputError('There is nothing to read. Give response headers, or a Cache-Control value.');
  if (BARE_URL.test(text))
    throw new InputError(
      `This is a URL, not a response. To request it, use probe: cachelens probe URL. ${ADVICE}`,
    );
  const lines = linesOf(text);
  const all = readMessages(lines);
  const remarks = lines.filter((line) => line.startsWith('* '));
  const scheme = remarks.length === 0 || remarks.some((line) => /SSL|TLS/.test(line)) ? 'https' : 'http';
  let address = withoutUserInfo(url ?? UNKNOWN_URL);

  const exchanges: Exchange[] = [];
  for (const messages of all) {
    const { method = 'GET', target, status = 200, version, filtered } = messages;
    const [request, response] = [headersOf(messages.request), headersOf(messages.response)];
    const host = firstValue(request, 'host');
    if (target && !url && method !== 'CONNECT')
      address = resolve(withScheme(target), host ? `${scheme}://${host}` : address);
    if (!hasResponse(messages) || method === 'CONNECT') continue;
    const date = parseHttpDate(firstValue(response, 'date') ?? '').time;
    // When it was pasted says nothing of when it was received, so it is taken to have arrived on time.
    const time = date === undefined ? now : date + (ageValue(response) ?? 0) * 1000;
    exchanges.push({
      // curl -I asks with HEAD to learn what a GET would get.
      request: { method: method === 'HEAD' ? 'GET' : method, url: address, headers: request },
      response: {
        status,
        headers: response,
        httpVersion: version && `HTTP/${version}`,
        ...(filtered && { headersFiltered: true }),
      },
      requestTime: time,
      responseTime: time,
      ...(messages.unread.length > 0 && {
        unreadLines: messages.unread.slice(0, MOST_UNREAD).map(shownLine),
      }),
    });
    const location = firstValue(response, 'location');
    if (location) address = resolve(location, address);
  }
  if (exchanges.length > 1) for (const exchange of exchanges) exchange.withoutCache = true;
  if (exchanges.length > 0) return exchanges;
  const onlyRequest = all.some(({ request }) => request.length > 0);
  throw new InputError(
    `${onlyRequest ? 'This is a request, without its response.' : 'No response headers were found.'} ${ADVICE}`,
  );
}

/** For a field in which only request headers are typed. */
export function parseRequestHeaders(text: string): Field[] {
  return readMessages(['Request headers', ...plainLines(text)]).flatMap(({ request }) => headersOf(request));
}
