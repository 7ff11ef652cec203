import { writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { Command, Option } from 'commander';
import { installPrograms } from '../../scripts/machine/programs.ts';
import { makeCertificates } from '../support/servers.ts';
import { generate, toScenario } from './generate.ts';
import { measure } from './play.ts';
import { CACHES, TARGETS, readScenarios, score } from './score.ts';

const options = new Command('npm run conformance --')
  .option('--seed <number>', 'which scenarios to generate', Number, Date.now() % 1_000_000)
  .option('--count <number>', 'how many', Number, 2000)
  .addOption(new Option('--caches <names...>', 'which to measure').choices(CACHES).default(CACHES))
  .option('--record <file>', 'write the scenarios and outcomes, as gzipped JSON lines')
  .option('--replay <file>', 'score a recording, and start nothing')
  .parse()
  .opts();

async function play({ seed, count, caches }) {
  installPrograms(['openssl', ...caches.map((cache) => (cache === 'chrome' ? 'chromium' : cache))]);
  console.log(`Playing ${count} scenarios from seed ${seed}. This takes a few minutes.`);
  const [plans, certificates] = [generate(seed, count), makeCertificates()];
  const results = await Promise.all(caches.map((cache) => measure(cache, plans, certificates)));
  console.log(results.map(({ version }) => version).join(', '));
  return plans.map((plan, index) =>
    toScenario(plan, Object.fromEntries(caches.map((cache, at) => [cache, results[at].outcomes[index]]))),
  );
}

const lines = (fields = []) => fields.map(({ name, value }) => `${name}: ${value}`).join(' | ');
const percent = (share) => `${(share * 100).toFixed(2)}%`;

const scenarios = options.replay ? readScenarios(options.replay) : await play(options);
if (options.record)
  writeFileSync(
    options.record,
    gzipSync(scenarios.map((scenario) => JSON.stringify(scenario)).join('\n'), { level: 9 }),
  );

const table = {};
for (const cache of options.caches) {
  const { total, misses, accuracy, peerAccuracy } = score(scenarios, cache);
  for (const { id, family, stored, next, observed, predicted } of misses) {
    console.log(
      `\n${cache} ${id} (${family}, ${stored.resourceType ?? 'fetch'}): predicted ${predicted}, observed ${observed[cache]}`,
    );
    console.log(`  ${stored.request.method} ${stored.request.url} ${lines(stored.request.headers)}`);
    console.log(
      `  ${stored.response.status} ${lines(stored.response.headers)}\n  then ${next.method} ${next.url ?? ''} ${lines(next.headers)}`,
    );
  }
  table[cache] = {
    scenarios: total,
    misses: misses.length,
    Cachelens: percent(accuracy),
    'http-cache-semantics': percent(peerAccuracy),
  };
  if (!(accuracy >= TARGETS[cache])) process.exitCode = 1;
}
console.table(table);
