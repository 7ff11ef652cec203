import type { Field } from '../../http/exchange.ts';

/** What the command above some pasted output says about it. */
export interface CommandLine {
  url: string | undefined;
  method: string | undefined;
  headers: Field[];
  /** Its output went through a filter such as grep, so some headers may be missing. */
  filtered: boolean;
  /** It asks for one URL, and prints the body after the headers. */
  printsOneBody: boolean;
}

const LONGEST_COMMAND = 20_000;
const COMMAND = /^(?:.{0,80}?[$%#>❯➜] +)?(curl(?:\.exe)?|wget|https?|xhs?|iwr|Invoke-WebRequest) +(?=\S)/i;
const FILTER = /\| *(?:[ef]?grep|rg|ag|findstr|select-string|sls|awk|sed|head|tail)\b(.*)/i;
/** A filter that keeps the lines which start with < or >, and so every header. */
const KEEPS_ALL = /^(?: +-[A-Za-z]+)* +['"]?[\^\\([]*[<>][<>|\\\]) ^]*['"]? *$/;

/** A word of the shell, with its quotes, or what ends a command. */
const WORD = /(?:'[^']*'|"(?:[^"\\]|\\.)*"|[^\s'"|;])+|[|;]/g;
const ADDRESS =
  /^(?:https?:\/\/\S+|(?:localhost|[\w-]+(?:\.[\w-]+)+|\[[\da-f:]+\]|[\w-]+(?=:\d))(?::\d+)?(?:[/?]\S*)?)$/i;
/** curl's short options that take a value. */
const SHORT_WITH_VALUE = /[AbcCdDeEFHKmoPQrtTuUwxXyYz]/;
const LONG_WITH_VALUE =
  /^--(?:header|request|method|data.*|json|form.*|post-.*|upload-file|user|user-agent|oauth2-bearer|cookie.*|referer|output.*|dump-header|proxy|noproxy|resolve|connect-to|cacert|cert|key|write-out|config|url)$/;

type Option = [name: string, value: string];

const unquoted = (word: string): string => word.replace(/'([^']*)'|"((?:[^"\\]|\\.)*)"/g, '$1$2');

/** `-sd a=1` is `-s` and `-d`. Only curl's letters are known, so other programs' short options are left whole. */
function readWords(words: string[], isCurl: boolean): { options: Option[]; operands: string[] } {
  const [options, operands]: [Option[], string[]] = [[], []];
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    if (word.startsWith('--')) {
      const [name = '', value] = word.split(/=(.*)/s);
      options.push([name, value ?? (LONG_WITH_VALUE.test(name) ? (words.shift() ?? '') : '')]);
    } else if (!word.startsWith('-')) operands.push(word);
    else if (!isCurl) options.push([word, /^-[oO]$/.test(word) ? (words.shift() ?? '') : '']);
    else {
      const at = word.search(SHORT_WITH_VALUE);
      for (const letter of word.slice(1, at < 0 ? undefined : at)) options.push([`-${letter}`, '']);
      if (at > 0) options.push([`-${word[at]}`, word.slice(at + 1) || (words.shift() ?? '')]);
    }
  }
  return { options, operands };
}

function headerOf([option, value]: Option): Field[] {
  const [, name, text = ''] = /^([\w-]+): *(.+)/.exec(value) ?? [];
  if (/^(?:-H|--header)$/.test(option)) return name ? [{ name, value: text }] : [];
  if (/^(?:-u|--user)$/.test(option) && value) return [{ name: 'Authorization', value: `Basic ${value}` }];
  if (option === '--oauth2-bearer') return [{ name: 'Authorization', value: `Bearer ${value}` }];
  return /^(?:-b|--cookie)$/.test(option) && value.includes('=') ? [{ name: 'Cookie', value }] : [];
}

export function readCommandLine(line: string): CommandLine | undefined {
  const [start, program = ''] = COMMAND.exec(line) ?? [];
  // wget itself prints "HTTP request sent".
  if (start === undefined || start.startsWith('HTTP')) return undefined;
  const command = line.slice(start.length, LONGEST_COMMAND);
  const words: string[] = command.match(WORD) ?? [];
  const end = words.findIndex((word) => /^(?:[|;]|&&)$/.test(word));
  const isCurl = /^curl/i.test(program);
  const { options, operands } = readWords(words.slice(0, end < 0 ? undefined : end).map(unquoted), isCurl);
  const given = (names: RegExp): string | undefined => options.findLast(([name]) => names.test(name))?.[1];
  const has = (names: RegExp): boolean => given(names) !== undefined;

  const addresses = [given(/^--url$/) ?? [], operands].flat().filter((word) => ADDRESS.test(word));
  const address = addresses.find((word) => word.includes('://')) ?? addresses[0];
  // Without a scheme, each of these programs speaks plain HTTP, unless its name ends in s.
  const scheme = /^(?:https|xhs)$/i.test(program) ? 'https' : 'http';
  const sendsData =
    has(isCurl ? /^(?:-[dF]|--data.*|--json|--form.*)$/ : /^--post-/) && !has(/^(?:-G|--get)$/);
  const filter = FILTER.exec(command)?.[1];
  return {
    url: address && (/^https?:\/\//i.test(address) ? address : `${scheme}://${address}`),
    method:
      given(/^(?:-X|--request|--method)$/)?.toUpperCase() ||
      (operands.find((word) => /^(?:POST|PUT|PATCH|DELETE|OPTIONS)$/.test(word)) ??
        (sendsData ? 'POST' : isCurl && has(/^(?:-T|--upload-file)$/) ? 'PUT' : undefined)),
    headers: options.flatMap(headerOf),
    filtered: filter !== undefined && !KEEPS_ALL.test(filter),
    printsOneBody:
      isCurl &&
      end < 0 &&
      addresses.length === 1 &&
      has(/^(?:-i|--include|--show-headers)$/) &&
      !has(/^(?:-[IoO]|--head|--output)$/),
  };
}
