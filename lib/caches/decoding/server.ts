import { rfc } from '../../http/specs.ts';
import { parseServer } from '../../http/fields/server.ts';
import type { Comment, Product } from '../../http/fields/server.ts';
import type { FieldDecoder, Token } from './types.ts';

function token(part: Product | Comment, value: string): Token {
  const text = value.slice(part.start, part.end);
  const problem = !part.wellFormed;
  if (part.kind === 'product') {
    const meaning = `${part.name}${part.version ? `, version ${part.version}` : ''}`;
    return {
      text,
      problem,
      meaning: problem ? 'Not a valid product name and version.' : `Product: ${meaning}.`,
    };
  }
  const children = [
    ...part.pairs.map((pair) => ({ text: pair.key, meaning: pair.value })),
    ...part.comments.map((nested) => token(nested, value)),
  ];
  return { text, problem, children, meaning: problem ? 'A comment that never closes.' : 'A comment.' };
}

export const server: FieldDecoder = {
  names: ['server'],
  spec: rfc(9110, '10.2.4'),
  decode: (value) => parseServer(value).parts.map((part) => token(part, value)),
};
