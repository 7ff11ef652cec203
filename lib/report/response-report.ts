import { UNKNOWN_URL } from '../http/urls.ts';
import { decodeFields } from '../caches/decoding/index.ts';
import type { Token } from '../caches/decoding/types.ts';
import type { CacheId } from '../caches/prediction/cache-models.ts';
import { explain } from '../caches/prediction/explain.ts';
import { cacheModel } from '../caches/prediction/predict.ts';
import { BROWSERS } from '../caches/freshness/types.ts';
import { redactText } from '../input/secrets/redact.ts';
import { describePastedPair } from '../traffic/history/describe-history.ts';
import type { Observation } from '../traffic/history/observation.ts';
import { describeLayer } from '../caches/edge/describe-edge.ts';
import { edgeLifetimes } from '../caches/edge/lifetimes.ts';
import type { EdgeLifetime } from '../caches/edge/lifetimes.ts';
import type { Judgement } from './analysis/analysis.ts';
import { codeBlock, markdown, plain } from './escape.ts';
import { isJudged, copyStatusIn } from './analysis/copy-status.ts';
import { freshnessLabel, nextRequestLabel } from './analysis/status-labels.ts';
import { describeReload } from './analysis/describe-reload.ts';
import { signsOfOldContent } from '../diagnosis/why/old.ts';
import { verdict } from './analysis/verdict.ts';
import type { Viewpoint } from './analysis/copy-status.ts';
import { jsonEntry, withoutSecrets } from './json-entry.ts';
import { fixOf, issuesOf, titleOf } from './analysis/issue.ts';

/** The whole explanation of one response, before it is given a format. */
export interface ResponseReport {
  subject: string;
  verdict: string;
  sections: { title: string; lines: string[] }[];
}

/** The caches that the response shows it has passed, nearest to the browser first. */
const edgeOf = ({ stored }: Observation): EdgeLifetime[] => edgeLifetimes(stored).toReversed();

/** The plain shared cache of RFC 9111 stands in only where no real one was seen. */
function modelledCaches(observation: Observation): CacheId[] {
  const hasEdge = edgeOf(observation).some(({ kind }) => kind !== 'application');
  return hasEdge ? [...BROWSERS] : [...BROWSERS, 'shared'];
}

function cacheLines(observation: Observation, { now, history }: Viewpoint): string[] {
  const wasAsked = observation.source === 'network' || observation.source === 'revalidated';
  const modelled = modelledCaches(observation).map((cache) => {
    const status = copyStatusIn(observation.stored, { at: now }, cache, history?.evidence);
    const state = `${status.state === 'fresh' ? 'fresh for ' : ''}${freshnessLabel(status)}`;
    return `${cacheModel(cache).label}: ${state}; next request: ${nextRequestLabel(status)}`;
  });
  return [...modelled, ...edgeOf(observation).map((layer) => describeLayer(layer, wasAsked))];
}

function tokenLines(tokens: readonly Token[], indent: string): string[] {
  return tokens.flatMap(({ text, meaning, children = [] }) => [
    `${indent}${text}: ${meaning}`,
    ...tokenLines(children, `${indent}  `),
  ]);
}

export function responseReport(
  { observation, findings, violations, policies }: Judgement,
  viewpoint: Viewpoint,
): ResponseReport {
  const { stored, exchange } = observation;
  const { method, url } = exchange.request;
  const next = { at: viewpoint.now };
  const known = isJudged(observation);
  const sections = [
    {
      title: 'Issues',
      lines: issuesOf({ findings, violations }).flatMap((issue) => [
        `${issue.severity}: ${titleOf(issue)}. ${issue.message}`,
        `  Fix: ${fixOf(issue)}`,
      ]),
    },
    { title: 'Lines that could not be read', lines: exchange.unreadLines ?? [] },
    { title: 'Comparison', lines: [describePastedPair(observation) ?? []].flat() },
    { title: 'If the content is old', lines: signsOfOldContent(observation) },
    {
      title: 'Reload',
      lines: known && method === 'GET' ? describeReload(observation, viewpoint.browser) : [],
    },
    {
      title: 'Not checked',
      lines: policies.flatMap(({ notChecked }) =>
        notChecked.map(({ profile, rule, message }) => `${profile}: ${rule}. ${message}`),
      ),
    },
    {
      title: 'Why',
      lines: known
        ? explain(stored, next, viewpoint.browser).lines.map(({ text, spec }) =>
            spec ? `${text} (${spec.label})` : text,
          )
        : [],
    },
    { title: 'Caches', lines: known ? cacheLines(observation, viewpoint) : [] },
    {
      title: 'Headers',
      lines: decodeFields(observation.basis === 'only-304' ? exchange : stored).flatMap(
        ({ name, value, tokens }) => [
          `${name}: ${value}`,
          ...tokenLines(tokens, '  ').map((line) => line.replace(`  ${value}: `, '  ')),
        ],
      ),
    },
  ];
  const subject = `${exchange.response.status} ${url === UNKNOWN_URL ? 'response' : `${method} ${url}`}`;
  return {
    subject,
    verdict: verdict(observation, viewpoint),
    sections: sections.filter(({ lines }) => lines.length > 0),
  };
}

export function responseReportAsText(
  { subject, verdict: answer, sections }: ResponseReport,
  bold: (text: string) => string = String,
): string {
  const parts = sections.map(
    ({ title, lines }) => `${bold(title)}\n${lines.map((line) => `  ${plain(line)}\n`).join('')}`,
  );
  return [`${bold(plain(subject))}\n${plain(answer)}\n`, ...parts].join('\n');
}

/** An entry as in the JSON of `check`, with the explanation added. */
export function responseReportAsJson(judgement: Judgement, viewpoint: Viewpoint): object {
  const { observation } = judgement;
  const cacheEntry = (cache: CacheId): object => {
    const { state, remaining, prediction, forecast } = copyStatusIn(
      observation.stored,
      { at: viewpoint.now },
      cache,
    );
    return {
      cache,
      state,
      // JSON has no Infinity, and so gives null for a copy that never goes stale.
      freshFor: Math.floor(remaining),
      outcome: prediction.outcome,
      expectedStatus: prediction.outcome === 'hit' ? undefined : forecast.status,
    };
  };
  const { verdict: answer, sections } = responseReport(judgement, viewpoint);
  return {
    ...jsonEntry(judgement, viewpoint.browser),
    ...withoutSecrets({ verdict: answer, sections }),
    caches: isJudged(observation) ? modelledCaches(observation).map(cacheEntry) : [],
    edge: edgeOf(observation).map(({ label, kind, result, seconds, basis }) => ({
      name: redactText(label),
      kind,
      result,
      keepsFor: seconds,
      basis,
    })),
  };
}

/** For a bug report. */
export function responseReportAsMarkdown({ subject, verdict: answer, sections }: ResponseReport): string {
  return (
    [
      `### ${markdown(subject)}`,
      markdown(answer),
      ...sections.map(({ title, lines }) => `**${title}**\n\n${codeBlock(lines)}`),
    ].join('\n\n') + '\n'
  );
}
