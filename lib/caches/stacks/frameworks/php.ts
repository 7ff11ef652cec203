import type { Clues } from '../clues.ts';
import type { Stack } from '../stack.ts';

/** What session_start() sends. */
const hasSession = ({ header }: Clues): boolean => header('expires') === 'Thu, 19 Nov 1981 08:52:00 GMT';

const sessionAdvice = (clues: Clues): string | false =>
  hasSession(clues) &&
  'PHP sends these headers when session_start() runs. Start the session only where it is needed, or change session.cache_limiter.';

export const php: Stack<'php'> = {
  id: 'php',
  label: 'PHP',
  kind: 'framework',
  example: ['X-Powered-By: PHP/8.3'],
  sources: ['PHP 8.2, run with session_start()'],
  serves: (clues) => /\bphp\b/i.test(clues.names) || hasSession(clues),
  advice: {
    'no-store-page': sessionAdvice,
    'no-store-on-static': sessionAdvice,
    'validator-with-no-store': sessionAdvice,
    'pragma-overrides-lifetime': sessionAdvice,
  },
  recipe: () => ({
    where:
      'In PHP, call header() once you know that the request will succeed, and after session_start(), which sets caching headers of its own.',
  }),
};
