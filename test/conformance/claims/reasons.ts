import type { Play } from './recording.ts';
import type { Resource } from './sites.ts';
import { Truth } from './truth.ts';

/** What a proved issue or a confirmed answer can give as its reason, and whether that is true of this URL. */
export function reasonsFor(play: Play, resource: Resource): [words: RegExp, isTrue: boolean][] {
  const { type, kind, validator, keptBy, cacheControl, laterCacheControl } = resource;
  const { steps, proxy } = play.site;
  const { layer, step = 0 } = new Truth(play, resource).loads.at(-1) ?? {};
  // The origin's log cannot tell that step's own download from the page's request.
  const isUnsure = steps[step] === 'load-new-version';
  // Firefox can report these again, as a hit, right after their download.
  const mayBeRepeated = play.browser === 'firefox' && (type === 'image' || type === 'style');
  return [
    [/sends to another user/, kind === 'personal'],
    [/sends for another X-Language/, kind === 'translated'],
    [/had changed\. The content was the same/, kind !== 'personal' || keptBy === 'application'],
    [/The ETag is new although|did not match\. The content was identical/, validator === 'random'],
    [/holds a value that changes every time|was different each time/, kind === 'nonce'],
    [
      /but (?:ETag|Last-Modified) is still|validator is the same for both/,
      validator === 'frozen' || validator === 'date',
    ],
    // The origin obeys every condition, but nginx does not pass them on.
    [/so a 304 was due/, proxy.includes('nginx')],
    [/has no ETag or Last-Modified|Without an ETag or Last-Modified/, validator === 'none'],
    [/may not store it|no-store, (?:so|browsers)/, [cacheControl, laterCacheControl].includes('no-store')],
    // The command answers for the latest request.
    [/This load skipped the cache/, isUnsure || steps[step] === 'hard-reload'],
    [/No request was sent/, isUnsure || mayBeRepeated || layer === 'browser' || layer === 'worker'],
    [/No request was sent.*(?:must check with the server|stale at once)/, false],
  ];
}
