import type { Exchange } from '../../http/exchange.ts';
import { isNamed } from '../../http/headers.ts';

/** The response as text, with another Cache-Control in the place of its first. An empty value takes the header out. */
export function withCacheControl({ response: { status, headers } }: Exchange, value: string): string {
  const first = headers.findIndex((field) => isNamed(field, 'cache-control'));
  const lines = headers
    .filter((field) => !isNamed(field, 'cache-control'))
    .map((field) => `${field.name}: ${field.value}`);
  if (value !== '') lines.splice(first < 0 ? lines.length : first, 0, `Cache-Control: ${value}`);
  return [`HTTP/1.1 ${status}`, ...lines].join('\n');
}
