import type { Exchange, Field } from '../../http/exchange.ts';
import { evaluatePreconditions } from '../freshness/preconditions.ts';
import { STACKS } from '../stacks/index.ts';
import { RFC_ORIGIN, serverNames } from '../validation/origin-model.ts';
import type { OriginModel, Refusal } from '../validation/origin-model.ts';
import { decodeEtag } from './etag-decoding.ts';
import type { OriginId } from './etag-formats.ts';

export type { Refusal };

/** The application first, since a server in front of it passes the conditions on. */
const MODELS = [...STACKS.toReversed().flatMap(({ origins = [] }) => origins), RFC_ORIGIN];

export const ORIGINS: Record<OriginId, OriginModel> = Object.fromEntries(
  MODELS.map((model) => [model.id, model]),
);

export function originModel(id: OriginId): OriginModel {
  const model = MODELS.find((candidate) => candidate.id === id);
  if (model) return model;
  throw new RangeError(`Unknown origin "${id}". Use one of: ${Object.keys(ORIGINS).join(', ')}.`);
}

/** Whoever made the tag compares it, so its shape counts for more than Server. */
function identifyOrigin(stored: Exchange): OriginId {
  const claimed = MODELS.find(({ claims }) => claims?.(stored));
  if (claimed) return claimed.id;
  const decoded = decodeEtag(stored);
  if (decoded?.format.origin && decoded.likelihood !== 'possibly') return decoded.format.origin;
  const names = serverNames(stored);
  return (MODELS.find(({ server }) => server?.test(names)) ?? RFC_ORIGIN).id;
}

export interface OriginAnswer {
  status: number;
  origin: OriginId;
  refusal?: Refusal;
}

/** How the origin of `stored` answers a GET with these headers, if the resource has not changed. */
export function predictStatus(
  stored: Exchange,
  request: readonly Field[],
  origin: OriginId = identifyOrigin(stored),
): OriginAnswer {
  const { response } = stored;
  const { alsoMatches, quirks } = originModel(origin);
  if (alsoMatches?.(response, request)) return { status: 304, origin };
  const status = evaluatePreconditions(response, 'GET', request);
  if (status !== 304) return { status, origin };
  for (const quirk of quirks) {
    const refusal = quirk(response, request);
    if (refusal) return { status: response.status, origin, refusal };
  }
  return { status, origin };
}
