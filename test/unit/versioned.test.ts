import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { splitUrl } from '../../lib/http/urls.ts';
import { NamingHabits, versioningOf } from '../../lib/traffic/facts/versioning.ts';

const url = (path) => splitUrl(`https://example.com/${path}`);
const isHashed = (address) => versioningOf(address, { role: 'code' }) === 'hash';
const mayBeVersioned = (address) => versioningOf(address, { role: 'code' }) !== 'none';
const names = (text) => text.trim().split(/\s+/);

test('the names that bundlers give are hashed', () => {
  const hashed = names(`
    app.3f9a.js main.5c2f81ad.js 482.7be1c09a.chunk.js main.abc12345.css app-5d41402abc4b.js app.3f9a1c7.js
    index-Bq7xT2aL.js index-4blirTS_.js index-TN7Fyiiu.js index-C-GMLZnX.js client.D4kf9ZpQ.css chunk-5QX2M7TA.js _nuxt/DgSjIb7r.js
    chunks/01or748ltm8f9.js turbopack-2lihmh2pdnr2x.js 3f9a1c7e5b2d4a60.js theme.5c2f81ad.css
    5d41402abc4b2a76b9719d911017c592.png logo.85ba8b404fb8.svg Inter.c9f788f6e7ebaec75d7c.ttf`);
  expect(hashed.filter((name) => !isHashed(url(name)))).toEqual([]);
});

test('a name that only looks hashed is not, and neither is a fixed name in a folder of hashed files', () => {
  const plain = names(`
    app.js jquery-3.7.1.min.js nacl-ed25519.js nacl.ed25519.js x-curve25519.js hash-sha256.js hash-blake2b.js
    theme-ff0000.css theme-3b82f6.css theme.1a2b3c.css skin-ff0000ff.css brand-1a2b3c.css marker-00aaff80.png
    report-feb2024.js promo-face2024.css data-20240131a.js photo-20240101.jpg app.facade.js app.deadbeef.js
    font-SemiBold.woff2 Roboto-BoldItal.ttf icon-iPhone12.png logo-Retina2x.png util-HTMLForm.js getInt16.js
    ChaCha20.js Devtools.js Squirrel.js _getKeys.js withIPv6.js lib-Base64Url.js myWidget.js IMG-DSC01234.jpg gtm-AB1234CD.js 300px-Female_impala.jpg
    avatar/5d41402abc4b2a76b9719d911017c592.jpg img/507f1f77bcf86cd799439011.png kit/3f9a1c7e5b.js
    550e8400-e29b-41d4-a716-446655440000.js 2024-my-widget.js 3d-viewer-lib.js
    _next/static/chunks/remoteEntry.js _app/immutable/config.js assets/config.js`);
  expect(plain.filter((name) => isHashed(url(name)))).toEqual([]);
});

test('anything that could be a version counts as one, however long its segment is', () => {
  const versioned = names(`
    a.js?v=b lib@2/a.js jquery-3.7.1.js index-DiwrgTda.js _next/static/Qm3xT8vLk2-aB_cD9eF0g/_buildManifest.js
    r/${'kX9_mQ2-'.repeat(12)}/${'module,'.repeat(60)}/main.js static/${'3f9a1c7e'.repeat(12)}/a.js`);
  expect(versioned.filter((name) => !mayBeVersioned(url(name)))).toEqual([]);
  const unversioned = names(`
    static/js/app.js nacl-ed25519.js api/v1/items.json _app/version.json _next/static/chunks/remoteEntry.js
    assets/immutable/main.css a.js?v= a.js?v=undefined a.js?v=%7B%7Bhash%7D%7D js/shoppingCartController.js`);
  expect(unversioned.filter((name) => mayBeVersioned(url(name)))).toEqual([]);
});

const LOWER = 'abcdefghijklmnopqrstuvwxyz';
const UPPER = LOWER.toUpperCase();
const DIGITS = '0123456789';

// The percentages, alone and among ten files, that docs/diagnosis.md sums up.
test.each([
  ['webpack', 'main.#.js', 8, `${DIGITS}abcdef`, 98, 100],
  ['Rollup and Vite', 'index-#.js', 8, `${LOWER}${UPPER}${DIGITS}-_`, 89, 98],
  ['esbuild', 'chunk-#.js', 8, `${UPPER}234567`, 94, 100],
  ['AssetMapper', 'app-#.js', 7, `${LOWER}${UPPER}${DIGITS}-_`, 77, 97],
  ['.NET', 'site.#.js', 10, `${LOWER}${DIGITS}`, 80, 99],
])('most random names in the style of %s are hashed', (_tool, name, length, alphabet, ...expected) => {
  const files = Array.from({ length: 5000 }, (_, at) => {
    const bytes = [...createHash('sha256').update(String(at)).digest().subarray(0, length)];
    const hash = bytes.map((byte) => alphabet[byte % alphabet.length]).join('');
    return url(`assets/${name.replace('#', hash)}`);
  });
  const amongTen = files.filter((file, at) => {
    const habits = new NamingHabits();
    for (const other of files.slice(at - (at % 10), at - (at % 10) + 10)) habits.add(other, at);
    return versioningOf(file, { role: 'code', habits }) === 'hash';
  });
  const percent = (hashed) => Math.round((100 * hashed.length) / files.length);
  expect([percent(files.filter(isHashed)), percent(amongTen)]).toEqual(expected);
});
