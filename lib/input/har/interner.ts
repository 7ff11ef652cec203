import type { Exchange, Field } from '../../http/exchange.ts';

const MOST_FIELDS = 20_000;
const LONGEST_VALUE = 4096;
/** A header with this many more new values than repeats, such as a request id, is not worth a search. */
const HOPELESS = 1000;

interface Values {
  fields: Map<string, Field>;
  surplus: number;
}

/** Most headers of a capture are repeats. Sharing them keeps 50,000 exchanges in a few dozen megabytes. */
export class FieldInterner {
  #byName = new Map<string, Values>();
  #count = 0;
  /** Neighbours have most of their headers in the same places, and a comparison is quicker than a search. */
  readonly latest: Record<'request' | 'response', readonly Field[]> = { request: [], response: [] };

  /** The shared field with this name and value, if there is one. */
  find(name: string, value: string): Field | undefined {
    const values = this.#byName.get(name);
    if (!values || values.surplus > HOPELESS || value.length > LONGEST_VALUE) return undefined;
    const field = values.fields.get(value);
    if (field) values.surplus--;
    return field;
  }

  /** Shares a field that `find` did not know. When it holds too many, it starts again. */
  add(field: Field): Field {
    if (this.#count > MOST_FIELDS) {
      this.#byName = new Map();
      this.#count = 0;
    }
    const values = this.#byName.get(field.name) ?? { fields: new Map<string, Field>(), surplus: 0 };
    if (values.surplus > HOPELESS || field.value.length > LONGEST_VALUE) return field;
    this.#byName.set(field.name, values);
    values.fields.set(field.value, field);
    values.surplus++;
    this.#count++;
    return field;
  }

  intern(field: Field): Field {
    return this.find(field.name, field.value) ?? this.add(field);
  }
}

/** For an exchange that was read elsewhere, and has come here as a copy. */
export function withSharedFields(exchange: Exchange, interner: FieldInterner): Exchange {
  for (const message of [exchange.request, exchange.response])
    message.headers = message.headers.map((field) => interner.intern(field));
  return exchange;
}
