import { expect, test } from 'vitest';
import { QUICK, check, html, pathOf, redirect, site } from '../support/check-site.ts';

const withoutTestQuery = (url) => url.replace(/[?&]cachelens\w+$/, '');
const CRAWL = ['--crawl', '30', ...QUICK];
const links = (...paths) => paths.map((path) => `<a href="${path}">More</a>`).join('');
const reasons = ({ skipped }) =>
  Object.fromEntries(skipped.map(({ url, reason }) => [url.replace(/^.*?\/\/[^/]*/, ''), reason]));

test('a signed-in crawl follows no link, redirect or script to what may act, and lists them', async () => {
  const [log, elsewhere] = [new Set(), []];
  const other = await site((request, response) => (elsewhere.push(request.url), html(response, '')));
  const REDIRECTS = {
    '/bye': '/logout',
    '/old-admin': '/admin/users',
    '/hop': '/hop2',
    '/hop2': '/list?mode=2',
    '/wp': '/wp-login.php?action=logout',
    '/partner': other,
    '/moved': '/about',
  };
  const url = await site((request, response) => {
    request.url = withoutTestQuery(request.url);
    log.add(request.url);
    if (REDIRECTS[request.url]) return redirect(response, REDIRECTS[request.url]);
    if (request.url === '/scripted') return html(response, `<script>location = '/user/signOut'</script>`);
    if (request.url !== '/') return html(response, '');
    html(
      response,
      `${links('/api/deleteItem', '/user/logoutAll', '/w?action=markpatrolled', '/w?page=2', '/search?q=a', '/search?q=a&b=1')}
      ${links('/bye', '/old-admin', '/hop', '/wp', '/partner', '/moved', '/scripted', '/people/jane.doe')}
      <a href=/i/1 aria-label=Delete><svg></svg></a><a href=/i/2><img alt="Remove item"></a>
      <iframe src=/admin/frame></iframe><iframe src=/frame/logout></iframe><a href=/i/5><svg><use href=#icon-trash /></svg></a><a href=/i/3><i class="fa fa-trash"></i></a><a href=/i/4>4</a><a href=/i/4 data-method=post>4</a>`,
    );
  });
  const flags = ['--cookie', 'session=made-up', '--exclude', '/admin/**', '--include', '/search?q=*'];
  const { status, report } = await check([url, ...CRAWL, ...flags]);
  expect([status, elsewhere]).toEqual([0, []]);
  const followed = ['/', '/search?q=a', '/about', '/scripted', '/people/jane.doe'];
  expect(log).toEqual(new Set([...followed, ...Object.keys(REDIRECTS)]));
  const acting = [
    '/api/deleteItem',
    '/user/logoutAll',
    '/w?action=markpatrolled',
    '/bye',
    '/wp',
    '/scripted',
  ];
  expect(reasons(report)).toEqual({
    ...Object.fromEntries(
      [...acting, '/i/1', '/i/2', '/i/3', '/i/4', '/i/5'].map((path) => [path, 'action']),
    ),
    ...{ '/w?page=2': 'query', '/search?q=a&b=1': 'query', '/hop': 'query' },
    ...{ '/old-admin': 'excluded', '/partner': 'other-origin' },
  });
  expect(report.notes.join()).toMatch(/\/bye \(which leads to \S+\/logout\).*\/w\?page=2.*--include/);
});

test('a named page that leads to a sign-out is not followed there, and exits 2', async () => {
  const log = [];
  const url = await site((request, response) => (log.push(request.url), redirect(response, '/logout')));
  const { status, err } = await check([
    url,
    '--cookie',
    'session=made-up',
    '--exclude',
    'https://example.com/admin/**',
  ]);
  expect([status, new Set(log.map(withoutTestQuery))]).toEqual([2, new Set(['/'])]);
  expect(err).toMatch(/^Warning: --exclude .* whole URL.*\n.*leads to .*\/logout/);
});

test('a crawl whose start redirects to another origin follows its links, without the credentials', async () => {
  const cookies = new Set();
  const target = await site((request, response) => {
    cookies.add(request.headers.cookie);
    html(response, links('/help?page=2'));
  });
  const url = await site((_request, response) => redirect(response, `${target}/`));
  const { report } = await check([url, ...CRAWL, '--cookie', 'session=made-up']);
  expect([report.pages.map(pathOf), cookies]).toEqual([['/', '/help'], new Set([undefined])]);
});
