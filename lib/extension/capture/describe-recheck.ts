import { titleOf } from '../../report/analysis/issue.ts';
import { isAnswered } from '../../traffic/history/rechecks.ts';
import type { HeaderChange, Recheck } from '../../report/analysis/recheck.ts';
import type { Row } from '../../report/analysis/row.ts';
import { cookiesSet } from '../../traffic/facts/cookies.ts';
import type { Observation } from '../../traffic/history/observation.ts';
import { isConditional } from '../../http/headers.ts';
import { resourceName } from '../../http/urls.ts';
import { clip, list, plural } from '../../http/support/words.ts';

const MOST_NAMED = 10;

const statusOf = ({ current }: Recheck): number => current.exchange.response.status;
const isGone = (recheck: Recheck): boolean => statusOf(recheck) === 404 || statusOf(recheck) === 410;

/** The browser holds other content or other headers than the server sends. */
export const hasNewVersion = ({ content, headers }: Recheck): boolean =>
  content === 'different' || content === 'new-validator' || headers.length > 0;

/** A word or two for the row, and whether they are bad news. */
export function recheckTag(recheck: Recheck): [tag: string, isBad: boolean] | undefined {
  if (!isAnswered(recheck.current)) return [isGone(recheck) ? 'gone' : `now ${statusOf(recheck)}`, true];
  if (recheck.outdated.length > 0) return ['out of date', true];
  if (recheck.fixed.length > 0) return ['fixed', false];
  return hasNewVersion(recheck) ? ['changed', false] : undefined;
}

/** The browser, and any shared cache that answered, were seen to have what the origin has. */
export const isUnchanged = (recheck: Recheck): boolean =>
  recheck.content === 'same' && recheck.isEdgeCurrent !== false && !recheckTag(recheck);

const CONTENT: Record<Recheck['content'], string> = {
  same: 'The browser’s copy has the same content as the server’s',
  likely: 'The content could not be read, but its ETag or Last-Modified is unchanged',
  different: 'The server now sends other content than the browser has',
  'new-validator': 'The browser’s copy is probably out of date, by the server’s new ETag or Last-Modified',
  varies: 'The content is different on every request, so it cannot be compared',
  unknown: 'The content could not be compared',
};

/** What was found, as clauses without a full stop. The one for unchanged content is left out. */
function resultsOf(recheck: Recheck): string[] {
  const { current, content, outdated, fixed, added, isEdgeCurrent } = recheck;
  if (!isAnswered(current))
    return [
      isGone(recheck)
        ? `The file is gone: the server answers ${statusOf(recheck)}`
        : `Nothing was compared, because the server answers ${statusOf(recheck)}`,
    ];
  return [
    outdated.includes('browser')
      ? 'The browser’s copy is out of date'
      : content !== 'same' && CONTENT[content],
    outdated.includes('edge')
      ? 'The CDN’s copy is out of date'
      : isEdgeCurrent === false && 'A CDN answered, and its copy could not be compared with the origin’s',
    ...fixed.map((issue) => `“${titleOf(issue)}” is fixed`),
    ...(outdated.length > 0 ? [] : added).map((issue) => `“${titleOf(issue)}” is new`),
  ].filter((clause) => clause !== false);
}

function describeHeader({ name, before, after }: HeaderChange): string {
  if (after === undefined) return `${name} was “${before}”, and is no longer sent.`;
  return before === undefined
    ? `${name} is now sent: “${after}”.`
    : `${name} was “${before}”, and is now “${after}”.`;
}

function describeTest({ source, exchange: { request, response } }: Observation): string | false {
  if (source === 'revalidated') return 'A check gets a 304';
  if (source !== 'network') return false;
  if (response.status >= 300) return `A check gets status ${response.status}`;
  return `A check gets the whole content, ${isConditional(request.headers) ? 'although the request is conditional' : 'because the browser has no copy with a validator'}`;
}

/** For the details of one row. */
export function describeRecheck(recheck: Recheck, { basis }: Observation): string[] {
  const { current, content, test, headers, isEdgeCurrent } = recheck;
  const cookies = basis === 'downloaded' ? [] : cookiesSet(current.exchange).map(({ name }) => name);
  const clauses = [
    content === 'same' && CONTENT.same,
    ...resultsOf(recheck),
    isEdgeCurrent && 'The CDN has the same content as the origin',
    cookies.length > 0 && `The server sets a cookie, which a stored copy does not show: ${list(cookies)}`,
    test && describeTest(test),
  ];
  return [...clauses.flatMap((clause) => (clause ? `${clause}.` : [])), ...headers.map(describeHeader)];
}

/** Each text once, with the names of the rows that it is for. */
function withNames(
  rows: readonly Row[],
  textsOf: (row: Row) => (string | false | undefined)[],
): [string, string][] {
  const namesByText = new Map<string, string[]>();
  for (const row of rows)
    for (const text of textsOf(row))
      if (text)
        namesByText.set(text, [
          ...(namesByText.get(text) ?? []),
          clip(resourceName(row.observation.exchange.request.url), 40),
        ]);
  return [...namesByText].map(([text, names]) => [
    text,
    list(
      names.length > MOST_NAMED
        ? [...names.slice(0, MOST_NAMED), `${names.length - MOST_NAMED} more`]
        : names,
    ),
  ]);
}

/** For the notice: what was found, and then what was not compared. `run` says why not, by the id of each chosen row. */
export function summariseRecheck(
  all: readonly Row[],
  run: ReadonlyMap<number, string | undefined>,
): { found: string; details: string[] } {
  const rows = all.filter(({ id }) => run.has(id));
  const compared = rows.flatMap((row) =>
    row.recheck && run.get(row.id) === undefined ? { ...row, recheck: row.recheck } : [],
  );
  const results = withNames(compared, ({ recheck }) => [
    ...(recheck ? resultsOf(recheck) : []),
    !!recheck?.headers.length && recheck.fixed.length === 0 && 'The caching headers have changed',
  ]);
  const unchanged = compared.filter(({ recheck }) => isUnchanged(recheck)).length;
  const answered304 = compared.filter(({ recheck }) => recheck.test?.source === 'revalidated').length;
  const tests = withNames(compared, ({ recheck }) => [
    recheck?.test?.source === 'network' && describeTest(recheck.test),
  ]);
  const found = [
    ...results.map(([clause, names]) => `${clause} (${names}).`),
    ...(unchanged > 0
      ? [`No change was found in ${plural(unchanged, results.length > 0 ? 'other URL' : 'URL')}.`]
      : []),
  ];
  return {
    found: found.join(' ') || 'Nothing was compared.',
    details: [
      ...(answered304 > 0 ? [`${answered304} answered 304.`] : []),
      ...tests.map(([clause, names]) => `${clause} (${names}).`),
      ...withNames(rows, ({ id }) => [run.get(id)]).map(
        ([reason, names]) => `Not compared: ${names}. ${reason}`,
      ),
    ],
  };
}
