import type { Page } from 'puppeteer-core24';
import { isHttpUrl } from '../../lib/http/urls.ts';
import { InputError } from '../../lib/http/support/error.ts';
import { clip } from '../../lib/http/support/words.ts';

export interface Listing {
  /** It lists other sitemaps. */
  isIndex: boolean;
  urls: string[];
}

const ROOT = /<((?:\w+:)?(urlset|sitemapindex))[\s/>]/;
/** A CDATA section is matched so that it can be kept as it is. */
const STRAY_AMPERSAND = /<!\[CDATA\[.*?\]\]>|&(?!(?:amp|lt|gt|quot|apos|#\d+|#x[\da-f]+);)/gis;

/** The prefix of an element's name, or any attribute with a prefix. */
const PREFIX = /(<\/?)\w+:|\s\w+:\w+=(?:"[^"]*"|'[^']*')/g;

export const isHtml = (text: string): boolean =>
  /<(?:!doctype html|html|head|body|script|div)[\s>]/i.test(text);

/** Runs in the browser, whose XML parser it uses. An image's own `loc` lies deeper, and is left out. */
function readXml(text: string): string[] | string {
  const xml = new DOMParser().parseFromString(text, 'application/xml');
  const error = xml.querySelector('parsererror');
  if (error)
    return (error.querySelector('div') ?? error).textContent
      .replace(/^error on line \d+ at column \d+: /, '')
      .trim();
  return [...xml.documentElement.querySelectorAll(':scope > * > loc')].map(({ textContent }) =>
    textContent.trim(),
  );
}

/** Reads XML with the usual mistakes, or a URL on each line. Undefined if the text is neither. */
export async function listingIn(content: string, page: Page): Promise<Listing | undefined> {
  const text = content.replace(/<!--.*?-->/gs, '');
  const root = ROOT.exec(text);
  // A page about sitemaps can quote one.
  if (!root || /<html[\s>]/i.test(text.slice(0, root.index))) {
    const lines = text
      .split(/[\r\n]+/)
      .map((line) => line.trim())
      .filter((line) => /^[^#<]/.test(line));
    return !isHtml(text) && lines.filter(isHttpUrl).length * 2 >= Math.max(1, lines.length)
      ? { isIndex: false, urls: lines }
      : undefined;
  }
  // A server-side warning can stand before or after the XML.
  const endTag = `</${root[1]}>`;
  const end = text.includes(endTag) ? text.lastIndexOf(endTag) + endTag.length : undefined;
  const xml = text
    .slice(root.index, end)
    .replace(STRAY_AMPERSAND, (found) => (found === '&' ? '&amp;' : found));
  // Generators forget to declare a prefix such as image:, and only the local names matter here.
  const urls = await page.evaluate(readXml, xml.replace(PREFIX, '$1'));
  if (typeof urls === 'string') throw new InputError(`Its XML is cut short or damaged: ${clip(urls)}.`);
  return { isIndex: root[2] === 'sitemapindex', urls };
}
