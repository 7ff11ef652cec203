import type { Exchange, Field } from './exchange.ts';
import { firstValue } from './headers.ts';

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
