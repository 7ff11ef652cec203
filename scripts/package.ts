// Builds the npm package in dist/.
import { execSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'rolldown';
import type { BuildOptions, Plugin } from 'rolldown';
import manifest from '../package.json' with { type: 'json' };
import { BundledPackages } from './licences.ts';

const LIBRARY_ENTRIES = ['lib/index.ts', 'lib/api/jest.ts'];

const inPackages = (names: string[]): RegExp => new RegExp(`^(?:${names.join('|')})(?:/|$)`);

const bundledPackages = new BundledPackages();

async function bundle(options: BuildOptions): Promise<void> {
  // The main file of jsonc-parser is UMD, which crashes once a user bundles it. Its ES modules are sound.
  const { output } = await build({
    resolve: { mainFields: ['module', 'main'] },
    platform: 'node',
    // The main one extends a file that WXT has not written yet on a fresh clone.
    tsconfig: 'tsconfig.package.json',
    ...options,
  });
  for (const file of output) if (file.type === 'chunk') bundledPackages.add(file.moduleIds);
}

/** `explain` needs neither of these, and loading them would take a fifth of its time. */
const LOADED_ON_FIRST_USE: Record<string, string> = {
  tldts: `export const getDomain = (...args) => require('tldts').getDomain(...args);`,
  'node:child_process': `exports.spawn = (...args) => require('node:child_process').spawn(...args);`,
};

const loadOnFirstUse: Plugin = {
  name: 'load-on-first-use',
  resolveId(id, importer) {
    if (!Object.hasOwn(LOADED_ON_FIRST_USE, id)) return null;
    return importer?.startsWith('\0') ? { id, external: true } : `\0${id}`;
  },
  load: (id) => (id.startsWith('\0') ? LOADED_ON_FIRST_USE[id.slice(1)] : null),
};

function markAsCommonJs(folder: string): void {
  writeFileSync(join(folder, 'package.json'), '{ "type": "commonjs" }\n');
}

rmSync('dist', { recursive: true, force: true });

const library = {
  // An inlined constant leaves an empty import behind, which esbuild would warn our users of.
  optimization: { inlineConst: false },
  treeshake: { moduleSideEffects: false },
  input: LIBRARY_ENTRIES,
  external: inPackages([...Object.keys(manifest.dependencies), 'vitest']),
};

// A file for each module, so that a bundler can leave out those that a program does not use.
await bundle({
  ...library,
  input: [...LIBRARY_ENTRIES, 'lib/api/vitest.ts'],
  output: {
    dir: 'dist/lib',
    format: 'esm',
    preserveModules: true,
    preserveModulesRoot: 'lib',
    // npm leaves any folder named node_modules out of a package.
    entryFileNames: ({ name }) => `${name.replaceAll('node_modules', 'bundled')}.js`,
  },
});

// Jest loads only CommonJS, unless it is set up otherwise.
await bundle({
  ...library,
  output: {
    dir: 'dist/cjs',
    format: 'cjs',
    entryFileNames: ({ name }) => (name === 'jest' ? 'api/jest.js' : 'index.js'),
  },
});
markAsCommonJs('dist/cjs');

// The command starts fastest from few files, and without Node's loader for ES modules.
await bundle({
  input: 'cli/bin.ts',
  external: inPackages(['puppeteer-core24', 'yauzl']),
  plugins: [loadOnFirstUse],
  output: {
    dir: 'dist/cli',
    format: 'cjs',
    entryFileNames: 'main.js',
    dynamicImportInCjs: false,
    comments: false,
    // Node reads ASCII faster than UTF-8.
    charset: 'ascii',
    // Names stay, so that a stack trace can be read.
    minify: { mangle: false, compress: false },
  },
});
markAsCommonJs('dist/cli');

for (const folder of ['dist/lib', 'dist/cjs'])
  execSync(`tsc -p tsconfig.package.json --outDir ${folder}`, { stdio: 'inherit' });

writeFileSync('dist/LICENSES.md', bundledPackages.notices());
