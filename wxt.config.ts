import type { Plugin } from 'vite';
import { defineConfig } from 'wxt';
import { BundledPackages } from './scripts/licences.ts';

const bundledPackages = new BundledPackages();

const noteBundledPackages: Plugin = {
  name: 'note-bundled-packages',
  generateBundle(_options, files) {
    for (const file of Object.values(files)) if (file.type === 'chunk') bundledPackages.add(file.moduleIds);
  },
};

export default defineConfig({
  modules: ['@wxt-dev/module-react'],
  imports: false,
  manifestVersion: 3,
  hooks: {
    // WXT calls this after it has built every script.
    'build:publicAssets': (_wxt, files) =>
      void files.push({ relativeDest: 'LICENSES.md', contents: bundledPackages.notices() }),
  },
  vite: () => ({
    plugins: [noteBundledPackages],
    build: {
      // Both browsers preload modules by themselves.
      modulePreload: { polyfill: false },
      // The scripts load from disk, where splitting them gains too little. A test guards their size.
      chunkSizeWarningLimit: Infinity,
    },
  }),
  zip: { excludeSources: ['dist/**', 'test/**', 'docs/**'] },
  manifest: ({ browser }) => ({
    name: 'Cachelens',
    description: 'A DevTools panel that explains HTTP caching, predicts 304s and checks your caching policy.',
    permissions: ['storage'],
    action: { default_title: 'Cachelens: open a HAR file or try headers' },
    ...(browser === 'firefox' && {
      browser_specific_settings: {
        gecko: {
          id: 'cachelens@cachelens.example',
          strict_min_version: '142.0',
          data_collection_permissions: { required: ['none'] },
        },
      },
    }),
  }),
});
