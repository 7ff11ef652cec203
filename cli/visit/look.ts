/** All of a page's links to one URL. */
export interface Link {
  url: string;
  /** Their texts, and what a screen reader says for their icons. */
  labels: string[];
  /** One of them sends another method, asks first, or has the icon of a bin or a sign-out. */
  isControl: boolean;
}

/** What a page shows, as far as a crawl and the test for a sign-in need it. */
export interface Look {
  links: Link[];
  /** A visible form with one password, which is not a new one. */
  asksForPassword: boolean;
  /** The title and the main headings. */
  headings: string;
}

export const NOTHING_SEEN: Look = { links: [], asksForPassword: false, headings: '' };

/** Runs in the page. */
export function lookAtPage(): Look {
  const controls =
    '[data-method], [data-turbo-method], [data-remote], [data-confirm], [data-turbo-confirm], [hx-post], [hx-put], [hx-patch], [hx-delete], [hx-confirm], [onclick*=confirm]';
  const icons = ['trash', 'delete', 'logout', 'log-out', 'signout', 'sign-out']
    .map((name) => `[class*=${name}], img[src*=${name}], use[*|href*=${name}]`)
    .join();
  const byUrl = new Map<string, Link>();
  for (const link of document.querySelectorAll<HTMLAnchorElement>('a[href]:not([download])')) {
    const parts = [link, ...link.querySelectorAll('[aria-label], [title], [alt]')];
    const labels = [
      link.textContent,
      ...parts.flatMap((part) => ['aria-label', 'title', 'alt'].map((name) => part.getAttribute(name))),
      ...(link.getAttribute('aria-labelledby') ?? '')
        .split(' ')
        .map((id) => document.getElementById(id)?.textContent),
    ].flatMap((label) => label?.trim().slice(0, 100) || []);
    const url = String(link.href);
    const known = byUrl.get(url) ?? { url, labels: [], isControl: false };
    known.labels.push(...labels);
    known.isControl ||= link.matches(`${controls}, ${icons}`) || link.querySelector(icons) !== null;
    byUrl.set(url, known);
  }
  const passwords = [...document.querySelectorAll<HTMLInputElement>('input[type=password]')].filter((input) =>
    input.checkVisibility(),
  );
  const headings = [...document.querySelectorAll('title, h1')].map(({ textContent }) => textContent);
  return {
    links: [...byUrl.values()].slice(0, 5000),
    asksForPassword: passwords.length === 1 && passwords[0]?.autocomplete !== 'new-password',
    headings: headings.join(' ').slice(0, 1000),
  };
}
