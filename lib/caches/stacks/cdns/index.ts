import { akamai } from './akamai.ts';
import { alibaba } from './alibaba.ts';
import { azure } from './azure.ts';
import { bunny } from './bunny.ts';
import { cloudflare } from './cloudflare.ts';
import { cloudfront } from './cloudfront.ts';
import { fastly } from './fastly.ts';
import { googleCloud } from './google-cloud.ts';
import { imperva } from './imperva.ts';
import { keycdn } from './keycdn.ts';
import { netlify } from './netlify.ts';
import { tencent } from './tencent.ts';
import { vercel } from './vercel.ts';

/** Of several that recognise a response, an earlier one is taken to be nearer the user. */
export const CDNS = [
  cloudflare,
  fastly,
  cloudfront,
  akamai,
  azure,
  googleCloud,
  bunny,
  keycdn,
  alibaba,
  vercel,
  netlify,
] as const;

/** Only their status is read. Their rules are not modelled. */
export const OTHER_CDNS = [imperva, tencent];
