import { squid } from './squid.ts';
import { trafficServer } from './traffic-server.ts';
import { varnish } from './varnish.ts';

/** Of several that recognise a response, an earlier one is taken to be nearer the user. */
export const PROXIES = [squid, trafficServer, varnish] as const;
