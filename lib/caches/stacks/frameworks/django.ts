import { ageValue } from '../../../http/fields/age.ts';
import { parseCacheControl } from '../../../http/fields/cache-control.ts';
import { parseHttpDate } from '../../../http/dates.ts';
import type { Field } from '../../../http/exchange.ts';
import { fieldValue } from '../../../http/headers.ts';
import type { Clues } from '../clues.ts';
import type { HeaderChange, Recipe } from '../recipe.ts';
import type { Stack } from '../stack.ts';

/**
 * A request also carries the cookies of other applications on the domain, and others call a cookie "sessionid" too. So
 * either name needs the other beside it, or one of the headers of Django's SecurityMiddleware.
 */
function isDjango({ header, exchange }: Clues): boolean {
  const cookies = `${header('set-cookie')}; ${fieldValue(exchange.request.headers, 'cookie') ?? ''}`;
  const signs = [
    /\bcsrftoken=/.test(cookies),
    /\bsessionid=/.test(cookies),
    header('referrer-policy') === 'same-origin',
  ];
  return /\bcsrftoken=/.test(header('set-cookie')) || signs.filter(Boolean).length > 1;
}

/** cache_page adds Expires to what it stores. cache_control never does. */
const isFromCachePage = ({ header }: Clues): boolean =>
  header('expires') !== '' && /max-age=[1-9]/.test(header('cache-control'));

/**
 * On a hit, cache_page works out Age from Expires, and the server adds a new Date. A proxy passes on the old Date, so
 * its Age does not show in the dates.
 */
function hasSetAge(headers: readonly Field[]): boolean {
  const header = (name: string): string => fieldValue(headers, name) ?? '';
  if (header('referrer-policy') !== 'same-origin' && !/\bcsrftoken=/.test(header('set-cookie'))) return false;
  const secondsIn = (name: string): number => (parseHttpDate(header(name)).time ?? NaN) / 1000;
  const maxAge = Number(/\bmax-age=(\d+)/.exec(header('cache-control'))?.[1]);
  const kept = secondsIn('date') - (secondsIn('expires') - maxAge);
  return kept > 0 && Math.abs(kept - (ageValue(headers) ?? NaN)) <= 2;
}

const keepOutOfCachePage = (clues: Clues): string | false =>
  isFromCachePage(clues) &&
  'In Django, remove cache_page from this view, and then clear the cache. cache_control(private=True) stops cache_page only when it stands below it.';

function recipe(change: HeaderChange): Recipe {
  const { name, to, kind } = change;
  if (kind === 'file')
    return {
      where: 'Django’s static files get their headers from WhiteNoise or the web server.',
    };
  const keywords = parseCacheControl(to).directives.map(
    (each) => `${each.name.replaceAll('-', '_')}=${each.argument ?? 'True'}`,
  );
  const decorator =
    name === 'Vary'
      ? `@vary_on_headers("${to.split(', ').join('", "')}")`
      : `@cache_control(${keywords.join(', ')})`;
  const others = name === 'Vary' ? '' : ' It takes the place of any cache_page or cache_control there.';
  return { where: `Put ${decorator} on the view.${others}` };
}

export const django: Stack<'django'> = {
  id: 'django',
  label: 'Django',
  kind: 'framework',
  example: ['Set-Cookie: csrftoken=abc; Path=/'],
  sources: [
    'django/django: django/middleware/cache.py',
    'https://github.com/django/django/pull/17726',
    'Django 3.2, run with gunicorn',
  ],
  serves: isDjango,
  hasStored: (clues) => isFromCachePage(clues) && isDjango(clues),
  hasSetAge,
  advice: {
    'signed-in-copy-shared': keepOutOfCachePage,
    'edge-shares-signed-in-response': keepOutOfCachePage,
    'credentialed-response-shared': keepOutOfCachePage,
  },
  recipe,
};
