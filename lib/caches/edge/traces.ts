import type { Field } from '../../http/exchange.ts';
import { mayHoldStatus } from './status-headers.ts';
import { VENDORS } from './vendors.ts';

const RECENT_TRACES = 16;

/** The headers whose value a signature may read. Of any other header it sees only the name. */
const TELLING_FIELDS = new Set([
  ...['cache-status', 'server', 'server-timing', 'via', 'x-cache', 'x-iinfo', 'x-served-by', 'x-varnish'],
  ...VENDORS.flatMap(({ signature }) => Object.keys(signature.statusFields ?? {})),
]);

const isTelling = (name: string): boolean => TELLING_FIELDS.has(name.toLowerCase()) || mayHoldStatus(name);

/** What caches have left in a response: the names of all its headers, and the values of the telling ones. */
interface Trace<Result> {
  names: string[];
  values: (string | undefined)[];
  result: Result;
}

function matches({ names, values }: Trace<unknown>, headers: readonly Field[]): boolean {
  return (
    names.length === headers.length &&
    headers.every(({ name, value }, at) => name === names[at] && value === (values[at] ?? value))
  );
}

/**
 * The same function, run once for responses that differ only in such things as dates, sizes and request ids. It is
 * given those headers with empty values, so that its result cannot depend on them. Callers share each result.
 */
export function oncePerTrace<Result>(
  read: (headers: readonly Field[]) => Result,
): (headers: readonly Field[]) => Result {
  const recent: Trace<Result>[] = [];
  return (headers) => {
    const known = recent.find((trace) => matches(trace, headers));
    if (known) return known.result;
    const names = headers.map(({ name }) => name);
    const values = headers.map(({ name, value }) => (isTelling(name) ? value : undefined));
    const result = read(names.map((name, at) => ({ name, value: values[at] ?? '' })));
    if (recent.unshift({ names, values, result }) > RECENT_TRACES) recent.pop();
    return result;
  };
}
