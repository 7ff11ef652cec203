import { expect, test } from 'vitest';
import { Credentials } from '../../cli/visit/credentials.ts';
import { Frontier } from '../../cli/visit/frontier.ts';
import { Guards } from '../../cli/visit/guards.ts';

const SITE = 'https://example.com';

function reasonFor(path, { isSignedIn = true, labels = [], from = 'link', ...patterns } = {}) {
  const guards = new Guards([SITE], patterns, () => isSignedIn);
  return guards.whyNotVisited(new URL(path, SITE), { url: SITE + path, from, labels });
}

test.each([
  ...[
    '/LogOff',
    '/dologout.php',
    '/user/signout_all',
    '/deleteitem/5',
    '/posts/5/like',
    '/cart/add/7',
    '/inbox/markAllRead',
  ],
  ...['/api/orders', '/keys/3/revoke', '/konto/l%C3%B6schen', '/%64elete/5', '/x?op=wipe', '/x?_wpnonce=a'],
])('a signed-in crawl takes %s for an action, even under a wide --include', (path) =>
  expect(reasonFor(path, { include: ['/**'] })).toBe('action'),
);

test.each([
  '/settings',
  '/posts/deleted',
  '/followers',
  '/blog/how-to-add-a-new-user',
  '/blog/csrf',
  '/u/jane.doe',
])('%s is a page', (path) => expect(reasonFor(path, { labels: ['How to delete a user'] })).toBeUndefined());

test.each([
  ['/list?page=2', { isSignedIn: false }, undefined],
  ['/list?page=2', { from: 'sitemap' }, undefined],
  ['/list?page=2', {}, 'query'],
  ['/search?q=like', { include: ['/search?q=*'] }, undefined],
  ['/i/1', { labels: ['Yes, delete it'] }, 'action'],
  ['/i/1', { labels: ['Log me out'] }, 'action'],
  ['/list?page=2&x=1', { include: ['/list'] }, undefined],
  ['/list?page=2', { include: ['?page=*'] }, undefined],
  ['/list?page=2', { include: ['page=*'] }, undefined],
  ['/list?page=2&x=1', { include: ['/list?page=*'] }, 'query'],
  ['/list?page=2&x=1', { include: ['/list?page=**'] }, undefined],
  ['/index.php?action=markpatrolled', { include: ['/index.php'] }, 'action'],
  ['/orders/cancel-policy', { include: ['/orders/cancel-policy'] }, undefined],
  ['/admin/users', { include: ['/admin/users'], exclude: ['/admin/**'] }, 'excluded'],
  ['/%C3%BCber/uns', { exclude: ['/über/**'] }, 'excluded'],
])('%s with %j is left out for: %s', (path, options, reason) =>
  expect(reasonFor(path, options)).toBe(reason),
);

test.each([
  ['/login?next=/orders/7/delete', 'GET', undefined],
  ['/login?action=markread', 'GET', 'action'],
  ['/auth/session?kill=1', 'GET', 'query'],
  ['/orders/7', 'POST', 'action'],
])('a link that leads on to %s with %s is left out for: %s', (path, method, reason) => {
  const guards = new Guards([SITE], {}, () => true);
  expect(guards.whyNotFollowed(new URL(path, SITE), method, { url: `${SITE}/a`, from: 'link' })).toBe(reason);
});

test('a later link that says Delete takes its URL out of the queue', () => {
  const frontier = new Frontier(new Guards([SITE], {}, () => true));
  for (const label of ['Item 1', 'Delete'])
    frontier.add({ url: `${SITE}/i/1`, from: 'link', labels: [label] });
  expect([frontier.peek(), frontier.skipped]).toEqual([
    undefined,
    [{ url: `${SITE}/i/1`, reason: 'action' }],
  ]);
});

test.each([
  ['a storage state', [], { cookies: [{ name: 'a', value: 'b', domain: '.example.com' }] }, true],
  [
    'another site’s storage state',
    [],
    { cookies: [{ name: 'a', value: 'b', domain: 'example.org' }] },
    false,
  ],
  ['a header of the site’s own', [{ name: 'X-User', value: 'ann' }], undefined, true],
  ['a language', [{ name: 'Accept-Language', value: 'de' }], undefined, false],
])('whether %s makes a crawl a signed-in one', (_name, headers, state, isSignedIn) =>
  expect(new Credentials(new Map([[SITE, headers]]), state).goTo(new URL(SITE))).toBe(isSignedIn),
);
