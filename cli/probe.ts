import type { Exchange, Field } from '../lib/http/exchange.ts';
import { firstValue } from '../lib/http/headers.ts';
import type { Finding } from '../lib/diagnosis/findings/types.ts';
import type { Policy } from '../lib/policy/check.ts';
import { analyse } from '../lib/report/analysis/analysis.ts';
import { timeIn } from '../lib/traffic/facts/content.ts';
import { plain } from '../lib/report/escape.ts';
import { jsonFinding } from '../lib/report/json-entry.ts';
import { reaches } from '../lib/report/report.ts';
import { fixOf } from '../lib/report/analysis/issue.ts';
import { forecastReason } from '../lib/caches/prediction/describe-forecast.ts';
import { validatorsChanged } from '../lib/caches/validation/evidence.ts';
import { forecastValidation } from '../lib/caches/prediction/forecast.ts';
import { openClient, waitForNextSecond } from './client.ts';
import type { Client, ClientOptions, Received } from './client.ts';
import { judgeResponses, writeExplanations } from './explain.ts';
import { withDefaults } from './get.ts';
import { EXIT } from './io.ts';
import type { ExplainingOptions } from './options.ts';

const NO_VALIDATOR =
  'None was sent. The response has no ETag or Last-Modified to ask with, so the server cannot answer 304.';

/** A Last-Modified that is this close to Date may be the clock, which still matches within the same second. */
const JUST_NOW = 2000;

async function headersOf(client: Client, url: string, headers: Field[]): Promise<Received> {
  const received = await client.get(url, headers);
  received.body.destroy();
  return received;
}

/** 412 is an answer to the condition. Any other error says nothing of it. */
const isSpoiling = (status: number): boolean => status >= 400 && status !== 412;

/** One conditional request: what was expected of it, and what happened. */
interface Trial {
  conditions: string[];
  predicted: number;
  actual: number;
  validatorChanged: boolean;
  /** Why a 304 was not expected. */
  reason?: string;
  /** Set when the server should have answered 304. */
  finding?: Finding;
}

function trialOf(stored: Exchange, answer: Exchange, conditions: Field[], policies: Policy[]): Trial {
  const forecast = forecastValidation(stored, answer.request.headers);
  const { status } = answer.response;
  return {
    conditions: conditions.map(({ name }) => name),
    predicted: forecast.status,
    actual: status,
    validatorChanged: status < 300 && validatorsChanged(stored, answer),
    reason: forecast.status === 304 ? undefined : forecastReason(forecast),
    finding: analyse([stored, answer], { policies })[1]?.findings.find(
      ({ id }) => id === 'condition-ignored',
    ),
  };
}

function describeTrial({ conditions, predicted, actual, validatorChanged, reason }: Trial): string {
  const sent = conditions.join(' + ').padEnd(33);
  if (actual !== predicted && isSpoiling(actual)) return `${sent}  the test is spoiled by status ${actual}`;
  const changed = validatorChanged ? ' (the validator changed)' : '';
  const note = actual !== predicted ? 'not as predicted' : `as predicted${reason ? `: ${reason}` : ''}`;
  return `${sent}  predicted ${predicted}, actual ${actual}${changed}, ${note}`;
}

function trialsAsText(trials: Trial[], status: number, redirect: string | undefined): string {
  const none = isSpoiling(status) ? `None was sent. The test is spoiled by status ${status}.` : NO_VALIDATOR;
  const fixes = new Set(trials.flatMap(({ finding }) => (finding ? `Fix: ${fixOf(finding)}` : [])));
  const lines = [
    ...(redirect ? [`It redirects to ${redirect}, which was not requested.`] : []),
    ...(trials.length > 0 ? trials.map(describeTrial) : [none]),
    ...fixes,
  ];
  return `\nConditional requests\n${lines.map((line) => `  ${plain(line)}\n`).join('')}`;
}

function trialAsJson({ finding, ...trial }: Trial): object {
  return { ...trial, findings: finding ? [jsonFinding(finding)] : [] };
}

export async function probe(url: string, options: ExplainingOptions & ClientOptions): Promise<void> {
  const client = await openClient(url, options);
  const headers = withDefaults(client.given);
  const { exchange: stored, conditions: validators } = await headersOf(client, url, headers);
  const explained = await judgeResponses([stored], options);

  if (Math.abs((timeIn(stored, 'date') || Date.now()) - timeIn(stored, 'last-modified')) <= JUST_NOW)
    await waitForNextSecond();
  const eachAlone = validators.map((condition) => [condition]);
  const trials: Trial[] = [];
  for (const conditions of validators.length > 1 ? [...eachAlone, validators] : eachAlone) {
    const { exchange: answer } = await headersOf(client, url, [...headers, ...conditions]);
    trials.push(trialOf(stored, answer, conditions, explained.policies));
  }

  if (trials.some(({ finding }) => finding && reaches(finding, options.failOn)))
    process.exitCode = EXIT.failed;
  const redirect = firstValue(stored.response.headers, 'location');
  await writeExplanations(explained, options, {
    text: trialsAsText(trials, stored.response.status, redirect),
    json: { redirect, conditionalRequests: trials.map(trialAsJson) },
  });
}
