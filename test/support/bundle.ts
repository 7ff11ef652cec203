import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';

const read = (path) => readFileSync(`.output/chrome-mv3${path}`, 'utf8');

/** The gzipped bytes of every script that a built page can load, at once or later. */
export function scriptWeight(page) {
  const scripts = new Set(read(`/${page}.html`).match(/(?<=")\/[^"]+\.js/g));
  for (const path of scripts)
    for (const [, file] of read(path).matchAll(/(?:from|import\(?)["`]\.\/([^"`]+\.js)["`]/g))
      scripts.add(`/chunks/${file}`);
  return [...scripts].reduce((sum, path) => sum + gzipSync(read(path)).length, 0);
}
