// Firefox's reports and the page's Resource Timing share no id, so they are paired by URL and time.

interface Span {
  requestTime: number;
  responseTime: number;
}

/**
 * How long traffic must be quiet, and a load must be over, before its report counts as missing. A request that starts
 * later than that cannot be the missing one. One that starts sooner can: a busy Firefox dates a report well outside
 * the page's own times.
 */
export const QUIET = 1000;

function distance({ requestTime, responseTime }: Span, time: number): number {
  return Math.max(0, requestTime - time, time - responseTime);
}

/** Of the guesses for one URL, the one that a report dated `time` is about. */
export function guessNearest<Guess>(
  guesses: readonly Guess[],
  spanOf: (guess: Guess) => Span,
  time: number,
): Guess | undefined {
  const distanceOf = (guess: Guess): number => distance(spanOf(guess), time);
  return guesses
    .filter((guess) => distanceOf(guess) < QUIET)
    .sort((a, b) => distanceOf(a) - distanceOf(b))[0];
}

/** Of the loads of one URL, those that are left over when each report has taken the nearest. */
export function withoutReport<Load extends Span>(loads: readonly Load[], times: readonly number[]): Load[] {
  const reports = times.toSorted((a, b) => a - b);
  const inOrder = loads.toSorted((a, b) => a.requestTime - b.requestTime);
  const missing: Load[] = [];
  for (const [index, load] of inOrder.entries()) {
    if (missing.length >= loads.length - reports.length) break;
    const [report, next] = [reports[index - missing.length], inOrder[index + 1]];
    if (report === undefined || (next && distance(next, report) < distance(load, report))) missing.push(load);
  }
  return missing;
}
