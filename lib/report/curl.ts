import { validatorConditions } from '../http/conditions.ts';
import type { Exchange, Field } from '../http/exchange.ts';
import { fieldValue, isNamed } from '../http/headers.ts';
import { isToken } from '../http/syntax.ts';
import { isHttpUrl } from '../http/urls.ts';
import { parseVary } from '../http/fields/vary.ts';
import { isHarmless } from '../input/secrets/harmless.ts';
import { hasMask } from '../input/secrets/mask.ts';
import { redactText } from '../input/secrets/redact.ts';
import { REDACTED } from '../input/secrets/replace.ts';
import { shellWord } from './escape.ts';

/** Some shells run a pasted comment, so it has nothing but plain words. */
function comment(text: string): string {
  return `# ${text.replace(/[^\w ,.:-]/g, '')}\n`;
}

/**
 * The conditional request for a POSIX shell, with the headers that choose the variant. It has no secrets, and says
 * what it left out, since the server may answer differently without them.
 */
export function curlCommand(stored: Exchange): string | undefined {
  const { url, headers, method } = stored.request;
  if (!isHttpUrl(url) || method !== 'GET') return undefined;
  const varied = [...parseVary(fieldValue(stored.response.headers, 'vary')).names, 'accept-encoding'];
  const wanted = headers.filter(
    (field) => isToken(field.name) && varied.some((name) => isNamed(field, name)),
  );
  const mayShow = (field: Field): boolean => isHarmless(field) && !hasMask(field.value);
  const candidates = [...validatorConditions(stored), ...wanted];
  const lines = candidates.filter(mayShow).map(({ name, value }) => `${name}: ${value}`);
  const leftOut = new Set(
    [...candidates, ...headers].filter((field) => !mayShow(field)).map(({ name }) => name),
  );
  const isChanged = [url, ...lines].some((text) => redactText(text) !== text || text.includes(REDACTED));
  const notes = [
    leftOut.size > 0 && `These headers may hold secrets and were left out: ${[...leftOut].join(', ')}.`,
    isChanged &&
      `Values that may be secrets were removed or replaced with ${REDACTED}. Put them back before you run this.`,
  ];
  const command = [
    'curl --silent --show-error --globoff --output /dev/null --dump-header -',
    ...lines.map((line) => `-H ${shellWord(line)}`),
    `--url ${shellWord(url)}`,
  ].join(' \\\n  ');
  return notes.map((note) => (note ? comment(note) : '')).join('') + command;
}
