import { expect, test } from 'vitest';
import { Guards } from '../../cli/visit/guards.ts';

const SITE = 'https://example.com';

function reasonFor(path, { isSignedIn = true, labels = [], from = 'link', ...patterns } = {}) {
  const guards = new Guards([SITE], patterns, () => isSignedIn);
  return guards.whyNotVisited(new URL(path, SITE), { url: SITE + path, from, labels });
}

test.each([
  ...['/LogOff', '/user/signout_all', '/deleteitem/5', '/posts/5/like', '/cart/add/7', '/inbox/markAllRead'],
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
