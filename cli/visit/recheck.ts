import { validatorConditions } from '../../lib/http/conditions.ts';
import type { Exchange, Field } from '../../lib/http/exchange.ts';
import { InputError } from '../../lib/http/support/error.ts';
import { plural } from '../../lib/http/support/words.ts';
import { validatorsChanged } from '../../lib/caches/validation/evidence.ts';
import { waitForNextSecond } from '../client.ts';
import { isSafeToRepeat } from './capture.ts';
import type { Loaded } from './capture.ts';
import { fieldsOf } from './fields.ts';
import { headersOf } from './side-client.ts';
import type { SideClient } from './side-client.ts';

/** A copy to ask about: the response, and the headers that send its validators back. */
interface Question {
  loaded: Loaded;
  stored: Exchange;
  conditions: Field[];
}

/** Sends the requests that the browser will send once its fresh copies have expired. */
export class Recheck {
  readonly exchanges: Exchange[] = [];
  /** Why it stopped early, if it did. */
  readonly notes: string[] = [];
  readonly #client: SideClient;
  readonly #onProgress: (url: string) => void;

  constructor(client: SideClient, onProgress: (url: string) => void) {
    this.#client = client;
    this.#onProgress = onProgress;
  }

  /** Gives the next question, if the answer has other validators or none. */
  async #ask({ loaded, stored, conditions }: Question): Promise<Question | undefined> {
    const { hop, evidence } = loaded;
    const { url } = hop.sent.request;
    this.#onProgress(url);
    const answer = await this.#client.get(url, [...headersOf(hop), ...conditions]);
    const { status } = answer.exchange.response;
    if (status !== 200 && status !== 304)
      throw new InputError(`The server answered ${url} with status ${status}.`);
    const { resourceType, pageUrl, frameUrl, framed } = evidence.exchange;
    const digest = status === 200 ? `Recheck:${answer.digest}` : undefined;
    const exchange = { ...answer.exchange, resourceType, pageUrl, frameUrl, framed, digest, probe: true };
    this.exchanges.push(exchange);
    const isNew = status === 200 && (conditions.length === 0 || validatorsChanged(stored, exchange));
    return isNew ? { loaded, stored: exchange, conditions: answer.conditions } : undefined;
  }

  /** An error says nothing about validators, and may mean that these requests are too many. */
  async #askAll(questions: readonly Question[]): Promise<Question[]> {
    // A validator that is made from the clock still matches within the same second.
    if (questions.length > 0) await waitForNextSecond();
    const next: Question[] = [];
    for (const [at, question] of questions.entries()) {
      try {
        const again = await this.#ask(question);
        if (again) next.push(again);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        const left = questions.length - at + next.length;
        this.notes.push(`--recheck stopped with ${plural(left, 'URL')} left. ${error.message}`);
        return [];
      }
    }
    return next;
  }

  async run(all: Iterable<Loaded>): Promise<void> {
    const questions = [...all]
      .filter(({ evidence }) => evidence.source === 'cache' && isSafeToRepeat(evidence))
      .map((loaded) => {
        const { stored } = loaded.evidence;
        // The capture hides what looks like a secret, also in a validator.
        const response = { ...stored.response, headers: fieldsOf(loaded.hop.response?.headers) };
        return { loaded, stored, conditions: validatorConditions({ ...stored, response }) };
      });
    // One new validator or content can be an edit. A second shows that it is new every time.
    await this.#askAll(await this.#askAll(questions));
  }
}
