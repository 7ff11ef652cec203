import { siteOf } from '../../lib/traffic/facts/owner.ts';
import { soundsLike } from '../../lib/traffic/facts/sessions.ts';
import type { Field } from '../../lib/http/exchange.ts';
import { splitUrl } from '../../lib/http/urls.ts';
import type { Visit } from './page.ts';

const SIGN_IN_WORDS = /\b(?:log|sign)[ -]?(?:in|on)\b/i;
export const SIGN_IN_PATH = /[/._-](?:(?:log|sign)[_-]?[io]n|authorize|sso|saml)(?:[/.]|$)/i;
/** A page with more links has its form in a corner, beside content of its own. */
const MOST_LINKS_OF_A_FORM = 10;

/** Basic authentication or a header of the host's only opens a preview site, whose visitor is still anonymous. */
export function signsIn({ name, value }: Field): boolean {
  return (
    /^cookie$|token|api-?key|session/i.test(name) ||
    (/^authorization$/i.test(name) && !/^basic /i.test(value))
  );
}

/** The first of the site's own calls that was refused for want of a sign-in. */
export function refusedCall({ hops, finalUrl }: Visit): string | undefined {
  return hops.find(
    ({ sent, response }) =>
      response?.status === 401 &&
      (sent.type === 'Fetch' || sent.type === 'XHR') &&
      siteOf(sent.request.url) === siteOf(finalUrl),
  )?.sent.request.url;
}

/** Says why, if the visit showed a sign-in in place of the page. */
export function whyNotSignedIn(url: string, visit: Visit, hasCredentials: boolean): string | undefined {
  const { finalUrl, look } = visit;
  const [asked, ended] = [splitUrl(url), splitUrl(finalUrl)];
  if (soundsLike(asked.path) === 'sign-in') return undefined;
  const advice = hasCredentials
    ? 'The session has probably expired.'
    : 'Give credentials with --cookie, -H or --storage-state, or leave the page out.';
  const hasMoved =
    asked.origin !== ended.origin || asked.path.replace(/\/$/, '') !== ended.path.replace(/\/$/, '');
  const leadsBack = asked.path.length > 1 && ended.query.replace(/%2F/gi, '/').includes(asked.path);
  const isForm =
    look.asksForPassword &&
    (SIGN_IN_WORDS.test(look.headings) || leadsBack || look.links.length < MOST_LINKS_OF_A_FORM);
  // Some forms ask for the name first, and so show no password.
  const wasSentAway = hasMoved && (isForm || SIGN_IN_PATH.test(ended.path));
  const isInPlace =
    isForm && SIGN_IN_WORDS.test(`${look.headings} ${finalUrl}`) && (hasCredentials || finalUrl !== url);
  if (wasSentAway || isInPlace) return `It ended at a sign-in form, ${finalUrl}. ${advice}`;
  // A public page often asks who is signed in, and gets a 401 for an answer.
  const call = refusedCall(visit);
  return call && (hasCredentials || isForm) ? `Its request for ${call} got status 401. ${advice}` : undefined;
}
