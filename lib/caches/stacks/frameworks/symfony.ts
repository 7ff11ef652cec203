import { hasField } from '../../../http/headers.ts';
import type { Stack } from '../stack.ts';

export const symfony: Stack<'symfony'> = {
  id: 'symfony',
  label: 'Symfony',
  kind: 'framework',
  example: ['X-Symfony-Cache: GET /: fresh'],
  sources: ['symfony/http-kernel: HttpCache/HttpCache.php'],
  signature: {
    recognises: (headers) => hasField(headers, 'x-symfony-cache'),
    // It lists its steps. “stale” is only the one before “valid” or “invalid”.
    statusFields: {
      'x-symfony-cache': {
        FRESH: ['hit', 'Answered from its HTTP cache.'],
        VALID: ['revalidated', 'The application confirmed the stored copy.'],
        INVALID: ['miss', 'The stored copy was out of date, so the application made a new one.'],
        MISS: ['miss', 'Not in its HTTP cache.'],
        RELOAD: ['miss', 'The request asked for a new copy.'],
        PASS: ['bypass', 'The request went on without using the cache.'],
        'STALE-WHILE-REVALIDATE': ['stale', 'An old copy was served while another request refreshes it.'],
        'STALE-IF-ERROR': ['stale', 'An old copy was served, because the application failed.'],
      },
    },
  },
};
