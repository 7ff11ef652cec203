import { defineConfig } from 'oxlint';
import type { OxlintOverride } from 'oxlint';

/** The folders of the core, in the direction in which data moves. Each imports only from those before it. */
const CORE = ['http', 'caches', 'input', 'traffic', 'diagnosis', 'policy', 'report', 'api'];

const PLATFORM_MODULES = ['node:*', 'react', 'react-dom', 'zustand', 'zustand/*', 'wxt', 'wxt/**'];
const OUTER_FOLDERS = ['components', 'entrypoints', 'cli', 'scripts', 'demo', 'test'];
const EXTENSION_GLOBALS = ['chrome', 'browser'];
const PLATFORM_GLOBALS = [
  'window',
  'document',
  'navigator',
  'location',
  'localStorage',
  'fetch',
  'performance',
  'setTimeout',
  'process',
  'Buffer',
  'require',
];

const folders = (names: string[]): string[] =>
  names.map((name) => `../**/${name}/**`).concat(names.map((name) => `../${name}/**`));

const oneWay = (later: string[]): { group: string[]; message: string } => ({
  group: folders(later),
  message: 'Imports go one way; see docs/contributing.md.',
});

function coreLayer(name: string, index: number): OxlintOverride {
  return {
    files: [`lib/${name}/**`],
    rules: {
      'no-restricted-imports': [
        'error',
        {
          patterns: [
            { group: PLATFORM_MODULES, message: 'The core runs in browsers and in Node alike.' },
            oneWay([...CORE.slice(index + 1), 'extension', ...OUTER_FOLDERS]),
          ],
        },
      ],
      'no-restricted-globals': ['error', ...EXTENSION_GLOBALS, ...PLATFORM_GLOBALS],
      'no-restricted-properties': [
        'error',
        { object: 'Date', property: 'now', message: 'The time is an argument.' },
      ],
    },
  };
}

export default defineConfig({
  plugins: ['typescript', 'react', 'import', 'vitest', 'oxc'],
  // These are the sources of the sample applications, in their own frameworks' style.
  ignorePatterns: ['test/conformance/apps/sources/**'],
  categories: { correctness: 'error' },
  rules: {
    'typescript/no-explicit-any': 'error',
    'typescript/explicit-function-return-type': ['error', { allowExpressions: true }],
    'typescript/ban-ts-comment': 'error',
    'react/rules-of-hooks': 'error',
    'react/exhaustive-deps': 'error',
    'react/no-danger': 'error',
    // These two are for the React Compiler, which this project does not use.
    'react/immutability': 'off',
    'react/incompatible-library': 'off',
    'import/no-cycle': ['error', { ignoreTypes: false }],
    'vitest/expect-expect': 'error',
    'vitest/require-mock-type-parameters': 'off',
    'vitest/valid-expect': ['error', { maxArgs: 2 }],
    eqeqeq: 'error',
    'no-eval': 'error',
  },
  overrides: [
    ...CORE.map(coreLayer),
    {
      files: ['lib/extension/**'],
      rules: { 'no-restricted-imports': ['error', { patterns: [oneWay(OUTER_FOLDERS)] }] },
    },
    {
      files: ['components/**', 'entrypoints/**'],
      rules: { 'no-restricted-globals': ['error', ...EXTENSION_GLOBALS] },
    },
    { files: ['test/**', '*.mjs'], rules: { 'typescript/explicit-function-return-type': 'off' } },
  ],
});
