import type { Exchange, Field } from '../http/exchange.ts';
import { fieldValue, firstValue, isNamed } from '../http/headers.ts';
import { isToken } from '../http/syntax.ts';
import { UNKNOWN_URL, isHttpUrl } from '../http/urls.ts';
import { decodeFields } from '../decoding/index.ts';
import type { Token } from '../decoding/types.ts';
import { parseVary } from '../fields/vary.ts';
import type { CacheId } from '../freshness/caches/index.ts';
import { explain } from '../freshness/explain.ts';
import { cacheModel } from '../freshness/predict.ts';
import { BROWSERS } from '../findings/wording.ts';
import type { Judgement } from './analysis.ts';
import { codeBlock, markdown, plain, shellWord } from './escape.ts';
import { freshnessLabel, isJudged, nextRequestLabel, outlookOf, verdict } from './outlook.ts';
import type { Viewpoint } from './outlook.ts';
import { fixOf, issuesOf, titleOf } from './issue.ts';

/** The whole explanation of one response, before it is given a format. */
export interface Diagnosis {
  subject: string;
  verdict: string;
  sections: { title: string; lines: string[] }[];
}

function tokenLines(tokens: readonly Token[], indent: string): string[] {
  return tokens.flatMap(({ text, meaning, children = [] }) => [
    `${indent}${text}: ${meaning}`,
    ...tokenLines(children, `${indent}  `),
  ]);
}

export function diagnosisOf(
  { observation, findings, violations }: Judgement,
  viewpoint: Viewpoint,
): Diagnosis {
  const { stored, exchange } = observation;
  const { method, url } = exchange.request;
  const next = { at: viewpoint.now };
  const known = isJudged(observation);
  const cacheLine = (cache: CacheId): string => {
    const seen = outlookOf(stored, next, cache, viewpoint.history?.evidence);
    return `${cacheModel(cache).label}: ${seen.standing === 'fresh' ? 'fresh for ' : ''}${freshnessLabel(seen)}; next request: ${nextRequestLabel(seen)}`;
  };
  const sections = [
    {
      title: 'Issues',
      lines: issuesOf({ findings, violations }).flatMap((issue) => [
        `${issue.severity}: ${titleOf(issue)}. ${issue.message}`,
        `  Fix: ${fixOf(issue)}`,
      ]),
    },
    {
      title: 'Why',
      lines: known
        ? explain(stored, next, viewpoint.browser).lines.map(({ text, spec }) =>
            spec ? `${text} (${spec.label})` : text,
          )
        : [],
    },
    { title: 'Caches', lines: known ? [...BROWSERS, 'shared' as const].map(cacheLine) : [] },
    {
      title: 'Headers',
      lines: decodeFields(stored).flatMap(({ name, value, tokens }) => [
        `${name}: ${value}`,
        ...tokenLines(tokens, '  ').map((line) => line.replace(`  ${value}: `, '  ')),
      ]),
    },
  ];
  const subject = `${exchange.response.status} ${url === UNKNOWN_URL ? 'response' : `${method} ${url}`}`;
  return {
    subject,
    verdict: verdict(observation, viewpoint),
    sections: sections.filter(({ lines }) => lines.length > 0),
  };
}

export function diagnosisAsText(
  { subject, verdict: answer, sections }: Diagnosis,
  bold: (text: string) => string = String,
): string {
  const parts = sections.map(
    ({ title, lines }) => `${bold(title)}\n${lines.map((line) => `  ${plain(line)}\n`).join('')}`,
  );
  return [`${bold(plain(subject))}\n${plain(answer)}\n`, ...parts].join('\n');
}

/** For a bug report. */
export function diagnosisAsMarkdown({ subject, verdict: answer, sections }: Diagnosis): string {
  return (
    [
      `### ${markdown(subject)}`,
      markdown(answer),
      ...sections.map(({ title, lines }) => `**${title}**\n\n${codeBlock(lines)}`),
    ].join('\n\n') + '\n'
  );
}

export function validatorConditions({ response }: Exchange): Field[] {
  const pairs = [
    ['If-None-Match', 'etag'],
    ['If-Modified-Since', 'last-modified'],
  ] as const;
  return pairs.flatMap(([name, validator]) => {
    const value = firstValue(response.headers, validator);
    return value ? { name, value } : [];
  });
}

/** The conditional request for a POSIX shell, with the headers that choose the variant and without credentials. */
export function curlCommand(stored: Exchange): string | undefined {
  const { url, headers, method } = stored.request;
  if (!isHttpUrl(url) || method !== 'GET') return undefined;
  const varied = [...parseVary(fieldValue(stored.response.headers, 'vary')).names, 'accept-encoding'];
  const kept = headers.filter(
    (field) =>
      isToken(field.name) && varied.some((name) => isNamed(field, name)) && !field.value.includes('[masked:'),
  );
  const options = [...validatorConditions(stored), ...kept].map(
    ({ name, value }) => `-H ${shellWord(`${name}: ${value}`)}`,
  );
  return [
    'curl --silent --show-error --globoff --output /dev/null --dump-header -',
    ...options,
    `--url ${shellWord(url)}`,
  ].join(' \\\n  ');
}
