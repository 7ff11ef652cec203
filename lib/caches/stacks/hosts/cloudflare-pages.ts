import { isSafeByPath } from '../cdn.ts';
import type { Stack } from '../stack.ts';

/** Only its own host name shows it. Under another, it looks like any site behind Cloudflare, which reads no _headers. */
export const cloudflarePages: Stack<'cloudflare-pages'> = {
  id: 'cloudflare-pages',
  label: 'Cloudflare Pages',
  kind: 'host',
  example: ['https://shop.pages.dev/', 'Cache-Control: public, max-age=0, must-revalidate'],
  sources: ['cloudflare/workers-sdk: packages/pages-shared/asset-server/handler.ts'],
  serves: ({ host }) => host.endsWith('.pages.dev'),
  purgesOnDeploy: true,
  recipe: (change) =>
    isSafeByPath(change)
      ? {
          where: 'Add this at the end of the file _headers, in the build’s output folder.',
          // Pages joins the values of all rules that match, unless one detaches the header first.
          code: `${change.paths[0]}\n  ! ${change.name}\n  ${change.name}: ${change.to}`,
          assumes: 'The path is a static file. A function must send the header itself.',
        }
      : {
          where:
            'Set it in the file _headers, or send it from the function that answers. A rule for a whole folder is safe if the site has a 404.html. Without one, it also applies to the page that is sent for a missing file.',
        },
};
