import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command, Option } from 'commander';
import type { Browser } from 'puppeteer-core24';
import { withBrowser } from '../../../cli/visit/browser.ts';
import { removeFolder, scratchFolder } from '../../../scripts/machine/processes.ts';
import { installPrograms } from '../../../scripts/machine/programs.ts';
import { runCommand } from '../../support/command.ts';
import { readRecording, writeRecording } from '../apps/recording.ts';
import { seededRandom } from '../random.ts';
import { behind } from './proxies.ts';
import { deployCommand, generateReleaseSite, releaseSite } from './release-sites.ts';
import { KINDS, checksOf } from './score.ts';
import type { Trial } from './score.ts';
import { truthOfRelease, truthOfUsers } from './truth.ts';
import { COOKIE, generateUserSite, userSite } from './user-sites.ts';

const TARGETS = { errors: 1, planted: 0.95, unprovable: 0, sound: 0.95 };
const EXPERIMENTS = ['users', 'deploy'] as const;

interface Options {
  seed: number;
  count: number;
  experiments: Trial['kind'][];
  record?: string;
  replay?: string;
}

async function check(args: string[]): Promise<Pick<Trial, 'har' | 'status'>> {
  const folder = scratchFolder('rehearsal');
  const file = join(folder, 'saved.har');
  const { status, err } = await runCommand(['check', ...args, '--wait', '0.3', '--save-har', file]);
  if (status === 2) console.log(err);
  try {
    return { status, har: readFileSync(file, 'utf8') };
  } finally {
    removeFolder(folder);
  }
}

async function play(
  browser: Browser,
  kind: Trial['kind'],
  random: ReturnType<typeof seededRandom>,
): Promise<Trial> {
  if (kind === 'users') {
    const site = generateUserSite(random);
    const pages = Object.keys(site.views).filter((path) => !path.startsWith('/api/'));
    const result = await behind(site.proxy, userSite(site), (url) =>
      check([...pages.map((path) => url + path), '--cookie', COOKIE]),
    );
    return { kind, site, truth: await truthOfUsers(browser, site), ...result };
  }
  const site = generateReleaseSite(random);
  const result = await behind(site.proxy ?? 'none', releaseSite(site), (url, origin) =>
    check([url, '--deploy', deployCommand(origin)]),
  );
  return { kind, site, truth: await truthOfRelease(browser, site), ...result };
}

function playAll({ seed, count, experiments }: Options): Promise<Trial[]> {
  installPrograms(['nginx', 'varnish', 'chromium']);
  return withBrowser([], async (browser) => {
    const trials: Trial[] = [];
    for (const kind of experiments)
      for (let [at, random] = [0, seededRandom(seed)]; at < count; at++)
        await play(browser, kind, random).then(
          (trial) => trials.push(trial),
          (error: Error) => {
            console.log(`Seed ${seed}, ${kind}, site ${at + 1} could not be played: ${error.message}`);
            process.exitCode = 1;
          },
        );
    return trials;
  });
}

async function run(options: Options): Promise<void> {
  const trials = options.replay ? readRecording<Trial>(options.replay) : await playAll(options);
  if (options.record) writeRecording(options.record, trials);
  const table: Record<string, Record<string, string | number>> = {};
  for (const [experiment, own] of Map.groupBy(trials, ({ kind }) => kind)) {
    const checks = [];
    for (const trial of own) {
      const ofSite = await checksOf(trial);
      const missed = ofSite.filter(({ holds }) => !holds).map(({ kind, what }) => `${kind}: ${what}`);
      if (missed.length > 0)
        console.log(`${missed.join('; ')}\n  ${JSON.stringify([trial.site, trial.truth])}`);
      checks.push(...ofSite);
    }
    table[experiment] = { sites: own.length };
    for (const kind of KINDS) {
      const results = checks.filter((each) => each.kind === kind);
      const held = results.filter(({ holds }) => holds).length;
      table[experiment][kind] = `${held} of ${results.length}`;
      if (held < results.length * TARGETS[kind]) process.exitCode = 1;
    }
  }
  console.table(table);
}

export const rehearsalsCommand = new Command('rehearsals')
  .description(
    'run the leak test and a rehearsed deploy on generated sites, and hold them against what visitors get',
  )
  .option('--seed <number>', 'which sites to generate', Number, Date.now() % 1_000_000)
  .option('--count <number>', 'how many sites for each experiment', Number, 80)
  .addOption(new Option('--experiments <names...>', 'which to run').choices(EXPERIMENTS).default(EXPERIMENTS))
  .option('--record <file>', 'write what happened, as JSON compressed with Brotli')
  .option('--replay <file>', 'score a recording, and start nothing')
  .action(run);
