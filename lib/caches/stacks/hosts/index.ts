import { cloudflarePages } from './cloudflare-pages.ts';
import { firebase } from './firebase.ts';
import { githubPages } from './github-pages.ts';
import { s3 } from './s3.ts';

export const HOSTS = [s3, firebase, githubPages, cloudflarePages] as const;
