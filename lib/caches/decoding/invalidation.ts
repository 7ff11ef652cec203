import { rfc } from '../../http/specs.ts';
import { splitList } from '../../http/syntax.ts';
import { structuredList } from '../../http/fields/structured.ts';
import { PURGE_TAG_FIELDS } from '../edge/vendors.ts';
import type { FieldDecoder } from './types.ts';

export const purgeTags: FieldDecoder = {
  names: [...PURGE_TAG_FIELDS.keys()],
  decode: (value, { name }) =>
    splitList(value, name === 'surrogate-key' ? ' ' : ',').map(({ text }) => ({
      text,
      meaning: `Purging this tag at ${PURGE_TAG_FIELDS.get(name)} removes the response.`,
    })),
};

export const cacheGroups: FieldDecoder = {
  names: ['cache-groups', 'cache-group-invalidation'],
  spec: rfc(9875),
  decode: (value, { name }) =>
    structuredList(value)?.map(([group]) => {
      if (typeof group !== 'string')
        return { text: String(group), meaning: 'A group’s name must be in double quotes.', problem: true };
      return {
        text: group,
        meaning:
          name === 'cache-groups' ? 'A group that can be invalidated as one.' : 'Caches may drop this group.',
      };
    }) ?? [{ text: value, meaning: 'Not a Structured Fields list, so it is ignored.', problem: true }],
};

const CLEARED = new Map([
  ['"cache"', 'its cache for this site'],
  ['"cookies"', 'the cookies of the whole domain'],
  ['"storage"', 'this origin’s storage and service workers'],
  ['"clientHints"', 'the client hints asked for'],
  ['"prefetchCache"', 'prefetched pages'],
  ['"prerenderCache"', 'prerendered pages'],
  ['"*"', 'its cache, cookies and storage for this site'],
]);

export const clearSiteData: FieldDecoder = {
  names: ['clear-site-data'],
  spec: { label: 'Clear Site Data', url: 'https://www.w3.org/TR/clear-site-data/' },
  decode: (value) =>
    splitList(value).map(({ text }) => {
      if (text === '"executionContexts"') return { text, meaning: 'No current browser supports this type.' };
      const what = CLEARED.get(text);
      if (what) return { text, meaning: `Over HTTPS, the browser clears ${what}.` };
      return {
        text,
        meaning: CLEARED.has(`"${text}"`) ? 'Ignored: it needs double quotes.' : 'Ignored: not a known type.',
        problem: true,
      };
    }),
};
