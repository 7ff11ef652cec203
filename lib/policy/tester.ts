import { isHttpUrl } from '../http/urls.ts';
import { messageOf } from '../http/support/error.ts';
import { History } from '../traffic/history/history.ts';
import { parsePasted, parseRequestHeaders } from '../input/paste/pasted.ts';
import { Policy } from './check.ts';
import type { RuleTrace } from './check.ts';
import type { Profile } from './schema.ts';
import type { PolicyResult } from './types.ts';

/** What the user typed into the tester. */
export interface Trial {
  method: string;
  url: string;
  request: string;
  response: string;
}

/** What a profile makes of typed headers, with each rule that was tried; or why they cannot be used. */
export function tryProfile(
  profile: Profile,
  { method, url, request, response }: Trial,
  now: number,
): { result: PolicyResult | undefined; trace: RuleTrace[] } | string {
  if (!isHttpUrl(url.trim())) return 'The URL must start with http:// or https://.';
  try {
    const options = { now, url: url.trim() };
    const typed = parseRequestHeaders(request);
    const trace: RuleTrace[] = [];
    const [pasted] = parsePasted(response, options);
    if (!pasted) return 'Give response headers.';
    const exchange = {
      ...pasted,
      request: {
        method: method.trim().toUpperCase(),
        url: options.url,
        headers: [...pasted.request.headers, ...typed],
      },
    };
    return { result: new Policy(profile).check(new History('chrome').add(exchange), trace), trace };
  } catch (error) {
    return messageOf(error);
  }
}
