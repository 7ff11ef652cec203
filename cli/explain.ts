import { existsSync } from 'node:fs';
import { analyse } from '../lib/report/analysis/analysis.ts';
import type { Judgement } from '../lib/report/analysis/analysis.ts';
import type { Viewpoint } from '../lib/report/analysis/copy-status.ts';
import type { BrowserId } from '../lib/caches/freshness/types.ts';
import type { Exchange } from '../lib/http/exchange.ts';
import { isHttpUrl } from '../lib/http/urls.ts';
import { parsePasted } from '../lib/input/paste/pasted.ts';
import type { Policy } from '../lib/policy/check.ts';
import { painter } from '../lib/report/colour.ts';
import { json } from '../lib/report/escape.ts';
import { withoutSecrets } from '../lib/report/json-entry.ts';
import { fails } from '../lib/report/report.ts';
import { responseReport, responseReportAsJson, responseReportAsText } from '../lib/report/response-report.ts';
import { serverFixes, serverFixesAsText, stackNamed } from '../lib/report/server-fixes.ts';
import type { Stack } from '../lib/caches/stacks/stack.ts';
import { InputError } from '../lib/http/support/error.ts';
import { isProbablyASite, readText } from './files.ts';
import { EXIT, usesColour, warn, write } from './io.ts';
import type { ExplainingOptions } from './options.ts';

const LARGEST_PASTE = 64 * 1024 * 1024;
const LOOKS_LIKE_A_PATH = /^[^\s=,:]*[./][^\s=,:]*$/;

export interface Explained {
  judgements: Judgement[];
  policies: Policy[];
  /** Likely mistakes in the profiles, and the profiles that checked nothing. */
  profileWarnings: string[];
}

/** The code for profiles is large, so it is loaded only when one is named. */
export async function judgeResponses(
  exchanges: Exchange[],
  { browser, profile }: ExplainingOptions,
): Promise<Explained> {
  if (!profile) return { judgements: analyse(exchanges, { browser }), policies: [], profileWarnings: [] };
  const { loadPolicies } = await import('./load-profile.ts');
  const { outlineOf } = await import('../lib/report/outline.ts');
  const policies = await loadPolicies(profile);
  const judgements = analyse(exchanges, { browser, policies });
  const { gaps, profileWarnings } = outlineOf({ judgements, policies });
  // One response cannot match every rule, so only a whole profile that is unused is worth a warning.
  const unused = gaps.filter(({ kind }) => kind === 'scope' || kind === 'profile');
  return {
    judgements,
    policies,
    profileWarnings: [...profileWarnings, ...unused.map(({ message }) => message)],
  };
}

function viewpointOf({ observation }: Judgement, browser: BrowserId): Viewpoint {
  return { browser, now: observation.exchange.responseTime };
}

function asText(judgement: Judgement, browser: BrowserId, stack: Stack | undefined): string {
  const paint = painter(usesColour());
  const bold = (text: string): string => paint('bold', text);
  const explanation = responseReportAsText(responseReport(judgement, viewpointOf(judgement, browser)), bold);
  return stack ? explanation + serverFixesAsText(judgement, stack, bold) : explanation;
}

function asJson(judgement: Judgement, browser: BrowserId, stack: Stack | undefined): object {
  const explanation = responseReportAsJson(judgement, viewpointOf(judgement, browser));
  return { ...explanation, snippets: stack && serverFixes(judgement, stack) };
}

/** Writes the result and sets the exit status. `more` is what `probe` adds, in both formats. */
export async function writeExplanations(
  { judgements, profileWarnings }: Explained,
  { browser = 'chrome', format, failOn, server }: ExplainingOptions,
  more: { text: string; json: object } = { text: '', json: {} },
): Promise<void> {
  const stack = server === undefined ? undefined : stackNamed(server);
  if (judgements.some((judgement) => fails(judgement, failOn))) process.exitCode = EXIT.failed;
  if (format === 'json') {
    const entries = judgements.map((judgement) => asJson(judgement, browser, stack));
    await write([`${json({ ...withoutSecrets({ version: 1, profileWarnings, ...more.json }), entries })}\n`]);
  } else {
    await write([judgements.map((judgement) => asText(judgement, browser, stack)).join('\n'), more.text]);
  }
  profileWarnings.forEach(warn);
}

/** `input` is a file, `-`, or the headers themselves. */
export async function explain(
  input: string = '-',
  options: ExplainingOptions & { url?: string },
): Promise<void> {
  if (options.url !== undefined && !isHttpUrl(options.url))
    throw new InputError('--url must start with http:// or https://.');
  const parse = (text: string): Exchange[] =>
    parsePasted(text, { now: Math.floor(Date.now() / 1000) * 1000, url: options.url });
  const isFile =
    input === '-' || existsSync(input) || (LOOKS_LIKE_A_PATH.test(input) && !isProbablyASite(input));
  const exchanges = isFile
    ? await readText(input, LARGEST_PASTE, 'It is over the limit of 64 MB for headers.', parse)
    : parse(input);
  await writeExplanations(await judgeResponses(exchanges, options), options);
}
