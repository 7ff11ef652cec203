import { getDomain } from 'tldts';
import type { Exchange } from '../../http/exchange.ts';
import { splitUrl } from '../../http/urls.ts';
import { STACKS } from '../../caches/stacks/index.ts';
import { remembered } from '../../http/support/remembered.ts';

/** Who decides a response's headers. A `vendor` serves its own files under the site's host name. */
export type Owner = 'site' | 'vendor' | 'third-party';

const VENDOR_FILES = STACKS.flatMap(({ ownFiles }) => ownFiles ?? []);

const siteOfHost = /* @__PURE__ */ remembered(
  (host) => getDomain(host, { allowPrivateDomains: true, extractHostname: false }) ?? host,
);

/** The registrable domain, or the host where there is none. */
export function siteOf(url: string): string {
  return siteOfHost(splitUrl(url).host);
}

/** Without a known page, every host is the site's. */
export function ownerOf({ request, pageUrl }: Exchange): Owner {
  if (pageUrl !== undefined && siteOf(pageUrl) !== siteOf(request.url)) return 'third-party';
  const { path } = splitUrl(request.url);
  return VENDOR_FILES.some((files) => files.test(path)) ? 'vendor' : 'site';
}
