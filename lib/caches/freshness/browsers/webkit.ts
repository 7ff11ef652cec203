import type { Exchange } from '../../../http/exchange.ts';
import { parseDeltaSeconds } from '../../../http/syntax.ts';
import { scanList } from '../directives.ts';
import type { FoundDirective } from '../directives.ts';
import type { Departure } from '../model.ts';
import { ignoresResponseDelay } from '../departures.ts';

// What Safari has in common with Chrome's memory cache, which descends from WebKit.

/** What the memory cache keeps for the next page. */
export function isPagePart({ resourceType }: Exchange): boolean {
  return resourceType === 'script' || resourceType === 'stylesheet' || resourceType === 'image';
}

function upToSeparator(text: string): string {
  const separator = text.search(/[()<>@,;:\\"/[\]?={}\s]/);
  return separator < 0 ? text : text.slice(0, separator);
}

export function scanToSeparators(value: string, found: FoundDirective): void {
  // Well-formed text, which nearly all is, has nothing to cut.
  if (/^[\w=-]*(?:, ?[\w=-]*)*$/.test(value) && !/=[\w-]*=/.test(value)) return scanList(value, found);
  scanList(value, (name, rest) => {
    const argument = rest?.trimStart();
    found(upToSeparator(name), argument?.startsWith('"') ? argument : argument && upToSeparator(argument));
  });
}

function readNumber(text: string): number | undefined {
  return /^[+-]?\d+(?:\.\d*)?(?:e\d+)?$/i.test(text) ? Math.max(0, Number(text)) : undefined;
}

export const webkitDepartures: Departure[] = [
  {
    id: 'any-number',
    text: 'accepts a number with quotes, a sign or a fraction, and ignores a number that it cannot read',
    rules: {
      seconds: (argument = '') => parseDeltaSeconds(argument) ?? readNumber(argument.replaceAll('"', '')),
      readAge: readNumber,
    },
  },
  ignoresResponseDelay,
  {
    id: 'stale-despite-must-revalidate',
    text: 'applies stale-while-revalidate and max-stale even when the response has must-revalidate',
    rules: { forbidsStale: () => false },
  },
];
