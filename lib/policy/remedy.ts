import { formatHttpDate } from '../http/dates.ts';
import { fieldLines, fieldValue, firstValue } from '../http/headers.ts';
import { parseCacheControl } from '../http/fields/cache-control.ts';
import { directiveGrammar } from '../http/fields/directives.ts';
import { parseEntityTag } from '../http/fields/etag.ts';
import { parseVary } from '../http/fields/vary.ts';
import { repairCacheControl } from '../diagnosis/findings/repair.ts';
import type { HeaderEdit } from '../diagnosis/findings/types.ts';
import { shownValue } from '../input/secrets/harmless.ts';
import { isCookieHeader } from '../input/secrets/mask.ts';
import type { PolicyContext } from './context.ts';
import { directiveMistake, headerTestMistakes } from './expectation-mistakes.ts';
import { compileHeaderTest, exampleOf, holdsDirectives } from './header-test.ts';
import { boundsOf, listOf } from './schema.ts';
import type { DurationTest, Expect, Expectation, HeaderTest } from './schema.ts';

type Directives = Map<string, string | undefined>;

/** Sets a number to the nearest that passes, or to `current` where that does. */
function setSeconds(
  directives: Directives,
  name: string,
  test: DurationTest,
  current: string | undefined,
): number {
  const { min, max } = boundsOf(test);
  const seconds = Math.min(max, Math.max(min, Number(current ?? (max === Infinity ? min || 60 : max))));
  directives.set(name, String(seconds));
  return seconds;
}

/** Brings the lifetime plus stale-while-revalidate within the bounds, shortening the stale time first. */
function limitUse(directives: Directives, name: 'max-age' | 's-maxage', test: DurationTest): number {
  const { min, max } = boundsOf(test);
  const fresh = Math.min(max, Number(directives.get(name) ?? directives.get('max-age') ?? 0));
  const stale = Math.min(max - fresh, Number(directives.get('stale-while-revalidate') ?? 0));
  if (stale > 0) directives.set('stale-while-revalidate', String(stale));
  else directives.delete('stale-while-revalidate');
  const seconds = fresh + stale < min ? min : fresh;
  directives.set(name, String(seconds));
  return seconds;
}

function cacheControlFor(
  { directives: wanted = {}, lifetime, usableFor, storable }: Expectation,
  lines: readonly string[],
): string {
  const sent =
    lines.length > 0 ? parseCacheControl(repairCacheControl(parseCacheControl(lines))).directives : [];
  const directives: Directives = new Map(sent.map(({ name, argument }) => [name, argument]));
  const drop = (...names: string[]): void => names.forEach((name) => directives.delete(name));
  const lasts = (seconds: number): void => drop(...(seconds > 0 ? ['no-store', 'no-cache'] : []));

  if (lifetime?.browser !== undefined)
    lasts(setSeconds(directives, 'max-age', lifetime.browser, directives.get('max-age')));
  if (lifetime?.shared !== undefined) {
    const seconds = setSeconds(
      directives,
      's-maxage',
      lifetime.shared,
      directives.get('s-maxage') ?? directives.get('max-age'),
    );
    lasts(seconds);
    if (seconds > 0) drop('private');
  }
  if (usableFor?.browser !== undefined) lasts(limitUse(directives, 'max-age', usableFor.browser));
  if (usableFor?.shared !== undefined) lasts(limitUse(directives, 's-maxage', usableFor.shared));
  const flags: [string, boolean | DurationTest][] = Object.entries(wanted)
    .filter(([name, test]) => !directiveMistake(name, test)?.cannotBeMet)
    .map(([name, test]) => [name.toLowerCase(), test]);
  if (storable?.browser !== undefined) flags.push(['no-store', !storable.browser]);
  if (storable?.shared !== undefined && storable.browser !== false)
    flags.push([storable.shared ? 'public' : 'private', true]);
  for (const [name, test] of flags) {
    const numeric = directiveGrammar(name)?.response === 'seconds';
    if (test === false) drop(name);
    else if (test !== true || numeric)
      lasts(setSeconds(directives, name, test === true ? { min: 0 } : test, directives.get(name)));
    else if (name === 'no-store') drop(...directives.keys());
    else
      drop(
        ...(name === 'public' ? ['private', 'no-store'] : name === 'private' ? ['public', 's-maxage'] : []),
      );
  }
  // What the rule names outright goes in last, so that nothing above takes it out again.
  for (const [name, test] of flags) {
    if (test !== false && (test !== true || directiveGrammar(name)?.response === 'seconds')) {
      setSeconds(directives, name, test === true ? { min: 0 } : test, directives.get(name));
    } else if (test) directives.set(name, undefined);
  }
  const write = ([name, argument]: [string, string | undefined]): string =>
    argument === undefined ? name : `${name}=${/^\d+$/.test(argument) ? argument : `"${argument}"`}`;
  return [...directives].map(write).join(', ');
}

/** The directive test that asks for the same as `includes`. */
function asDirectives(member: string): Expectation['directives'] {
  const [name = '', seconds] = member.split('=');
  return { [name]: seconds === undefined ? true : Number(seconds) };
}

const isPlainDirective = (member: string): boolean => /^[\w-]+(?:=\d+)?$/.test(member);

function headerRemedy(name: string, test: HeaderTest, lines: readonly string[]): HeaderEdit {
  if (typeof test === 'boolean') return { name, value: test ? '<any value>' : undefined };
  const { equals, includes = '', matches } = test;
  const example = exampleOf(test);
  if (equals !== undefined) return { name, value: equals };
  if (example !== undefined) return { name, value: `<a value like ${example}>` };
  if (matches !== undefined) return { name, value: '<a value that matches the rule’s expression>' };
  if (holdsDirectives(name) && isPlainDirective(includes))
    return { name, value: cacheControlFor({ directives: asDirectives(includes) }, lines) };
  const separator = isCookieHeader(name) ? '; ' : /^surrogate-key$/i.test(name) ? ' ' : ', ';
  const current = shownValue({ name, value: lines.join(', ') });
  return { name, value: [current, includes].filter(Boolean).join(separator) };
}

function remediesFor(expect: Expectation, context: PolicyContext): HeaderEdit[] {
  const { headers } = context.stored.response;
  const remedies: HeaderEdit[] = [];
  const storable = expect.edgeHit === false ? { ...expect.storable, shared: false } : expect.storable;
  if (expect.directives || expect.lifetime || expect.usableFor || storable) {
    const value = cacheControlFor({ ...expect, storable }, fieldLines(headers, 'cache-control'));
    remedies.push({ name: 'Cache-Control', value: value || undefined });
  }
  if (expect.vary) {
    const { require = [], forbid = [] } = expect.vary;
    const replaced = [...require, ...forbid].map((name) => name.toLowerCase());
    const kept = parseVary(fieldValue(headers, 'vary')).members.filter(
      ({ name }) => !replaced.includes(name),
    );
    remedies.push({
      name: 'Vary',
      value: [...kept.map(({ text }) => text), ...require].join(', ') || undefined,
    });
  }
  if (expect.validator && expect.validator !== 'last-modified') {
    const { opaque } = parseEntityTag(firstValue(headers, 'etag') ?? '');
    remedies.push({
      name: 'ETag',
      value: `"${opaque.replace(/[^\x21\x23-\x7e]/g, '') || '<hash-of-the-content>'}"`,
    });
  }
  if (expect.validator === 'last-modified' || expect.validator === 'both') {
    remedies.push({ name: 'Last-Modified', value: formatHttpDate(context.stored.responseTime) });
  }
  if (expect.expiresMatchesMaxAge) remedies.push({ name: 'Expires' });
  for (const [name, test] of Object.entries(expect.headers ?? {})) {
    if (headerTestMistakes(name, test, true).some(({ cannotBeMet }) => cannotBeMet)) continue;
    // A test on a header that is already being changed adds to that change.
    const at = remedies.findIndex((remedy) => remedy.name.toLowerCase() === name.toLowerCase());
    const [earlier] = at < 0 ? [] : remedies.splice(at, 1);
    const lines = earlier ? listOf(earlier.value) : fieldLines(headers, name.toLowerCase());
    const isMet = earlier && compileHeaderTest(name, test)(earlier.value) === true;
    remedies.push(isMet ? earlier : headerRemedy(name, test, lines));
  }
  return remedies;
}

/** The headers that would satisfy a rule, changing as little as it can. Of alternatives, the first is taken. */
export function remedies({ anyOf, ...own }: Expect, context: PolicyContext): HeaderEdit[] {
  const [first = {}] = anyOf ?? [];
  const merged = { ...first, ...own };
  for (const key of ['directives', 'lifetime', 'usableFor', 'storable', 'vary', 'headers'] as const) {
    if (first[key] && own[key]) Object.assign(merged, { [key]: { ...first[key], ...own[key] } });
  }
  return remediesFor(merged, context);
}

export function formatRemedy({ name, value }: HeaderEdit): string {
  return value === undefined ? `Remove ${name}` : `${name}: ${value}`;
}
