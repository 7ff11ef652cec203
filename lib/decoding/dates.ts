import { parseHttpDate } from '../http/dates.ts';
import type { DateForm, DateProblem, HttpDate } from '../http/dates.ts';
import { formatDuration } from '../http/durations.ts';
import { rfc } from '../http/specs.ts';
import type { FieldDecoder } from './types.ts';

const ROLES: Record<string, string> = {
  date: 'The origin made this response',
  expires: 'Unless max-age says otherwise, it goes stale',
  'last-modified': 'The content last changed',
  'if-modified-since': 'Asks for the content only if it changed later than',
  'if-unmodified-since': 'Asks to go ahead only if nothing changed later than',
};

const FORMS: Partial<Record<DateForm, string>> = {
  rfc850: 'in the obsolete RFC 850 form',
  asctime: 'in the obsolete asctime form',
  'iso-8601': 'in ISO 8601 form, which HTTP does not allow',
  'unix-time': 'a Unix time, not a date',
  invalid: 'not a date',
};

const PROBLEMS: Record<DateProblem, string> = {
  'not-gmt': 'not in GMT',
  'no-zone': 'without a time zone',
  'wrong-case': 'in the wrong letter case',
  'wrong-weekday': 'given the wrong weekday',
  'wrong-layout': 'not laid out as an HTTP date',
};

/** What is wrong with a date, to follow "is"; undefined when nothing is. */
export function dateFault({ form, problems: [problem] }: HttpDate): string | undefined {
  return FORMS[form] ?? (problem && PROBLEMS[problem]);
}

export const dates: FieldDecoder = {
  names: Object.keys(ROLES),
  spec: rfc(9110, '5.6.7'),
  decode(value, { name, exchange }) {
    const date = parseHttpDate(value, exchange.responseTime);
    if (name === 'expires' && (value === '0' || value === '-1'))
      return [{ text: value, meaning: 'A customary way to say “already expired”.' }];
    const fault = dateFault(date);
    const offset = date.time === undefined ? undefined : (date.time - exchange.responseTime) / 1000;
    const when =
      offset === undefined
        ? ''
        : Math.abs(offset) < 2
          ? 'the moment it arrived'
          : `${formatDuration(offset)} ${offset < 0 ? 'before' : 'after'} it arrived`;
    const role = when && `${ROLES[name]} ${when}.`;
    return [
      {
        text: value,
        meaning: `${role}${fault ? ` This is ${fault}.` : ''}`.trim(),
        problem: fault !== undefined,
      },
    ];
  },
};
