export const MINUTE = 60;
export const HOUR = 3600;
export const DAY = 86_400;
export const WEEK = 7 * DAY;
export const MONTH = 30 * DAY;
export const YEAR = 365 * DAY;

const SPELLINGS: [RegExp, number][] = [
  [/^(?:s|secs?|seconds?)$/, 1],
  [/^(?:m|mins?|minutes?)$/, MINUTE],
  [/^(?:h|hrs?|hours?)$/, HOUR],
  [/^(?:d|days?)$/, DAY],
  [/^(?:w|wks?|weeks?)$/, WEEK],
  [/^(?:mo|months?)$/, MONTH],
  [/^(?:y|yrs?|years?)$/, YEAR],
];

/** Seconds for text such as `90`, `5m`, `1 month` or `1h 30m`; undefined for anything else. */
export function parseDuration(text: string): number | undefined {
  const rest = text.trim().toLowerCase();
  if (/^\d{1,15}$/.test(rest)) return Number(rest);
  const part = /(\d{1,12}(?:\.\d{1,6})?) *([a-z]+) */y;
  let seconds = 0;
  do {
    const match = part.exec(rest);
    const unit = match && SPELLINGS.find(([spelling]) => spelling.test(match[2] ?? ''));
    if (!unit) return undefined;
    seconds += Number(match[1]) * unit[1];
  } while (part.lastIndex < rest.length);
  return Math.round(seconds);
}

const UNITS: [string, number][] = [
  ['y', YEAR],
  ['d', DAY],
  ['h', HOUR],
  ['min', MINUTE],
  ['s', 1],
];

/** The largest units, rounded down: `9 min 12 s`, or `9 min` with one part. The sign is dropped. */
export function formatDuration(seconds: number, parts: number = 2): string {
  if (!Number.isFinite(seconds)) return 'forever';
  let rest = Math.floor(Math.abs(seconds));
  const first = UNITS.findIndex(([, size]) => rest >= size);
  if (first < 0) return '0 s';
  const words: string[] = [];
  for (const [name, size] of UNITS.slice(first, first + parts)) {
    if (rest >= size) words.push(`${Math.floor(rest / size)} ${name}`);
    rest %= size;
  }
  return words.join(' ');
}

/** The shortest exact form that `parseDuration` reads: `1y`, `5m`, or the seconds themselves. */
export function writeDuration(seconds: number): string | number {
  const unit = UNITS.find(([, size]) => size > 1 && seconds > 0 && seconds % size === 0);
  return unit ? `${seconds / unit[1]}${unit[0].charAt(0)}` : seconds;
}

/** One unit, rounded to the nearest, so that a year less a minute is still `1 y`. */
export function roughDuration(seconds: number): string {
  const unit = UNITS.find(([, size]) => seconds >= size * 0.99);
  return unit && Number.isFinite(seconds)
    ? `${Math.round(seconds / unit[1])} ${unit[0]}`
    : formatDuration(seconds);
}
