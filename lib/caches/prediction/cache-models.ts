import { chrome } from '../freshness/browsers/chrome.ts';
import { firefox } from '../freshness/browsers/firefox.ts';
import { safari } from '../freshness/browsers/safari.ts';
import { privateCache, sharedCache } from '../freshness/standard.ts';
import { CDNS } from '../stacks/cdns/index.ts';
import { PROXIES } from '../stacks/proxies/index.ts';
import { nginx } from '../stacks/servers/nginx.ts';

export const CACHE_MODELS = [
  chrome,
  firefox,
  safari,
  privateCache,
  sharedCache,
  ...CDNS,
  ...PROXIES,
  nginx,
] as const;

export type CacheId = (typeof CACHE_MODELS)[number]['id'];
