import { parseHttpDate } from '../../http/dates.ts';
import type { DateForm, DateProblem, HttpDate } from '../../http/dates.ts';
import { formatDuration } from '../../http/durations.ts';
import { rfc } from '../../http/specs.ts';
import type { FieldDecoder } from './types.ts';

/** Each is followed by a time, such as "3 h before the response arrived". */
const ROLES: Record<string, string> = {
  date: 'The server made it',
  expires: 'If there is no max-age, it becomes stale',
  'last-modified': 'The content last changed',
  'if-modified-since': 'Asks for the content only if it changed after this time, which is',
  'if-unmodified-since': 'Asks the server to act only if nothing changed after this time, which is',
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
  'no-zone': 'a date without a time zone',
  'wrong-case': 'in the wrong letter case',
  'wrong-weekday': 'a date with the wrong weekday',
  'wrong-layout': 'not in the format of an HTTP date',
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
      return [{ text: value, meaning: 'A common way to say “already expired”.' }];
    const fault = dateFault(date);
    const offset = date.time === undefined ? undefined : (date.time - exchange.responseTime) / 1000;
    const when =
      offset === undefined
        ? ''
        : Math.abs(offset) < 2
          ? 'when the response arrived'
          : `${formatDuration(offset)} ${offset < 0 ? 'before' : 'after'} the response arrived`;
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
