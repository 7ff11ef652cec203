import type { Field } from '../../http/exchange.ts';

/** What the command above some pasted output says about it. */
export interface CommandLine {
  url: string | undefined;
  method: string | undefined;
  headers: Field[];
  /** Its output went through a filter such as grep, so some headers may be missing. */
  filtered: boolean;
}

const LONGEST_COMMAND = 20_000;
const COMMAND = /^(?:.{0,80}?[$%#>❯➜] +)?(?:curl(?:\.exe)?|wget|https?|xhs?|iwr|Invoke-WebRequest) +(?=\S)/i;
const HEADER_OPTION = /(?:-H|--header)[ =]?(['"])([\w-]+): *(.*?)\1/g;
const FILTER = /\| *(?:[ef]?grep|rg|ag|findstr|select-string|sls|awk|sed|head|tail)\b(.*)/i;
/** A filter that keeps the lines which start with < or >, and so every header. */
const KEEPS_ALL = /^(?: +-[A-Za-z]+)* +['"]?[\^\\([]*[<>][<>|\\\]) ^]*['"]? *$/;

export function readCommandLine(line: string): CommandLine | undefined {
  const [start] = COMMAND.exec(line) ?? [];
  // wget itself prints "HTTP request sent".
  if (start === undefined || start.startsWith('HTTP')) return undefined;
  const command = line.slice(start.length, LONGEST_COMMAND);
  const headers = [...command.matchAll(HEADER_OPTION)].map(([, , name = '', value = '']) => ({
    name,
    value,
  }));
  const filter = FILTER.exec(command)?.[1];
  return {
    url: /https?:\/\/[^\s'"|]+/.exec(command.replace(HEADER_OPTION, ''))?.[0],
    method: /(?:-X|--request) ?['"]?([A-Z]+)/.exec(command)?.[1],
    headers,
    filtered: filter !== undefined && !KEEPS_ALL.test(filter),
  };
}
