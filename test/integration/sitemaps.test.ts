import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { QUICK, check, folderWith, html, pathOf, redirect, site, stateWith } from '../support/check-site.ts';

const xml = (root, item, urls) =>
  `<?xml version="1.0"?><${root} xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">${urls.map((url) => `<${item}><loc>${url}</loc></${item}>`).join('')}</${root}>`;
const urlset = (...urls) => xml('urlset', 'url', urls);

/** `files` gives the sitemaps by path, each as its content or as a handler. Any other path is the same page. */
async function siteWith(files) {
  const url = await site((request, response) => {
    const file = files(url)[request.url];
    if (typeof file === 'function') return file(request, response);
    return file === undefined ? html(response, `Page ${Math.random()}`) : response.end(file);
  });
  return url;
}

test('each form of sitemap is read, and each page that is dropped is named', async () => {
  const url = await siteWith((own) => ({
    '/sitemap.xml': xml(
      'sitemapindex',
      'sitemap',
      ['a.xml.gz', 'b.txt', 'c.xml', 'd.xml'].map((name) => `${own}/${name}`),
    ),
    '/a.xml.gz': gzipSync(
      urlset(`${own}/a?x=1&amp;y=2`, `${own}/orders/cancel`, 'http://localhost:1/', `${own}/terms.pdf`),
    ),
    '/b.txt': `${own}/people/jane.doe\r\n${own}/admin/b\r\nexample.com/b\r\n`,
    '/c.xml': Buffer.from(
      `\uFEFF${'<!-- The <urlset> is generated. -->' + urlset(`${own}/c`).replace('</loc>', '$&<image:image><image:loc>x</image:loc></image:image>')}`,
      'utf16le',
    ),
    '/d.xml': `<br />\n<b>Warning</b>: Undefined variable<br />\n${urlset(`${own}/d?x=1&copy=2`, `<![CDATA[${own}/e?x&y]]>`, `${own}/f`)}Done`,
  }));
  const { status, report } = await check([
    `${url}/sitemap.xml`,
    '--exclude',
    '/admin/**',
    '--crawl',
    '5',
    ...QUICK,
  ]);
  const short = (page) => page.url.replace(url, '');
  expect([status, report.pages.map(short)]).toEqual([
    0,
    ['/a?x=1&y=2', '/people/jane.doe', '/c', '/d?x=1&copy=2', '/e?x&y'],
  ]);
  expect(report.skipped.map((page) => `${short(page)} ${page.reason}`)).toEqual([
    '/orders/cancel action',
    'http://localhost:1/ other-origin',
    '/terms.pdf file',
    '/admin/b excluded',
    'example.com/b invalid',
    '/f limit',
  ]);
  expect(report.notes).toHaveLength(5);
});

test('a sitemap is followed to another origin, and read behind the sign-in', async () => {
  const www = await siteWith((own) => ({
    '/sitemap.xml': ({ headers }, response) =>
      headers.cookie ? response.end(urlset(`${own}/a`)) : redirect(response, '/login'),
  }));
  const url = await site((request, response) => redirect(response, www + request.url));
  const cwd = folderWith('state', { 'user.json': stateWith() });
  const [user, guest] = await Promise.all(
    [['--storage-state', 'user.json'], []].map((flags) =>
      check([`${url}/sitemap.xml`, ...flags, ...QUICK], { cwd }),
    ),
  );
  expect([user.status, user.report.pages.map((page) => page.url)]).toEqual([0, [`${www}/a`]]);
  expect(guest).toMatchObject({ status: 2, err: expect.stringMatching(/leads to a sign-in/) });
});

test('a sitemap that cannot be read exits 2, although other pages pass', async () => {
  const url = await siteWith((own) => ({
    '/sitemap-blank.xml': '',
    '/sitemap-empty.xml': urlset(),
    '/sitemap-cut.xml': urlset(`${own}/a`, `${own}/b`).slice(0, -20),
    '/sitemap-index.xml': xml('sitemapindex', 'sitemap', [
      `${own}/part.xml`,
      `${own}/lost.xml`,
      `${own}/bye.xml`,
      'http://localhost:1/far.xml',
    ]),
    '/bye.xml': (_request, response) => redirect(response, '/logout'),
    '/sitemap-far.xml': urlset('http://localhost:1/'),
    '/part.xml': urlset(`${own}/part`),
    '/lost.xml': (_request, response) => response.writeHead(500).end(),
    '/for-people/sitemap': (_request, response) =>
      html(response, '<html><script>`<urlset >`</script>All our pages'),
  }));
  const names = ['-blank.xml', '-empty.xml', '-cut.xml', '-index.xml', '-far.xml', '.xml', ''].map(
    (end) => `/sitemap${end}`,
  );
  const { status, report } = await check([
    ...[...names, '/for-people/sitemap'].map((path) => url + path),
    ...QUICK,
  ]);
  expect([status, report.pages.map((page) => `${pathOf(page)} ${page.reason ?? 'checked'}`)]).toEqual([
    2,
    [
      /blank.xml This sitemap is empty/,
      /empty.xml This sitemap is empty/,
      /cut.xml Its XML is cut short or damaged: \w/,
      /lost.xml .* status 500/,
      /bye.xml It leads to .*logout/,
      /far.xml .* on another origin/,
      /far.xml This sitemap lists no page/,
      /sitemap.xml It is an HTML page/,
      /sitemap It is an HTML page/,
      /for-people\/sitemap checked/,
      /part checked/,
    ].map((pattern) => expect.stringMatching(pattern)),
  ]);
});
