import {
  credentialOnlyIn,
  differingCookies,
  differingHeaders,
  isSetByApplication,
} from '../../traffic/evidence/differences.ts';
import type { Evidence } from '../../traffic/evidence/evidence.ts';
import type { Reading } from '../../traffic/evidence/reading.ts';
import { keptFromSharedCaches } from '../findings/suggestions.ts';
import { headerLabels, obeyOrigin } from '../findings/wording.ts';
import { send, sentences } from './answer.ts';
import type { Diagnosis } from './answer.ts';
import { holderOf, whatAllowed, whoAnswered, whoMayKeep } from './trace.ts';

const EXPERIMENT =
  '“cachelens why wrong-content” with the live URL and a user’s cookie tests whether one visitor gets another’s copy.';

/** How another request differs from this one, as words that can follow "a request with". */
function difference(other: Reading, reading: Reading): string | undefined {
  if (credentialOnlyIn(other, reading) ?? credentialOnlyIn(reading, other)) return 'other credentials';
  const names = [
    ...differingHeaders(other, reading),
    ...(differingCookies(other, reading).length > 0 ? ['cookie'] : []),
  ];
  return names.length > 0 ? `a different ${headerLabels(names)}` : undefined;
}

function storedForOther(evidence: Evidence): string | undefined {
  const first = evidence.storingRequest ?? evidence.earlierUses.at(-1);
  const how = first && difference(first, evidence);
  return how && `It was stored for a request with ${how}.`;
}

/** No cache shows itself, but a request of another kind got the very same content just before. */
function sameAsForOther(evidence: Evidence): Diagnosis | undefined {
  if (!evidence.repeatedAnswer) return undefined;
  const how = difference(evidence.repeatedAnswer, evidence);
  // Browsers ask for the same file with other Accept headers all the time.
  if (
    !how ||
    !(evidence.isContent || differingHeaders(evidence.repeatedAnswer, evidence).some(isSetByApplication))
  )
    return undefined;
  return {
    proof: 'possible',
    message: `${whoAnswered(evidence)} But it got the same content as an earlier request with ${how}. If the two should differ, a cache on the server leaves that out of its key.`,
    fix: 'Add what the content depends on to the key of the application’s page cache, or take this URL out of that cache. Then clear it.',
    settle: EXPERIMENT,
  };
}

function whatKeyCovers(evidence: Evidence): string {
  const names = evidence.vary.names.filter((name) => name !== 'accept-encoding');
  if (names.length === 0) return 'Vary names no request header that would tell requests apart.';
  return `Vary asks for a separate copy only for each ${headerLabels(names)}${evidence.copy?.isShared ? ', and not every shared cache obeys that' : ''}.`;
}

function keepApart(evidence: Evidence): string {
  const holder = holderOf(evidence);
  if (evidence.copy?.layer === 'application')
    return 'Take this URL out of the application’s cache, or add what the content depends on to that cache’s key. Then clear that cache.';
  if (holder && (evidence.has('private') || evidence.has('no-store'))) return obeyOrigin(holder);
  const first = evidence.storingRequest ?? evidence.earlierUses.at(-1);
  const names = first && !credentialOnlyIn(first, evidence) ? differingHeaders(first, evidence) : [];
  if (names.length > 0 && names.length < 3)
    return sentences(
      `If the content depends on ${headerLabels(names)}, name that in Vary.`,
      holder?.stack?.edge?.advice.cacheKey,
      'If it depends on who asks, send “Cache-Control: private, no-cache” instead. Then purge shared caches.',
    );
  return sentences(
    'If it depends on who asks, it must be private or no-store.',
    send(keptFromSharedCaches(evidence), evidence),
    'If it depends on a request header, name that header in Vary instead.',
    holder?.stack?.edge?.advice.cacheKey,
  );
}

export const whyWrongContent = (evidence: Evidence): Diagnosis[] => [sharingOf(evidence)];

function sharingOf(evidence: Evidence): Diagnosis {
  const { copy } = evidence;
  if (copy?.isForOneUser)
    return {
      proof: 'possible',
      message: `${whoAnswered(evidence)} It keeps that copy for this user alone, and does not give it to other visitors.`,
      fix: keepApart(evidence),
      settle: EXPERIMENT,
    };
  if (copy) {
    const other = storedForOther(evidence);
    const isByUser = evidence.vary.names.some((name) => name === 'cookie' || name === 'authorization');
    const sharing = copy.isShared
      ? 'It gives every visitor the same copy of this URL, whatever their address or cookies, unless its cache key says otherwise.'
      : !isByUser &&
        'It gives that copy to every request for this URL in this browser, whoever is signed in.';
    return {
      proof: 'possible',
      message: sentences(
        whoAnswered(evidence),
        other,
        sharing,
        whatKeyCovers(evidence),
        whatAllowed(evidence),
      ),
      fix:
        copy.layer === 'worker'
          ? 'Let the worker pass this URL to the network, or delete its copy when the user changes.'
          : keepApart(evidence),
      settle: EXPERIMENT,
    };
  }
  const hidden = sameAsForOther(evidence);
  if (hidden) return hidden;
  const keepers = whoMayKeep(evidence);
  if (keepers)
    return {
      proof: 'possible',
      message: sentences(
        whoAnswered(evidence),
        'But a cache may give it to other requests.',
        keepers,
        whatKeyCovers(evidence),
      ),
      fix: keepApart(evidence),
      settle: EXPERIMENT,
    };
  return {
    proof: 'possible',
    rulesOut: true,
    message: `${whoAnswered(evidence)} Its headers let no cache reuse it without asking, so HTTP caching is probably not the cause. A cache inside the application can still be, because it shows in no header.`,
    settle: EXPERIMENT,
  };
}
