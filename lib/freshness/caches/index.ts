import { akamai } from './akamai.ts';
import { alibaba } from './alibaba.ts';
import { azure } from './azure.ts';
import { bunny } from './bunny.ts';
import { chrome } from './chrome.ts';
import { cloudflare } from './cloudflare.ts';
import { cloudfront } from './cloudfront.ts';
import { fastly } from './fastly.ts';
import { firefox } from './firefox.ts';
import { googleCloud } from './google-cloud.ts';
import { keycdn } from './keycdn.ts';
import { netlify } from './netlify.ts';
import { nginx } from './nginx.ts';
import { safari } from './safari.ts';
import { squid } from './squid.ts';
import { privateCache, sharedCache } from './standard.ts';
import { trafficServer } from './traffic-server.ts';
import { varnish } from './varnish.ts';
import { vercel } from './vercel.ts';

/** Of several that recognise a response, an earlier one is taken to be nearer the user. */
export const CACHE_MODELS = [
  chrome,
  firefox,
  safari,
  privateCache,
  sharedCache,
  cloudflare,
  fastly,
  cloudfront,
  vercel,
  netlify,
  akamai,
  azure,
  googleCloud,
  bunny,
  keycdn,
  alibaba,
  squid,
  trafficServer,
  varnish,
  nginx,
] as const;

export type CacheId = (typeof CACHE_MODELS)[number]['id'];
