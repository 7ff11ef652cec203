import type { Exchange, Field } from '../lib/http/exchange.ts';
import { firstValue } from '../lib/http/headers.ts';
import type { Finding } from '../lib/findings/types.ts';
import type { Policy } from '../lib/policy/check.ts';
import { analyse } from '../lib/analysis/analysis.ts';
import { validatorConditions } from '../lib/http/conditions.ts';
import { plain } from '../lib/report/escape.ts';
import { jsonFinding } from '../lib/report/json-entry.ts';
import { reaches } from '../lib/report/report.ts';
import { fixOf } from '../lib/analysis/issue.ts';
import { forecastReason } from '../lib/prediction/describe-forecast.ts';
import { validatorsChanged } from '../lib/validation/evidence.ts';
import { forecastValidation } from '../lib/prediction/forecast.ts';
import { judgeResponses, writeExplanations } from './explain.ts';
import { get, withDefaults } from './get.ts';
import { EXIT } from './io.ts';
import type { ExplainingOptions } from './options.ts';
import { givenHeaders, parseUrl } from './request-options.ts';
import type { RequestOptions } from './request-options.ts';

const NO_VALIDATOR =
  'None was sent. The response has no ETag or Last-Modified to ask with, so the server cannot answer 304.';

async function headersOf(url: string, headers: Field[], timeout: number): Promise<Exchange> {
  const { exchange, body } = await get(url, headers, timeout);
  body.destroy();
  return exchange;
}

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
    validatorChanged: status !== 304 && validatorsChanged(stored, answer),
    reason: forecast.status === 304 ? undefined : forecastReason(forecast),
    finding: analyse([stored, answer], { policies })[1]?.findings.find(
      ({ id }) => id === 'condition-ignored',
    ),
  };
}

function describeTrial({ conditions, predicted, actual, validatorChanged, reason }: Trial): string {
  const changed = validatorChanged ? ' (the validator changed)' : '';
  const note = actual !== predicted ? 'not as predicted' : `as predicted${reason ? `: ${reason}` : ''}`;
  return `${conditions.join(' + ').padEnd(33)}  predicted ${predicted}, actual ${actual}${changed}, ${note}`;
}

function trialsAsText(trials: Trial[], redirect: string | undefined): string {
  const fixes = new Set(trials.flatMap(({ finding }) => (finding ? `Fix: ${fixOf(finding)}` : [])));
  const lines = [
    ...(redirect ? [`It redirects to ${redirect}, which was not requested.`] : []),
    ...(trials.length > 0 ? trials.map(describeTrial) : [NO_VALIDATOR]),
    ...fixes,
  ];
  return `\nConditional requests\n${lines.map((line) => `  ${plain(line)}\n`).join('')}`;
}

function trialAsJson({ finding, ...trial }: Trial): object {
  return { ...trial, findings: finding ? [jsonFinding(finding)] : [] };
}

export async function probe(
  url: string,
  options: ExplainingOptions & RequestOptions & { timeout: number },
): Promise<void> {
  parseUrl(url);
  const headers = withDefaults(givenHeaders(options));
  const stored = await headersOf(url, headers, options.timeout);
  const explained = await judgeResponses([stored], options);

  const validators = validatorConditions(stored);
  const eachAlone = validators.map((condition) => [condition]);
  const trials: Trial[] = [];
  for (const conditions of validators.length > 1 ? [...eachAlone, validators] : eachAlone) {
    const answer = await headersOf(url, [...headers, ...conditions], options.timeout);
    trials.push(trialOf(stored, answer, conditions, explained.policies));
  }

  if (trials.some(({ finding }) => finding && reaches(finding, options.failOn)))
    process.exitCode = EXIT.failed;
  const redirect = firstValue(stored.response.headers, 'location');
  await writeExplanations(explained, options, {
    text: trialsAsText(trials, redirect),
    json: { redirect, conditionalRequests: trials.map(trialAsJson) },
  });
}
