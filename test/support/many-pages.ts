import { crc32 } from 'node:zlib';

const FOREVER = 'public, max-age=31536000, immutable';

/**
 * A request handler for a shop behind a sign-in. Each page has a shared script and loads one of its own late. The
 * deepest page of the help is kept for a year.
 */
export function shop({ isSignedIn = () => true, products = 200, log = [], greeting = () => '' } = {}) {
  const links = (paths) => paths.map((path) => `<a href="${path}">${path}</a>`).join('');
  const listed = Array.from({ length: products }, (_, at) => `/products/item-${at}`);
  const PAGES = {
    '/':
      links([
        ...listed,
        '/help',
        '/gone',
        '/logout',
        '/orders/7/delete',
        '/admin/users',
        '/terms.pdf',
        'http://localhost:1/',
      ]) + '<a href=/leave>Sign out</a><form action=/subscribe><button>Go</button></form>',
    '/help': links(['/help/returns']),
    '/help/returns': links(['/help/returns/abroad']),
    '/help/returns/abroad': '',
  };
  return (request, response) => {
    const { pathname } = new URL(request.url, 'http://shop');
    log.push(pathname);
    function send(type, rule, body) {
      const etag = `"${crc32(body)}"`;
      const isCurrent = request.headers['if-none-match'] === etag;
      response.writeHead(isCurrent ? 304 : 200, { 'Content-Type': type, 'Cache-Control': rule, ETag: etag });
      response.end(isCurrent ? undefined : body);
    }
    if (pathname.startsWith('/assets/')) return send('text/javascript', FOREVER, 'void 0');
    if (pathname === '/clock.js') return send('text/javascript', 'no-store', `void 0;${' '.repeat(20_000)}`);
    if (pathname === '/login')
      return send(
        'text/html',
        'no-store',
        '<title>Anmelden</title><form><input name=user><input type=password></form>',
      );
    if (!isSignedIn(request)) return response.writeHead(302, { Location: `/login?next=${pathname}` }).end();
    const content = PAGES[pathname] ?? (listed.includes(pathname) ? '' : undefined);
    if (content === undefined) return response.writeHead(404).end('Not found');
    send(
      'text/html',
      pathname === '/help/returns/abroad' ? 'private, max-age=31536000' : 'private, no-cache',
      `<!doctype html><link rel=icon href=data:,><script src=/assets/app.3f9a1c7e.js></script>${greeting(request)}${content}
      <div style="height: 2000px"></div><p id=end>End</p><script>
        setTimeout(() => import('/clock.js'), 400);
        new IntersectionObserver(([seen]) => seen.isIntersecting && import('/assets/end${pathname.replaceAll('/', '-')}.5c6d7e8f.js')).observe(end);
      </script>`,
    );
  };
}
