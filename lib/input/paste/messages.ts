import type { Field } from '../../http/exchange.ts';
import { readCommandLine } from './command-line.ts';
import { isCurlResponseLine } from './decoration.ts';
import { LABEL, fieldOnLine, fieldOnTwoLines, hasValuesOnNextLine } from './field-lines.ts';
import { isKnownHeader } from './header-names.ts';
import type { Side } from './header-names.ts';
import { splitSides } from './sides.ts';
import type { UntitledField } from './sides.ts';

const STATUS_LINE = /^HTTP\/([\d.]+) +(\d{3})\b/i;
const REQUEST_LINE = /^([A-Z]{3,7}) +(?:(\S+) +HTTP\/[\d.]+|(https?:\/\/\S+?)(?::? +(\d{3})\b.*)?)$/;
const METHOD = /^(?:GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS)$/;
const HEADING =
  /^(general|summary|request|response)( headers?| body| data| cookies| payload)?(?: ?\(.*\))?(?:view (?:source|parsed)|raw)?:?$/i;
/** Where wget, and Firefox's Headers pane, give the address. */
const ADDRESS_LINE = /^(?:--[\d :-]+-- +)?(https?:\/\/\S+)$/;

/** A request and its response, as far as the text gives them. */
export interface PastedMessages {
  method?: string;
  target?: string;
  status?: number;
  /** Set once a status line has been read. */
  version?: string;
  request: Field[];
  response: Field[];
  /** Some of the response's headers may have been left out. */
  filtered: boolean;
  unread: string[];
}

/** `untitled` is before any line has said whose headers follow. */
type Section = Side | 'untitled' | 'body';

class MessageReader {
  readonly all: PastedMessages[] = [];
  current: PastedMessages = { request: [], response: [], filtered: false, unread: [] };
  #untitled: UntitledField[] = [];
  section: Section = 'untitled';
  afterBlankLine = false;

  /** `continues` is for the next response of the same command, which passed the same filter. */
  finish(continues: boolean): void {
    const messages = this.current;
    const { request, response } = splitSides(this.#untitled);
    // Beside a response that has its own heading, an unknown name is a label or a word of prose.
    const titled = messages.version !== undefined || messages.response.length > 0;
    messages.request = [...messages.request, ...request];
    messages.response = [
      ...response.filter(({ name }) => !titled || isKnownHeader(name)),
      ...messages.response,
    ];
    this.all.push(messages);
    this.current = { request: [], response: [], filtered: continues && messages.filtered, unread: [] };
    [this.#untitled, this.section] = [[], 'untitled'];
  }

  /** Reads a line that is no header, but says what follows. False for any other line. */
  readTitle(line: string): boolean {
    const [request, status, heading] = [REQUEST_LINE.exec(line), STATUS_LINE.exec(line), HEADING.exec(line)];
    const command = readCommandLine(line);
    if (command) {
      this.finish(false);
      const { url, method, headers, filtered } = command;
      Object.assign(this.current, { target: url, method, request: headers, filtered });
    } else if (request || status) {
      if (this.current.version !== undefined) this.finish(true);
      if (request) this.#readRequestLine(request);
      // A proxy's answer to CONNECT is not the response, just as an interim one is not.
      const isTunnel = /connection established/i.test(line);
      if (status)
        Object.assign(this.current, { version: status[1], status: isTunnel ? 100 : Number(status[2]) });
      this.section = status ? 'response' : request?.[2] ? 'request' : 'untitled';
    } else if (heading) {
      const [title, part = 'headers'] = [heading[1]?.toLowerCase(), heading[2]];
      if (!/header/i.test(part)) this.section = 'body';
      else this.section = title === 'request' || title === 'response' ? title : 'untitled';
    } else return false;
    return true;
  }

  #readRequestLine([, method, path, url, status]: RegExpExecArray): void {
    const messages = this.current;
    messages.method = method;
    // The command's URL has the scheme, which a request line lacks.
    if (!messages.target || url) messages.target = path ?? url;
    if (status) messages.status = Number(status);
    // What curl -v prints includes the headers that the command gave.
    if (path) messages.request = [];
  }

  /** Reads a value that stands alone on its line, as in Postman's console. */
  readLoneValue(line: string): void {
    const messages = this.current;
    const address = ADDRESS_LINE.exec(line)?.[1];
    if (this.section === 'response') messages.unread.push(line);
    else if (METHOD.test(line)) messages.method ??= line;
    else if (/^[1-5]\d\d(?: [A-Z][A-Za-z ]+)?$/.test(line)) messages.status ??= parseInt(line, 10);
    else if (address) messages.target ??= address;
    else messages.unread.push(line);
  }

  addField(field: Field): void {
    const messages = this.current;
    const [name, { value }] = [field.name.toLowerCase(), field];
    if (/^(?:request )?url$|^:path$/.test(name)) messages.target ??= value;
    else if (/^(?:request |:)?method$/.test(name)) messages.method = value.toUpperCase();
    else if (/^:?status(?: ?code)?$/.test(name))
      messages.status ??= Number(/\b[1-5]\d\d\b/.exec(value)?.[0]) || undefined;
    if (LABEL.test(name) && messages.version === undefined) return;
    if (this.section === 'untitled') this.#untitled.push({ ...field, afterBlankLine: this.afterBlankLine });
    else if (this.section !== 'body') messages[this.section].push(field);
  }
}

/** Of `curl -v`, only the command and the lines that start with > or < count. */
function readCurlVerbose(lines: readonly string[], reader: MessageReader): void {
  let isInBody = false;
  for (const line of lines) {
    const [, mark, text = ''] = /^\s*([<>])(?: (.*)|$)/.exec(line) ?? [];
    const { method, status = 0 } = reader.current;
    // Where requests are shown, a response that has none is quoted in the body of the one before it.
    if (mark === '<' && text.trim() === '')
      isInBody ||= method !== undefined && method !== 'CONNECT' && status >= 200;
    else if (mark === '>' ? REQUEST_LINE.test(text.trim()) : readCommandLine(line.trim())) isInBody = false;
    if (isInBody) continue;
    if (!mark) {
      if (readCommandLine(line.trim())) reader.readTitle(line.trim());
    } else if (!reader.readTitle(text.trim())) {
      const field = fieldOnLine(text.trim());
      reader.section = mark === '<' ? 'response' : 'request';
      // curl always prints the status line, so without it the output was filtered.
      reader.current.filtered ||= mark === '<' && reader.current.version === undefined;
      if (field) reader.addField(field);
      else if (text.trim() !== '') reader.current.unread.push(text.trim());
    }
  }
}

/** Some editors and chat tools put a blank line after every line. */
function withoutDoubleSpacing(lines: readonly string[]): readonly string[] {
  const start = Math.max(
    0,
    lines.findLastIndex((line) => STATUS_LINE.test(line.trim())),
  );
  const isBlank = (at: number): boolean => (lines[at] ?? '').trim() === '';
  return isBlank(start + 1) && isBlank(start + 3) ? lines.filter((_line, at) => !isBlank(at)) : lines;
}

const indentOf = (line: string): number => line.length - line.trimStart().length;

function readLines(lines: readonly string[], reader: MessageReader): void {
  const twoLines = hasValuesOnNextLine(lines);
  let indent = 0;
  for (let at = 0; at < lines.length; at++) {
    const raw = lines[at] ?? '';
    const line = raw.trim();
    const { version, response } = reader.current;
    const inRawResponse = reader.section === 'response' && version !== undefined && response.length > 0;
    reader.afterBlankLine = lines[at - 1]?.trim() === '';
    if (reader.readTitle(line)) continue;
    // A blank line ends a raw message. wget and PowerShell end it by going back to the margin.
    if (inRawResponse && (line === '' || (indentOf(raw) === 0 && indent > 0))) reader.section = 'body';
    if (line === '' || reader.section === 'body') continue;
    // Three dots show where a person or a tool cut the output short.
    if (
      /^[[(]?(?:\.{3}|…)[\])]?$|[\w,;:=-] ?(?:\.{3}|…)$/.test(line.slice(-10)) &&
      (inRawResponse || line.length <= 5)
    ) {
      reader.current.filtered = true;
      continue;
    }
    const pair = twoLines && !METHOD.test(line) ? fieldOnTwoLines(line, lines[at + 1]) : undefined;
    const field = pair ?? fieldOnLine(line);
    const last = reader.section === 'untitled' ? undefined : reader.current[reader.section].at(-1);
    if (field) reader.addField(field);
    else if (last && indentOf(raw) > indent) last.value += ` ${line}`;
    else reader.readLoneValue(line);
    if (field) indent = indentOf(raw);
    if (pair) at++;
  }
}

/** Some tools show the response first. Its request then stands last, with no response of its own. */
function withLateRequest(all: PastedMessages[]): PastedMessages[] {
  const [answered, late, ...others] = all;
  if (!answered || !late || others.length > 0 || answered.method !== undefined) return all;
  if (answered.request.length > 0 || late.version !== undefined || late.response.length > 0) return all;
  const { method, target, request, unread } = late;
  return [
    {
      ...answered,
      method,
      target: answered.target ?? target,
      request,
      unread: [...answered.unread, ...unread],
    },
  ];
}

export function readMessages(lines: readonly string[]): PastedMessages[] {
  const reader = new MessageReader();
  if (lines.some(isCurlResponseLine)) readCurlVerbose(lines, reader);
  else readLines(withoutDoubleSpacing(lines), reader);
  reader.finish(false);
  return withLateRequest(reader.all);
}
