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
function classOf(it: Evidence, { name, value = '', perResponse }: Header): HeaderChange['covers'] {
  if (name !== 'Cache-Control' || perResponse || !it.isSuccess || it.exchange.request.method !== 'GET')
    return undefined;
  const essence = value
    .split(', ')
    .filter((directive) => !/^(?:public|\w+-revalidate)$/.test(directive))
    .sort()
    .join();
  if (essence === 'no-cache' && it.type === 'document') return it.has('no-store') ? undefined : 'pages';
  if (!isPlainPath(it.url.path) || it.exchange.request.url === UNKNOWN_URL) return undefined;
  if (essence === `immutable,max-age=${YEAR}`) return 'folder';
  return essence === 'no-cache' && (it.isFile || it.url.path.endsWith('.json')) ? 'files' : undefined;
}

/** Says what to do by hand, where no stack's own words would help. */
function generalAdvice({ name, value, perResponse }: Header, it: Evidence): string | undefined {
  if (perResponse || it.status >= 400 || it.exchange.request.method !== 'GET')
    return 'Make this change in the code that sends this response. A rule for the path would also change other responses.';
  const narrowsVary = name === 'Vary' && it.vary.names.some((old) => !parseVary(value).names.includes(old));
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
  it: Evidence,
): void {
  const sender = senderOf(it.stored);
  const path = covers === 'folder' ? folderOf(it.url.path) : it.url.path;
  const change = covers ? [covers, covers === 'folder' && path] : [finding.id, header.value];
  const key = [it.url.origin, sender.stack?.id, sender.isFile, ...change].join(' ');
  const group = groups.get(key) ?? { finding, header, covers, example: it, sender, paths: new Set() };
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
    const it = new Evidence(observation, declared);
    if (it.owner !== 'site' && !this.#isAsked) return;
    if (it.isSuccess) this.#learnFrom(it);
    for (const finding of findings) {
      const { id, header, severity } = finding;
      const covers = header && classOf(it, header);
      // A note on one file is too little reason to make browsers check it every time.
      const counts = this.#isAsked || severity !== 'info' || covers === 'pages' || covers === 'folder';
      if (isSharedLeak(id)) this.#leak ??= { finding, stored: it.stored };
      // Two changes to one header would undo each other.
      if (counts && header && finding === findings.find((other) => other.header?.name === header.name))
        join(this.#groups, finding, header, covers, it);
    }
  }

  #learnFrom(it: Evidence): void {
    this.#folders.add(it);
    for (const { header, identity } of [...it.credentials, ...(it.filler?.credentials ?? [])])
      if (header === 'cookie') this.#sessionCookies.add(identity.replace(/=.*/s, ''));
    if (it.type === 'document' && (it.has('private') || it.has('no-store')) && senderOf(it.stored).isFile)
      this.#originsWithPrivatePages.add(it.url.origin);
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
    const { header, example: it, sender, paths } = group;
    const where =
      generalAdvice(header, it) ?? (group.covers === 'folder' ? this.#folders.whyNoYear(it) : undefined);
    if (where) return { where };
    const from = it.header(header.name.toLowerCase());
    const value = group.covers === 'folder' ? FOR_A_YEAR : group.covers && 'no-cache';
    const isUnsafe = group.covers === 'pages' && this.#originsWithPrivatePages.has(it.url.origin);
    const change: HeaderChange = {
      name: header.name === 'Vary' ? 'Vary' : 'Cache-Control',
      from: from && clip(from),
      to: value ?? header.value ?? '',
      kind: it.type === 'document' ? 'page' : it.isAsset ? 'file' : 'data',
      covers: isUnsafe ? undefined : group.covers,
      paths:
        it.exchange.request.url === UNKNOWN_URL ? [] : [...paths].slice(0, MOST_PATHS).filter(isPlainPath),
      isFromExpires:
        /^max-age=\d+$/.test(it.cacheControl.lines[0] ?? '') && it.header('expires') !== undefined,
    };
    const advice = advise(stack, sender, change, namesOf(group));
    const isPartial =
      change.covers === 'files' && paths.size > MOST_PATHS && advice.code?.includes(it.url.path);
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
