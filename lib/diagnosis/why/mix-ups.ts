import { firstValue } from '../../http/headers.ts';
import { edgeLayers, layerName } from '../../caches/edge/layers.ts';
import { cluesOf } from '../../caches/stacks/clues.ts';
import { STACKS, isInPath } from '../../caches/stacks/index.ts';
import { cureInSharedCache } from '../findings/right-copy/other-user.ts';
import { culpritOf } from '../findings/right-copy/two-users.ts';
import { fixWithHeader } from '../findings/wording.ts';
import { sentences } from './answer.ts';
import type { Answer } from './answer.ts';
import { PLAIN, cacheBehind, judged, statusOf } from './experiment.ts';
import type { Experiment, Variant } from './experiment.ts';
import { Likeness } from './likeness.ts';
import type { Fetched } from './likeness.ts';
import { MixUpTest, UNSTEADY, WITH_A_VISIT } from './trials.ts';
import type { Trial } from './trials.ts';

// The experiment for wrong content: does one request get what was made for another?

const OTHER_LANGUAGE: Variant = {
  label: 'another language',
  headers: [{ name: 'Accept-Language', value: 'de, fr;q=0.9, es;q=0.8' }],
};
const NO_COMPRESSION: Variant = {
  label: 'no compression',
  headers: [{ name: 'Accept-Encoding', value: 'identity' }],
};

/** The diagnosis says whether a guest got the user's content or session, as it does for `check`. */
async function leakIn(user: Trial, test: MixUpTest, experiment: Experiment): Promise<Answer | false> {
  const isSuspect = test.leaksIn(user) > 0;
  if (isSuspect) await test.confirm(user);
  const answer = experiment.infer(...test.exchangesOf(user).map((exchange) => ({ exchange })));
  return answer.verdict === 'confirmed' ? answer : isSuspect && UNSTEADY;
}

/** Whether all the `victims` got the content of the other kind of request, once chance is ruled out. */
async function mixUpIn(trial: Trial, victims: Fetched[], test: MixUpTest): Promise<Answer | false> {
  const isOfLanguages = trial.variant === OTHER_LANGUAGE;
  function isMixedUp(): boolean {
    const likeness = new Likeness(trial.own, test.plain);
    return victims.every((each) =>
      isOfLanguages ? likeness.isLikeFirst(each) : likeness.isLikeSecond(each),
    );
  }
  const [evidence] = judged(...victims.slice(0, 1));
  if (!evidence || !isMixedUp()) return false;
  await test.confirm(trial);
  if (!isMixedUp()) return UNSTEADY;
  const [answer, fix] = isOfLanguages
    ? [
        'A request without Accept-Language got the content that was made for another language before it, twice.',
        'Send “Vary: Accept-Language”, and make sure that the cache has that header in its key. Then clear the cache.',
      ]
    : [
        'A request with the credentials got the content that was made for a request without them.',
        fixWithHeader(cureInSharedCache(evidence)),
      ];
  return { verdict: 'confirmed', answer: `${answer} ${culpritOf(evidence)}`, fix };
}

function compressedAnyway(uncompressed: Fetched): Answer | false {
  const coding = firstValue(uncompressed.exchange.response.headers, 'content-encoding') ?? 'identity';
  return (
    coding !== 'identity' && {
      verdict: cacheBehind(uncompressed) ? 'confirmed' : 'possible',
      answer: `A request that does not accept compression got content that is compressed with ${coding}.`,
      fix: 'Compress only for a request that accepts it, and send “Vary: Accept-Encoding”. Then clear the cache.',
    }
  );
}

function cleared(user: Trial | undefined, plain: Fetched[]): Answer {
  const answer = 'No request got the content that was made for another.';
  const guestStatus = Math.max(...plain.map(statusOf));
  if (!user)
    return {
      verdict: 'not-seen',
      answer: `${answer} Language and compression were tested, but not users.`,
      fix: '',
      settle: 'Give a signed-in user’s credentials with --cookie, -H or --storage-state.',
    };
  if (new Likeness(user.own, plain).differ)
    return {
      verdict: 'not-seen',
      answer: sentences(
        `${answer} The user got other content than the guests, and no guest got it.`,
        guestStatus >= 300 &&
          `Guests get status ${guestStatus}, so this does not cover language, compression, or a cache behind the sign-in that gives one user’s page to another user.`,
      ),
      fix: '',
      settle:
        guestStatus >= 300
          ? 'Open the URL as one user and then as another, and compare what they see.'
          : undefined,
    };
  return {
    verdict: 'not-seen',
    answer: `${answer} The content is the same with and without the credentials.`,
    fix: '',
    settle: 'If it should differ, check that the credentials have not expired.',
  };
}

/** Why a cache may have taken no part in the test, although it keeps the URL itself. */
function signOfSkippedQuery(received: Fetched[]): string | undefined {
  const stack = STACKS.find(
    (each) => each.skipsQueries && received.some(({ exchange }) => isInPath(each, cluesOf(exchange))),
  );
  if (stack) return `${stack.label} sites often have one, such as ${stack.skipsQueries?.cache}.`;
  const [first, ...others] = received.map((fetched) =>
    edgeLayers(fetched.exchange.response.headers).filter(({ result }) => result === 'bypass'),
  );
  const passer = first?.find(({ label }) =>
    others.every((layers) => layers.some((each) => each.label === label)),
  );
  return passer && `Here ${layerName(passer)} passed on every request of the test.`;
}

/** Every request had a query, so a clean result covers only the caches that keep a copy for each. */
function withLimit(answer: Answer, received: Fetched[], plain: Fetched[]): Answer {
  const sign = signOfSkippedQuery(received);
  const uncovered = [
    // Content that changes from one query to the next rules this one out.
    plain.every(({ digest }) => digest === plain[0]?.digest) && 'ignores the query and shows in no header',
    (sign || !received.some(cacheBehind)) && 'skips URLs with a query',
  ].filter(Boolean);
  return {
    ...answer,
    answer: sentences(
      answer.answer,
      uncovered.length > 0 &&
        `Each request had an added query, so this does not cover a cache that ${uncovered.join(', or one that ')}.`,
      sign,
    ),
    settle: sign ? sentences(answer.settle, WITH_A_VISIT) : answer.settle,
  };
}

export async function testWrongContent(experiment: Experiment): Promise<Answer> {
  const test = new MixUpTest(experiment);
  const first = await test.prepare();
  const user = experiment.user === PLAIN ? undefined : await test.try(experiment.user);
  if (user) {
    const leak = await leakIn(user, test, experiment);
    if (leak) return leak;
    // The guest's refusal, given to a user, is a mix-up and no accident.
    const latecomer = test.asGuest(
      await experiment.get(first.url, user.variant, 'with the credentials, after a plain request'),
    );
    const signedOut = await mixUpIn(user, [latecomer], test);
    if (signedOut) return signedOut;
  }
  const language = await test.try(OTHER_LANGUAGE);
  const found =
    (await mixUpIn(language, language.followers, test)) ||
    compressedAnyway(
      test.asGuest(
        await experiment.get(first.url, NO_COMPRESSION, 'without compression, after a plain request'),
      ),
    );
  if (found) return found;

  // A redirect that is the same for everyone, as to a sign-in, leaves the page itself untested.
  const reached = user?.own[0] ?? first;
  if (
    statusOf(reached) >= 300 &&
    statusOf(reached) === statusOf(first) &&
    !(user && new Likeness(user.own, test.plain).differ)
  )
    throw experiment.spoiledBy(reached, 'every request');
  return withLimit(cleared(user, test.plain), experiment.received, test.plain);
}
