import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { median, writeHar } from './traffic.ts';

const REPORT_USAGE =
  'data:text/javascript,process.on("exit",()=>console.error(JSON.stringify(process.resourceUsage())))';

/** One run of Node, start-up included. */
function measure(...args) {
  const start = performance.now();
  const { stderr, status } = spawnSync(process.execPath, ['--import', REPORT_USAGE, ...args], {
    stdio: ['ignore', 'ignore', 'pipe'],
    encoding: 'utf8',
    // Extra certificates would slow both sides alike, and so flatter the ratio.
    env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined },
  });
  if (status !== 0) throw new Error(stderr);
  const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(stderr);
  return {
    ms: Math.round(performance.now() - start),
    cpuMs: Math.round((userCPUTime + systemCPUTime) / 1000),
    megabytes: Math.round((maxRSS * 1024) / 1e6),
  };
}

export const check = (...args) => measure('dist/cli/main.js', 'check', '--fail-on', 'never', ...args);
export const parse = (file) => measure('-e', 'JSON.parse(fs.readFileSync(process.argv[1], "utf8"))', file);

/** The median time of each, over five rounds. They take turns, so that a busy spell slows all of them. */
function inTurns(...runs) {
  const rounds = Array.from({ length: 5 }, () => runs.map((run) => run().ms));
  return runs.map((_, at) => median(rounds.map((round) => round[at])));
}

/** Medians of interleaved runs. The first run of the command compiles it, and is given apart. */
function benchStart(folder) {
  // Extra certificates would slow both sides alike, and so flatter the ratio.
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined, TMPDIR: folder };
  const time = (...args) => {
    const start = performance.now();
    const { status } = spawnSync(process.execPath, args, { env });
    if (status !== 0) throw new Error(`${args.join(' ')} failed.`);
    return performance.now() - start;
  };
  const explain = () => time('dist/cli/main.js', 'explain', 'public, max-age=3600');
  const first = explain();
  const rounds = Array.from({ length: 41 }, () => [time('-e', '0'), explain()]);
  const [bare, later] = [0, 1].map((side) => median(rounds.map((round) => round[side])));
  console.table([
    {
      'node -e 0, ms': Math.round(bare),
      'first explain, ms': Math.round(first),
      'later explain, ms': Math.round(later),
      'times that': +(later / bare).toFixed(1),
    },
  ]);
}

export function benchCommand(folder) {
  benchStart(folder);
  const profile = join(folder, 'profile.json');
  const when = (index) =>
    index % 4 ? { path: `/section-${index}/**` } : { pathRegex: `^/section-${index}/.+\\.(js|css)$` };
  const rules = Array.from({ length: 200 }, (_, index) => ({
    name: `Section ${index}`,
    when: when(index),
    expect: { lifetime: { browser: { max: '1y' } }, validator: 'any' },
  }));
  writeFileSync(profile, JSON.stringify({ version: 1, name: 'Large', rules }));

  const cases = {
    'distinct URLs': [false],
    'one polled URL': [true],
    'a 200-rule profile': [false, '--profile', profile],
  };
  console.table(
    Object.entries(cases).map(([name, [polled, ...flags]]) => {
      const files = [5000, 50_000].map((count) => writeHar(join(folder, `${count}.har`), count, { polled }));
      const checks = files.map((file) => () => check(file, ...flags));
      const [small, large, bare] = inTurns(...checks, () => parse(files[1]));
      return {
        case: name,
        '5,000, ms': small,
        '50,000, ms': large,
        growth: +(large / small).toFixed(1),
        'JSON.parse, ms': bare,
        'times that': +(large / bare).toFixed(1),
      };
    }),
  );
}
