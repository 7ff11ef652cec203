import type { Profile } from '../schema.ts';
import fiveGms from './5gms.json' with { type: 'json' };
import cdn from './cdn.json' with { type: 'json' };
import cms from './cms.json' with { type: 'json' };
import mediaTypes from './media-types.json' with { type: 'json' };
import privateApi from './private-api.json' with { type: 'json' };
import spa from './spa.json' with { type: 'json' };

/** Ordinary profile files, by the name that `--profile` takes, the commonest first. A test validates each. */
export const PRESETS: ReadonlyMap<string, Profile> = new Map(
  Object.entries({
    spa,
    cms,
    'private-api': privateApi,
    cdn,
    'media-types': mediaTypes,
    '5gms': fiveGms,
  }) as [string, Profile][],
);
