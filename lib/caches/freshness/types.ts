import type { Field } from '../../http/exchange.ts';
import type { Step } from './steps.ts';

export type Action = 'load' | 'reload' | 'hard-reload' | 'back-forward';

export const BROWSERS = ['chrome', 'firefox', 'safari'] as const;
export type BrowserId = (typeof BROWSERS)[number];

export interface NextRequest {
  /** Milliseconds since the epoch. */
  at: number;
  method?: string;
  /** Default: the stored request's, less its conditions and cache directives. */
  headers?: Field[];
  action?: Action;
  /** Default: the stored request's. Another query can match through No-Vary-Search. */
  url?: string;
  /** The origin is down or answers 5xx, so stale-if-error applies. */
  originFails?: boolean;
}

export type Outcome =
  /** Reused; no request. */
  | 'hit'
  /** Reused, and refreshed in the background. */
  | 'stale-hit'
  /** Waits for a conditional request. */
  | 'revalidate'
  /** Waits for an unconditional request. */
  | 'fetch';

export type LifetimeSource =
  'targeted' | 's-maxage' | 'max-age' | 'expires' | 'heuristic' | 'default' | 'none';

/** What a cache makes of a response when it arrives. Durations are in seconds. */
export interface Freshness {
  storable: boolean;
  /** Stored, but checked before every reuse, as with no-cache. */
  alwaysValidates: boolean;
  /** 0 when not stored or always checked; may be Infinity. */
  lifetime: number;
  lifetimeSource: LifetimeSource;
  /** The header that decided the lifetime, where one did. */
  lifetimeField: string | undefined;
  /** The corrected initial age. */
  initialAge: number;
  /** When it goes stale, in ms since the epoch; before its arrival if it came stale. */
  freshUntil: number;
  /** The windows after `freshUntil` that this cache honours. */
  staleWhileRevalidate: number;
  staleIfError: number;
  steps: Step[];
}

export interface Prediction {
  outcome: Outcome;
  freshness: Freshness;
  /** The current age at the time of the next request. */
  age: number;
  /** The step that decided the outcome. */
  reason: Step;
  /** The whole reasoning in order, from storing to the outcome. */
  steps: Step[];
  /** The conditional headers that the cache sends, in the background for a stale hit. */
  conditions: Field[];
  /** The status that RFC 9110 requires if nothing changed; undefined when no request is made. */
  requiredStatus: number | undefined;
}
