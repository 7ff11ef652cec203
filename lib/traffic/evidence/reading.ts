import type { Exchange, Field, ResourceType, Source } from '../../http/exchange.ts';
import { fieldValue, isNamedAny } from '../../http/headers.ts';
import { mediaType, typeOfMedia } from '../../http/media.ts';
import { ONE_PACKET, downloadSize } from '../../http/sizes.ts';
import { splitUrl } from '../../http/urls.ts';
import type { UrlParts } from '../../http/urls.ts';
import { findDirective } from '../../http/fields/cache-control.ts';
import type { CacheControl } from '../../http/fields/cache-control.ts';
import { sharedCacheControl } from '../../http/fields/shared-cache-control.ts';
import { parseVary } from '../../http/fields/vary.ts';
import type { Vary } from '../../http/fields/vary.ts';
import type { Freshness } from '../../caches/freshness/types.ts';
import { assess } from '../../caches/prediction/predict.ts';
import { cluesOf } from '../../caches/stacks/clues.ts';
import type { Clues } from '../../caches/stacks/clues.ts';
import { DAY } from '../../http/durations.ts';
import { timeIn } from '../facts/content.ts';
import { versionInUrl } from '../facts/names.ts';
import { ownerOf } from '../facts/owner.ts';
import type { Owner } from '../facts/owner.ts';
import { requestedAs, roleOf } from '../facts/role.ts';
import type { Role } from '../facts/role.ts';
import type { Credential } from '../facts/sessions.ts';
import { versioningOf } from '../facts/versioning.ts';
import type { Versioning } from '../facts/versioning.ts';
import type { HistoryEntry } from '../history/history-entry.ts';
import type { SiteView } from '../history/site-view.ts';
import { answeringLayer, edgeLayers } from '../../caches/edge/layers.ts';
import type { EdgeLayer } from '../../caches/edge/layers.ts';
import { edgeLifetimes } from '../../caches/edge/lifetimes.ts';
import type { EdgeLifetime } from '../../caches/edge/lifetimes.ts';
import { remembered } from '../../http/support/remembered.ts';
import { copyBehind } from './copy-behind.ts';
import type { Copy } from './copy-behind.ts';

const FILE_EXTENSION = /\.(?!php|aspx?|jsp|cgi)\w{2,5}$/i;
/** In seconds. Less than this may be the fault of the clock that captured the traffic. */
const CLOCK_TOLERANCE = 300;
const readVary = remembered(parseVary);

/** One exchange, with each fact about it worked out when it is first needed. It lives for one judgement. */
export class Reading {
  readonly entry: HistoryEntry;
  readonly exchange: Exchange;
  readonly stored: Exchange;
  readonly source: Source;
  readonly status: number;
  /** Content-Type, in lower case and without its parameters. */
  readonly mediaType: string | undefined;
  readonly #site: Pick<SiteView, 'habits' | 'sessions'>;
  readonly #declared: boolean | undefined;
  #url: UrlParts | undefined;
  #role: Role | undefined;
  #owner: Owner | undefined;
  #cacheControl: CacheControl | undefined;
  #vary: Vary | undefined;
  #versioning: Versioning | undefined;
  #credentials: Credential[] | undefined;
  #browser: Freshness | undefined;
  #shared: Freshness | undefined;
  #layers: EdgeLayer[] | undefined;
  #caches: EdgeLifetime[] | undefined;
  #copy: Copy | false | undefined;
  #clues: Clues | undefined;

  /** `declared` is whether a profile says that the URL is versioned. */
  constructor(
    entry: HistoryEntry,
    site: SiteView,
    known?: Pick<SiteView, 'role' | 'owner'>,
    declared?: boolean,
  ) {
    const { exchange, stored, source } = entry;
    this.entry = entry;
    this.exchange = exchange;
    this.stored = stored;
    this.source = source;
    this.status = stored.response.status;
    this.#role = known?.role;
    this.#owner = known?.owner;
    this.mediaType = mediaType(stored.response.headers);
    this.#site = site;
    this.#declared = declared;
  }

  get url(): UrlParts {
    return (this.#url ??= splitUrl(this.exchange.request.url));
  }

  get role(): Role {
    return (this.#role ??= roleOf(this.exchange, this.stored));
  }

  get owner(): Owner {
    return (this.#owner ??= ownerOf(this.exchange));
  }

  get versioning(): Versioning {
    const { role, url } = this;
    return (this.#versioning ??= versioningOf(url, {
      role,
      declared: this.#declared,
      habits: this.#site.habits,
    }));
  }

  /** A new release gives it a new path. A file whose version is in its query is overwritten in place. */
  get hasVersionInPath(): boolean {
    return this.versioning === 'hash' || versionInUrl({ ...this.url, query: '' }) !== 'none';
  }

  /** A profile says whether it is versioned, so that is no guess. */
  get isDeclared(): boolean {
    return this.#declared !== undefined;
  }

  get credentials(): readonly Credential[] {
    return (this.#credentials ??= this.#site.sessions.credentialsOf(this.exchange));
  }

  /** The stored copy that answered in the origin's place, in any layer. */
  get copy(): Copy | undefined {
    return (this.#copy ??= copyBehind(this) ?? false) || undefined;
  }

  /** What it shows of the software behind it. */
  get clues(): Clues {
    return (this.#clues ??= cluesOf(this.stored));
  }

  get cacheControl(): CacheControl {
    return (this.#cacheControl ??= sharedCacheControl(this.stored.response.headers));
  }

  get vary(): Vary {
    return (this.#vary ??= readVary(this.header('vary') ?? ''));
  }

  /** Findings speak of a site's users, most of whom have Chrome, whichever browser captured the traffic. */
  get browser(): Freshness {
    return (this.#browser ??= assess(this.stored, 'chrome'));
  }

  /** The seconds that browsers take off every copy's lifetime, because the origin's Date is behind. */
  get clockLag(): number {
    const { initialAge, lifetime } = this.browser;
    const isDirect = this.layers.length === 0 && this.header('age') === undefined;
    return isDirect && initialAge > CLOCK_TOLERANCE ? Math.min(initialAge, lifetime) : 0;
  }

  get shared(): Freshness {
    return (this.#shared ??= assess(this.stored, 'shared'));
  }

  /** The shared caches that the stored response has passed, the origin's side first. */
  get layers(): readonly EdgeLayer[] {
    return (this.#layers ??= edgeLayers(this.stored.response.headers));
  }

  /** The CDNs and proxies among the layers, with how long each keeps it. */
  get caches(): readonly EdgeLifetime[] {
    return (this.#caches ??= edgeLifetimes(this.stored, this.layers).filter(
      ({ kind }) => kind !== 'application',
    ));
  }

  /** The shared cache that answered this very request, or else the outermost that said what it did. */
  get edge(): EdgeLayer | undefined {
    if (this.source !== 'network' && this.source !== 'revalidated') return undefined;
    const layers = this.source === 'network' ? this.layers : edgeLayers(this.exchange.response.headers);
    return answeringLayer(layers) ?? layers.findLast(({ result }) => result);
  }

  /** What the content is, whatever the page used it for. */
  get type(): ResourceType | undefined {
    return typeOfMedia(this.mediaType);
  }

  get isNavigation(): boolean {
    return requestedAs(this.exchange) === 'document';
  }

  get isSuccess(): boolean {
    return this.status === 200 || this.status === 203 || this.status === 206;
  }

  /** The whole content crossed the network. */
  get isDownload(): boolean {
    return this.source === 'network' && this.status === 200 && this.entry.basis === 'downloaded';
  }

  /** Code or media, which is usually a file on the server. */
  get isAsset(): boolean {
    return this.isSuccess && (this.role === 'code' || this.role === 'media') && this.type !== 'document';
  }

  /** An asset that shows a sign of being the same every time: a validator, a hash, or a plain file's name. */
  get isFile(): boolean {
    const isNamedFile = FILE_EXTENSION.test(this.url.path.slice(-6)) && !this.url.query.includes('&');
    return this.isAsset && (this.hasValidator || isNamedFile || this.versioning === 'hash');
  }

  /** Data or a template that, by its name and its age, is a file on the server. */
  get isStaticData(): boolean {
    return (
      this.isSuccess &&
      this.role === 'data' &&
      FILE_EXTENSION.test(this.url.path.slice(-6)) &&
      this.unchangedFor > DAY
    );
  }

  /** Seconds since Last-Modified. NaN without one. */
  get unchangedFor(): number {
    return (this.stored.responseTime - timeIn(this.stored, 'last-modified')) / 1000;
  }

  /** A page or data, which can depend on who asks. */
  get isContent(): boolean {
    return this.role === 'page' || this.role === 'frame' || this.role === 'data';
  }

  /** It fits in one packet, so a 304 would be no faster. */
  get isTiny(): boolean {
    return Math.min(downloadSize(this.stored) ?? Infinity, this.stored.contentSize || Infinity) < ONE_PACKET;
  }

  /** It comes from the developer's own machine. */
  get isLocal(): boolean {
    return /^(?:(?:.*\.)?localhost|127\.[\d.]+|\[::1\])$/.test(this.url.host);
  }

  get hasValidator(): boolean {
    return this.header('etag') !== undefined || this.header('last-modified') !== undefined;
  }

  /** Its headers give shared caches a lifetime, which they do not have to guess. */
  get isShareable(): boolean {
    return this.shared.lifetime > 0 && this.shared.lifetimeSource !== 'heuristic';
  }

  /** A header of the stored response, by its lower-case name. */
  header(name: string): string | undefined {
    return fieldValue(this.stored.response.headers, name);
  }

  /** A header of the request, by its lower-case name. */
  sent(name: string): string | undefined {
    return fieldValue(this.exchange.request.headers, name);
  }

  has(directive: string): boolean {
    return findDirective(this.cacheControl, directive) !== undefined;
  }

  /** The number of a well-formed directive such as max-age. */
  seconds(directive: string): number | undefined {
    const argument = findDirective(this.cacheControl, directive)?.argument;
    return argument === undefined ? undefined : Number(argument);
  }

  /** The response's lines of these headers. */
  lines(...names: string[]): Field[] {
    return this.stored.response.headers.filter((field) => isNamedAny(field, names));
  }
}
