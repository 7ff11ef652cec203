import { spawnSync } from 'node:child_process';
import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { median, writeHar } from './traffic.ts';

const REPORT_MEMORY =
  'data:text/javascript,process.on("exit",()=>console.error(process.resourceUsage().maxRSS))';

/** The median of three runs of Node, start-up included. */
function measure(...args) {
  const runs = [1, 2, 3].map(() => {
    const start = performance.now();
    const { stderr, status } = spawnSync(process.execPath, ['--import', REPORT_MEMORY, ...args], {
      stdio: ['ignore', 'ignore', 'pipe'],
      encoding: 'utf8',
    });
    if (status !== 0) throw new Error(stderr);
    return {
      ms: Math.round(performance.now() - start),
      megabytes: Math.round((Number(stderr) * 1024) / 1e6),
    };
  });
  return {
    ms: median(runs.map(({ ms }) => ms)),
    megabytes: Math.max(...runs.map(({ megabytes }) => megabytes)),
  };
}

const check = (...args) => measure('dist/cli/main.js', 'check', '--fail-on', 'never', ...args);

export function benchCommand(folder) {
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
      const [small, large] = files.map((file) => check(file, ...flags).ms);
      const bare = measure('-e', 'JSON.parse(fs.readFileSync(process.argv[1], "utf8"))', files[1]).ms;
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

  const bodies = {
    '5,000 bodies of 100 kB': [5000, () => 'a\\"b '.repeat(14_400)],
    'one body of 500 MB': [100, (index) => (index === 50 ? 'x'.repeat(500e6) : undefined)],
  };
  console.table(
    Object.entries(bodies).map(([name, [count, bodyOf]]) => {
      const file = writeHar(join(folder, 'bodies.har'), count, { bodyOf });
      const { ms, megabytes } = check(file);
      return {
        case: name,
        'file, MB': Math.round(statSync(file).size / 1e6),
        ms,
        'peak memory, MB': megabytes,
      };
    }),
  );
}
