import { CDNS, OTHER_CDNS } from './cdns/index.ts';
import type { Clues } from './clues.ts';
import { FRAMEWORKS } from './frameworks/index.ts';
import { HOSTS } from './hosts/index.ts';
import { PROXIES } from './proxies/index.ts';
import { SERVERS } from './servers/index.ts';
import type { Stack } from './stack.ts';

/** From the one nearest the user to the one nearest the application's code. */
export const STACKS: readonly Stack[] = [
  ...OTHER_CDNS,
  ...CDNS,
  ...PROXIES,
  ...HOSTS,
  ...SERVERS,
  ...FRAMEWORKS,
];

export function isInPath({ serves, signature }: Stack, clues: Clues): boolean {
  return (serves?.(clues) || signature?.recognises(clues.exchange.response.headers)) ?? false;
}
