import { FREE, RETURNS, sum } from '../../diagnosis/cost/return-visit.ts';
import type { Cost } from '../../diagnosis/cost/return-visit.ts';
import { DAY, HOUR, MINUTE, MONTH, YEAR, roughDuration } from '../../http/durations.ts';
import { formatBytes, list, plural } from '../../http/support/words.ts';
import { isFinding } from '../analysis/issue.ts';
import type { Cause } from '../analysis/causes.ts';
import { CLASSES } from './classes.ts';
import type { ResponseClass } from './classes.ts';
import { POLICY, widen } from './site-tally.ts';
import type { Group, Outcome, SiteTally, Span } from './site-tally.ts';

// Summary, the HTML report and the text report all draw this.

export const PICTURE_TITLE = 'How the site is cached';

/** The marks on the axis of time. They are equally far apart, after 0. */
export const TICKS = [
  { seconds: MINUTE, label: '1 min' },
  { seconds: HOUR, label: '1 h' },
  { seconds: DAY, label: '1 d' },
  { seconds: MONTH, label: '30 d' },
  { seconds: YEAR, label: '1 y' },
] as const;

/** From 0 to 100. */
export function positionOf(seconds: number): number {
  const next = TICKS.findIndex((tick) => seconds < tick.seconds);
  if (next < 0) return 100;
  const [from, to] = [TICKS[next - 1]?.seconds ?? 1, TICKS[next]?.seconds ?? YEAR];
  const within = Math.max(0, Math.log(seconds / from) / Math.log(to / from));
  return Math.round(((next + within) / TICKS.length) * 100);
}

/** How long one cache keeps a class. */
export interface Bar {
  cache: string;
  /** "10 min to 1 y". */
  time: string;
  /** On the axis: up to where it keeps all of them, and up to where some. */
  all: number;
  some: number;
}

export interface State {
  bars: Bar[];
  /** One for each of RETURNS. */
  costs: Cost[];
}

export interface Line {
  class: ResponseClass;
  label: string;
  count: number;
  now: State;
  changed: State;
}

function barOf([cache, { shortest, longest, isPartlyUnknown }]: [string, Span]): Bar {
  const name = (seconds: number): string =>
    seconds === Infinity ? 'forever' : seconds < 1 ? '0' : roughDuration(seconds);
  const isUnknown = shortest > longest;
  const range = longest < 1 ? 'always asks' : [...new Set([name(shortest), name(longest)])].join(' to ');
  return {
    cache,
    time: isUnknown ? 'unknown' : isPartlyUnknown ? `${range}, or unknown` : range,
    all: isPartlyUnknown ? 0 : positionOf(shortest),
    some: positionOf(longest),
  };
}

function stateOf(groups: readonly Group[], made: ReadonlySet<string>): State {
  const total: Outcome = { costs: RETURNS.map(() => FREE), spans: new Map() };
  for (const { changes, outcomes } of groups) {
    const combination = changes.reduce((bits, id, at) => bits + (made.has(id) ? 2 ** at : 0), 0);
    const { costs, spans } = outcomes[combination] as Outcome;
    total.costs = total.costs.map((cost, at) => sum(cost, costs[at] ?? FREE));
    for (const [cache, span] of spans) widen(total.spans, cache, span);
  }
  return { bars: [...total.spans].map(barOf), costs: total.costs };
}

/** A line for each class that has responses, and their total. `made` names the changes to count. */
export function pictureOf(
  { groups }: SiteTally,
  made: ReadonlySet<string>,
): { lines: Line[]; total: Pick<Line, 'count' | 'now' | 'changed'> } {
  const summed = (some: readonly Group[]): Pick<Line, 'count' | 'now' | 'changed'> => ({
    count: some.reduce((count, group) => count + group.count, 0),
    now: stateOf(some, new Set()),
    changed: stateOf(some, made),
  });
  const lines = (Object.keys(CLASSES) as ResponseClass[])
    .map((name) => ({
      class: name,
      label: CLASSES[name],
      ...summed(groups.filter((group) => group.class === name)),
    }))
    .filter(({ count }) => count > 0);
  return { lines, total: summed(groups) };
}

/** The bars that the changes make longer or shorter. */
export const changedBars = ({ now, changed }: Line): Bar[] =>
  changed.bars.filter(
    ({ cache, time }) =>
      now.bars.some((bar) => bar.cache === cache && bar.time !== time) && !time.includes('unknown'),
  );

/** The name of the change that a cause asks for, if the picture can show that. */
export function changeOf({ example, firstParty }: Cause, { groups }: SiteTally): string | undefined {
  const id = isFinding(example) ? example.id : POLICY;
  return firstParty && groups.some(({ changes }) => changes.includes(id)) ? id : undefined;
}

/** The changes for the errors and warnings, and for the policy's rules. */
export function suggestedChanges(causes: readonly Cause[], tally: SiteTally): string[] {
  const counting = causes.filter(({ severity, example }) => severity !== 'info' || !isFinding(example));
  return [...new Set(counting.flatMap((cause) => changeOf(cause, tally) ?? []))];
}

/** "3 requests" and "340 kB". A visitor who waits only for 304s downloads no body. */
export function costWords({ requests, bytes }: Cost = FREE): string[] {
  return requests === 0
    ? ['nothing']
    : [plural(requests, 'request'), ...(bytes > 0 ? [formatBytes(bytes)] : [])];
}

/** What the figures assume and leave out. */
export function remarksOn({
  hasAged,
  unconfirmed,
  leftOut: { thirdParty, worker, unknown },
}: SiteTally): string[] {
  const parts = [
    thirdParty > 0 && `${plural(thirdParty, 'URL')} of third parties`,
    worker > 0 && `${plural(worker, 'URL')} that a service worker answers`,
    unknown > 0 && `${plural(unknown, 'URL')} whose lifetime was not seen`,
  ].filter((part) => typeof part === 'string');
  return [
    ...(hasAged
      ? [
          'Where no header states a lifetime, this shows what browsers will guess once the file is a month old.',
        ]
      : []),
    ...(unconfirmed > 0
      ? [
          `For ${plural(unconfirmed, 'URL')}, this assumes that the server answers 304, which was not seen. Recheck in the panel, or “cachelens check URL --recheck”, tests that.`,
        ]
      : []),
    ...(parts.length > 0 ? [`This leaves out ${list(parts)}.`] : []),
  ];
}
