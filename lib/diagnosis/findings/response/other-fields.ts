import { clip, list } from '../../../http/support/words.ts';
import { remembered } from '../../../http/support/remembered.ts';
import { formatHttpDate, parseHttpDate } from '../../../http/dates.ts';
import { fieldLines, firstValue } from '../../../http/headers.ts';
import { parseAge } from '../../../http/fields/age.ts';
import { INERT_FIELDS, PURGE_TAG_FIELDS, TARGETED_FIELDS } from '../../../caches/edge/vendors.ts';
import { dateFault } from '../../../caches/decoding/dates.ts';
import { decodeField } from '../../../caches/decoding/index.ts';
import type { Evidence } from '../../../traffic/evidence/evidence.ts';
import { expectedIf } from '../fault.ts';
import type { Check, Fault } from '../fault.ts';
import { browserOutcome } from '../wording.ts';
import { changesBehaviour } from './behaviour.ts';

const DATE_FIELDS = ['Expires', 'Last-Modified', 'Date'];
const SINGLETONS = ['ETag', ...DATE_FIELDS, 'Age'];
const HARMLESS = { proof: 'expected', effect: 'none' } as const;

const effectOf = (evidence: Evidence, corrected: Fault['header']): Pick<Fault, 'proof' | 'effect'> => ({
  proof: 'expected',
  effect: changesBehaviour(evidence, corrected) ? 'wrong-content' : 'none',
});

const wrongDate: Check = (evidence) => {
  for (const name of DATE_FIELDS) {
    const text = firstValue(evidence.stored.response.headers, name.toLowerCase());
    if (text === undefined || (name === 'Expires' && (text === '0' || text === '-1'))) continue;
    const date = parseHttpDate(text, evidence.stored.responseTime);
    const fault = dateFault(date);
    // Many frameworks send a fixed Expires in the past with the wrong weekday, and it does no harm.
    if (!fault || (date.valid && name === 'Expires' && evidence.browser.lifetime === 0)) continue;
    const header =
      date.time === undefined ? undefined : { name, value: formatHttpDate(date.time), perResponse: true };
    const effect = effectOf(evidence, header);
    return {
      id: date.valid ? 'obsolete-date' : 'invalid-date',
      ...effect,
      message: `${name} (${clip(text)}) is ${fault}.${date.valid ? '' : ' A cache does not have to accept such a date.'}${effect.effect === 'none' ? '' : browserOutcome(evidence)}`,
      evidence: evidence.lines(name.toLowerCase()),
      fix: 'Send it in GMT, in the form “Tue, 01 Dec 2026 12:00:00 GMT”.',
      header,
    };
  }
  return undefined;
};

const missingDate: Check = (evidence) =>
  evidence.header('date') === undefined &&
  evidence.isComplete &&
  evidence.browser.lifetime > 0 &&
  (evidence.browser.lifetimeSource === 'expires' || evidence.browser.lifetimeSource === 'heuristic') && {
    id: 'missing-date',
    ...HARMLESS,
    message: `There is no Date header, so the lifetime from ${evidence.browser.lifetimeField} depends on each visitor’s own clock.`,
    evidence: [...evidence.lines('expires', 'last-modified'), 'No Date'],
    fix: 'Send Date, or use max-age.',
  };

const wrongAge: Check = (evidence) => {
  const text = firstValue(evidence.stored.response.headers, 'age');
  if (text === undefined || (!parseAge(text).problem && Number(text) <= 2 ** 31)) return undefined;
  return {
    id: 'invalid-age',
    ...effectOf(evidence, { name: 'Age' }),
    message: `Age (${clip(text)}) is not a valid number of seconds.${browserOutcome(evidence)}`,
    evidence: evidence.lines('age'),
    fix: 'Make the cache that adds Age send one whole number of seconds.',
  };
};

const repeatedField: Check = (evidence) => {
  for (const name of SINGLETONS) {
    const { headers } = evidence.stored.response;
    const lower = name.toLowerCase();
    // Joining gives another text only where there are several lines.
    if (firstValue(headers, lower) === evidence.header(lower)) continue;
    const values = fieldLines(headers, lower);
    if (values.every((value) => value === values[0])) continue;
    return {
      id: 'repeated-header',
      ...effectOf(evidence, { name, value: values.at(-1) }),
      message: `${name} is sent with different values: ${clip(list([...new Set(values)]))}. A cache may use any of them.${browserOutcome(evidence)}`,
      evidence: evidence.lines(name.toLowerCase()),
      fix: 'Send the header once. If a proxy adds it, make the proxy replace the one that comes from upstream.',
    };
  }
  return undefined;
};

const STRICT_FIELD =
  /^(?:(?:\w+-)?cdn-cache-control|surrogate-control|cache-status|proxy-status|cache-group(?:s|-invalidation)|clear-site-data|no-vary-search)$/i;
const isStrict = remembered((name) => STRICT_FIELD.test(name));

const malformedField: Check = (evidence) => {
  for (const field of evidence.stored.response.headers) {
    if (!isStrict(field.name)) continue;
    const name = field.name.toLowerCase();
    const tokens = decodeField({ name, value: evidence.header(name) ?? '' }, evidence.stored)?.tokens ?? [];
    const bad = tokens.flatMap((token) => [token, ...(token.children ?? [])]).find(({ problem }) => problem);
    if (!bad) continue;
    return {
      id: 'malformed-field',
      proof: expectedIf(!name.endsWith('status') && name !== 'surrogate-control'),
      effect: 'wrong-content',
      message: `${clip(bad.text)} in ${name} will not have its effect. ${clip(bad.meaning, 200)}`,
      evidence: evidence.lines(name),
      fix: 'Correct the syntax: these fields are stricter than Cache-Control, and a recipient ignores what does not parse.',
    };
  }
  return undefined;
};

/** CDN-Cache-Control is meant to be passed on, and so is Cache-Tag by some CDNs. */
const isForOwnCache = remembered((sent) => {
  const name = sent.toLowerCase();
  if (name === 'cdn-cache-control' || name === 'cache-tag') return false;
  return (
    TARGETED_FIELDS.has(name) || PURGE_TAG_FIELDS.has(name) || /-cache-control$|^x-accel-expires$/.test(name)
  );
});

const unreadField: Check = (judged) => {
  const name = judged.stored.response.headers.find((field) => isForOwnCache(field.name))?.name.toLowerCase();
  if (name === undefined) return undefined;
  const instead = INERT_FIELDS.get(name);
  const evidence = judged.lines(name);
  if (instead === undefined) {
    return {
      id: 'internal-header-exposed',
      ...HARMLESS,
      message: `${clip(name)} is meant for a cache of your own, which would remove it. It reached the browser, so perhaps no cache acted on it, and visitors can read it.`,
      evidence,
      fix: 'Check that the cache it is meant for is in the path, and remove the header at the edge.',
    };
  }
  return {
    id: 'inert-vendor-header',
    proof: 'expected',
    effect: 'origin',
    message: `${name} has no documented effect at any CDN, so the CDN ignores its value, ${clip(judged.header(name) ?? '')}.`,
    evidence,
    fix: `Remove it, and use ${instead}.`,
    header: { name },
  };
};

const invalidationOnGet: Check = (evidence) =>
  evidence.header('cache-group-invalidation') !== undefined &&
  evidence.exchange.request.method === 'GET' && {
    id: 'invalidation-on-safe-method',
    ...HARMLESS,
    message:
      'Caches must ignore Cache-Group-Invalidation in answer to a GET, so users keep getting the old group.',
    evidence: evidence.lines('cache-group-invalidation'),
    fix: 'Send it in answer to the POST, PUT or DELETE that made the change.',
  };

const clearsCache: Check = (evidence) => {
  const value = evidence.header('clear-site-data');
  if (value === undefined || !/"(?:cache|\*)"/.test(value) || evidence.source === 'cache') return undefined;
  const types = value.includes('"*"') ? ['"cookies"', '"storage"'] : (value.match(/"\w+"/g) ?? []);
  return {
    id: 'clear-site-data-cache',
    proof: 'expected',
    effect: 'request',
    message: `Clear-Site-Data makes the browser delete everything that it has cached for this origin${evidence.repeatedAnswer ? ', each time this URL is loaded' : ''}. Chromium holds the response back while it searches its cache, which can take seconds. Afterwards, every file is downloaded again.`,
    evidence: evidence.lines('clear-site-data'),
    fix: 'Leave "cache" out, and list only "cookies" and "storage". Keep private responses out of the cache with no-store instead.',
    header: {
      name: 'Clear-Site-Data',
      value: types.filter((type) => type !== '"cache"').join(', ') || undefined,
      perResponse: true,
    },
  };
};

const serverVersion: Check = (evidence) => {
  const server = evidence.header('server')?.slice(0, 500) ?? '';
  return (
    /\/\d+\.\d+\.\d/.test(server) && {
      id: 'server-version-exposed',
      ...HARMLESS,
      message: `Server tells everyone the exact version, ${clip(server)}, which helps attackers to look for its known flaws.`,
      evidence: evidence.lines('server'),
      fix: 'Set the server to send its name without the version.',
    }
  );
};

export const OTHER_FIELDS = [
  wrongDate,
  missingDate,
  wrongAge,
  repeatedField,
  malformedField,
  unreadField,
  invalidationOnGet,
  clearsCache,
  serverVersion,
];
