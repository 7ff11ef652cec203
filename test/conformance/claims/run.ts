import { Command, Option } from 'commander';
import type { BrowserName } from '../../../scripts/browsers/browser.ts';
import { installPrograms } from '../../../scripts/machine/programs.ts';
import { readRecording, writeRecording } from '../apps/recording.ts';
import { playSite } from './play.ts';
import type { Play } from './recording.ts';
import { KINDS, checksOf } from './score.ts';
import { generateSites } from './sites.ts';

const BROWSERS: BrowserName[] = ['chrome', 'firefox'];
/** The share of each kind of check that must hold. */
const TARGETS = { claims: 1, harms: 0.95, cures: 1, views: 1 };

interface Options {
  seed: number;
  count: number;
  browsers: BrowserName[];
  record?: string;
  replay?: string;
}

async function playAll({ seed, count, browsers, record }: Options): Promise<Play[]> {
  installPrograms(['nginx', 'varnish', ...browsers.map((name) => (name === 'chrome' ? 'chromium' : name))]);
  const plays: Play[] = [];
  const sites = generateSites(seed, count);
  for (const browser of browsers)
    for (const [at, site] of sites.entries()) {
      console.log(`Seed ${seed}, ${browser}, site ${at + 1} of ${sites.length}`);
      await playSite(browser, site).then(
        (play) => plays.push(play),
        (error: Error) => {
          console.log(`It could not be played: ${error.message}`);
          process.exitCode = 1;
        },
      );
      // A run that is cut short keeps what it has played.
      if (record) writeRecording(record, plays);
    }
  return plays;
}

async function run(options: Options): Promise<void> {
  const plays = options.replay ? readRecording<Play>(options.replay) : await playAll(options);
  const table: Record<string, Record<string, string | number>> = {};
  for (const browser of new Set(plays.map((play) => play.browser))) {
    const own = plays.filter((play) => play.browser === browser);
    const checks = (await Promise.all(own.map(checksOf))).flat();
    for (const { kind, holds, what } of checks) if (!holds) console.log(`${browser}, ${kind}: ${what}`);
    const row: (typeof table)[string] = { URLs: own.flatMap(({ site }) => site.resources).length };
    for (const kind of KINDS) {
      const results = checks.filter((check) => check.kind === kind);
      const held = results.filter(({ holds }) => holds).length;
      row[kind] = `${held} of ${results.length}`;
      if (held < results.length * TARGETS[kind]) process.exitCode = 1;
    }
    table[browser] = row;
  }
  console.table(table);
}

export const claimsCommand = new Command('claims')
  .description('play generated sites with the panel open, and hold each conclusion against what happened')
  .option('--seed <number>', 'which sites to generate', Number, Date.now() % 1_000_000)
  .option('--count <number>', 'how many URLs', Number, 1000)
  .addOption(new Option('--browsers <names...>', 'which to use').choices(BROWSERS).default(BROWSERS))
  .option('--record <file>', 'write what happened, as JSON compressed with Brotli')
  .option('--replay <file>', 'score a recording, and start nothing')
  .action(run);
