import type { Answer } from './answer.ts';
import { Experiment, Stopped, judged, statusOf } from './experiment.ts';
import type { Lab } from './experiment.ts';
import type { Fetched } from './likeness.ts';
import { testWrongContent } from './mix-ups.ts';
import { testOld } from './old-copies.ts';
import type { Symptom } from '../findings/symptoms.ts';

// Experiments on a live URL.

async function testNotCached(experiment: Experiment): Promise<Answer> {
  const get = async (purpose: string): Promise<Fetched> =>
    experiment.succeeded(await experiment.get(experiment.lab.url, experiment.user, purpose), 'a request');
  const first = await get('to fill the caches');
  const second = await get('to fill them again');
  const third = await get('a repeat');
  const isMiss = judged(third)[0]?.edge?.result === 'miss';
  return isMiss ? experiment.infer(first, second, third) : experiment.infer(third);
}

async function testNo304(experiment: Experiment): Promise<Answer> {
  const { user, lab } = experiment;
  const first = experiment.succeeded(
    await experiment.get(lab.url, user, 'to get the validators'),
    'the request',
  );
  const alone = experiment.infer(first);
  if (first.conditions.length === 0 || alone.verdict === 'confirmed') return alone;
  async function check({ conditions }: Fetched): Promise<Fetched> {
    // A validator that is made from the clock still matches within the same second.
    await lab.waitForNextSecond();
    const conditional = { ...user, headers: [...user.headers, ...conditions] };
    const answer = await experiment.get(lab.url, conditional, 'with the validators, a second later');
    return experiment.succeeded(answer, 'the conditional request');
  }
  const second = await check(first);
  // New content can be an edit. Only a second check shows that it is new every time.
  const last = statusOf(second) === 200 && second.digest !== first.digest ? await check(second) : second;
  if (statusOf(last) !== 304) return experiment.infer(...experiment.received);
  return {
    verdict: 'not-seen',
    answer:
      'The server answers 304 to its own validators. A browser asks only once its copy is stale, and not on a hard reload or with “Disable cache” on.',
    fix: '',
  };
}

const TESTS: Record<Symptom, (experiment: Experiment) => Promise<Answer>> = {
  old: testOld,
  'not-cached': testNotCached,
  'no-304': testNo304,
  'wrong-content': testWrongContent,
};

export function runExperiment(symptom: Symptom, lab: Lab): Promise<Answer> {
  return TESTS[symptom](new Experiment(symptom, lab)).catch((error: unknown) => {
    if (error instanceof Stopped) return error.answer;
    throw error;
  });
}
