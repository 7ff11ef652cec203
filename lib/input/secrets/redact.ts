import type { Exchange, Field } from '../../http/exchange.ts';
import { isObject } from '../../http/support/json.ts';
import { isHarmless } from './harmless.ts';
import { hideMasks, isMaskedInPart, maskField, replaceMasks } from './mask.ts';
import { REDACTED, replaceSecrets } from './replace.ts';

/** For any text that leaves the product. */
export function redactText(text: string): string {
  return replaceSecrets(hideMasks(text), () => REDACTED);
}

/** For an exported HAR. Equal secrets get equal stand-ins and different ones do not, so it reopens with the same results. */
export class Redactor {
  #serials = new Map<string, string>();

  /** In letters, since a digit in a query is taken for a version. */
  #serial(secret: string): string {
    const serial =
      this.#serials.get(secret) ??
      String(this.#serials.size).replace(/\d/g, (digit) => 'abcdefghij'.charAt(Number(digit)));
    this.#serials.set(secret, serial);
    return serial;
  }

  #hidden = (secret: string): string => `[hidden:${this.#serial(secret)}]`;

  text(text: string): string {
    return replaceSecrets(replaceMasks(text, this.#hidden), (secret, place) => {
      // A secret with digits made its URL look versioned, and so must its stand-in.
      const digits = place === 'path' ? '000000' : '0';
      return `${REDACTED}-${this.#serial(secret)}${/\d/.test(secret) ? digits : ''}`;
    });
  }

  #field(sent: Field): Field {
    const { name, value } = maskField(sent);
    return { name, value: isHarmless(sent) || isMaskedInPart(name) ? this.text(value) : this.#hidden(value) };
  }

  /** Goes through every property, so that none that holds a URL can be forgotten. */
  #value(value: unknown, key?: string): unknown {
    if (typeof value === 'string') return this.text(value);
    if (Array.isArray(value))
      return value.map((item) =>
        /headers$/i.test(key ?? '') && isObject(item)
          ? this.#field(item as unknown as Field)
          : this.#value(item),
      );
    if (!isObject(value)) return value;
    return Object.fromEntries(
      Object.entries(value).map(([name, member]) => [name, this.#value(member, name)]),
    );
  }

  exchange(exchange: Exchange): Exchange {
    return this.#value(exchange) as Exchange;
  }
}
