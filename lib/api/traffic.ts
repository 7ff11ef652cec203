import * as analysis from '../report/analysis/analysis.ts';
import { BROWSERS } from '../caches/freshness/types.ts';
import * as har from '../input/har/file.ts';
import * as pasted from '../input/paste/pasted.ts';
import * as formats from '../report/formats.ts';
import { FORMAT_NAMES, THRESHOLDS } from '../report/report.ts';
import type { Bytes } from '../http/support/gzip.ts';
import type { Answer } from '../diagnosis/why/answer.ts';
import { SYMPTOMS } from '../diagnosis/findings/symptoms.ts';
import type { Symptom } from '../diagnosis/findings/symptoms.ts';
import { withoutFragment } from '../http/urls.ts';
import { answerForUrl } from '../diagnosis/why/why.ts';
import {
  checkArgument,
  checked,
  is,
  listOf,
  nullable,
  objectWith,
  oneOf,
  optional,
  text,
} from './arguments.ts';
import { exchange, textOrBytes, time } from './shapes.ts';

const chunks = is(
  'a stream or a list of bytes, such as createReadStream(path) or [buffer]',
  (value) =>
    typeof value === 'object' &&
    value !== null &&
    !ArrayBuffer.isView(value) &&
    (Symbol.asyncIterator in value || Symbol.iterator in value),
);
const bytes = is('a Uint8Array', ArrayBuffer.isView);
const callback = optional(is('a function', (value) => typeof value === 'function'));
const anyList = (expected: string): ReturnType<typeof is> => is(expected, Array.isArray);
const policies = optional(
  listOf(
    'a list of Policy objects',
    is('a Policy, as made by new Policy(profile)', (value) => typeof Object(value).check === 'function'),
  ),
);

async function* checkedChunks(input: Bytes): AsyncGenerator<Uint8Array> {
  for await (const chunk of input) {
    checkArgument('readHar', 'each chunk of input', bytes, chunk);
    yield chunk;
  }
}

/** Reads a HAR from its bytes, gzipped or not, without holding its bodies. Rejects with InputError if it is no HAR. */
export const readHar: typeof har.readHar = async (input, betweenChunks) => {
  checkArgument('readHar', 'input', chunks, input);
  checkArgument('readHar', 'betweenChunks', callback, betweenChunks);
  return har.readHar(checkedChunks(input), betweenChunks);
};

export const parsePasted = checked('parsePasted', pasted.parsePasted, {
  input: textOrBytes,
  options: objectWith('an object such as { now: Date.now() }', { now: time, url: nullable(text) }),
});

export const analyse = checked('analyse', analysis.analyse, {
  exchanges: listOf('a list of exchanges, such as (await readHar(input)).exchanges', nullable(exchange)),
  options: optional(
    objectWith('an object such as { policies }', {
      browser: optional(oneOf(BROWSERS)),
      policies,
      onProgress: callback,
    }),
  ),
});

const judgement = objectWith('a judgement from analyse', {
  observation: objectWith('an observation', {}),
  findings: anyList('a list'),
  violations: anyList('a list'),
  policies: anyList('a list'),
});

export const formatReport = checked('formatReport', formats.formatReport, {
  report: objectWith('an object such as { judgements }', {
    judgements: listOf('the result of analyse', judgement),
    broken: optional(listOf('a list', objectWith('an { index, message }', { message: text }))),
    notes: optional(listOf('a list of strings', text)),
    server: optional(text),
    policies,
  }),
  format: oneOf(FORMAT_NAMES),
  options: optional(
    objectWith('an object such as { colour: true }', { threshold: optional(oneOf(THRESHOLDS)) }),
  ),
});

/** Why one URL of the analysed traffic has a symptom. `url` may be any part that only one URL has. */
export const why = checked(
  'why',
  (symptom: Symptom, url: string, judgements: readonly analysis.Judgement[]): Answer & { url: string } => {
    const traffic = judgements.map(({ observation }) => observation);
    const declared = new Map(
      judgements.map(({ observation, policies = [] }) => [
        withoutFragment(observation.exchange.request.url),
        analysis.declaredBy(policies),
      ]),
    );
    return answerForUrl(
      symptom,
      url,
      analysis.recordingOf(traffic, (each) => declared.get(each)),
    );
  },
  {
    symptom: oneOf(SYMPTOMS),
    url: text,
    judgements: listOf(
      'the result of analyse',
      objectWith('a judgement from analyse', {
        observation: objectWith('an observation', { exchange, stored: exchange }),
        policies: optional(listOf('a list', objectWith('a result of a policy', {}))),
      }),
    ),
  },
);
