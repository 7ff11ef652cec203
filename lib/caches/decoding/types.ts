import type { Exchange } from '../../http/exchange.ts';
import type { SpecLink } from '../../http/specs.ts';
import type { MessageKind } from '../../http/fields/directives.ts';

/** A piece of a header's value, and what it means in a plain sentence. */
export interface Token {
  text: string;
  meaning: string;
  problem?: boolean;
  children?: Token[];
}

export interface DecodingContext {
  exchange: Exchange;
  message: MessageKind;
  /** The header's name, in lower case. */
  name: string;
}

/** Explains one header line, token by token. */
export interface FieldDecoder {
  /** In lower case. */
  names: readonly string[];
  spec?: SpecLink;
  decode(value: string, context: DecodingContext): Token[];
}
