import { clip, list } from '../../../http/support/words.ts';
import { differingCookies } from '../../../traffic/evidence/differences.ts';
import type { Evidence } from '../../../traffic/evidence/evidence.ts';
import { expectedIf, when } from '../fault.ts';
import type { Check, Fault } from '../fault.ts';
import { ignoredVary } from '../right-copy/other-variant.ts';
import { isSafeToShare, varyHeader } from '../suggestions.ts';
import { forTime, headerLabels } from '../wording.ts';

// Vary names a header on which the content does not depend, so caches keep many copies of one content.

/** Taking a name out of Vary is safe only where the content can hardly depend on it. */
export function varyWithout(evidence: Evidence, names: string[]): Fault['header'] {
  return evidence.isAsset && evidence.type !== 'image' && isSafeToShare(evidence)
    ? varyHeader(evidence, names)
    : undefined;
}

const sameContentForOtherValue: Check = (evidence) => {
  if (evidence.observation.bypass || evidence.browser.lifetime === 0) return undefined;
  const before = evidence.source === 'revalidated' ? evidence.earlier[0] : evidence.repeatedAnswer;
  if (!before || before.exchange.request.headersWithheld || evidence.exchange.request.headersWithheld)
    return undefined;
  // A 304 for another variant can be wrong.
  if (evidence.source === 'revalidated' && evidence.proof.hasFrozenValidator) return undefined;
  const differs = (name: string): boolean => before.sent(name) !== evidence.sent(name);
  const changed = evidence.vary.names.filter(differs);
  // These differ between clients or users, who rightly have a copy each.
  const isPerClient = (name: string): boolean =>
    /^(?:accept-.*|origin|authorization)$/.test(name) || differs('user-agent');
  if (
    changed.length === 0 ||
    changed.some(isPerClient) ||
    before.browser.freshUntil <= evidence.exchange.requestTime
  )
    return undefined;
  const cookies = changed.includes('cookie') ? differingCookies(before, evidence) : [];
  return {
    id: 'vary-prevents-reuse',
    proof: 'seen',
    effect: 'request',
    message: `The stored copy was still fresh, but it did not match, because Vary names ${headerLabels(changed)} and ${cookies.length > 0 ? `the cookie ${clip(list(cookies))}` : 'its value'} had changed. ${evidence.source === 'revalidated' ? 'The server answered 304' : 'The content was the same'}. Every cache, also one on the server, misses whenever that value changes.`,
    fix:
      cookies.length > 0
        ? 'If the content is the same for everyone, take Cookie out of Vary. Otherwise remove the cookies that the server does not use, such as those for analytics, before the request reaches the cache.'
        : 'If the content does not depend on that header, take it out of Vary. Otherwise keep its value the same between requests.',
  };
};

const manyValues: Check = (evidence) => {
  const { members, names } = evidence.vary;
  if (evidence.browser.lifetime + evidence.shared.lifetime === 0) return undefined;
  // A cache that ignores the name keeps no more copies for it.
  const splits = (name: string): boolean =>
    names.includes(name) &&
    evidence.shared.lifetime > 0 &&
    !(
      evidence.caches.length > 0 &&
      evidence.caches.every((cache) => ignoredVary(evidence, cache).includes(name))
    );

  const faults: Fault[] = [];
  if (splits('cookie')) {
    faults.push({
      id: 'vary-cookie',
      proof: expectedIf(evidence.isAsset),
      effect: 'origin',
      message: `The response could be reused ${forTime(evidence.shared.lifetime)}, but it has Vary: Cookie. Shared caches keep a separate copy for each visitor, and browsers stop using theirs whenever any cookie changes.`,
      fix: 'If the content is the same for everyone, take Cookie out of Vary. If it is not, mark the response private.',
      header: varyWithout(evidence, ['cookie']),
    });
  }
  if (splits('user-agent')) {
    faults.push({
      id: 'vary-user-agent',
      proof: expectedIf(evidence.isAsset && evidence.edge?.result === 'miss'),
      effect: 'origin',
      message:
        'With Vary: User-Agent, shared caches keep a separate copy for each browser version, so most visitors get a miss.',
      fix: 'If the content is the same for all browsers, take User-Agent out of Vary. If it is not, let the CDN reduce User-Agent to a few classes, such as mobile and desktop.',
      header: varyWithout(evidence, ['user-agent']),
    });
  }
  const odd = members.filter(
    ({ name, wellFormed }) => !wellFormed || ['host', 'negotiate', 'referer'].includes(name),
  );
  if (odd.length > 0 || (evidence.isAsset && names.filter(splits).length > 4)) {
    faults.push({
      id: 'vary-needless',
      proof: 'possible',
      effect: 'origin',
      message: `Vary has ${clip(list((odd.length > 0 ? odd : members).map(({ text }) => text)))}. That makes caches keep more copies than they need, and some CDNs do not store such a response at all.`,
      fix: 'List only the request headers that change the content, and separate them with commas.',
    });
  }
  return faults;
};

export const NEEDLESS_VARIANTS = when(
  (evidence) => evidence.isSuccess && evidence.vary.members.some(({ name }) => name !== 'accept-encoding'),
  [sameContentForOtherValue, manyValues],
);
