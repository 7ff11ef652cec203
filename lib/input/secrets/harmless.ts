import type { Field } from '../../http/exchange.ts';
import { STACKS } from '../../caches/stacks/index.ts';
import { isNamedSecret } from './definition.ts';
import { HIDDEN, hideMasks, isMaskedInPart, maskField } from './mask.ts';
import { isHarmlessStandardHeader } from './standard-headers.ts';

const STACK_HEADERS = new Set(
  STACKS.flatMap(({ signature }) => Object.keys({ ...signature?.statusFields, ...signature?.fields })),
);

/** A status word or a small number is no secret under any name. */
const FLAG =
  /^(?:true|false|yes|no|on|off|hit|miss|bypass|pass|stale|expired|dynamic|updating|revalidated|\?[01]|\d{0,3})$/i;

/** Whether a header's value may leave the product. Any header that we do not know could hold a secret. */
export function isHarmless({ name, value }: Field): boolean {
  if (isHarmlessStandardHeader(name)) return true;
  const lower = name.toLowerCase();
  return (
    !isNamedSecret(lower, value) && !isMaskedInPart(lower) && (STACK_HEADERS.has(lower) || FLAG.test(value))
  );
}

/** A header's value for a message or a report. Of cookies and credentials, the names and the scheme stay. */
export function shownValue(field: Field): string {
  return isHarmless(field) || isMaskedInPart(field.name) ? hideMasks(maskField(field).value) : HIDDEN;
}
