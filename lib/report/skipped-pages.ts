import { clip, list, plural } from '../http/support/words.ts';

export type SkipReason = 'action' | 'query' | 'file' | 'other-origin' | 'invalid' | 'limit' | 'excluded';

/** A link or a sitemap's page that the command did not visit. */
export interface SkippedPage {
  url: string;
  reason: SkipReason;
  /** Set where the reason applies to the URL that it led to. */
  redirectsTo?: string;
}

const MOST_NAMED = 25;

/** Each follows "The check left out 3 URLs", and has a second sentence that says what to do. */
const WORDS: Record<SkipReason, [why: string, wayOut: string]> = {
  action: [
    'that may sign out or change something',
    'To check such a page, name it. To leave it out without this note, use --exclude.',
  ],
  query: [
    'with a query, which can change something for a signed-in user',
    'To follow those that only read, use --include.',
  ],
  file: ['with the ending of a file’s name', 'To check one that is a page, name it.'],
  'other-origin': ['on another origin', 'To check that origin, name one of its URLs.'],
  invalid: ['that cannot be read as an http:// or https:// URL', 'Correct the sitemap.'],
  limit: ['beyond the limit of pages', 'Set the limit with --crawl.'],
  excluded: ['as you asked', ''],
};

function nameOf({ url, redirectsTo }: SkippedPage): string {
  return `${clip(url, 200)}${redirectsTo ? ` (which leads to ${clip(redirectsTo, 200)})` : ''}`;
}

/** A sentence for each reason that applies to any of the pages. */
export function describeSkipped(pages: readonly SkippedPage[]): string[] {
  return Object.entries(WORDS).flatMap(([reason, [why, wayOut]]) => {
    const skipped = pages.filter((page) => page.reason === reason);
    if (skipped.length === 0) return [];
    const more = skipped.length - MOST_NAMED;
    const names = skipped
      .slice(0, MOST_NAMED)
      .map(nameOf)
      .concat(more > 0 ? `${more} more, which --format json lists` : []);
    return `The check left out ${plural(skipped.length, 'URL')} ${why}: ${list(names)}. ${wayOut}`.trim();
  });
}
