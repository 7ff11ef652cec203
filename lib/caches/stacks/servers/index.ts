import { apache } from './apache.ts';
import { caddy } from './caddy.ts';
import { iis } from './iis.ts';
import { jetty } from './jetty.ts';
import { liteSpeed } from './litespeed.ts';
import { nginx } from './nginx.ts';
import { pageSpeed } from './pagespeed.ts';
import { tomcat } from './tomcat.ts';

export const SERVERS = [nginx, apache, caddy, liteSpeed, iis, tomcat, jetty, pageSpeed] as const;
