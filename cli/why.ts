import { replay } from '../lib/traffic/history/replay.ts';
import { declaredIn } from '../lib/report/analysis/make-row.ts';
import { cookieKind } from '../lib/traffic/facts/cookies.ts';
import { findingTitle } from '../lib/diagnosis/findings/catalogue.ts';
import { leakFixes } from '../lib/diagnosis/fixes/advice.ts';
import type { ServerFix } from '../lib/diagnosis/fixes/advice.ts';
import { firstValue } from '../lib/http/headers.ts';
import { fixesAsText, stackNamed } from '../lib/report/server-fixes.ts';
import { History } from '../lib/traffic/history/history.ts';
import { UNKNOWN_URL, isHttpUrl } from '../lib/http/urls.ts';
import { parsePasted } from '../lib/input/paste/pasted.ts';
import { json, plain } from '../lib/report/escape.ts';
import { withoutSecrets } from '../lib/report/json-entry.ts';
import { withoutUserInfo } from '../lib/input/secrets/mask.ts';
import { InputError } from '../lib/http/support/error.ts';
import { VERDICT_LABELS } from '../lib/diagnosis/why/answer.ts';
import type { Answer } from '../lib/diagnosis/why/answer.ts';
import type { Symptom } from '../lib/diagnosis/findings/symptoms.ts';
import { runExperiment } from '../lib/diagnosis/why/experiments.ts';
import { recordingOf } from '../lib/report/analysis/analysis.ts';
import { answerForUrl } from '../lib/diagnosis/why/why.ts';
import { openClient } from './client.ts';
import type { ClientOptions } from './client.ts';
import type { Recording } from '../lib/diagnosis/why/why.ts';
import { write } from './io.ts';
import { openLab } from './lab.ts';
import type { SentRequest } from './lab.ts';
import { loadTraffic } from './load-capture.ts';

const LEAK = { id: 'signed-in-copy-shared', title: findingTitle('signed-in-copy-shared') };

interface WhyOptions extends ClientOptions {
  format: 'text' | 'json';
  server?: string;
  profile?: string[];
}

type Declares = Recording['declares'];

interface Result extends Answer {
  url: string;
  requests?: SentRequest[];
  snippets?: ServerFix[];
}

async function fromFile(symptom: Symptom, part: string, file: string, declares: Declares): Promise<Result> {
  const { exchanges, browser } = await loadTraffic(file, (text) => {
    const now = Date.now();
    const pasted = parsePasted(text, { now });
    // Pasted headers often do not say where they came from.
    if (pasted.some(({ request }) => !request.url.startsWith(UNKNOWN_URL))) return pasted;
    return parsePasted(text, { now, url: isHttpUrl(part) ? part : new URL(part, UNKNOWN_URL).href });
  });
  return answerForUrl(symptom, part, recordingOf([...replay(exchanges, new History(browser))], declares));
}

async function fromServer(
  symptom: Symptom,
  url: string,
  options: WhyOptions,
  declares: Declares,
): Promise<Result> {
  if (!isHttpUrl(url))
    throw new InputError('Give a whole http:// or https:// URL, or name a file after a part of one.');
  const stack = options.server === undefined ? undefined : stackNamed(options.server);
  const client = await openClient(url, options);
  const requests: SentRequest[] = [];
  const answer = await runExperiment(symptom, {
    ...openLab(url, client, options.timeout, requests),
    declares,
  });
  const cookies = (firstValue(client.given, 'cookie') ?? '')
    .split(/; */)
    .map((pair) => pair.replace(/=.*/s, ''));
  const sessions = cookies.filter((name) => cookieKind(name) === 'session');
  const isLeak = symptom === 'wrong-content' && answer.verdict === 'confirmed' && cookies.join() !== '';
  const snippets = stack && (isLeak ? leakFixes(stack, LEAK, sessions) : []);
  return { url: client.secrets.hide(withoutUserInfo(url)), ...answer, requests, snippets };
}

function asText({ url, verdict, answer, fix, settle, requests, snippets = [] }: Result): string {
  const paragraphs = [
    url,
    `${VERDICT_LABELS[verdict]}. ${answer}`,
    fix && `Fix: ${fix}`,
    settle && `To be sure: ${settle}`,
  ].flatMap((text) => (text ? plain(text) : []));
  if (snippets.length > 0) paragraphs.push(fixesAsText(snippets).trimEnd());
  const lines = requests?.map((sent) => `\n  ${sent.status} ${plain(sent.url)} (${sent.purpose})`);
  return `${[...paragraphs, ...(lines ? [`Requests sent:${lines.join('')}`] : [])].join('\n\n')}\n`;
}

export async function why(
  symptom: Symptom,
  url: string,
  file: string | undefined,
  options: WhyOptions,
): Promise<void> {
  if (file !== undefined && (options.header ?? options.cookie ?? options.storageState))
    throw new InputError(
      '-H, --cookie and --storage-state are for a live URL. With a file, nothing is requested.',
    );
  // The code for profiles is large, so it is loaded only when one is named.
  const policies = options.profile
    ? await (await import('./load-profile.ts')).loadPolicies(options.profile)
    : [];
  const declares: Declares = (each) => declaredIn({ policies }, each);
  const result = withoutSecrets(
    file === undefined
      ? await fromServer(symptom, url, options, declares)
      : await fromFile(symptom, url, file, declares),
  );
  await write([options.format === 'json' ? `${json({ version: 1, symptom, ...result })}\n` : asText(result)]);
}
