import * as age from '../http/fields/age.ts';
import * as edit from '../http/fields/cache-control-edit.ts';
import * as etag from '../http/fields/etag.ts';
import * as pragma from '../http/fields/pragma.ts';
import * as server from '../http/fields/server.ts';
import * as vary from '../http/fields/vary.ts';
import * as dates from '../http/dates.ts';
import * as durations from '../http/durations.ts';
import { checked, is, listOf, nullable, number, objectWith, optional, text } from './arguments.ts';
import { message } from './parse-cache-control.ts';
import { time } from './shapes.ts';

const field = objectWith('the result of parseCacheControl', {
  directives: listOf('a list', objectWith('a directive', { name: text })),
});
const directiveValue = is('a number, a string, a list of strings or true', (value) =>
  [value].flat().every((part) => ['number', 'string', 'boolean'].includes(typeof part)),
);
const tag = objectWith('the result of parseEntityTag', { opaque: text });

export const formatCacheControl = checked('formatCacheControl', edit.formatCacheControl, { field });
export const getDirective = checked('getDirective', edit.getDirective, { field, name: text });
export const setDirective = checked('setDirective', edit.setDirective, {
  field,
  name: text,
  value: directiveValue,
  message,
});
export const removeDirective = checked('removeDirective', edit.removeDirective, {
  field,
  name: text,
  message,
});
export const cacheControlToJson = checked('cacheControlToJson', edit.cacheControlToJson, { field });
export const cacheControlFromJson = checked('cacheControlFromJson', edit.cacheControlFromJson, {
  json: objectWith('an object such as { "max-age": 60 }', {}),
  message,
});

export const parseEntityTag = checked('parseEntityTag', etag.parseEntityTag, { value: text });
export const parseEntityTagList = checked('parseEntityTagList', etag.parseEntityTagList, { value: text });
export const formatEntityTag = checked('formatEntityTag', etag.formatEntityTag, { tag });
export const strongMatch = checked('strongMatch', etag.strongMatch, { a: tag, b: tag });
export const weakMatch = checked('weakMatch', etag.weakMatch, { a: tag, b: tag });

export const parseServer = checked('parseServer', server.parseServer, { value: text });
export const formatServer = checked('formatServer', server.formatServer, {
  server: objectWith('the result of parseServer', {
    parts: listOf('a list', objectWith('a product or a comment', {})),
  }),
});
export const parseAge = checked('parseAge', age.parseAge, { text });
export const parsePragma = checked('parsePragma', pragma.parsePragma, { value: nullable(text) });
export const parseVary = checked('parseVary', vary.parseVary, { value: nullable(text) });

export const parseHttpDate = checked('parseHttpDate', dates.parseHttpDate, {
  value: text,
  now: optional(time),
});
export const formatHttpDate = checked('formatHttpDate', dates.formatHttpDate, { time });
export const parseDuration = checked('parseDuration', durations.parseDuration, { text });
export const formatDuration = checked('formatDuration', durations.formatDuration, {
  seconds: number,
  parts: optional(number),
});
