import { fieldOnLine } from './field-lines.ts';
import { sideOf } from './header-names.ts';
import type { Side } from './header-names.ts';

// What mitmproxy and mitmdump show of a flow, rewritten as raw messages.

const REQUEST = /^(?:\S+:\d+: )?([A-Z]{3,7}) (https?:\/\/\S+)(?: HTTP\/[\d.]+)?\s*$/;
const RESPONSE = /^\s*(?:←|<-|<<) (?:(HTTP\/[\d.]+) )?(\d{3})\b/;
const TABS = /^\s*Request(?: intercepted)?\s+Response(?: intercepted)?\s+(?:\w+\s+)*Detail/;
/** The line above the body names its view. */
const BODY_TITLE = /\[m:[\w ]+\]\s*$/;

interface Flow {
  title: string;
  request: string[];
  response: string[];
}

/** The flow view shows one tab at a time, and marks it by colour alone. */
const isOfRequest = (lines: readonly string[]): boolean =>
  lines.map(fieldOnLine).flatMap((field) => (field && sideOf(field)) ?? [])[0] === 'request';

/** Undefined for text of any other kind. */
export function linesOfFlows(lines: readonly string[]): string[] | undefined {
  if (!lines.some((line) => RESPONSE.test(line)) || !lines.some((line) => REQUEST.test(line)))
    return undefined;
  const headersAfter = (at: number): string[] => {
    const rest = lines.slice(at + 1, at + 500);
    const end = rest.findIndex(
      (line) => BODY_TITLE.test(line) || TABS.test(line) || RESPONSE.test(line) || line.trim() === '',
    );
    return rest.slice(0, end < 0 ? undefined : end);
  };
  const flows: Flow[] = [];
  let [title, status] = ['', ''];
  /** The two tabs of one flow repeat its title. A side that it has already belongs to the next flow. */
  function add(side: Side, headers: string[]): void {
    if (headers.length === 0) return;
    const last = flows.at(-1);
    const flow =
      last?.title === title && last[side].length === 0 ? last : { title, request: [], response: [] };
    if (flow !== last) flows.push(flow);
    flow[side] = side === 'response' ? [status, ...headers] : headers;
  }
  lines.forEach((line, at) => {
    const [request, response] = [REQUEST.exec(line), RESPONSE.exec(line)];
    if (request) title = `${request[1]} ${request[2]} HTTP/1.1`;
    if (response) status = `${response[1] ?? 'HTTP/1.1'} ${response[2]}`;
    if (!request && !response && !TABS.test(line)) return;
    const headers = headersAfter(at);
    add(request || (!response && isOfRequest(headers)) ? 'request' : 'response', headers);
  });
  return flows.flatMap((flow) => [flow.title, ...flow.request, ...flow.response]);
}
