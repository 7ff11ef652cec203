import { pause } from '../platform/slices.ts';

/** Runs an expression in the inspected page. Gives undefined where no script can run, as on an error page. */
export type Evaluate = <Result>(expression: string) => Promise<Result | undefined>;

type InspectedWindow = typeof chrome.devtools.inspectedWindow;

/** The page's clock and that of DevTools differ by up to this many milliseconds. */
export const CLOCK_SLACK = 30;

/** The longest that the capture waits for a page that is busy, or paused in the debugger. */
const PATIENCE = 1000;
const LONGEST_EVALUATION = 10_000;
const POLL_INTERVAL = 40;

/** The one thing that is left in the page: an object in which scripts keep what they need between calls. */
const NOTES = `(window[Symbol.for('cachelens')] ??= {})`;

/** Gives undefined if the page's answer takes too long. */
export function unlessSlow<Result>(answer: Promise<Result>): Promise<Result | undefined> {
  return Promise.race([answer, pause(PATIENCE).then(() => undefined)]);
}

export const NO_ANSWER: readonly unknown[] = [undefined];

/** Gives the arguments of DevTools' callback, of which the first is the result, or else NO_ANSWER. */
export function askDevTools(api: InspectedWindow, expression: string): Promise<readonly unknown[]> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, LONGEST_EVALUATION, NO_ANSWER);
    api.eval(expression, (...answer) => {
      clearTimeout(timer);
      resolve(answer);
    });
  });
}

/**
 * A function that runs in the inspected page. It is sent as text, so it can use nothing but its arguments and the
 * page's globals. Its input goes in as JSON, never as code.
 */
export type PageScript<Input, Result> = (input: Input, notes: Record<string, unknown>) => Result;

function callOf<Input>(script: PageScript<Input, unknown>, input: Input): string {
  return `(${String(script)})(${JSON.stringify(input ?? null)}, ${NOTES})`;
}

export function callInPage<Input, Result>(
  evaluate: Evaluate,
  script: PageScript<Input, Result>,
  input: Input,
): Promise<Result | undefined> {
  return evaluate<Result>(callOf(script, input));
}

/**
 * Runs an async function in the page. DevTools does not wait for a promise, so this asks until the result is there.
 * It gives undefined if the function fails, the page goes away, or `timeLimit` milliseconds pass.
 */
export async function awaitInPage<Input, Result>(
  evaluate: Evaluate,
  script: PageScript<Input, Promise<Result>>,
  input: Input,
  timeLimit: number,
): Promise<Result | undefined> {
  const slot = `${NOTES}[${JSON.stringify(`job ${Math.random()}`)}]`;
  await evaluate(`${slot} = { running: true },
    void ${callOf(script, input)}.then((result) => (${slot} = { result }), () => (${slot} = {}))`);
  const collect = `((job) => (job?.running || delete ${slot}, job))(${slot})`;
  for (const deadline = Date.now() + timeLimit; Date.now() < deadline;) {
    await pause(POLL_INTERVAL);
    const job = await evaluate<{ running?: true; result?: Result }>(collect);
    if (!job?.running) return job?.result;
  }
  return undefined;
}
