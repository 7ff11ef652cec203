import type { seededRandom } from '../random.ts';

export type Random = ReturnType<typeof seededRandom>;

/** What the origin knows when it makes a page. */
export interface Moment {
  random: Random;
  now: number;
  url: string;
  /** How many pages it has made. */
  count: number;
}

const textOf = ({ pick }: Random, alphabet: string, length: number): string =>
  Array.from({ length }, () => pick([...alphabet])).join('');
const HEX = '0123456789abcdef';
const BASE64 = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';
const PRODUCTS = 'kettle lamp chair spoon towel mirror basket candle pillow vase rug clock'.split(' ');

function uuid(random: Random): string {
  const hex = (length: number): string => textOf(random, HEX, length);
  return `${hex(8)}-${hex(4)}-4${hex(3)}-${textOf(random, '89ab', 1)}${hex(3)}-${hex(12)}`;
}

/** The parts of a page that change without a deploy, and are about no user. */
export const NOISES = {
  uuid: ({ random }) => `<meta name="request-id" content="${uuid(random)}">`,
  'many uuids': ({ random }) => Array.from({ length: 12 }, () => `<p id="${uuid(random)}"></p>`).join(''),
  nonce: ({ random }) => `<script nonce="${textOf(random, BASE64, 22)}=="></script>`,
  'ISO time': ({ now }) => `<p>Made at ${new Date(now).toISOString()}</p>`,
  seconds: ({ now }) => `<p>Made on ${new Date(now).toUTCString()}</p>`,
  minutes: ({ now }) => `<p>It is ${new Date(now).toISOString().slice(11, 16)}</p>`,
  'Unix time': ({ now }) => `<script>started = ${Math.floor(now / 1000)}</script>`,
  duration: ({ random }) => `<!-- Made in 0.0${textOf(random, '123', 1)} seconds -->`,
  counter: ({ count }) => `<p>Seen ${count} times</p>`,
  'A/B test': ({ random }) => `<button>${random.pick(['Buy now', 'Add to basket'])}</button>`,
  'rare banner': ({ random }) => (random.chance(0.25) ? '<aside>Join our newsletter</aside>' : ''),
  recommendations: ({ random }) => `<ul><li>${random.shuffle(PRODUCTS).slice(0, 4).join('<li>')}</ul>`,
  'its own URL': ({ url }) => `<input name="next" value="${url}">`,
  'a canonical link for queries': ({ url }) =>
    url.includes('?')
      ? `<link rel="canonical" href="${url.split('?')[0]}"><meta name="robots" content="noindex">`
      : '',
} satisfies Record<string, (moment: Moment) => string>;

/** A text before and after a deploy. */
export const EDITS = {
  'a word': ['Opens on Monday', 'Opens on Tuesday'],
  'a number': ['It costs 10 euros', 'It costs 12 euros'],
  'an addition': ['We deliver.', 'We deliver. Returns are free.'],
  'a removal': ['We deliver. Returns are free.', 'We deliver.'],
  'a hash': ['<script src="/app.3f9a1c7e.js"></script>', '<script src="/app.81bc02d4.js"></script>'],
};
