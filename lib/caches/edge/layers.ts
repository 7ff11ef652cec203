import type { Field } from '../../http/exchange.ts';
import { fieldValue } from '../../http/headers.ts';
import { ageValue } from '../../http/fields/age.ts';
import { parseCacheStatus } from '../../http/fields/cache-status.ts';
import type { CacheStatusMember } from '../../http/fields/cache-status.ts';
import { CACHE_MODELS } from '../prediction/cache-models.ts';
import type { CacheId } from '../prediction/cache-models.ts';
import { STACKS } from '../stacks/index.ts';
import type { EdgeResult } from '../stacks/signature.ts';
import { StatusHeaders } from './status-headers.ts';
import type { Tier } from './status-headers.ts';
import { recogniseVendors } from './vendors.ts';
import type { Vendor } from './vendors.ts';
import { oncePerTrace } from './traces.ts';

/** A shared cache between the application and the browser. */
export interface EdgeLayer {
  label: string;
  /** `application` is the cache of a framework or a plugin. A cache that does not name itself counts as a proxy. */
  kind: 'cdn' | 'proxy' | 'application';
  /** The model that estimates its lifetime. */
  cache: CacheId;
  /** Undefined for a cache that does not name itself, also where its Age shows whose it is. */
  stack?: Vendor;
  /** Undefined when it does not say. */
  result?: EdgeResult;
  meaning?: string;
  /** Seconds of freshness left, where it says so itself. */
  ttl?: number;
  /** The data centre that answered. */
  location?: string;
  /** It says that this copy is kept for one user alone. */
  isForOneUser?: boolean;
}

const UNNAMED: EdgeLayer = { label: 'A shared cache', kind: 'proxy', cache: 'shared' };
const MOST_MEMBERS = 8;
const SETTING_AGE = STACKS.filter(({ hasSetAge }) => hasSetAge);

function layerOf(stack: Vendor): EdgeLayer {
  const cache = CACHE_MODELS.find(({ id }) => id === stack.id)?.id ?? 'shared';
  const kind = stack.kind === 'cdn' ? 'cdn' : cache === 'shared' ? 'application' : 'proxy';
  return { label: stack.label, kind, cache, stack, location: undefined };
}

/** One product, with the tiers that it reports. */
interface Product {
  layer: EdgeLayer;
  tiers: Tier[];
}

function readProduct(stack: Vendor, headers: readonly Field[], statuses: StatusHeaders): Product {
  const layer = layerOf(stack);
  if (stack.signature.isForOneUser?.(headers)) layer.isForOneUser = true;
  const tiers = statuses.take(stack);
  if (stack.signature.userSideFirst) tiers.reverse();
  if (tiers.length === 0) [layer.result, layer.meaning] = stack.signature.result?.(headers) ?? [];
  return { layer, tiers };
}

function layersOf({ layer, tiers }: Product): EdgeLayer[] {
  if (tiers.length === 0) return [layer];
  const inner = layer.kind === 'cdn' ? `${layer.label} shield` : `${layer.label} (inner tier)`;
  return tiers.map(({ result, meaning }, at) => ({
    ...layer,
    result,
    meaning,
    label: at < tiers.length - 1 ? inner : layer.label,
  }));
}

/**
 * Puts the product that signed the last member of X-Cache in front of the others that write to it. It has either
 * added to what they wrote, or replaced that. `products` has the origin's side first.
 */
function orderBySharedHeader(products: Product[]): Product[] {
  const signer = products.find(({ layer, tiers }) => layer.stack?.signature.signsStatus && tiers.length > 0);
  const place = signer?.tiers.at(-1)?.place;
  if (!signer || !place) return products;
  const isBehind = ({ layer, tiers }: Product): boolean =>
    layer.stack?.signature.statusFields?.[place.field] !== undefined &&
    tiers.every((tier) => tier.place?.field === place.field && tier.place.index < place.index);
  const moved = products.slice(products.indexOf(signer) + 1).filter(isBehind);
  return products
    .filter((product) => !moved.includes(product))
    .flatMap((product) => (product === signer ? [...moved, signer] : product));
}

function cacheStatusResult({ parameters }: CacheStatusMember): EdgeResult | undefined {
  const forwarded = parameters.get('fwd');
  // Netlify sends hit and fwd=stale together for a stale hit.
  if (parameters.get('hit') === true)
    return forwarded === 'stale' || Number(parameters.get('ttl')) < 0 ? 'stale' : 'hit';
  if (forwarded === undefined) return undefined;
  if (forwarded === 'bypass' || forwarded === 'method') return 'bypass';
  return parameters.get('fwd-status') === 304 ? 'revalidated' : 'miss';
}

/** Adds what Cache-Status (RFC 9211) says. A member takes the place of the recognised product that it names. */
function withCacheStatus(layers: EdgeLayer[], value: string | undefined): EdgeLayer[] {
  const members = (value === undefined ? [] : (parseCacheStatus(value) ?? [])).slice(-MOST_MEMBERS);
  if (members.length === 0) return layers;
  const silent = layers.filter(({ result }) => !result);
  const replaced = new Set<EdgeLayer>();
  const reported = members.map((member): EdgeLayer => {
    const name = member.cache.toLowerCase();
    const named = layers.find(
      ({ stack }) => stack && (name.includes(stack.id) || name === stack.label.toLowerCase()),
    );
    const product = named ?? (members.length === 1 ? silent[0] : undefined);
    if (product) replaced.add(product);
    const ttl = member.parameters.get('ttl');
    const result = cacheStatusResult(member);
    return {
      ...(product ?? UNNAMED),
      label: member.cache,
      result,
      ttl: typeof ttl === 'number' ? ttl : undefined,
    };
  });
  const others = layers.filter((layer) => !replaced.has(layer));
  const isInner = ({ kind }: EdgeLayer): boolean => kind === 'application';
  return [...others.filter(isInner), ...reported, ...others.filter((layer) => !isInner(layer))];
}

/** Gives a status header that names no product to the product that has none, or else to a layer of its own. */
function withUnnamedTiers(products: Product[], tiers: Tier[]): Product[] {
  if (tiers.length === 0) return products;
  const author =
    products.findLast(({ layer, tiers: own }) => layer.kind === 'proxy' && own.length === 0) ??
    products.findLast(
      ({ layer, tiers: own }) =>
        !layer.result && own.length === 0 && layer.stack?.signature.statusFields === undefined,
    );
  if (author) return products.map((product) => (product === author ? { ...author, tiers } : product));
  const applications = products.filter(({ layer }) => layer.kind === 'application');
  return [
    ...applications,
    { layer: UNNAMED, tiers },
    ...products.filter((each) => !applications.includes(each)),
  ];
}

const HAD_COPY: readonly (EdgeResult | undefined)[] = ['hit', 'stale', 'revalidated'];

/** An Age above 0 shows that some cache had a copy, even when none says so. */
function withAge(layers: EdgeLayer[], headers: readonly Field[]): EdgeLayer[] {
  const age = ageValue(headers);
  if (!age || layers.some(({ result }) => HAD_COPY.includes(result))) return layers;
  const hit = { result: 'hit', meaning: 'Age shows that a cache had it.' } as const;
  // CloudFront calls a cached error just an error.
  const author = layers.findLast(
    ({ result, stack }) => result === 'generated' || (!result && !stack?.signature.statusFields),
  );
  if (author) return layers.map((layer) => (layer === author ? { ...layer, ...hit } : layer));
  // A slow answer can gain a second or two of age on a miss.
  if (age <= 2 && layers.some(({ result }) => result)) return layers;
  const framework = SETTING_AGE.find((stack) => stack.hasSetAge?.(headers));
  if (framework) return [{ label: framework.label, kind: 'application', cache: 'shared', ...hit }, ...layers];
  const [inner] = layers;
  const label = inner?.stack?.signature.chainedBehind?.(headers);
  if (inner && label) return [{ ...inner, ...hit, label, location: undefined }, ...layers];
  const silent = layers.length === 1 && !layers[0]?.result ? layers[0] : undefined;
  return silent ? [{ ...silent, ...hit }] : [{ ...UNNAMED, ...hit }, ...layers];
}

const reportedLayers = oncePerTrace((headers): EdgeLayer[] => {
  const vendors = recogniseVendors(headers);
  const statuses = new StatusHeaders(headers, vendors);
  const named = vendors.map((vendor) => readProduct(vendor, headers, statuses)).reverse();
  const standard = fieldValue(headers, 'cache-status');
  const products = withUnnamedTiers(orderBySharedHeader(named), standard ? [] : statuses.takeUnnamed());
  return withCacheStatus(products.flatMap(layersOf), standard);
});

/** The shared caches that a response shows it has passed, the origin's side first. */
export function edgeLayers(headers: readonly Field[]): EdgeLayer[] {
  const layers = reportedLayers(headers).map((layer) => {
    const location = layer.stack?.edge?.location?.(headers);
    return location === undefined ? layer : { ...layer, location };
  });
  return withAge(layers, headers);
}

/** The layer nearest the user that had the content. What layers behind it say is repeated from an older request. */
export function answeringLayer<Layer extends EdgeLayer>(layers: readonly Layer[]): Layer | undefined {
  return layers.findLast(({ result }) => result === 'generated' || HAD_COPY.includes(result));
}

/** Whether it gave out its copy without asking the origin. */
export function isHit({ result }: EdgeLayer): boolean {
  return result === 'hit' || result === 'stale';
}

/** One word for the whole edge; undefined when no shared cache said anything. */
export function edgeResult(headers: readonly Field[]): EdgeResult | undefined {
  const layers = edgeLayers(headers);
  return (answeringLayer(layers) ?? layers.findLast((layer) => layer.result))?.result;
}

/** Its label for the middle of a sentence. */
export function layerName({ label }: EdgeLayer): string {
  return label.replace(/^A /, 'a ');
}

/** It is usually given a lifetime of its own, and other headers for browsers. So what arrives does not show its rules. */
export function rewritesLifetime({ kind, stack }: EdgeLayer): boolean {
  return kind === 'proxy' || stack?.signature.hidesLifetime === true;
}
