// The public API. What is exported here keeps working in every later release.

export type { Exchange, Field, ResourceType, Source } from './http/exchange.ts';
export { formatHttpDate, parseHttpDate } from './http/dates.ts';
export type { HttpDate } from './http/dates.ts';
export { formatDuration, parseDuration } from './http/durations.ts';

export { parseCacheControl } from './fields/cache-control.ts';
export type { CacheControl, CacheControlProblem, Directive } from './fields/cache-control.ts';
export {
  cacheControlFromJson,
  cacheControlToJson,
  formatCacheControl,
  getDirective,
  removeDirective,
  setDirective,
} from './fields/cache-control-edit.ts';
export type { CacheControlJson, DirectiveValue } from './fields/cache-control-edit.ts';
export {
  formatEntityTag,
  parseEntityTag,
  parseEntityTagList,
  strongMatch,
  weakMatch,
} from './fields/etag.ts';
export type { EntityTag, EntityTagList } from './fields/etag.ts';
export { formatServer, parseServer } from './fields/server.ts';
export type { Server } from './fields/server.ts';
export { parseAge } from './fields/age.ts';
export { parsePragma } from './fields/pragma.ts';
export { parseVary } from './fields/vary.ts';
export { decodeFields } from './decoding/index.ts';

export { assess, predict } from './freshness/predict.ts';
export { explain } from './freshness/explain.ts';
export type { Explanation } from './freshness/explain.ts';
export type { CacheId } from './freshness/caches/index.ts';
export type { Step } from './freshness/steps.ts';
export type { Action, BrowserId, Freshness, NextRequest, Outcome, Prediction } from './freshness/types.ts';

export { decodeEtag } from './validation/etag-decoding.ts';
export { forecastValidation } from './validation/forecast.ts';
export type { Forecast } from './validation/forecast.ts';
export { predictStatus } from './validation/origins.ts';
export type { OriginId } from './validation/etag-formats.ts';

export { InputError } from './input/error.ts';
export { readHar } from './traffic/har-file.ts';
export type { Capture } from './traffic/har-file.ts';
export { parsePasted } from './traffic/pasted.ts';
export type { Observation } from './traffic/observation.ts';

export type { Finding, Severity } from './findings/types.ts';
export { Policy } from './policy/check.ts';
export { formatProfile, parseProfile } from './policy/file.ts';
export { PRESETS } from './policy/presets/index.ts';
export type { Profile } from './policy/schema.ts';
export type { Violation } from './policy/types.ts';

export { analyse } from './report/analysis.ts';
export type { Judgement } from './report/analysis.ts';
export { formatReport } from './report/formats.ts';
