import { runExperiment } from '../../../lib/diagnosis/why/experiments.ts';
import { UserTest } from '../../../lib/diagnosis/why/two-users.ts';
import { analyse } from '../../../lib/index.ts';
import { seededRandom } from '../random.ts';
import type { Random } from './pages.ts';
import { Site, planOf } from './site.ts';
import type { Plan } from './site.ts';

/** One experiment on one site. */
export interface Result {
  experiment: string;
  plan: Plan;
  hasFault: boolean;
  isConfirmed: boolean;
  /** It says that there is no such fault, and names no limit that would cover this one. */
  isDenied: boolean;
  answer: string;
  requests: number;
}

const leaks = ({ cache, dependsOn }: Plan): boolean => dependsOn === 'user' && !!cache && !cache.keyHasUser;
const mixesLanguages = ({ cache, dependsOn }: Plan): boolean =>
  dependsOn === 'language' && !!cache && !cache.keyHasLanguage;

/** The truth, from the plan and from the statuses that the site sent. */
const FAULTS = {
  old: ({ cache, edit }: Plan) => !!cache && !!edit,
  'wrong-content': (plan: Plan) => leaks(plan) || mixesLanguages(plan),
  'no-304': (_: Plan, statuses: number[]) => !statuses.includes(304),
};

async function askWhy(symptom: keyof typeof FAULTS, plan: Plan, random: Random): Promise<Result> {
  const statuses: number[] = [];
  const lab = new Site(plan, random).labFor(symptom === 'wrong-content' || plan.isSignedIn, statuses);
  const { verdict, answer, settle = '' } = await runExperiment(symptom, lab);
  const limit = plan.cache?.query === 'ignored' ? /ignores the query/ : /skips URLs with a query/;
  const isCovered = plan.cache?.query !== 'in its key' && limit.test(answer + settle);
  return {
    experiment: `why ${symptom}`,
    plan,
    hasFault: FAULTS[symptom](plan, statuses),
    isConfirmed: verdict === 'confirmed',
    isDenied: verdict === 'not-seen' && !isCovered,
    answer,
    requests: statuses.length,
  };
}

async function testForLeaks(plan: Plan, random: Random): Promise<Result> {
  const statuses: number[] = [];
  const test = new UserTest(new Site(plan, random).labFor(true, statuses));
  await test.beforeVisit();
  const error = analyse(test.exchanges)
    .flatMap(({ findings }) => findings)
    .find(({ severity }) => severity === 'error');
  const [hasFault, answer] = [leaks(plan), error?.message ?? test.doubt ?? ''];
  const requests = statuses.length;
  return { experiment: 'check', plan, hasFault, isConfirmed: !!error, isDenied: false, answer, requests };
}

export async function playExperiments(seed: number, count: number): Promise<Result[]> {
  const random = seededRandom(seed);
  const results: Result[] = [];
  for (const plan of Array.from({ length: count }, () => planOf(random))) {
    for (const symptom of Object.keys(FAULTS)) results.push(await askWhy(symptom, plan, random));
    results.push(await testForLeaks(plan, random));
  }
  return results;
}

export const isFalse = ({ hasFault, isConfirmed, isDenied }: Result): boolean =>
  hasFault ? isDenied : isConfirmed;

/** No request under another query gets past some caches, or reaches them. And a guest's copy is not the user's to compare. */
export const canBeShown = ({ experiment, hasFault, plan, plan: { cache } }: Result): boolean =>
  hasFault &&
  !(experiment === 'why old' && plan.isSignedIn && leaks(plan)) &&
  (experiment === 'why no-304' ||
    cache?.query === 'in its key' ||
    (experiment === 'why old' && cache?.query === 'skips the cache'));
