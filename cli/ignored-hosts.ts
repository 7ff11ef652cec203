import type { Judgement } from '../lib/report/analysis/analysis.ts';
import { ownerOf } from '../lib/traffic/facts/owner.ts';
import { isHttpUrl, splitUrl } from '../lib/http/urls.ts';
import { matchesHost } from '../lib/policy/patterns.ts';
import { InputError } from '../lib/http/support/error.ts';
import type { HostOptions } from './options.ts';

const HOST = /^(?:(?:\*\.)?[\w-]+(?:\.[\w-]+)*|\[[\da-f:.]+\])(?::\d+)?$/i;

/** A host stands for its subdomains too: a list of ad servers is written as `doubleclick.net`. */
function hostPatterns(text: string): string[] {
  if (!HOST.test(text))
    throw new InputError(`--ignore-host takes a host name such as ads.example.com, but got “${text}”.`);
  const host = text.replace(/:(?:80|443)$/, '');
  return host.startsWith('*') ? [host] : [host, `*.${host}`];
}

/** Tells which judgements the user asked to leave out. A URL that the user named is never a third party's. */
export function ignoring(
  { firstParty, ignoreHost = [] }: HostOptions,
  namedUrls: string[],
): (judgement: Judgement) => boolean {
  const patterns = ignoreHost.flatMap((hosts) => hosts.trim().split(/\s*,\s*/)).flatMap(hostPatterns);
  const namedHosts = namedUrls.map((url) => splitUrl(url).host);
  return ({ observation: { exchange, site } }) => {
    if ((!firstParty && patterns.length === 0) || !isHttpUrl(exchange.request.url)) return false;
    const { host, origin } = splitUrl(exchange.request.url);
    if (patterns.some((pattern) => matchesHost(pattern, host, origin))) return true;
    return !!firstParty && !namedHosts.includes(host) && (site?.owner ?? ownerOf(exchange)) === 'third-party';
  };
}
