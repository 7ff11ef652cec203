import type { BrowserId } from '../../caches/freshness/types.ts';
import { validatorsChanged } from '../../caches/validation/evidence.ts';
import type { Seen } from '../../caches/validation/evidence.ts';
import type { Exchange, Message } from '../../http/exchange.ts';
import { firstValue } from '../../http/headers.ts';
import { UNKNOWN_URL, isHttpUrl, splitUrl, withoutFragment } from '../../http/urls.ts';
import { parsePasted, withScheme } from '../../input/paste/pasted.ts';
import { Redactor } from '../../input/secrets/redact.ts';
import { History } from '../../traffic/history/history.ts';
import { storedAt } from '../../traffic/history/observation.ts';
import type { Observation } from '../../traffic/history/observation.ts';
import { replay } from '../../traffic/history/replay.ts';
import type { Viewpoint } from './copy-status.ts';

/** What a row's answer rests on, beside the text of its headers. */
export interface RowContext extends Pick<Observation, 'stored' | 'source' | 'basis' | 'bypass' | 'download'> {
  browser: BrowserId;
  now: number;
  /** How the server has answered conditional requests. */
  seen?: Seen;
}

export interface Example {
  observation: Observation;
  viewpoint: Viewpoint;
}

const linesOf = ({ headers }: Message): string[] => headers.map(({ name, value }) => `${name}: ${value}`);

/** A row, for the playground. It goes into the new tab's address, which the browser may keep, so secrets are left out. */
export function handOver(
  observation: Observation,
  { browser, now, history }: Viewpoint,
): { headers: string; row: RowContext } {
  const redactor = new Redactor();
  const entry = storedAt(observation, now);
  const stored = redactor.exchange(entry.stored);
  const { request, response } = stored;
  const { source, bypass } = observation;
  const headers = [
    `${request.method} ${withoutFragment(request.url)} HTTP/1.1`,
    ...linesOf(request),
    '',
    `HTTP/1.1 ${response.status}`,
    ...linesOf(response),
  ].join('\n');
  const [download, seen] = [redactor.exchange(entry.download), history?.evidence.lookUp(entry.stored)];
  return { headers, row: { stored, download, source, basis: entry.basis, bypass, browser, now, seen } };
}

/** Whether the text is still that of the row, with or without edits. */
function isOfRow({ request, response }: Exchange, { stored }: RowContext): boolean {
  return (
    URL.canParse(stored.request.url) &&
    request.url === withoutFragment(new URL(stored.request.url).href) &&
    ['date', 'age'].every(
      (name) => firstValue(response.headers, name) === firstValue(stored.response.headers, name),
    )
  );
}

function exampleOfRow({ request, response }: Exchange, row: RowContext, browser: BrowserId): Example {
  const { stored: original, source, basis, bypass, download, now, seen } = row;
  const stored: Exchange = {
    ...original,
    // Text that says HEAD is read as curl's way to ask about a GET.
    request: {
      ...original.request,
      ...request,
      method: original.request.method === 'HEAD' ? 'HEAD' : request.method,
    },
    response: { ...original.response, status: response.status, headers: response.headers },
  };
  const alone = new History(browser).add({
    ...stored,
    source: 'network',
    aside: undefined,
    recheckOf: undefined,
  });
  const lookUp = (): Seen | undefined => (validatorsChanged(original, stored) ? undefined : seen);
  return {
    observation: {
      ...alone,
      stored,
      source,
      basis,
      bypass,
      download: basis === 'only-304' ? download : stored,
      copy: undefined,
    },
    viewpoint: { browser, now, history: { evidence: { lookUp } } },
  };
}

interface PlaygroundInput {
  text: string;
  /** Counts only if the text does not say where it came from. */
  url: string;
  browser: BrowserId;
  now: number;
  row?: RowContext;
}

/** Each response in the text, with the moment and the browser for which it is explained. Throws InputError. */
export function readPlayground({ text, url, browser, now, row }: PlaygroundInput): {
  examples: Example[];
  textGivesUrl: boolean;
} {
  let exchanges = parsePasted(text, { now });
  const [first] = exchanges as [Exchange];
  const textGivesUrl = splitUrl(first.request.url).origin !== splitUrl(UNKNOWN_URL).origin;
  if (row && exchanges.length === 1 && isOfRow(first, row))
    return { examples: [exampleOfRow(first, row, browser)], textGivesUrl };
  const address = withScheme(url.trim());
  if (!textGivesUrl && isHttpUrl(address)) exchanges = parsePasted(text, { now, url: address });
  const history = new History(browser);
  const examples = [...replay(exchanges, history)]
    .sort((a, b) => a.id - b.id)
    .map((observation) => ({
      observation,
      viewpoint: { browser, history, now: observation.exchange.responseTime },
    }));
  return { examples, textGivesUrl };
}
