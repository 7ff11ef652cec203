import { STACKS } from '../stacks/index.ts';
import { DIGEST_FORMATS } from '../validation/etag-format.ts';
import type { EtagFormat } from '../validation/etag-format.ts';

/** `rfc`, or the id of a stack's OriginModel, such as `nginx`, `apache`, `express-4`, `express-5`, `rack` or `spring`. */
export type OriginId = string;

/** Of formats that fit equally well, the first is taken. So a digest is only a digest until something names its maker. */
export const ETAG_FORMATS: readonly EtagFormat[] = [
  ...DIGEST_FORMATS,
  ...STACKS.flatMap(({ etags = [] }) => etags),
];
