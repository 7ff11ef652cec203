import { remembered } from '../../http/support/remembered.ts';
import type { Field } from '../../http/exchange.ts';
import type { Evidence } from '../../traffic/evidence/evidence.ts';
import { hasField } from '../../http/headers.ts';
import { when } from './fault.ts';
import type { Cause, Group } from './fault.ts';
import { BROWSER_REFETCHES, nothingToCheckWith } from './fetched-again/browser.ts';
import { EDGE_MISSES } from './fetched-again/edge.ts';
import { OTHER_URLS } from './fetched-again/other-url.ts';
import { preflightRepeated } from './fetched-again/preflights.ts';
import { SHORT_LIFETIMES } from './fetched-again/short-lifetimes.ts';
import { NEEDLESS_VARIANTS } from './fetched-again/variants.ts';
import { KEPT_TOO_LONG } from './outlived/lifetimes.ts';
import { NEWER_CONTENT } from './outlived/newer-content.ts';
import { CHANGE_UNSEEN } from './outlived/unseen-changes.ts';
import { KEPT_ANSWERS } from './outlived/errors-and-redirects.ts';
import { AFTER_DEPLOY } from './outlived/after-deploy.ts';
import { MISSING_FILES, mixedReleases } from './outlived/releases.ts';
import { SIGNATURES } from './outlived/signatures.ts';
import { downloadPastWorker, workerCopyOutdated, workerScriptGone } from './outlived/workers.ts';
import { CACHE_CONTROL_MEANING } from './response/cache-control-meaning.ts';
import { cacheControlSyntax, misplacedDirective } from './response/cache-control-syntax.ts';
import { OTHER_FIELDS } from './response/other-fields.ts';
import { RANGES } from './response/ranges.ts';
import { copyFailsCors } from './right-copy/cors.ts';
import { OTHER_ADDRESS, REFUSED_WRITES } from './right-copy/other-address.ts';
import { browserKeptOtherUser, OTHER_USER, provedLeak } from './right-copy/other-user.ts';
import { copyOfOtherVariant } from './right-copy/other-variant.ts';
import { SHAREABLE, SHARED_COOKIES } from './right-copy/shareable.ts';
import { keptForNextUser, leakInTest, sessionOfGuests } from './right-copy/two-users.ts';
import { UNANNOUNCED_VARIANTS } from './right-copy/unannounced-variants.ts';
import { HEADERS_OF_304, STORED_HEADERS } from './stored-headers/stored-headers.ts';
import type { Symptom } from './symptoms.ts';
import { CONDITIONS } from './validators/conditions.ts';
import { PAIRS } from './validators/pairs.ts';
import { VALIDATOR_SHAPES } from './validators/shapes.ts';
import { edgeLines } from './wording.ts';

/** How much an exchange shows. */
export type Knowledge =
  /** A GET whose lifetime is a fact. */
  | 'lifetime'
  /** Another method, or a response with so few headers that only those which are there can be judged. */
  | 'some-headers'
  /** Nobody reads its answer, so only its headers and cookies can be at fault. */
  | 'beacon'
  | 'worker-answer'
  | 'failure'
  /** A request of another client, which matters only for what its experiment asks. */
  | 'experiment';

/** The checks that look for one cause, with the strongest evidence first. */
export interface CheckSet {
  given: readonly Knowledge[];
  checks: Group['checks'];
  /** The header lines that bear on it. */
  shows(evidence: Evidence): Field[];
  /** Set where other sets can find the same cause. */
  cause?: Cause;
  /** What its harmful faults show as, where that is not the usual symptom of their effect. */
  symptom?: Symptom;
  /** It also judges Recheck's conditional request. */
  judgesTests?: boolean;
}

const GET: readonly Knowledge[] = ['lifetime'];
const ANY: readonly Knowledge[] = ['lifetime', 'some-headers'];
const ALL: readonly Knowledge[] = [...ANY, 'beacon'];
const WORKER: readonly Knowledge[] = ['worker-answer'];

const directives = (evidence: Evidence): Field[] => evidence.lines('cache-control');
const validators = (evidence: Evidence): Field[] => evidence.lines('etag', 'last-modified');
const reuse = (evidence: Evidence): Field[] =>
  evidence.lines('cache-control', 'expires', 'etag', 'last-modified');
const sharing = (evidence: Evidence): Field[] =>
  edgeLines(evidence, 'cache-control', 'cdn-cache-control', 'vary');
const cookies = (evidence: Evidence): Field[] => evidence.lines('set-cookie', 'cache-control', 'expires');
const holding = (evidence: Evidence): Field[] =>
  edgeLines(evidence, 'location', 'cache-control', 'cdn-cache-control', 'expires', 'last-modified');

/** Behind a bare 304, the validator is taken from the request, and so is not the server's to answer for. */
const showsOwnValidator = ({ observation, exchange }: Evidence): boolean =>
  observation.basis !== 'only-304' ||
  !hasField(exchange.request.headers, 'if-none-match') ||
  hasField(exchange.response.headers, 'etag');

const isMixedUp = ({ copy, mixUp }: Evidence): unknown => copy && mixUp;

/** Each of these looks for a cause of its own. */
const each = (given: readonly Knowledge[], checks: Group['checks']): CheckSet[] =>
  checks.map((check) => ({ given, shows: directives, checks: [check] }));

const CHECK_SETS: readonly CheckSet[] = [
  // One response by itself.
  { given: ALL, shows: directives, cause: 'syntax', checks: [cacheControlSyntax, misplacedDirective] },
  ...each(ALL, [...CACHE_CONTROL_MEANING, ...OTHER_FIELDS]),
  ...each(GET, RANGES),

  // A copy goes only to requests that should get its content.
  {
    given: GET,
    shows: sharing,
    symptom: 'wrong-content',
    checks: [provedLeak, OTHER_USER, SHAREABLE, keptForNextUser],
  },
  {
    given: [...GET, 'beacon'],
    shows: cookies,
    symptom: 'wrong-content',
    checks: [SHARED_COOKIES, sessionOfGuests],
  },
  {
    given: GET,
    shows: sharing,
    symptom: 'wrong-content',
    checks: [copyOfOtherVariant, copyFailsCors, ...UNANNOUNCED_VARIANTS],
  },
  { given: GET, shows: sharing, symptom: 'wrong-content', checks: OTHER_ADDRESS },
  { given: ANY, shows: sharing, symptom: 'wrong-content', checks: [REFUSED_WRITES] },
  { given: WORKER, shows: sharing, symptom: 'wrong-content', checks: [provedLeak, browserKeptOtherUser] },
  {
    given: WORKER,
    shows: sharing,
    symptom: 'wrong-content',
    checks: [when(isMixedUp, [copyOfOtherVariant])],
  },
  { given: ['experiment'], shows: sharing, symptom: 'wrong-content', checks: [leakInTest] },
  { given: ['failure'], shows: sharing, symptom: 'wrong-content', checks: [copyFailsCors] },

  // A validator changes when the content does, and only then.
  { given: ANY, shows: validators, cause: 'validator', judgesTests: true, checks: [PAIRS, ...CONDITIONS] },
  { given: GET, shows: validators, cause: 'validator', checks: [when(showsOwnValidator, VALIDATOR_SHAPES)] },

  // Headers stay with their body.
  { given: ANY, shows: directives, judgesTests: true, checks: HEADERS_OF_304 },
  { given: GET, shows: directives, checks: STORED_HEADERS },

  // A copy does not outlive a change.
  { given: GET, shows: holding, checks: [workerScriptGone, ...MISSING_FILES] },
  { given: GET, shows: holding, checks: SIGNATURES },
  {
    given: GET,
    shows: holding,
    cause: 'outlived',
    checks: [
      KEPT_ANSWERS,
      ...CHANGE_UNSEEN,
      downloadPastWorker,
      ...NEWER_CONTENT,
      mixedReleases,
      ...KEPT_TOO_LONG,
    ],
  },
  { given: ['experiment'], shows: holding, checks: AFTER_DEPLOY },
  { given: WORKER, shows: holding, checks: [...CHANGE_UNSEEN, workerCopyOutdated] },

  // The same content is not fetched again.
  {
    given: GET,
    shows: reuse,
    checks: [...OTHER_URLS, ...BROWSER_REFETCHES, ...SHORT_LIFETIMES, nothingToCheckWith],
  },
  { given: GET, shows: sharing, checks: [EDGE_MISSES, NEEDLESS_VARIANTS] },
  { given: ['some-headers'], shows: directives, checks: [preflightRepeated] },
];

export const checkSetsFor: (knowledge: Knowledge) => readonly CheckSet[] = remembered((knowledge) =>
  CHECK_SETS.filter(({ given }) => given.some((known) => known === knowledge)),
);
