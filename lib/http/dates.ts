import { rememberedBriefly } from './support/remembered.ts';

/** The first three are the forms of RFC 9110 §5.6.7. */
export type DateForm = 'imf-fixdate' | 'rfc850' | 'asctime' | 'loose' | 'iso-8601' | 'unix-time' | 'invalid';

export type DateProblem = 'not-gmt' | 'no-zone' | 'wrong-case' | 'wrong-weekday' | 'wrong-layout';

export interface HttpDate {
  text: string;
  form: DateForm;
  /** One of the three forms that every recipient must accept. */
  valid: boolean;
  /** What the sender meant, in ms since the epoch, also for a wrong form. A cache may not agree. */
  time: number | undefined;
  problems: DateProblem[];
}

const MONTH_NAMES = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];
const MONTHS = MONTH_NAMES.map((name) => name.toLowerCase());
const WEEKDAYS = ['Sun', 'Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat'];
const MONTH_NUMBERS = new Map(MONTH_NAMES.map((name, number) => [name, number]));
const MONTH = `(?:${MONTH_NAMES.join('|')})`;
const DAY = `(?:${WEEKDAYS.join('|')})`;
const CLOCK = '\\d\\d:\\d\\d:\\d\\d';
const IMF_FIXDATE = new RegExp(`^${DAY}, \\d\\d ${MONTH} \\d{4} ${CLOCK} GMT$`);
const IMF_ANY_CASE = new RegExp(IMF_FIXDATE, 'i');
const RFC850 = new RegExp(
  `^(?:Sun|Mon|Tues|Wednes|Thurs|Fri|Satur)day, \\d\\d-${MONTH}-\\d\\d ${CLOCK} GMT$`,
);
const ASCTIME = new RegExp(`^${DAY} ${MONTH} [ \\d]\\d ${CLOCK} \\d{4}$`);
const ISO =
  /^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d)(?:\.\d+)?)? ?([A-Z]{1,4}|[+-]\d\d:?\d\d)?)?$/i;
const LOOSE_CLOCK = /(\d\d?):(\d\d?)(?::(\d\d?))?(?:\.\d+)? ?(?:(?:GMT|UTC)?([+-]\d\d:?\d\d))?/i;
const SHORTEST_DATE = 8;
const LONGEST_DATE = 100;

/** Hours east of GMT. Names with several meanings, such as IST, are left out. */
const ZONES = new Map(
  Object.entries({
    ...{ GMT: 0, UTC: 0, UT: 0, Z: 0, BST: 1, CET: 1, CEST: 2, EET: 2, EEST: 3, MSK: 3, JST: 9, KST: 9 },
    ...{ EST: -5, EDT: -4, CST: -6, CDT: -5, MST: -7, MDT: -6, PST: -8, PDT: -7 },
  }),
);

const DAYS_IN_MONTH = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

function daysIn(month: number, year: number): number {
  const isLeapYear = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  return month === 1 && isLeapYear ? 29 : (DAYS_IN_MONTH[month] ?? 0);
}

/** Like Date.UTC, but undefined for a day or time that does not exist. January is month 0. */
function utc(
  year: number,
  month: number,
  day: number,
  hour: number,
  minute: number,
  second: number,
): number | undefined {
  if (day < 1 || day > daysIn(month, year) || hour > 23 || minute > 59 || second > 60) return undefined;
  // Date.UTC would read the years up to 99 as 1900 to 1999.
  if (year < 100) return new Date(Date.UTC(2000, month, day, hour, minute, second)).setUTCFullYear(year);
  return Date.UTC(year, month, day, hour, minute, second);
}

/** Where each part starts in `Sun, 06 Nov 1994 08:49:37 GMT`. */
const STARTS = { day: 5, month: 8, year: 12, hour: 17, minute: 20, second: 23 } as const;
const ZERO = '0'.charCodeAt(0);

/** The number that these digits spell. Unlike slice and Number, it makes no new string. */
function numberAt(text: string, start: number, digits: number = 2): number {
  let number = 0;
  for (let at = start; at < start + digits; at++) number = number * 10 + text.charCodeAt(at) - ZERO;
  return number;
}

function readImfFixdate(text: string): number | undefined {
  if (!IMF_FIXDATE.test(text)) return undefined;
  return utc(
    numberAt(text, STARTS.year, 4),
    MONTH_NUMBERS.get(text.slice(STARTS.month, STARTS.month + 3)) ?? -1,
    numberAt(text, STARTS.day),
    numberAt(text, STARTS.hour),
    numberAt(text, STARTS.minute),
    numberAt(text, STARTS.second),
  );
}

/** The time of a date in the preferred form; undefined for any other text. Nearly every date takes this path. */
export const imfFixdateTime: (text: string) => number | undefined =
  /* @__PURE__ */ rememberedBriefly(readImfFixdate);

function zoneOffset(zone: string | undefined): number | undefined {
  if (zone === undefined) return 0;
  const named = ZONES.get(zone.toUpperCase());
  if (named !== undefined) return named * 3_600_000;
  if (!/^[+-]/.test(zone)) return undefined;
  const minutes = Number(zone.slice(1, 3)) * 60 + Number(zone.slice(-2));
  return (zone.startsWith('-') ? -minutes : minutes) * 60_000;
}

/** RFC 9110 §5.6.7: a two-digit year is never more than 50 years ahead. */
function fullYear(digits: string, now: number | undefined): number {
  if (digits.length > 2) return Number(digits);
  const latest = now === undefined ? 2069 : new Date(now).getUTCFullYear() + 50;
  return latest - ((latest - Number(digits)) % 100);
}

interface Reading {
  local: number | undefined;
  zone: string | undefined;
}

/** Finds a day, an English month, a year and a clock in any order. */
function readWords(text: string, now: number | undefined): Reading | undefined {
  const plain = text.endsWith(')') ? text.replace(/\(.*\)$/, '') : text;
  const clock = LOOSE_CLOCK.exec(plain);
  const rest = clock ? `${plain.slice(0, clock.index)} ${plain.slice(clock.index + clock[0].length)}` : plain;
  const numbers: string[] = [];
  let month: number | undefined;
  let half: 'am' | 'pm' | undefined;
  let zone = clock?.[4];
  for (const word of rest.match(/[A-Za-z\u00c0-\u024f]+|\d+/g) ?? []) {
    if (/^\d/.test(word)) {
      numbers.push(word);
      continue;
    }
    const lower = word.toLowerCase();
    if (MONTHS.includes(lower.slice(0, 3))) month = MONTHS.indexOf(lower.slice(0, 3));
    else if (lower === 'am' || lower === 'pm') half ??= lower;
    else if (zone === undefined && (ZONES.has(word.toUpperCase()) || /^[A-Z]{1,3}[SD]T$/.test(word)))
      zone = word;
  }
  const [day, year] = (numbers[0]?.length ?? 0) > 2 ? numbers.toReversed() : numbers;
  if (month === undefined || day === undefined || year === undefined || numbers.length > 2) return undefined;
  if (year.length > 4) return undefined;
  let hour = Number(clock?.[1] ?? 0);
  if (half) hour = (hour % 12) + (half === 'pm' ? 12 : 0);
  return {
    local: utc(
      fullYear(year, now),
      month,
      Number(day),
      hour,
      Number(clock?.[2] ?? 0),
      Number(clock?.[3] ?? 0),
    ),
    zone,
  };
}

function readIso(text: string): Reading | undefined {
  const match = ISO.exec(text);
  if (!match) return undefined;
  const part = (at: number): number => Number(match[at] ?? 0);
  return { local: utc(part(1), part(2) - 1, part(3), part(4), part(5), part(6)), zone: match[7] };
}

function weekdayProblems(text: string, time: number): DateProblem[] {
  // The epoch was on a Thursday. This is quicker than making a Date.
  const weekday = WEEKDAYS.at((Math.floor(time / 86_400_000) + 4) % 7) ?? '';
  return text.startsWith(weekday) ? [] : ['wrong-weekday'];
}

/** Never consults the machine's zone or locale. `now` settles two-digit years; without it they are 1970 to 2069. */
export function parseHttpDate(value: string, now?: number): HttpDate {
  const text = value.trim();
  const imf = imfFixdateTime(text);
  if (imf !== undefined) {
    return { text, form: 'imf-fixdate', valid: true, time: imf, problems: weekdayProblems(text, imf) };
  }
  const invalid: HttpDate = { text, form: 'invalid', valid: false, time: undefined, problems: [] };
  if (text.length < SHORTEST_DATE || text.length > LONGEST_DATE) return invalid;
  if (/^(?:\d{9,10}|\d{13})$/.test(text)) {
    return { ...invalid, form: 'unix-time', time: Number(text) * (text.length > 10 ? 1 : 1000) };
  }

  const iso = readIso(text);
  const { local, zone } = iso ?? readWords(text, now) ?? {};
  if (local === undefined) return invalid;
  if (RFC850.test(text) || ASCTIME.test(text)) {
    const form = text.includes(',') ? 'rfc850' : 'asctime';
    return { text, form, valid: true, time: local, problems: weekdayProblems(text, local) };
  }

  const problems: DateProblem[] = [];
  if (zone === undefined) problems.push('no-zone');
  else if (zone.toUpperCase() !== 'GMT' && !iso) problems.push('not-gmt');
  else problems.push(IMF_ANY_CASE.test(text) ? 'wrong-case' : 'wrong-layout');
  const offset = zoneOffset(zone);
  const time = offset === undefined ? undefined : local - offset;
  return { text, form: iso ? 'iso-8601' : 'loose', valid: false, time, problems };
}

/** IMF-fixdate, the only form that a sender may use. */
export function formatHttpDate(time: number): string {
  return new Date(time).toUTCString();
}
