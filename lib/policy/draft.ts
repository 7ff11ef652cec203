import { writeDuration } from '../http/durations.ts';
import type { Exchange, ResourceType } from '../http/exchange.ts';
import { fieldLines } from '../http/headers.ts';
import { mediaType, typeOfMedia } from '../http/media.ts';
import { resourceName, splitUrl } from '../http/urls.ts';
import { isHashed } from '../http/versioned.ts';
import { findDirective, parseCacheControl } from '../fields/cache-control.ts';
import { directiveGrammar } from '../fields/directives.ts';
import { assess } from '../freshness/predict.ts';
import { isFirstParty } from '../traffic/party.ts';
import type { Sighting } from '../traffic/observation.ts';
import { compileExpectation } from './expect.ts';
import { Facts, UNKNOWN } from './facts.ts';
import { LONGEST_PATTERN, escapeGlob } from './patterns.ts';
import type { Duration, DurationTest, Expect, Profile, Rule } from './schema.ts';
import { DEFAULT_METHODS } from './schema.ts';

const GROUP_NAMES: Partial<Record<ResourceType, string>> = {
  document: 'Pages',
  script: 'Scripts',
  stylesheet: 'Stylesheets',
  image: 'Images',
  font: 'Fonts',
  media: 'Audio and video',
  fetch: 'Data',
};

function oneOrList<Item>(items: Iterable<Item>): Item | Item[] {
  const all = [...new Set(items)].sort();
  return all.length === 1 ? (all[0] as Item) : all;
}

/** The first of the expectations that none of the responses breaks, and that some meet. */
function firstMet(candidates: Expect[], facts: Facts[]): Expect | undefined {
  return candidates.find((expect) => {
    const results = compileExpectation(expect).flatMap(({ holds }) => facts.map(holds));
    return !results.includes(false) && results.includes(true);
  });
}

function lifetimeRange(facts: Facts[]): DurationTest | undefined {
  const known = facts.map((fact) => fact.freshness('browser')).filter((freshness) => freshness !== UNKNOWN);
  // A guess grows with time, and a rule that held it would soon fail.
  if (known.length === 0 || known.some(({ lifetimeSource }) => lifetimeSource === 'heuristic'))
    return undefined;
  const lifetimes = known.map(({ lifetime }) => Math.floor(lifetime)).sort((a, b) => a - b);
  const [min = 0, max = 0] = [lifetimes[0], lifetimes.at(-1)];
  return min === max
    ? writeDuration(min)
    : { ...(min > 0 && { min: writeDuration(min) }), max: writeDuration(max) };
}

function commonExpectation(facts: Facts[]): Expect {
  const unstored = firstMet([{ storable: { browser: false } }], facts);
  if (unstored) return unstored;
  const browser = lifetimeRange(facts);
  return {
    ...firstMet([{ directives: { immutable: true } }], facts),
    ...(browser !== undefined && { lifetime: { browser } }),
    ...firstMet([{ storable: { shared: false } }, { storable: { browser: true } }], facts),
    ...firstMet([{ validator: 'any' }], facts),
  };
}

/** A profile that the site's own traffic passes: a rule for hashed files, and one for each kind of content. */
export function draftProfile(sightings: readonly Sighting[], name?: string): Profile {
  const usable = sightings.filter(({ basis, exchange }) => basis !== 'none' && isFirstParty(exchange));
  const groups = new Map<string, { facts: Facts[]; types: Set<string> }>([
    ['Hashed files', { facts: [], types: new Set() }],
  ]);
  for (const sighting of usable) {
    const facts = new Facts(sighting);
    const { status, headers } = facts.stored.response;
    const type = mediaType(headers);
    const hashed = isHashed(facts.url);
    if (
      status >= 300 ||
      !DEFAULT_METHODS.includes(facts.method) ||
      (!hashed && !/^[\w.+-]+\/[\w.+-]+$/.test(type ?? ''))
    )
      continue;
    const key = hashed ? 'Hashed files' : (GROUP_NAMES[typeOfMedia(type) ?? 'other'] ?? 'Other content');
    const group = groups.get(key) ?? { facts: [], types: new Set() };
    groups.set(key, group);
    group.facts.push(facts);
    if (type && !hashed) group.types.add(type);
  }
  const rules = [...groups]
    .filter(([, { facts }]) => facts.length > 0)
    .map(([ruleName, { facts, types }]): Rule => ({
      name: ruleName,
      when: { status: '2xx', ...(types.size > 0 ? { contentType: oneOrList(types) } : { hashed: true }) },
      expect: commonExpectation(facts),
    }));
  const hosts = [...new Set(usable.map(({ exchange }) => splitUrl(exchange.request.url).host))].filter(
    (host) => /^[\w.-]+$|^\[/.test(host),
  );
  return {
    version: 1,
    name: name ?? hosts[0] ?? 'Draft',
    ...(hosts.length > 0 && { scope: hosts.toSorted() }),
    rules,
  };
}

function directivesOf({ response }: Exchange): Expect['directives'] {
  const field = parseCacheControl(fieldLines(response.headers, 'cache-control'));
  const names = field.directives
    .filter(({ name, wellFormed }) => wellFormed && directiveGrammar(name)?.response)
    .map(({ name }) => name);
  const test = (name: string): true | Duration =>
    directiveGrammar(name)?.response === 'seconds'
      ? writeDuration(Math.min(Number(findDirective(field, name)?.argument), Number.MAX_SAFE_INTEGER))
      : true;
  return names.length > 0 ? Object.fromEntries(names.map((name) => [name, test(name)])) : undefined;
}

/** A rule that keeps this response, and for a hashed file its siblings, as it is now. */
export function ruleFromResponse(sighting: Sighting): Rule {
  const facts = new Facts(sighting);
  const { url, method, stored } = facts;
  const siblings = `${escapeGlob(url.path.slice(0, url.path.lastIndexOf('/')))}/*${escapeGlob(url.path.slice(url.path.lastIndexOf('.')))}`;
  const path = isHashed(url) ? siblings : escapeGlob(url.path);
  const directives = directivesOf(stored);
  return {
    name: isHashed(url) ? `Hashed files in ${siblings}` : resourceName(url.origin + url.path),
    when: {
      host: url.host,
      path: path.length > LONGEST_PATTERN / 2 ? '/**' : path,
      ...(method !== 'GET' && { method }),
      status: stored.response.status,
      ...(isHashed(url) && { hashed: true }),
    },
    expect: {
      ...(directives ? { directives } : { storable: { browser: assess(stored, 'private').storable } }),
      ...firstMet([{ validator: 'any' }], [facts]),
    },
  };
}
