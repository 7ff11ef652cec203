import { readCommandLine } from './command-line.ts';

// A body can quote headers, or a whole session in a terminal. So it is left out before any line is read.

const STATUS_LINE = /^HTTP\/[\d.]+ +(\d{3})\b/;
/** curl prints no body for an interim response, or for one that it follows with another request. */
const MAY_LEAD_ON = /^(?:1\d\d|30[12378]|40[17])$/;

const startsMessage = (line: string): boolean => STATUS_LINE.test(line) || !!readCommandLine(line);

/** The number of lines that have this many bytes, if the text ends there or goes on with another response. */
function linesOfLength(lines: readonly string[], length: number): number | undefined {
  const encoder = new TextEncoder();
  let bytes = -1;
  for (const [at, line] of lines.entries()) {
    bytes += encoder.encode(line).length + 1;
    if (bytes > length) return undefined;
    // Each line may have ended in CRLF, and the last in nothing.
    if (bytes + at + 2 < length || line === '') continue;
    const next = lines.slice(at + 1, at + 5).find((other) => other !== '');
    if (next === undefined || startsMessage(next)) return at + 1;
  }
  return undefined;
}

/** How many of the lines after the blank one are surely the body. */
function bodyLength(head: readonly string[], rest: readonly string[], printsOneBody: boolean): number {
  const [statusLine = ''] = head;
  const first = rest.find((line) => line !== '') ?? '';
  const mayLeadOn =
    MAY_LEAD_ON.test(STATUS_LINE.exec(statusLine)?.[1] ?? '') || /established/i.test(statusLine);
  if (STATUS_LINE.test(first) && (mayLeadOn || !printsOneBody)) return 0;
  const stated = head.map((line) => /^content-length: *(\d+)/i.exec(line)?.[1]).find(Boolean);
  const counted = stated && !readCommandLine(first) ? linesOfLength(rest, Number(stated)) : undefined;
  if (counted !== undefined) return counted;
  if (/^<(?:!doctype|html)/i.test(first)) {
    const last = rest.findIndex((line) => /<\/html>$/i.test(line.trim()));
    const next = rest.findIndex((line, at) => at > 0 && line !== first && /^<!doctype/i.test(line));
    if (last >= 0 && (next < 0 || next > last)) return last + 1;
  }
  if (!printsOneBody) return 0;
  const command = rest.findIndex((line) => readCommandLine(line));
  return command < 0 ? rest.length : command;
}

export function withoutBodies(lines: readonly string[]): string[] {
  const kept: string[] = [];
  let [printsOneBody, start] = [false, -1];
  for (let at = 0; at < lines.length; at++) {
    const line = lines[at] ?? '';
    kept.push(line);
    printsOneBody = readCommandLine(line)?.printsOneBody ?? printsOneBody;
    if (STATUS_LINE.test(line)) start = at;
    if (line !== '' || start < 0) continue;
    // A blank line right after the status line is a sign of double spacing.
    if (at > start + 1) at += bodyLength(lines.slice(start, at), lines.slice(at + 1), printsOneBody);
    start = -1;
  }
  return kept;
}
