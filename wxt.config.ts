import { defineConfig } from 'wxt';

export default defineConfig({
  modules: ['@wxt-dev/module-react'],
  imports: false,
  manifestVersion: 3,
  vite: () => ({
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
