import { writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { Command, Option } from 'commander';
import { installPrograms } from '../../scripts/machine/programs.ts';
import { makeCertificates } from '../support/servers.ts';
import { appsCommand } from './apps/run.ts';
import { claimsCommand } from './claims/run.ts';
import { experimentsCommand } from './experiments/run.ts';
import { fixesCommand } from './fixes/run.ts';
import { generate, toScenario } from './generate.ts';
import { leaksCommand } from './leaks.ts';
import { measureMemoryWindow } from './memory-window.ts';
import { measureBrowser } from './play-browser.ts';
import { measureProxy } from './play-proxy.ts';
import { PROXIES } from './proxies.ts';
import { realRehearsalsCommand } from './rehearsals/real-apps.ts';
import { rehearsalsCommand } from './rehearsals/run.ts';
import { CACHES, TARGETS, readScenarios, score } from './score.ts';
import { visitsCommand } from './visits/run.ts';

/** For the caches whose program has another name. */
const PROGRAMS = { chrome: ['chromium'], safari: ['webkit', 'xvfb'] };

/** One cache at a time, so that none delays another. */
async function play({ seed, count, caches }) {
  installPrograms(['openssl', ...caches.flatMap((cache) => PROGRAMS[cache] ?? cache)]);
  console.log(`Playing ${count} scenarios from seed ${seed}. Each cache takes a few minutes.`);
  const [plans, certificates] = [generate(seed, count), makeCertificates()];
  const scenarios = plans.map((plan) => ({ ...toScenario(plan), observed: {}, elapsed: {} }));
  for (const cache of caches) {
    const measure = cache in PROXIES ? measureProxy : measureBrowser;
    const { version, results } = await measure(cache, plans, certificates);
    console.log(`Played ${version}.`);
    results.forEach((result, at) => {
      if (!result) return;
      scenarios[at].observed[cache] = result.outcome;
      scenarios[at].elapsed[cache] = Math.ceil(result.elapsed / 100) / 10;
    });
  }
  return scenarios;
}

function printMiss(cache, { id, family, stored, next, observed, predicted }) {
  const lines = (fields = []) => fields.map(({ name, value }) => `${name}: ${value}`).join(' | ');
  const seconds = (next.at - stored.responseTime) / 1000;
  console.log(`
${cache} ${id} (${family}, ${stored.resourceType ?? 'fetch'}): predicted ${predicted}, observed ${observed[cache]}
  ${stored.request.method} ${stored.request.url} ${lines(stored.request.headers)}
  ${stored.response.status} ${lines(stored.response.headers)}
  after ${seconds} s: ${next.method} ${next.url ?? ''} ${lines(next.headers)}`);
}

function report(scenarios, caches) {
  const percent = (share) => `${(share * 100).toFixed(2)}%`;
  const table = {};
  for (const cache of caches) {
    const { total, misses, accuracy, peerAccuracy } = score(scenarios, cache);
    for (const miss of misses) printMiss(cache, miss);
    table[cache] = {
      scenarios: total,
      misses: misses.length,
      Cachelens: percent(accuracy),
      'http-cache-semantics': percent(peerAccuracy),
    };
    if (!(accuracy >= TARGETS[cache])) process.exitCode = 1;
  }
  console.table(table);
}

const program = new Command('npm run conformance --')
  .description('Play generated scenarios against real caches, and compare each outcome with the prediction.')
  .enablePositionalOptions()
  .option('--seed <number>', 'which scenarios to generate', Number, Date.now() % 1_000_000)
  .option('--count <number>', 'how many', Number, 2000)
  .addOption(new Option('--caches <names...>', 'which to measure').choices(CACHES).default(CACHES))
  .option('--record <file>', 'write the scenarios and outcomes, as gzipped JSON lines')
  .option('--replay <file>', 'score a recording, and start nothing')
  .action(async (options) => {
    const scenarios = options.replay ? readScenarios(options.replay) : await play(options);
    if (options.record) {
      const text = scenarios.map((scenario) => JSON.stringify(scenario)).join('\n');
      writeFileSync(options.record, gzipSync(text, { level: 9 }));
    }
    report(scenarios, options.caches);
  });

program
  .command('memory')
  .description('Measure how long Chromium keeps scripts, stylesheets and images in its memory cache.')
  .action(measureMemoryWindow);

for (const command of [
  appsCommand,
  claimsCommand,
  experimentsCommand,
  fixesCommand,
  leaksCommand,
  realRehearsalsCommand,
  rehearsalsCommand,
  visitsCommand,
])
  program.addCommand(command);
await program.parseAsync();
