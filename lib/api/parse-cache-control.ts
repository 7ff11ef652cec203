import { parseCacheControl as parse } from '../http/fields/cache-control.ts';
import { checked, is, nullable, oneOf, optional } from './arguments.ts';
import type { Check } from './arguments.ts';

// A file of its own, so that a program that only parses this header bundles nothing else.

export const message: Check = optional(oneOf(['request', 'response']));

const lines = is('a string or a list of strings', (value) =>
  [value].flat().every((line) => typeof line === 'string'),
);

export const parseCacheControl = checked('parseCacheControl', parse, { value: nullable(lines), message });
