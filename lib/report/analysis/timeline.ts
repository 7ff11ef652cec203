import { HOUR, formatDuration } from '../../http/durations.ts';
import type { Exchange } from '../../http/exchange.ts';
import type { Prediction } from '../../caches/freshness/types.ts';

/** In seconds. Less than this comes from rounding in Date and from the time on the network. */
const NOTABLE_AGE = 2;

export interface Phase {
  kind: 'fresh' | 'stale-usable' | 'must-ask' | 'not-stored';
  /** Seconds since the response arrived. */
  from: number;
  /** Infinity for the last. */
  to: number;
}

/** The phases that a response goes through after it arrives. Those that are over by then are left out. */
export function phasesOf({ responseTime }: Exchange, { freshness, reason }: Prediction): Phase[] {
  const { storable, freshUntil, staleWhileRevalidate } = freshness;
  if (reason.id === 'vary-any') return [{ kind: 'must-ask', from: 0, to: Infinity }];
  if (!storable) return [{ kind: 'not-stored', from: 0, to: Infinity }];
  const stale = (freshUntil - responseTime) / 1000;
  const [fresh, usable] = [Math.max(0, stale), Math.max(0, stale + staleWhileRevalidate)];
  const phases: Phase[] = [
    { kind: 'fresh', from: 0, to: fresh },
    { kind: 'stale-usable', from: fresh, to: usable },
    { kind: 'must-ask', from: usable, to: Infinity },
  ];
  return phases.filter(({ from, to }) => to > from);
}

/** The timeline's figures. They are those that the headers state, so that the verdict has the only countdown. */
export function describeLifetime({ freshness }: Prediction): string | undefined {
  const { storable, lifetime, initialAge, staleWhileRevalidate } = freshness;
  if (!storable || lifetime === 0 || lifetime === Infinity) return undefined;
  const aged =
    initialAge >= NOTABLE_AGE ? `, and it was already ${formatDuration(initialAge)} old when it arrived` : '';
  const usable =
    staleWhileRevalidate > 0
      ? ` After that it may be used stale for ${formatDuration(staleWhileRevalidate)}.`
      : '';
  return `Its whole lifetime is ${formatDuration(lifetime)}${aged}.${usable}`;
}

// Phases are drawn equally wide, since one may last a minute and the next a year. The last has no end, so time in it
// is squeezed: half of it is gone after its `halfway` seconds.

const halfway = ({ from }: Phase): number => Math.max(from, HOUR);

/** From 0 to 1. */
export function positionOf(phases: readonly Phase[], seconds: number): number {
  const index = Math.max(
    0,
    phases.findLastIndex(({ from }) => from <= seconds),
  );
  const phase = phases[index] as Phase;
  const into = Math.max(0, seconds - phase.from);
  return (
    (index + into / (phase.to === Infinity ? into + halfway(phase) : phase.to - phase.from)) / phases.length
  );
}

export function secondsAt(phases: readonly Phase[], position: number): number {
  const scaled = Math.min(position, 0.9999) * phases.length;
  const phase = phases[Math.floor(scaled)] as Phase;
  const share = scaled % 1;
  return (
    phase.from +
    (phase.to === Infinity ? (halfway(phase) * share) / (1 - share) : (phase.to - phase.from) * share)
  );
}
