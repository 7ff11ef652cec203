import { writeDuration } from '../http/durations.ts';
import type { Exchange, ResourceType } from '../http/exchange.ts';
import { fieldLines } from '../http/headers.ts';
import { mediaType, typeOfMedia } from '../http/media.ts';
import { resourceName, splitUrl } from '../http/urls.ts';
import { findDirective, parseCacheControl } from '../http/fields/cache-control.ts';
import { directiveGrammar } from '../http/fields/directives.ts';
import { redactText } from '../input/secrets/redact.ts';
import { assess } from '../caches/prediction/predict.ts';
import { withEdits } from '../diagnosis/cost/return-visit.ts';
import type { Finding } from '../diagnosis/findings/types.ts';
import { ownerOf } from '../traffic/facts/owner.ts';
import type { HistoryEntry } from '../traffic/history/history-entry.ts';
import type { Observation } from '../traffic/history/observation.ts';
import { compileExpectation } from './expect.ts';
import { PolicyContext, UNKNOWN } from './context.ts';
import { globForPath } from './glob.ts';
import { LONGEST_PATTERN } from './patterns.ts';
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
function firstMet(candidates: Expect[], responses: PolicyContext[]): Expect | undefined {
  return candidates.find((expect) => {
    const results = compileExpectation(expect).flatMap(({ holds }) => responses.map(holds));
    return !results.includes(false) && results.includes(true);
  });
}

function lifetimeRange(responses: PolicyContext[]): DurationTest | undefined {
  const known = responses
    .map((response) => response.freshness('browser'))
    .filter((freshness) => freshness !== UNKNOWN);
  // A guess grows with time, and a rule that held it would soon fail.
  if (known.length === 0 || known.some(({ lifetimeSource }) => lifetimeSource === 'heuristic'))
    return undefined;
  const lifetimes = known.map(({ lifetime }) => Math.floor(lifetime)).sort((a, b) => a - b);
  const [min = 0, max = 0] = [lifetimes[0], lifetimes.at(-1)];
  return min === max
    ? writeDuration(min)
    : { ...(min > 0 && { min: writeDuration(min) }), max: writeDuration(max) };
}

function commonExpectation(responses: PolicyContext[]): Expect {
  const unstored = firstMet([{ storable: { browser: false } }], responses);
  if (unstored) return unstored;
  const browser = lifetimeRange(responses);
  return {
    ...firstMet([{ directives: { immutable: true } }], responses),
    ...(browser !== undefined && { lifetime: { browser } }),
    ...firstMet([{ storable: { shared: false } }, { storable: { browser: true } }], responses),
    ...firstMet([{ validator: 'any' }], responses),
  };
}

export interface Judged {
  observation: HistoryEntry & Pick<Observation, 'site'>;
  findings: readonly Finding[];
}

/** The response as it would be after each change that its issues ask for. */
function asAdvised({ observation, findings }: Judged): PolicyContext[] {
  return findings.flatMap(({ header }) =>
    header ? new PolicyContext({ ...observation, stored: withEdits(observation.stored, [header]) }) : [],
  );
}

/**
 * A profile that the site's own traffic passes, as it is and once its issues are fixed: a rule for hashed files, and
 * one for each kind of content.
 */
export function draftProfile(judgements: readonly Judged[], name?: string): Profile {
  const known = judgements.filter(({ observation }) => observation.basis !== 'none');
  const hostOf = ({ observation }: Judged): string => splitUrl(observation.exchange.request.url).host;
  const ownHosts = new Set(
    known
      .filter(({ observation }) => (observation.site?.owner ?? ownerOf(observation.exchange)) === 'site')
      .map(hostOf),
  );
  const hosts = [...ownHosts].filter((host) => /^[\w.-]+$|^\[/.test(host));
  // The scope goes by host, so it also takes in what another site's page loaded from one of these.
  const usable = known.filter((entry) => hosts.length === 0 || ownHosts.has(hostOf(entry)));
  const groups = new Map<string, { responses: PolicyContext[]; types: Set<string> }>([
    ['Hashed files', { responses: [], types: new Set() }],
  ]);
  for (const entry of usable) {
    const context = new PolicyContext(entry.observation);
    const { status, headers } = context.stored.response;
    const type = mediaType(headers);
    const hashed = context.isHashed;
    if (
      status >= 300 ||
      !DEFAULT_METHODS.includes(context.method) ||
      (!hashed && !/^[\w.+-]+\/[\w.+-]+$/.test(type ?? ''))
    )
      continue;
    const key = hashed ? 'Hashed files' : (GROUP_NAMES[typeOfMedia(type) ?? 'other'] ?? 'Other content');
    const group = groups.get(key) ?? { responses: [], types: new Set() };
    groups.set(key, group);
    group.responses.push(context, ...asAdvised(entry));
    if (type && !hashed) group.types.add(type);
  }
  const rules = [...groups]
    .filter(([, { responses }]) => responses.length > 0)
    .map(([ruleName, { responses, types }]): Rule => ({
      name: ruleName,
      when: { status: '2xx', ...(types.size > 0 ? { contentType: oneOrList(types) } : { hashed: true }) },
      expect: commonExpectation(responses),
    }));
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
export function ruleFromResponse(entry: HistoryEntry): Rule {
  const context = new PolicyContext(entry);
  const { url, method, stored, isHashed } = context;
  const siblings = `${globForPath(url.path.slice(0, url.path.lastIndexOf('/')))}/*${globForPath(url.path.slice(url.path.lastIndexOf('.')))}`;
  const path = isHashed ? siblings : globForPath(url.path);
  const directives = directivesOf(stored);
  return {
    name: isHashed ? `Hashed files in ${siblings}` : resourceName(redactText(url.origin + url.path)),
    when: {
      host: url.host,
      path: path.length > LONGEST_PATTERN / 2 ? '/**' : path,
      ...(method !== 'GET' && { method }),
      status: stored.response.status,
      ...(isHashed && { hashed: true }),
    },
    expect: {
      ...(directives ? { directives } : { storable: { browser: assess(stored, 'private').storable } }),
      ...firstMet([{ validator: 'any' }], [context]),
    },
  };
}
