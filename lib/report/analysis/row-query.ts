import type { ResourceType } from '../../http/exchange.ts';
import { hasField } from '../../http/headers.ts';
import { SEVERITIES } from '../../diagnosis/findings/types.ts';
import { isSurprise, sourceLabel } from '../../traffic/history/describe-history.ts';
import { Evidence } from '../../traffic/evidence/evidence.ts';
import { classOf } from '../picture/classes.ts';
import { momentOf, stateAt, statusAt } from './row.ts';
import type { Row } from './row.ts';

type RowTest = (row: Row, now: number | undefined) => boolean;

const source =
  (wanted: string): RowTest =>
  (row) =>
    row.observation.source === wanted;

const FLAGS: Record<string, RowTest> = {
  'is:fresh': (row, now) => stateAt(row, now) === 'fresh',
  'is:stale': (row, now) => stateAt(row, now).startsWith('stale'),
  'is:checked': (row, now) => stateAt(row, now) === 'always-checks',
  'is:not-stored': (row, now) => stateAt(row, now) === 'not-stored',
  'is:cached': source('cache'),
  'is:revalidated': source('revalidated'),
  'is:network': source('network'),
  'is:failed': source('failed'),
  'is:service-worker': source('service-worker'),
  'is:unexpected': ({ observation }) => isSurprise(observation.comparison),
  'is:unchecked': (row) => row.unchecked,
  'has:issue': (row) => row.problems > 0,
  'breaks:policy': (row) => row.violations > 0,
};

const KEYS: Record<string, (value: string) => RowTest> = {
  domain(value) {
    const parent = value.replace(/^\*\./, '');
    return ({ domain }) => `.${domain}`.endsWith(`.${parent}`);
  },
  status:
    (value) =>
    ({ status }) =>
      String(status).startsWith(value.replace(/x+$/, '')),
  method:
    (value) =>
    ({ observation }) =>
      observation.exchange.request.method === value.toUpperCase(),
  header:
    (value) =>
    ({ observation }) =>
      hasField(observation.stored.response.headers, value),
  edge: (value) => (row) => row.edge === value,
  class: (value) => (row) => classOf(new Evidence(row.observation, row.versioned)) === value,
  issue: (value) => (row) => row.findingIds.includes(value),
};

export const FILTER_TERMS: readonly string[] = [
  ...Object.keys(FLAGS),
  ...Object.keys(KEYS).map((key) => `${key}:`),
];

/** Released terms that are no longer offered. They go on working. */
const OLD_FLAGS: Record<string, RowTest> = {
  'is:test': (row) => row.observation.exchange.probe === true,
  'is:uncovered': (row) => row.uncovered,
  'has:problem': (row) => row.problems > 0,
  'has:violation': (row) => row.violations > 0,
  'has:finding': (row) => row.findingIds !== '',
};
const ALL_FLAGS = new Map(Object.entries({ ...FLAGS, ...OLD_FLAGS }));
const ALL_KEYS = new Map(Object.entries({ ...KEYS, finding: KEYS.issue }));

function termTest(term: string): RowTest {
  const colon = term.indexOf(':');
  const key = term.slice(0, Math.max(0, colon));
  const known = ALL_FLAGS.get(term) ?? ALL_KEYS.get(key)?.(term.slice(colon + 1));
  return known ?? ((row) => row.observation.exchange.request.url.toLowerCase().includes(term));
}

export const TYPE_FILTERS = {
  Doc: ['document'],
  JS: ['script'],
  CSS: ['stylesheet'],
  Img: ['image'],
  Font: ['font'],
  Fetch: ['fetch', 'preflight'],
  Other: ['media', 'manifest', 'websocket', 'other'],
} satisfies Record<string, ResourceType[]>;

export type TypeFilter = keyof typeof TYPE_FILTERS;

/** A row must match every term, and none that starts with a minus. A word that is no term is searched for in the URL. */
export function filterRows(
  rows: readonly Row[],
  text: string,
  type: TypeFilter | undefined,
  now: number | undefined,
): readonly Row[] {
  const tests = text
    .toLowerCase()
    .split(/\s+/)
    .filter((term) => term !== '' && term !== '-')
    .map((term): RowTest => {
      const test = termTest(term.replace(/^-/, ''));
      return term.startsWith('-') ? (row, time) => !test(row, time) : test;
    });
  const types: readonly ResourceType[] | undefined = type && TYPE_FILTERS[type];
  if (types) tests.unshift((row) => types.includes(row.type));
  return tests.length === 0 ? rows : rows.filter((row) => tests.every((test) => test(row, now)));
}

/** Whether an `issue:` term of the filter names this finding, in full or in part. */
export function asksForIssue(text: string, id: string): boolean {
  const named = text.toLowerCase().match(/(?<=(?:^|\s)(?:issue|finding):)\S+/g);
  return named?.some((part) => id.includes(part)) ?? false;
}

export function toggleTerm(text: string, term: string): string {
  const terms = text.split(/\s+/).filter(Boolean);
  return (terms.includes(term) ? terms.filter((other) => other !== term) : [...terms, term]).join(' ');
}

/** The columns whose values can be added up. */
export const AMOUNTS = {
  size: (row) => row.transferred,
  time: (row) => row.time,
  again: (row) => row.downloadedAgain,
} satisfies Record<string, (row: Row) => number | undefined>;

export type AmountId = keyof typeof AMOUNTS;

/** From the state with the least use of the cache to that with the most. Any other comes before them. */
const STATE_ORDER = ['not-stored', 'always-checks', 'stale', 'stale-usable', 'fresh'];

const SORT_KEYS = {
  name: (row) => row.name.toLowerCase(),
  domain: (row) => row.domain,
  status: (row) => row.status,
  source: (row) => sourceLabel(row.observation),
  fresh(row, now) {
    const { state, freshUntil } = statusAt(row, now);
    return STATE_ORDER.indexOf(state) + Math.max(0, freshUntil - momentOf(row, now));
  },
  next: (row, now) => statusAt(row, now).nextRequest,
  size: (row) => AMOUNTS.size(row) ?? -1,
  time: (row) => AMOUNTS.time(row) ?? -1,
  again: (row) => AMOUNTS.again(row) ?? -1,
  edge: (row) => row.edge ?? '',
  issues: (row) => (row.worst ? -(3 - SEVERITIES.indexOf(row.worst)) * 1000 - row.problems : 0),
} satisfies Record<string, (row: Row, now: number | undefined) => string | number>;

export type ColumnId = keyof typeof SORT_KEYS;

export interface Sort {
  column: ColumnId;
  descending: boolean;
}

/** Stable: rows that are equal stay in the order in which they came. */
export function sortRows(
  rows: readonly Row[],
  sort: Sort | undefined,
  now: number | undefined,
): readonly Row[] {
  if (!sort) return rows;
  const keyOf: (row: Row, now: number | undefined) => string | number = SORT_KEYS[sort.column];
  const direction = sort.descending ? -1 : 1;
  const keyed = rows.map((row) => ({ row, key: keyOf(row, now) }));
  return keyed
    .sort((a, b) => (a.key < b.key ? -direction : a.key > b.key ? direction : 0))
    .map(({ row }) => row);
}
