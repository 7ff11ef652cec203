import { statSync } from 'node:fs';
import { join } from 'node:path';
import { check, parse } from './command.ts';
import { BODIES, median, within, writeHar } from './traffic.ts';

const MOST_TIMES_PARSE = 4;
/** Peak memory against that for a tenth of the size. It leaves room for garbage that waits to be collected. */
const MOST_MEMORY_GROWTH = 1.25;

/** The number of entries, and the kind and length of each body. With small bodies the analysis weighs most. */
const FILES = [...Object.keys(BODIES).map((kind) => [2000, kind, 100_000]), [50_000, 'script', 2000]];

const megabytesOf = (file) => Math.round(statSync(file).size / 1e6);

/** Medians of five rounds in turns. CPU time is the steadier one on a busy machine, and counts every thread. */
function benchTime(path) {
  const rows = FILES.flatMap(([count, kind, length]) => {
    const body = BODIES[kind](length);
    const file = writeHar(path, count, { bodyOf: () => body });
    const rounds = Array.from({ length: 5 }, () => [check(file), parse(file)]);
    return Object.entries({ wall: 'ms', CPU: 'cpuMs' }).map(([clock, key]) => {
      const [own, bare] = [0, 1].map((side) => median(rounds.map((round) => round[side][key])));
      return {
        bodies: `${count} × ${kind}`,
        'file, MB': megabytesOf(file),
        clock,
        'check, ms': own,
        'JSON.parse, ms': bare,
        'times that': +(own / bare).toFixed(2),
        limit: within(own / bare, MOST_TIMES_PARSE),
      };
    });
  });
  console.table(rows);
}

/** The entries stay the same while their bodies grow tenfold. */
function benchMemory(path) {
  const cases = {
    '5,000 bodies': [5000, (size) => () => BODIES.script(size / 5000)],
    'one body': [100, (size) => (index) => (index === 50 ? BODIES.base64(size) : undefined)],
  };
  const rows = Object.entries(cases).map(([name, [count, bodiesOf]]) => {
    const [small, large] = [50e6, 500e6].map((size) => {
      const file = writeHar(path, count, { bodyOf: bodiesOf(size) });
      return { file: megabytesOf(file), peak: check(file).megabytes };
    });
    return {
      case: name,
      'files, MB': `${small.file}, ${large.file}`,
      'peak memory, MB': `${small.peak}, ${large.peak}`,
      growth: +(large.peak / small.peak).toFixed(2),
      limit: within(large.peak / small.peak, MOST_MEMORY_GROWTH),
    };
  });
  console.table(rows);
}

export function benchBodies(folder) {
  const path = join(folder, 'bodies.har');
  benchTime(path);
  benchMemory(path);
}
