import { SYMPTOMS } from '../../../lib/diagnosis/findings/symptoms.ts';
import { isUnchanged } from '../../../lib/extension/capture/describe-recheck.ts';
import { analyse, formatReport, readHar, why } from '../../../lib/index.ts';
import type { Finding, Judgement } from '../../../lib/index.ts';
import { reasonsFor } from './reasons.ts';
import type { Play, Shown } from './recording.ts';
import type { Resource } from './sites.ts';
import { Truth, harmOf, isSame } from './truth.ts';
import type { Harm } from './truth.ts';

export const KINDS = ['claims', 'harms', 'cures', 'views'] as const;

/** One thing that must hold: a claim is true, a shown harm is named, a header cures, or two views agree. */
export interface Check {
  kind: (typeof KINDS)[number];
  holds: boolean;
  what: string;
}

const HARMS: Harm[] = ['old', 'wrong-content'];
const isFor = (url: string, { path }: Resource): boolean => new URL(url).pathname === path;

/** As the command reads the file. */
export async function judgeExport({ har }: Play): Promise<Judgement[]> {
  const { exchanges, browser } = await readHar([Buffer.from(JSON.stringify(har))]);
  return analyse(exchanges, { browser });
}

export function issuesByRow(json: string): string[] {
  type Entry = { url: string; skipped?: string; findings: Finding[] };
  return (JSON.parse(json) as { entries: Entry[] }).entries
    .filter(({ skipped }) => !skipped?.includes('only to explain'))
    .map(({ url, findings }) => [url, ...findings.map(({ id, severity }) => `${severity}:${id}`)].join(' '));
}

const rowsFor = (resource: Resource, judgements: Judgement[]): Judgement[] =>
  judgements.filter(
    ({ observation: { exchange } }) => !exchange.antecedent && isFor(exchange.request.url, resource),
  );

const provedIn = (rows: Judgement[], harm: Harm): Finding[] =>
  rows
    .flatMap(({ findings }) => findings)
    .filter(({ proof, symptom }) => proof === 'seen' && symptom === harm);

/** By path, the headers that the issues suggest for a harm that happened. */
export function suggestedHeaders(
  play: Play,
  judgements: Judgement[],
): Record<string, Record<string, string>> {
  const entries = play.site.resources.flatMap((resource) => {
    const fields = HARMS.filter((harm) => new Truth(play, resource).shown(harm).length > 0)
      .flatMap((harm) => provedIn(rowsFor(resource, judgements), harm))
      .flatMap(({ header }) => (header ? [[header.name, header.value ?? '']] : []));
    // The first issue's header stands.
    return fields.length > 0 ? [[resource.path, Object.fromEntries(fields.toReversed())]] : [];
  });
  return Object.fromEntries(entries);
}

/** A validator that misses a change lets the origin confirm the browser's copy. */
function layersNamedBy({ id, message }: Finding): string[] {
  if (/etag|validator|not-modified/.test(id) || message.includes('answered 304'))
    return ['origin', 'browser'];
  if (/worker/.test(message)) return ['worker'];
  return /^edge-|copy-shared/.test(id) ? ['edge'] : ['browser'];
}

/** By symptom, what `why` confirms for these rows' URL. */
function confirmedFor(rows: Judgement[], judgements: Judgement[]): Map<string, string> {
  const url = rows[0]?.observation.exchange.request.url;
  const answers = (url ? SYMPTOMS : []).map((symptom) => [symptom, why(symptom, url, judgements)] as const);
  return new Map(
    answers.flatMap(([symptom, { verdict, answer }]) => (verdict === 'confirmed' ? [[symptom, answer]] : [])),
  );
}

function* checkHarms(
  play: Play,
  resource: Resource,
  rows: Judgement[],
  confirmed: Map<string, string>,
): Generator<Check> {
  if (rows.length === 0) return;
  const truth = new Truth(play, resource);
  for (const harm of HARMS) {
    const isConfirmed = confirmed.has(harm);
    if (isConfirmed) yield { kind: 'claims', holds: truth.happened(harm), what: `${harm} is confirmed` };
    if (truth.shown(harm).length === 0) continue;
    const harmed = truth.loads.filter((load) => harmOf(load) === harm);
    // The browser's copy can have come from a proxy that still has it.
    const layers = truth.loads
      .filter(
        (load) =>
          harmed.includes(load) || (load.layer === 'edge' && harmed.some(({ got }) => isSame(got, load.got))),
      )
      .map(({ layer }): string => layer);
    const named = provedIn(rows, harm).flatMap(layersNamedBy);
    const holds = isConfirmed && named.some((layer) => layers.includes(layer));
    yield { kind: 'harms', holds, what: `${harm} in ${[...new Set(layers)].join()} is named` };
  }
  const findings = rows.flatMap((row) => row.findings);
  for (const { id, symptom } of new Map(
    findings.filter(({ severity }) => severity === 'error').map((each) => [each.id, each]),
  ).values())
    yield {
      kind: 'claims',
      holds: HARMS.some((harm) => harm === symptom && truth.happened(harm)),
      what: `${id} is an error`,
    };
}

/** A verdict can be right while its reason is wrong. */
function* checkReasons(
  play: Play,
  resource: Resource,
  rows: Judgement[],
  confirmed: Map<string, string>,
): Generator<Check> {
  const seen = rows.flatMap(({ findings }) => findings).filter(({ proof }) => proof === 'seen');
  const texts = [...seen.map(({ message }) => message), ...confirmed.values()];
  for (const [words, holds] of reasonsFor(play, resource))
    if (texts.some((text) => words.test(text))) yield { kind: 'claims', holds, what: `“${words.source}”` };
}

function* checkRecheck(play: Play, resource: Resource, judgements: Judgement[]): Generator<Check> {
  const { steps, proxy } = play.site;
  const truth = new Truth(play, resource);
  const held = truth.atRecheck;
  const tags =
    play.recheck?.rows.filter(([url, tag]) => tag && isFor(url, resource)).map(([, tag]) => tag) ?? [];
  const claim = (what: string, holds: boolean): Check => ({
    kind: 'claims',
    holds,
    what: `Recheck says ${what}`,
  });
  const failure = steps.includes('fail') ? resource.failure : undefined;
  for (const tag of new Set(tags)) {
    if (tag === 'out of date') yield claim(tag, !!held && !isSame(held.got, held.due));
    if (tag === 'fixed')
      yield claim(tag, steps.includes('change-headers') && resource.laterCacheControl === 'no-cache');
    if (tag === 'gone' || tag.startsWith('now')) yield claim(tag, failure === (Number(tag.slice(4)) || 404));
  }
  const recheck = rowsFor(resource, judgements).findLast((row) => row.recheck)?.recheck;
  // No request can see past these.
  const isHidden =
    resource.keptBy === 'application' || (proxy === 'silent-nginx' && !resource.isOnOtherOrigin);
  if (held && recheck && isUnchanged(recheck))
    yield claim('no change', isHidden || isSame(held.got, held.due));
  const next = truth.loads.find(({ step }) => steps[step] === 'load-new-version');
  const isOnlyInBrowser = !resource.keptBy && (proxy === 'none' || resource.isOnOtherOrigin);
  if (next && isOnlyInBrowser && tags.includes('out of date'))
    yield { kind: 'cures', holds: !harmOf(next), what: 'Load the new version loads it' };
}

function* checkCure({ cure, site }: Play, { path }: Resource): Generator<Check> {
  const headers = cure?.headers[path];
  // Only no-store stops Back, and no issue says otherwise.
  const loads = cure?.loads.filter((load) => load.path === path && site.steps[load.step] !== 'back') ?? [];
  if (headers)
    yield { kind: 'cures', holds: !loads.some(harmOf), what: `${JSON.stringify(headers)} ends the harm` };
}

function agree(what: string, first: readonly (string | Shown)[], second: readonly (string | Shown)[]): Check {
  const [a = [], b = []] = [first, second].map((rows) => rows.map(String).sort());
  const [at] = [...a.keys(), a.length].filter((index) => a[index] !== b[index]);
  return {
    kind: 'views',
    holds: at === undefined,
    what: at === undefined ? what : `${what}: ${a[at]} | ${b[at]}`,
  };
}

export async function checksOf(play: Play): Promise<Check[]> {
  const judgements = await judgeExport(play);
  const ofUrls = play.site.resources.flatMap((resource) => {
    const { path, kind, cacheControl, validator, keptBy = '' } = resource;
    const about = `${play.site.proxy} ${path} (${kind}; ${cacheControl}; ${validator} ${keptBy})`;
    const rows = rowsFor(resource, judgements);
    const confirmed = confirmedFor(rows, judgements);
    return [
      ...checkHarms(play, resource, rows, confirmed),
      ...checkReasons(play, resource, rows, confirmed),
      ...checkRecheck(play, resource, judgements),
      ...checkCure(play, resource),
    ].map((check) => Object.assign(check, { what: `${about}: ${check.what}` }));
  });
  const ofCommand = issuesByRow([...formatReport({ judgements }, 'json')].join(''));
  return [
    ...ofUrls,
    agree('the export opens with the panel’s rows', play.rows, play.reopened),
    agree('the command finds the panel’s issues', play.report, ofCommand),
  ];
}
