// The public API. What is exported here keeps working in every later release.

export { checkResponse } from './api/check-response.ts';
export type { CheckResponseOptions, ResponseCheck } from './api/check-response.ts';
export type { RequestLike, ResponseLike } from './api/foreign-response.ts';
export { toFollowCachePolicy } from './api/matcher.ts';
export type { CachePolicyMatchers, MatcherOptions } from './api/matcher.ts';

export { parseCacheControl } from './api/parse-cache-control.ts';
export {
  cacheControlFromJson,
  cacheControlToJson,
  formatCacheControl,
  formatDuration,
  formatEntityTag,
  formatHttpDate,
  formatServer,
  getDirective,
  parseAge,
  parseDuration,
  parseEntityTag,
  parseEntityTagList,
  parseHttpDate,
  parsePragma,
  parseServer,
  parseVary,
  removeDirective,
  setDirective,
  strongMatch,
  weakMatch,
} from './api/fields.ts';
export type { HttpDate } from './http/dates.ts';
export type { CacheControl, CacheControlProblem, Directive } from './http/fields/cache-control.ts';
export type { CacheControlJson, DirectiveValue } from './http/fields/cache-control-edit.ts';
export type { EntityTag, EntityTagList } from './http/fields/etag.ts';
export type { Server } from './http/fields/server.ts';

export {
  assess,
  decodeEtag,
  decodeFields,
  explain,
  forecastValidation,
  predict,
  predictStatus,
} from './api/prediction.ts';
export type { Exchange, Field, ResourceType, Source } from './http/exchange.ts';
export type { Step } from './caches/freshness/steps.ts';
export type {
  Action,
  BrowserId,
  Freshness,
  NextRequest,
  Outcome,
  Prediction,
} from './caches/freshness/types.ts';
export type { CacheId } from './caches/prediction/cache-models.ts';
export type { OriginId } from './caches/prediction/etag-formats.ts';
export type { Explanation } from './caches/prediction/explain.ts';
export type { ValidationForecast, ValidationForecast as Forecast } from './caches/prediction/forecast.ts';

export { Policy, formatProfile, parseProfile } from './api/profiles.ts';
export { PRESETS } from './policy/presets/index.ts';
export type { Profile } from './policy/schema.ts';
export type { Violation } from './policy/types.ts';

export { analyse, formatReport, parsePasted, readHar, why } from './api/traffic.ts';
export { InputError } from './http/support/error.ts';
export type { Capture } from './input/har/file.ts';
export type { Observation } from './traffic/history/observation.ts';
export type { Finding, Severity } from './diagnosis/findings/types.ts';
export type { Judgement } from './report/analysis/analysis.ts';
export type { Report } from './report/report.ts';
export type { Answer } from './diagnosis/why/answer.ts';
export type { Symptom } from './diagnosis/findings/symptoms.ts';
