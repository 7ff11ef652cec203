import type { Exchange, Field } from './exchange.ts';
import { firstValue } from './headers.ts';
import { hasWordAt } from './syntax.ts';

const withoutWeakness = (tag: string | undefined): string | undefined => tag?.replace(/^W\//, '');

/** Whether the request's condition is the response's own validator. A browser sends back exactly what it stored. */
export function sentOwnValidator({ request, response }: Exchange): boolean {
  const tag = firstValue(request.headers, 'if-none-match');
  if (tag !== undefined)
    return withoutWeakness(tag) === withoutWeakness(firstValue(response.headers, 'etag'));
  const date = firstValue(request.headers, 'if-modified-since');
  return date !== undefined && date === firstValue(response.headers, 'last-modified');
}

export function validatorConditions({ response }: Exchange): Field[] {
  const pairs = [
    ['If-None-Match', 'etag'],
    ['If-Modified-Since', 'last-modified'],
  ] as const;
  return pairs.flatMap(([name, validator]) => {
    const value = firstValue(response.headers, validator);
    return value ? { name, value } : [];
  });
}

const isCondition = ({ name }: Field): boolean => hasWordAt(name, 0, 'if-');

/** A quick test that spares most comparisons: a repeated request has the same headers, in the same order. */
export function isRepeatOf(a: Exchange, b: Exchange): boolean {
  const others = b.request.headers.filter((field) => !isCondition(field));
  let at = 0;
  for (const field of a.request.headers) {
    if (isCondition(field)) continue;
    const other = others[at++];
    if (other !== field && (other?.name !== field.name || other.value !== field.value)) return false;
  }
  return at === others.length && a.resourceType === b.resourceType;
}
