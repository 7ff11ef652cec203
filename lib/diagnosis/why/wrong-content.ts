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
function difference(other: Reading, it: Reading): string | undefined {
  if (credentialOnlyIn(other, it) ?? credentialOnlyIn(it, other)) return 'other credentials';
  const names = [
    ...differingHeaders(other, it),
    ...(differingCookies(other, it).length > 0 ? ['cookie'] : []),
  ];
  return names.length > 0 ? `a different ${headerLabels(names)}` : undefined;
}

function storedForOther(it: Evidence): string | undefined {
  const first = it.filler ?? it.sharers.at(-1);
  const how = first && difference(first, it);
  return how && `It was stored for a request with ${how}.`;
}

/** No cache shows itself, but a request of another kind got the very same content just before. */
function sameAsForOther(it: Evidence): Diagnosis | undefined {
  if (!it.twin) return undefined;
  const how = difference(it.twin, it);
  // Browsers ask for the same file with other Accept headers all the time.
  if (!how || !(it.isContent || differingHeaders(it.twin, it).some(isSetByApplication))) return undefined;
  return {
    proof: 'possible',
    message: `${whoAnswered(it)} But it got the same content as an earlier request with ${how}. If the two should differ, a cache on the server leaves that out of its key.`,
    fix: 'Add what the content depends on to the key of the application’s page cache, or take this URL out of that cache. Then clear it.',
    settle: EXPERIMENT,
  };
}

function whatKeyCovers(it: Evidence): string {
  const names = it.vary.names.filter((name) => name !== 'accept-encoding');
  if (names.length === 0) return 'Vary names no request header that would tell requests apart.';
  return `Vary asks for a separate copy only for each ${headerLabels(names)}${it.copy?.isShared ? ', and not every shared cache obeys that' : ''}.`;
}

export function keepApart(it: Evidence): string {
  const holder = holderOf(it);
  if (it.copy?.layer === 'application')
    return 'Take this URL out of the application’s cache, or add what the content depends on to that cache’s key. Then clear that cache.';
  if (holder && (it.has('private') || it.has('no-store'))) return obeyOrigin(holder);
  const first = it.filler ?? it.sharers.at(-1);
  const names = first && !credentialOnlyIn(first, it) ? differingHeaders(first, it) : [];
  if (names.length > 0 && names.length < 3)
    return sentences(
      `If the content depends on ${headerLabels(names)}, name that in Vary.`,
      holder?.stack?.edge?.advice.cacheKey,
      'If it depends on who asks, send “Cache-Control: private, no-cache” instead. Then purge shared caches.',
    );
  return sentences(
    'If it depends on who asks, it must be private or no-store.',
    send(keptFromSharedCaches(it), it),
    'If it depends on a request header, name that header in Vary instead.',
    holder?.stack?.edge?.advice.cacheKey,
  );
}

export const whyWrongContent = (it: Evidence): Diagnosis[] => [sharingOf(it)];

function sharingOf(it: Evidence): Diagnosis {
  const { copy } = it;
  if (copy?.isForOneUser)
    return {
      proof: 'possible',
      message: `${whoAnswered(it)} It keeps that copy for this user alone, and does not give it to other visitors.`,
      fix: keepApart(it),
      settle: EXPERIMENT,
    };
  if (copy) {
    const other = storedForOther(it);
    const sharing = copy.isShared
      ? 'It gives every visitor the same copy of this URL, whatever their address or cookies, unless its cache key says otherwise.'
      : 'It gives that copy to every request for this URL in this browser, whoever is signed in.';
    return {
      proof: 'possible',
      message: sentences(whoAnswered(it), other, sharing, whatKeyCovers(it), whatAllowed(it)),
      fix:
        copy.layer === 'worker'
          ? 'Let the worker pass this URL to the network, or delete its copy when the user changes.'
          : keepApart(it),
      settle: EXPERIMENT,
    };
  }
  const hidden = sameAsForOther(it);
  if (hidden) return hidden;
  const keepers = whoMayKeep(it);
  if (keepers)
    return {
      proof: 'possible',
      message: sentences(
        whoAnswered(it),
        'But a cache may give it to other requests.',
        keepers,
        whatKeyCovers(it),
      ),
      fix: keepApart(it),
      settle: EXPERIMENT,
    };
  return {
    proof: 'possible',
    rulesOut: true,
    message: `${whoAnswered(it)} Its headers let no cache reuse it without asking, so HTTP caching is probably not the cause. A cache inside the application can still be, because it shows in no header.`,
    settle: EXPERIMENT,
  };
}
