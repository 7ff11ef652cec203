import type { CacheModel } from './model.ts';

export const privateCache: CacheModel<'private'> = {
  id: 'private',
  label: 'A private cache',
  kind: 'standard',
  shared: false,
  derivedFrom: 'specified',
  departures: [],
};

export const sharedCache: CacheModel<'shared'> = {
  ...privateCache,
  id: 'shared',
  label: 'A shared cache',
  shared: true,
};
