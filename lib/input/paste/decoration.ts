import { withoutBodies } from './bodies.ts';
import { linesOfFlows } from './mitmproxy.ts';

// What terminals, logs, chat tools and Markdown put around the lines of a message.

const TERMINAL_STYLE =
  // oxlint-disable-next-line no-control-regex -- curl styles header names for a terminal
  /\u001b\[[\d;]*[mK]|\u001b\]8;;[^\u001b\u0007]*(?:\u001b\\|\u0007)|[\u200b-\u200d\ufeff]/g;

/** Each is taken off the start of a line, in this order. */
const PREFIXES = [
  // The service's name in the output of Docker Compose.
  /^[\w.-]{1,60} +\| /,
  // A log's time, with the job and step that GitHub puts before it, and a level after it.
  /^(?:[^\t]{1,80}\t[^\t]{1,80}\t)?\[?(?:\d{4}[-/]\d\d[-/]\d\d[T ])?\d\d:\d\d:\d\d(?:[.,]\d+)?(?:Z|[+-]\d\d:?\d\d)?\]? /,
  /^\[?(?:INFO|DEBUG|TRACE)\]?:? +/,
  // The line numbers of grep -n, cat -n and BuildKit.
  /^(?:\d{1,5}:(?=[A-Za-z<>])| +\d{1,5}\t|#\d+ [\d.]+ )/,
];

/** curl's progress meter, which its other output can run into: eight figures, up to three times, and the speed. */
const METER =
  /^(?: *\d{1,3}(?: +[\d.]{1,6}[kMGTP]?){7}(?: +(?:--:--:--|\d+(?::\d\d){1,2})){0,3} +[\d.]{1,6}?[kMGTP]?(?=\d\d:\d\d:\d\d\.|100 |[^\d.]|$))+ */;
/** Its heading, its form as a bar, and the meters of wget. */
const METER_LINE =
  /^ *(?:% Total +% Received|Dload +Upload|[#=O -]{3,}[\d.]+%$|\d+K [. ]+\d+%|(?:\S+ +)?\d+%\[[=> ]*\])/;
/** curl -vv puts the time before each line, and the numbers of the transfer and the connection. */
const TRACE_PREFIX = /^(?:\d\d:\d\d:\d\d\.\d+ )?(?:\[[\dx]+-[\dx]+\] )?/;

/** Empty for a line that held only a meter, since a blank line would end the headers. */
function undecorated(line: string): string[] {
  const text = PREFIXES.reduce(
    (rest, prefix) => rest.replace(prefix, ''),
    line.replace(/(?:\^M|\\r\\n)$/, ''),
  );
  const rest = text.replace(METER, '');
  return METER_LINE.test(text) || (rest === '' && text !== '') ? [] : [rest.replace(TRACE_PREFIX, '')];
}

function withoutMarkdown(line: string): string {
  if (/^\s*(?:```|~~~)[\w-]*\s*$/.test(line)) return '';
  const [, name, value] = /^\s*\|([^|]+)\|(.*)\|\s*$/.exec(line) ?? [];
  const unquoted = (text: string): string => text.trim().replace(/^(`+|\*\*)(.*)\1$/, '$2');
  if (name !== undefined && value !== undefined) return `${unquoted(name)}: ${unquoted(value)}`;
  const plain = line
    .replace(/^\s*(?:[-*•+]|\d{1,2}\.|#{1,6}) +(?=[\w`*])/, '')
    .replace(
      /^\s*(\*\*|__|`)([\w -]+)(?::\1|\1:)\s*(.*)/,
      (_all, _mark, label: string, rest: string) => `${label}: ${unquoted(rest)}`,
    );
  return /^\s*(?:`|\*\*)/.test(plain) ? unquoted(plain) : plain;
}

/** A line of `curl -v`, which marks the request with > and the response with <. */
export const isCurlResponseLine = (line: string): boolean => /^\s*< (?:HTTP\/|[\w-]+:)/.test(line);

export function plainLines(text: string): string[] {
  let lines = text
    .replace(TERMINAL_STYLE, '')
    .replace(/[\u00a0\u202f]/g, ' ')
    // A command can go on over several lines.
    .replace(/ \\\r?\n/g, ' ')
    // A meter starts by going back to the margin.
    .split(/\r*\n(?:\r(?= *\d))?|\r/)
    .flatMap(undecorated);
  lines = linesOfFlows(lines) ?? withoutBodies(lines);
  // Without a line that starts with <, a > marks a quotation.
  if (!lines.some(isCurlResponseLine)) lines = lines.map((line) => line.replace(/^\s*> ?/, ''));
  if (lines.some(isCurlResponseLine)) return lines;
  return lines.map((line) =>
    // PowerShell prints the message as the value of RawContent, and indents its other lines to match.
    withoutMarkdown(line.replace(/^RawContent +: (?=HTTP\/)/, (label) => ' '.repeat(label.length))),
  );
}
