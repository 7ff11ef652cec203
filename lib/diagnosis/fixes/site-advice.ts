import { clip, list } from '../../http/support/words.ts';
import { YEAR } from '../../http/durations.ts';
import type { Exchange } from '../../http/exchange.ts';
import { UNKNOWN_URL, splitUrl } from '../../http/urls.ts';
import { parseVary } from '../../http/fields/vary.ts';
import type { HeaderChange } from '../../caches/stacks/recipe.ts';
import type { Stack } from '../../caches/stacks/stack.ts';
import { redactText } from '../../input/secrets/redact.ts';
import type { Observation } from '../../traffic/history/observation.ts';
import { Evidence } from '../../traffic/evidence/evidence.ts';
import { isSharedLeak } from '../findings/catalogue.ts';
import type { Finding } from '../findings/types.ts';
import { advise, leakFixes } from './advice.ts';
import type { Advice, ServerFix } from './advice.ts';
import { HashedFolders, folderOf } from './hashed-folders.ts';
import { senderOf, stackToFix } from './sender.ts';
import type { Sender } from './sender.ts';

type Header = NonNullable<Finding['header']>;

/** Responses that need the same change in the same place. */
interface Group {
  finding: Pick<Finding, 'id' | 'title'>;
  header: Header;
  covers: HeaderChange['covers'];
  example: Evidence;
  sender: Sender;
  paths: Set<string>;
}

type Groups = Map<string, Group>;

const FOR_A_YEAR = `max-age=${YEAR}, immutable`;
const MOST_PATHS = 5;

// Each server has special characters of its own, so only plain text from traffic goes into its configuration.
const isPlainPath = (path: string): boolean =>
  /^\/[\w./@~+-]{0,300}$/.test(path) && redactText(path) === path;
const isPlainValue = (value: string): boolean => /^[\w ,;=.*-]{1,200}$/.test(value);

/** The class whose one value does all that the suggested header does. */
function classOf(evidence: Evidence, { name, value = '', perResponse }: Header): HeaderChange['covers'] {
  if (
    name !== 'Cache-Control' ||
    perResponse ||
    !evidence.isSuccess ||
    evidence.exchange.request.method !== 'GET'
  )
    return undefined;
  const essence = value
    .split(', ')
    .filter((directive) => !/^(?:public|\w+-revalidate)$/.test(directive))
    .sort()
    .join();
  if (essence === 'no-cache' && evidence.type === 'document')
    return evidence.has('no-store') ? undefined : 'pages';
  if (!isPlainPath(evidence.url.path) || evidence.exchange.request.url === UNKNOWN_URL) return undefined;
  if (essence === `immutable,max-age=${YEAR}`) return 'folder';
  return essence === 'no-cache' && (evidence.isFile || evidence.url.path.endsWith('.json'))
    ? 'files'
    : undefined;
}

/** Says what to do by hand, where no stack's own words would help. */
function generalAdvice({ name, value, perResponse }: Header, evidence: Evidence): string | undefined {
  if (perResponse || evidence.status >= 400 || evidence.exchange.request.method !== 'GET')
    return 'Make this change in the code that sends this response. A rule for the path would also change other responses.';
  const narrowsVary =
    name === 'Vary' && evidence.vary.names.some((old) => !parseVary(value).names.includes(old));
  if (
    value === undefined ||
    narrowsVary ||
    (name !== 'Cache-Control' && name !== 'Vary') ||
    !isPlainValue(value)
  )
    return `Find where ${name} is set, and change it there. Check first that nothing depends on it.`;
  return undefined;
}

function join(
  groups: Groups,
  finding: Group['finding'],
  header: Header,
  covers: Group['covers'],
  evidence: Evidence,
): void {
  const sender = senderOf(evidence.stored);
  const path = covers === 'folder' ? folderOf(evidence.url.path) : evidence.url.path;
  const change = covers ? [covers, covers === 'folder' && path] : [finding.id, header.value];
  const key = [evidence.url.origin, sender.stack?.id, sender.isFile, ...change].join(' ');
  const group = groups.get(key) ?? { finding, header, covers, example: evidence, sender, paths: new Set() };
  groups.set(key, group);
  group.paths.add(path);
}

function namesOf({ paths, covers, example: { exchange, url } }: Group): string {
  if (exchange.request.url === UNKNOWN_URL) return 'this response';
  const named = [...paths].slice(0, MOST_PATHS).map((path) => clip(redactText(path)));
  const host = splitUrl(exchange.pageUrl ?? url.origin).host === url.host ? '' : ` on ${clip(url.host)}`;
  const more = paths.size > MOST_PATHS ? `${paths.size - MOST_PATHS} more like them` : [];
  return `${covers === 'folder' ? 'every file in ' : ''}${list(named.concat(more))}${host}`;
}

/** Gathers a site's responses one at a time, and says how to change the headers that are at fault. */
export class SiteAdvice {
  readonly #isAsked: boolean;
  readonly #groups = new Map<string, Group>();
  readonly #folders = new HashedFolders();
  readonly #originsWithPrivatePages = new Set<string>();
  readonly #sessionCookies = new Set<string>();
  #leak: { finding: Finding; stored: Exchange } | undefined;

  /** `isAsked` is for the issues of one response, whose notes count too, whoever serves it. */
  constructor(isAsked: boolean = false) {
    this.#isAsked = isAsked;
  }

  /** `findings` are the worst first. `declared` is whether a profile says that the URL is versioned. */
  add(observation: Observation, findings: readonly Finding[], declared?: boolean): void {
    const evidence = new Evidence(observation, declared);
    if (evidence.owner !== 'site' && !this.#isAsked) return;
    if (evidence.isSuccess) this.#learnFrom(evidence);
    for (const finding of findings) {
      const { id, header, severity } = finding;
      const covers = header && classOf(evidence, header);
      // A note on one file is too little reason to make browsers check it every time.
      const counts = this.#isAsked || severity !== 'info' || covers === 'pages' || covers === 'folder';
      if (isSharedLeak(id)) this.#leak ??= { finding, stored: evidence.stored };
      // Two changes to one header would undo each other.
      if (counts && header && finding === findings.find((other) => other.header?.name === header.name))
        join(this.#groups, finding, header, covers, evidence);
    }
  }

  #learnFrom(evidence: Evidence): void {
    this.#folders.add(evidence);
    for (const { header, identity } of [
      ...evidence.credentials,
      ...(evidence.storingRequest?.credentials ?? []),
    ])
      if (header === 'cookie') this.#sessionCookies.add(identity.replace(/=.*/s, ''));
    if (
      evidence.type === 'document' &&
      (evidence.has('private') || evidence.has('no-store')) &&
      senderOf(evidence.stored).isFile
    )
      this.#originsWithPrivatePages.add(evidence.url.origin);
  }

  /** Removing the line that is at fault for a page can take their year from the hashed files. */
  #withKeptYears(): Groups {
    const groups = new Map(this.#groups);
    const header = { name: 'Cache-Control', value: FOR_A_YEAR };
    for (const { covers, example, finding } of this.#groups.values())
      for (const file of covers === 'pages' || covers === 'files'
        ? this.#folders.sharingLineWith(example)
        : [])
        if (isPlainPath(file.url.path))
          join(groups, { ...finding, title: 'So that hashed files keep their year' }, header, 'folder', file);
    return groups;
  }

  #adviceFor(group: Group, stack: Stack): Advice {
    const { header, example: evidence, sender, paths } = group;
    const where =
      generalAdvice(header, evidence) ??
      (group.covers === 'folder' ? this.#folders.whyNoYear(evidence) : undefined);
    if (where) return { where };
    const from = evidence.header(header.name.toLowerCase());
    const value = group.covers === 'folder' ? FOR_A_YEAR : group.covers && 'no-cache';
    const isUnsafe = group.covers === 'pages' && this.#originsWithPrivatePages.has(evidence.url.origin);
    const change: HeaderChange = {
      name: header.name === 'Vary' ? 'Vary' : 'Cache-Control',
      from: from && clip(from),
      to: value ?? header.value ?? '',
      kind: evidence.type === 'document' ? 'page' : evidence.isAsset ? 'file' : 'data',
      covers: isUnsafe ? undefined : group.covers,
      paths:
        evidence.exchange.request.url === UNKNOWN_URL
          ? []
          : [...paths].slice(0, MOST_PATHS).filter(isPlainPath),
      isFromExpires:
        /^max-age=\d+$/.test(evidence.cacheControl.lines[0] ?? '') &&
        evidence.header('expires') !== undefined,
    };
    const advice = advise(stack, sender, change, namesOf(group));
    const isPartial =
      change.covers === 'files' && paths.size > MOST_PATHS && advice.code?.includes(evidence.url.path);
    return isPartial ? { ...advice, scope: `Add the other files to its list. ${advice.scope}` } : advice;
  }

  /** The stack that the user most likely wants the fixes for. */
  get stack(): Stack | undefined {
    const [first] = this.#groups.values();
    return (
      (this.#leak && stackToFix(this.#leak.stored, ({ stopLeak }) => !!stopLeak)) ??
      (first && stackToFix(first.example.stored))
    );
  }

  get isEmpty(): boolean {
    return this.#groups.size === 0 && !this.stack;
  }

  fixesFor(stack: Stack): ServerFix[] {
    const groups = [...(stack.setting ? this.#withKeptYears() : this.#groups).values()];
    const fixes = groups.map((group) => ({
      finding: group.finding.id,
      title: group.finding.title,
      ...this.#adviceFor(group, stack),
    }));
    return [...(this.#leak ? leakFixes(stack, this.#leak.finding, [...this.#sessionCookies]) : []), ...fixes];
  }
}
