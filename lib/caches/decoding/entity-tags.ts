import { formatHttpDate } from '../../http/dates.ts';
import type { Exchange } from '../../http/exchange.ts';
import { rfc } from '../../http/specs.ts';
import { codingSuffix, parseEntityTag, parseEntityTagList } from '../../http/fields/etag.ts';
import type { EntityTag, EntityTagProblem } from '../../http/fields/etag.ts';
import { etagConsequence } from '../prediction/describe-forecast.ts';
import { decodeEtag } from '../prediction/etag-decoding.ts';
import type { FieldDecoder, Token } from './types.ts';

export const TAG_FAULTS: Record<EntityTagProblem, string> = {
  unquoted: 'has no double quotes',
  'unbalanced-quote': 'has only one of its double quotes',
  'lower-case-weak': 'has w/ where W/ belongs',
  'invalid-character': 'has a space, a quote or another character that is not allowed',
  empty: 'is empty',
};

function tagToken(tag: EntityTag, meaning: string): Token {
  return tag.problem
    ? { text: tag.text, meaning: `Malformed: it ${TAG_FAULTS[tag.problem]}.`, problem: true }
    : { text: tag.text, meaning };
}

function contents(exchange: Exchange): Token[] {
  const decoded = decodeEtag(exchange);
  if (!decoded) return [];
  const { format, likelihood, agrees, disagrees, size, modified, inode, parts } = decoded;
  const checks = [
    agrees.length > 0 && `agrees with ${agrees.join(', ')}`,
    disagrees.length > 0 && `does not fit ${disagrees.join(', ')}`,
  ].filter(Boolean);
  const tokens = [
    {
      text: 'format',
      meaning: `${format.label} (${[likelihood, ...checks].join('; ')}). ${etagConsequence(decoded)}`,
    },
    inode !== undefined && { text: 'inode', meaning: String(inode) },
    size !== undefined && { text: 'size', meaning: `${size} bytes` },
    modified !== undefined && { text: 'time', meaning: formatHttpDate(modified) },
    parts !== undefined && { text: 'parts', meaning: String(parts) },
  ];
  return tokens.filter((token) => token !== false);
}

export const etag: FieldDecoder = {
  names: ['etag'],
  spec: rfc(9110, '8.8.3'),
  decode(value, { exchange }) {
    const tag = parseEntityTag(value);
    const suffix = codingSuffix(tag.opaque);
    const meaning = tag.weak
      ? 'A weak validator: an equal tag means equivalent content. Enough for a 304.'
      : 'A strong validator: an equal tag means the same bytes.';
    const added = suffix
      ? [{ text: suffix, meaning: 'Added by the server when it compressed the content.' }]
      : [];
    return [{ ...tagToken(tag, meaning), children: [...contents(exchange), ...added] }];
  },
};

export const tagConditions: FieldDecoder = {
  names: ['if-none-match', 'if-match'],
  spec: rfc(9110, '13.1'),
  decode(value, { name }) {
    const { any, tags } = parseEntityTagList(value);
    if (any) return [{ text: '*', meaning: 'Matches any version that exists.' }];
    const meaning =
      name === 'if-match'
        ? 'Go ahead only if the ETag is still exactly this.'
        : 'Answer 304 if the ETag is still this, with or without W/.';
    return tags.map((tag) => tagToken(tag, meaning));
  },
};
