import { structuredDictionary } from './structured.ts';

/** RFC 9213 §2.2: an empty or unparsable targeted field counts as absent. Older vendor fields are not structured. */
export function isUsableTarget(name: string, value: string): boolean {
  if (!name.toLowerCase().endsWith('cdn-cache-control')) return value.trim() !== '';
  return (structuredDictionary(value)?.size ?? 0) > 0;
}
