import type { Exchange } from '../../http/exchange.ts';
import { compareValidators } from '../../traffic/facts/content.ts';
import { sessionsSet } from '../../traffic/facts/cookies.ts';
import { sentences } from './answer.ts';
import type { Answer } from './answer.ts';
import { Experiment, PLAIN, Stopped, judged, statusOf } from './experiment.ts';
import type { Lab } from './experiment.ts';
import { Likeness } from './likeness.ts';
import type { Fetched } from './likeness.ts';
import { MixUpTest } from './trials.ts';
import type { Trial } from './trials.ts';

/** The test of one URL for `check`. It gives exchanges, and leaves their meaning to the diagnosis. */
export class UserTest {
  /** Where the test cannot tell, these are only the guests'. */
  readonly exchanges: Exchange[] = [];
  /** Why it cannot tell, and what may then need a purge. */
  doubt: string | undefined;
  seemsPublic = false;
  /** All that is known of why it stopped. It can explain why the page's visit fails. */
  stop: Answer | undefined;
  readonly #experiment: Experiment;
  readonly #test: MixUpTest;
  /** Set if personal content or a session was not seen to leak, so that the URL itself is still to be tried. */
  #unleaked: Trial | undefined;
  /** Some caches store a URL only when it is requested again, so a guest follows both visits. */
  #visitsLeft = 2;

  constructor(lab: Lab) {
    this.#experiment = new Experiment('wrong-content', lab);
    this.#test = new MixUpTest(this.#experiment);
  }

  /** The content seems personal, and a guest or the browser's next user seems to get it. */
  #mayBeFault(trial: Trial): boolean {
    const [{ own }, { plain }] = [trial, this.#test];
    const [user, guest] = [own, plain].map((responses) => judged(...responses.slice(0, 1))[0]);
    if (!new Likeness(own, plain).differ || !user || !guest) return false;
    const isReused = user.browser.lifetime > 0 || compareValidators(user.stored, guest.stored) === 'same';
    return isReused || this.#test.leaksIn(trial) > 0;
  }

  /** Under queries that no visitor has. */
  async beforeVisit(): Promise<void> {
    const [experiment, { plain }] = [this.#experiment, this.#test];
    const trial: Trial = { variant: experiment.user, own: [], followers: [] };
    try {
      await this.#test.prepare();
      await this.#test.try(experiment.user, trial);
      if (this.#mayBeFault(trial)) await this.#test.confirm(trial);
    } catch (error) {
      if (!(error instanceof Stopped)) throw error;
      if (error.answer.verdict !== 'confirmed') return this.#giveUp(error);
      // The cache ignores the query, so the last request had the key of real visitors.
      const likeness = new Likeness([...trial.own, ...trial.followers], plain);
      this.exchanges.push(
        ...this.#test.exchangesOf({ ...trial, followers: [] }, likeness),
        ...this.#test.exchangesBy('passer-by', experiment.received.slice(-1), likeness),
      );
      return;
    }
    const likeness = new Likeness(trial.own, plain);
    if (!likeness.differ && trial.own.every((each) => statusOf(each) >= 300)) {
      this.doubt = 'The server redirects every request with an added query.';
      return;
    }
    this.exchanges.push(...this.#test.exchangesOf(trial, likeness));
    this.seemsPublic = !likeness.differ;
    const setsSession = trial.own.some(({ exchange }) => sessionsSet(exchange).length > 0);
    if ((likeness.differ || setsSession) && this.#test.leaksIn(trial) === 0) this.#unleaked = trial;
  }

  /** Once the signed-in browser has loaded the URL itself. This finds a cache that skips URLs with a query. */
  async afterVisit(): Promise<void> {
    const [trial, experiment] = [this.#unleaked, this.#experiment];
    if (!trial || this.doubt || this.#visitsLeft-- <= 0) return;
    const fetched = await experiment.get(experiment.lab.url, PLAIN, 'a plain request');
    if (![...trial.own, ...this.#test.plain].map(statusOf).includes(statusOf(fetched))) {
      this.doubt = `After the visit, a guest’s request for the URL itself got status ${statusOf(fetched)}.`;
      return;
    }
    const likeness = (): Likeness => new Likeness(trial.own, this.#test.plain);
    try {
      if (likeness().isLikeFirst(fetched)) await this.#test.confirm(trial);
      this.exchanges.push(...this.#test.exchangesBy('passer-by', [fetched], likeness()));
    } catch (error) {
      if (!(error instanceof Stopped)) throw error;
      this.exchanges.length = 0;
      this.#giveUp(error);
    }
  }

  #giveUp({ answer: stop, message: reason }: Stopped): void {
    const { received, user } = this.#experiment;
    const hasCredentials = ({ exchange }: Fetched): boolean =>
      exchange.request.headers.some(({ name }) => user.headers.some((field) => field.name === name));
    // The cookies that guests got are a control for those that the browser gets.
    const ofGuests = received.filter(
      (each) => !hasCredentials(each) && sessionsSet(each.exchange).length > 0,
    );
    this.exchanges.push(...this.#test.exchangesBy('guest', ofGuests));
    const [first] = judged(...received.slice(0, 1));
    // A page that a framework has built ahead is a hit under any query, and is made for no user.
    if (first?.copy?.layer === 'application' && first.audience.is === 'everyone') return;
    this.stop = stop;
    // Before the credentials are sent, nothing of the user's can have been stored.
    this.doubt = received.some(hasCredentials) ? sentences(stop.answer, stop.fix) : reason;
  }
}
