import { fieldOnLine } from './field-lines.ts';
import { sideOf } from './header-names.ts';

// What mitmproxy and mitmdump show of a flow, rewritten as raw messages.

const REQUEST = /^(?:\S+:\d+: )?([A-Z]{3,7}) (https?:\/\/\S+)(?: HTTP\/[\d.]+)?\s*$/;
const RESPONSE = /^\s*(?:←|<-|<<) (?:(HTTP\/[\d.]+) )?(\d{3})\b/;
const TABS = /^\s*Request(?: intercepted)?\s+Response(?: intercepted)?\s+(?:\w+\s+)*Detail/;
/** The line above the body names its view. */
const BODY_TITLE = /\[m:[\w ]+\]\s*$/;

interface Flow {
  title: string;
  status?: string;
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
  lines.forEach((line, at) => {
    const [request, response, flow] = [REQUEST.exec(line), RESPONSE.exec(line), flows.at(-1)];
    if (request) {
      const title = `${request[1]} ${request[2]} HTTP/1.1`;
      const isOtherTab =
        flow?.title === title && !line.includes(': ') && !(flow.request[0] && flow.response[0]);
      if (!isOtherTab || !isOfRequest(flow.response.length > 0 ? headersAfter(at + 2) : flow.request))
        flows.push({ title, request: headersAfter(at), response: [] });
    } else if (flow && response) {
      flow.status = `${response[1] ?? 'HTTP/1.1'} ${response[2]}`;
      flow.response.push(...headersAfter(at));
    } else if (flow && TABS.test(line)) {
      const headers = headersAfter(at);
      flow[isOfRequest(headers) ? 'request' : 'response'].push(...headers);
    }
  });
  return flows.flatMap(({ title, status, request, response }) => [
    title,
    ...request,
    ...(status && response.length > 0 ? [status, ...response] : []),
  ]);
}
