import { Command } from 'commander';
import { canBeShown, isFalse, playExperiments } from './score.ts';
import type { Result } from './score.ts';

const shareOf = (results: Result[], holds: (result: Result) => boolean): string =>
  `${results.filter(holds).length} of ${results.length}`;

function rowFor(results: Result[]): Record<string, string | number> {
  const isTrue = (result: Result): boolean => !isFalse(result);
  return {
    '“Confirmed” is true': shareOf(
      results.filter(({ isConfirmed }) => isConfirmed),
      isTrue,
    ),
    '“Not seen” is true': shareOf(
      results.filter(({ isDenied }) => isDenied),
      isTrue,
    ),
    'A fault is confirmed': shareOf(results.filter(canBeShown), ({ isConfirmed }) => isConfirmed),
    'Most requests': results.reduce((most, { requests }) => Math.max(most, requests), 0),
  };
}

async function run({ seed, count }: { seed: number; count: number }): Promise<void> {
  console.log(`Playing ${count} sites from seed ${seed}.`);
  const results = await playExperiments(seed, count);
  for (const { experiment, plan, answer } of results.filter(isFalse)) {
    console.log(`${experiment}: ${JSON.stringify(plan)}\n  ${answer}`);
    process.exitCode = 1;
  }
  const byExperiment = Object.entries(Object.groupBy(results, ({ experiment }) => experiment));
  console.table(Object.fromEntries(byExperiment.map(([name, own]) => [name, rowFor(own)])));
}

export const experimentsCommand = new Command('experiments')
  .description('run the experiments of `why` and `check` on modelled sites whose pages change by themselves')
  .option('--seed <number>', 'which sites to generate', Number, Date.now() % 1_000_000)
  .option('--count <number>', 'how many', Number, 5000)
  .action(run);
