import { firstValue } from '../../http/headers.ts';
import { edgeLayers, layerName } from '../../caches/edge/layers.ts';
import { cluesOf } from '../../caches/stacks/clues.ts';
import { STACKS, isInPath } from '../../caches/stacks/index.ts';
import { sessionTakenFrom } from '../../traffic/facts/cookies.ts';
import { END_SESSIONS } from '../findings/right-copy/shareable.ts';
import { OUT_OF_OWN_CACHE, culpritOf, gotSession } from '../findings/right-copy/two-users.ts';
import { sentences } from './answer.ts';
import type { Answer } from './answer.ts';
import { PLAIN, cacheBehind, judged, statusOf } from './experiment.ts';
import type { Experiment, Variant } from './experiment.ts';
import { Likeness } from './likeness.ts';
import type { Fetched } from './likeness.ts';
import { MixUpTest, WITH_A_VISIT } from './trials.ts';
import type { Trial } from './trials.ts';
import { keepApart } from './wrong-content.ts';

// The experiment for wrong content: does one request get what was made for another?

const OTHER_LANGUAGE: Variant = {
  label: 'another language',
  headers: [{ name: 'Accept-Language', value: 'de, fr;q=0.9, es;q=0.8' }],
};
const NO_COMPRESSION: Variant = {
  label: 'no compression',
  headers: [{ name: 'Accept-Encoding', value: 'identity' }],
};

function mixUp({ variant, own, followers, latecomer }: Trial, plain: Fetched[]): Answer | undefined {
  const { label } = variant;
  const likeness = new Likeness(own, plain);
  const leaks = followers.every((each) =>
    variant === OTHER_LANGUAGE ? likeness.isLikeFirst(each) : likeness.hasPartOfFirst(each),
  );
  const victim = leaks ? followers[0] : latecomer && likeness.isLikeSecond(latecomer) && latecomer;
  const [evidence] = victim ? judged(victim) : [];
  if (!evidence) return undefined;
  const culprit = culpritOf(evidence);
  const userFix = evidence.copy?.layer === 'edge' ? keepApart(evidence) : OUT_OF_OWN_CACHE;
  return {
    verdict: 'confirmed',
    answer: leaks
      ? `A request without ${label} got the content that was made for the request with ${label} before it, twice. ${culprit}`
      : `A request with ${label} got the content that was made for a request without ${label}. ${culprit}`,
    fix:
      variant === OTHER_LANGUAGE
        ? 'Send “Vary: Accept-Language”, and make sure that the cache has that header in its key. Then clear the cache.'
        : userFix,
  };
}

function sessionGivenAway({ own, followers }: Trial, plain: Fetched[]): Answer | undefined {
  const [users = [], guests = []] = [own, plain].map((responses) =>
    responses.map(({ exchange }) => exchange),
  );
  for (const evidence of followers.flatMap((follower) => judged(follower))) {
    const cookie = sessionTakenFrom(evidence.exchange, users, guests);
    if (cookie)
      return {
        verdict: 'confirmed',
        answer: `${gotSession(cookie)} ${culpritOf(evidence)}`,
        fix: END_SESSIONS,
      };
  }
  return undefined;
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
        `${answer} The content is personal, and no guest got it.`,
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
    settle:
      'If it should differ, the credentials have expired, or a cache that shows in no header ignores both them and the query.',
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

/** Every request had a query, so a clean result covers only the caches that keep such URLs. */
function withLimit(answer: Answer, received: Fetched[]): Answer {
  const sign = signOfSkippedQuery(received);
  if (!sign && received.some(cacheBehind)) return answer;
  return {
    ...answer,
    answer: sentences(
      answer.answer,
      'Each request had an added query, so this does not cover a cache that skips URLs with a query.',
      sign,
    ),
    settle: sign ? sentences(answer.settle, WITH_A_VISIT) : answer.settle,
  };
}

export async function testWrongContent(experiment: Experiment): Promise<Answer> {
  const test = new MixUpTest(experiment);
  const first = await test.prepare();
  const user = experiment.user === PLAIN ? undefined : await test.try(experiment.user);
  if (user && mixUp(user, test.plain)) await test.confirm(user, 2);
  const leak = user && (mixUp(user, test.plain) ?? sessionGivenAway(user, test.plain));
  if (leak) return leak;
  if (user) {
    user.latecomer = await experiment.get(
      first.url,
      user.variant,
      'with the credentials, after a plain request',
    );
    // The guest's refusal, given to a user, is a mix-up and no accident.
    test.asGuest(user.latecomer);
  }
  const language = await test.try(OTHER_LANGUAGE);
  const uncompressed = test.asGuest(
    await experiment.get(first.url, NO_COMPRESSION, 'without compression, after a plain request'),
  );
  const found =
    (user && mixUp(user, test.plain)) ?? mixUp(language, test.plain) ?? compressedAnyway(uncompressed);
  if (found) return found;

  // A redirect that is the same for everyone, as to a sign-in, leaves the page itself untested.
  const reached = user?.own[0] ?? first;
  if (
    statusOf(reached) >= 300 &&
    statusOf(reached) === statusOf(first) &&
    !(user && new Likeness(user.own, test.plain).differ)
  )
    throw experiment.spoiledBy(reached, 'every request');
  return withLimit(cleared(user, test.plain), experiment.received);
}
