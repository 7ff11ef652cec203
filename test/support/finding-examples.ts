// For each finding: traffic whose last exchange raises it, and similar traffic that does not. See samples.ts for the form.

export const EXAMPLES = {
  'cache-control-separator': [[['Cache-Control: public max-age=60']], [['Cache-Control: public,max-age=60']]],
  'cache-control-invalid-number': [[['Cache-Control: max-age=NaN']], [['Cache-Control: max-age=0']]],
  'cache-control-quoted-number': [
    [['Cache-Control: max-age="60"']],
    [['Cache-Control: max-age=60, private="Set-Cookie"']],
  ],
  'cache-control-misspelled': [
    [['Cache-Control: public, maxage=60']],
    [['Cache-Control: public, s-maxage=60']],
  ],
  'cache-control-malformed': [
    [['Cache-Control: max-age:60']],
    [['Cache-Control: max-age=60, no-cache="Set-Cookie, X-Id"']],
  ],
  'cache-control-repeated': [
    [['Cache-Control: max-age=600', 'Cache-Control: max-age=60']],
    [['Cache-Control: max-age=600', 'Cache-Control: public']],
  ],
  'request-directive-in-response': [
    [['Cache-Control: max-age=60, max-stale=600']],
    [['Cache-Control: max-age=60, stale-if-error=600']],
  ],
  'response-directive-in-request': [
    [['> Cache-Control: public', 'Cache-Control: no-store']],
    [['> Cache-Control: no-cache', 'Cache-Control: no-store']],
  ],
  'cache-control-unknown-directive': [
    [['Cache-Control: no-store, post-check=0, pre-check=0']],
    [['Cache-Control: no-store, must-understand']],
  ],
  'cache-control-conflict': [
    [['Cache-Control: no-store, max-age=600']],
    [['Cache-Control: no-store, max-age=0']],
  ],
  'lifetime-in-milliseconds': [
    [['/logo.png', 'Cache-Control: max-age=86400000']],
    [['/logo.png', 'Cache-Control: max-age=315360000']],
  ],
  'lifetime-too-large': [
    [['/logo.png', 'Cache-Control: max-age=99999999999']],
    [['/logo.png', 'Cache-Control: max-age=2147483647']],
  ],
  'pragma-overrides-lifetime': [
    [['/app.js', 'Cache-Control: max-age=600', 'Pragma: no-cache']],
    [['/app.js', 'Cache-Control: no-cache', 'Pragma: no-cache']],
  ],
  'expires-overruled': [
    [['Cache-Control: max-age=0', 'Expires: Fri, 01 Jan 2027 12:00:00 GMT']],
    [['Cache-Control: max-age=0', 'Expires: Tue, 01 Dec 2026 12:00:00 GMT']],
  ],
  'lifetime-is-timestamp': [
    [['/logo.png', 'Cache-Control: max-age=1796130000']],
    [['/logo.png', 'Cache-Control: max-age=315360000']],
  ],
  'immutable-without-lifetime': [
    [['/lib.js?v=3', 'Cache-Control: public, immutable']],
    [['/lib.js?v=3', 'Cache-Control: max-age=31536000, immutable']],
  ],
  'directive-as-header': [[['max-age: 3600']], [['Cache-Control: no-store', 'Access-Control-Max-Age: 3600']]],
  'cache-control-header-name': [
    [['Cache-Control-max-age: 3600']],
    [['Cache-Control: no-store', 'CDN-Cache-Control: max-age=3600']],
  ],
  'invalid-date': [[['Expires: 2026-12-01T13:00:00Z']], [['Expires: 0']]],
  'obsolete-date': [
    [['Expires: Tuesday, 01-Dec-26 13:00:00 GMT']],
    [['Expires: Tue, 01 Dec 2026 13:00:00 GMT']],
  ],
  'invalid-etag': [
    [['Cache-Control: no-cache', 'ETag: 5f3a']],
    [['Cache-Control: no-cache', 'ETag: W/"5f3a"']],
  ],
  'invalid-age': [[['Cache-Control: max-age=600', 'Age: -5']], [['Cache-Control: max-age=600', 'Age: 0']]],
  'repeated-header': [
    [['Cache-Control: no-cache', 'ETag: "a"', 'ETag: "b"']],
    [['Cache-Control: no-cache', 'ETag: "a"', 'ETag: "a"']],
  ],
  'heuristic-html': [
    [['Last-Modified: Sun, 01 Nov 2026 12:00:00 GMT']],
    [['Last-Modified: Sun, 01 Nov 2026 12:00:00 GMT', 'Cache-Control: no-cache']],
  ],
  'heuristic-lifetime': [
    [['/app.js', 'Last-Modified: Sun, 01 Nov 2026 12:00:00 GMT']],
    [['/app.js', 'Last-Modified: Sun, 01 Nov 2026 12:00:00 GMT', 'Cache-Control: max-age=600']],
  ],
  'pinned-last-modified': [
    [['Cache-Control: no-cache', 'Last-Modified: Thu, 01 Jan 1970 00:00:01 GMT']],
    [
      [
        'Cache-Control: no-cache',
        'Last-Modified: Thu, 01 Jan 1970 00:00:01 GMT',
        'ETag: "9e107d9d372bb6826bd81d3542a419d6"',
      ],
    ],
  ],
  'long-lived-html': [
    [['Cache-Control: max-age=2592000']],
    [['Cache-Control: max-age=300, s-maxage=2592000']],
  ],
  'long-stale-window': [
    [['Cache-Control: s-maxage=600, stale-while-revalidate=31536000']],
    [['Cache-Control: s-maxage=600, stale-while-revalidate=600']],
  ],
  'long-lifetime-unversioned': [
    [['/app.js', 'Cache-Control: max-age=31536000']],
    [['/app.3f9a1c7e.js', 'Cache-Control: max-age=31536000']],
  ],
  'entry-file-cached': [
    [['/static/version.json', 'Cache-Control: max-age=86400']],
    [['/static/version.json', 'Cache-Control: max-age=60']],
  ],
  'header-rule-misses-route': [
    [
      ['/index.html', 'Cache-Control: no-cache', 'ETag: "a"'],
      ['/orders', 'Cache-Control: max-age=3600', 'ETag: "a"'],
    ],
    [
      ['/index.html', 'Cache-Control: no-cache', 'ETag: "a"'],
      ['/orders', 'Cache-Control: max-age=3600', 'ETag: "b"'],
    ],
  ],
  'header-rule-misses-type': [
    [
      ['/a.css?v=2', 'Cache-Control: max-age=31536000'],
      ['/a.js?v=2', 'Cache-Control: max-age=2592000'],
    ],
    [
      ['/a.css?v=2', 'Cache-Control: max-age=31536000'],
      ['/a.js', 'Cache-Control: max-age=600'],
    ],
  ],
  'open-tab-loses-code': [
    [['/news.3f9a1c7e.js', 404, { tester: 'open-tab' }]],
    [['/news.3f9a1c7e.js', { tester: 'open-tab' }]],
  ],
  'script-fails-after-deploy': [[], ['No basket']].map((scriptErrors) => [
    [{ tester: 'new-visitor', scriptErrors }],
    [{ tester: 'returning-visitor', scriptErrors: ['No basket'] }],
    [{ tester: 'returning-visitor', scriptErrors: ['No basket'] }],
  ]),
  'missing-chunk': [
    [
      ['Cache-Control: s-maxage=86400', 'X-Cache: HIT', 'Age: 7200', { at: 0 }],
      ['/app.3f9a1c7e.js', 404, { at: 1 }],
    ],
    [
      ['Cache-Control: s-maxage=86400', 'X-Cache: HIT', 'Age: 7200', { at: 0 }],
      ['/typo.js', 404, { at: 1 }],
    ],
  ],
  'mixed-releases': [
    [
      ['/app.js', 'Cache-Control: max-age=3600'],
      ['Cache-Control: no-cache', 'Last-Modified: Tue, 01 Dec 2026 12:00:30 GMT'],
      ['/app.js', 'Cache-Control: max-age=3600', 'Date: Tue, 01 Dec 2026 12:00:00 GMT', { source: 'cache' }],
    ],
    [
      ['/app.js', 'Cache-Control: max-age=3600'],
      ['Cache-Control: no-cache', 'Last-Modified: Tue, 01 Dec 2026 11:00:00 GMT'],
      ['/app.js', 'Cache-Control: max-age=3600', 'Date: Tue, 01 Dec 2026 12:00:00 GMT', { source: 'cache' }],
    ],
  ],
  'versioned-file-changed': [
    [
      ['/app.3f9a1c7e.js', 'Cache-Control: max-age=31536000'],
      ['/app.3f9a1c7e.js', 'Cache-Control: max-age=31536000', { contentSize: 20016 }],
    ],
    [
      ['/app.3f9a1c7e.js', 'Cache-Control: max-age=31536000', 'ETag: "a"'],
      ['/app.3f9a1c7e.js', 'Cache-Control: max-age=31536000', 'ETag: "b"'],
    ],
  ],
  'changed-while-fresh': [
    [
      ['/logo.png', 'Cache-Control: max-age=3600'],
      ['/logo.png', 'Cache-Control: max-age=3600', '> Cache-Control: no-cache', { contentSize: 31000 }],
    ],
    [
      ['/logo.png', 'Cache-Control: max-age=3600'],
      ['/logo.png', 'Cache-Control: max-age=3600', '> Cache-Control: no-cache'],
    ],
  ],
  'worker-import-cached': [
    [['/routes.js', 'Cache-Control: max-age=3600', { workerScript: 'import', source: 'cache' }]],
    [['/workbox-3f9a1c7e.js', 'Cache-Control: max-age=3600', { workerScript: 'import', source: 'cache' }]],
  ],
  'reused-after-sign-in': [
    [
      ['/me.json', 'Cache-Control: private, max-age=3600', '> Authorization: Bearer ann'],
      ['POST', '/login'],
      [
        '/me.json',
        'Cache-Control: private, max-age=3600',
        'Date: Tue, 01 Dec 2026 12:00:00 GMT',
        '> Authorization: Bearer bob',
        { source: 'cache' },
      ],
    ],
    [
      ['POST', '/login', { at: -60 }],
      ['/me.json', 'Cache-Control: private, max-age=3600', '> Authorization: Bearer ann', { at: 0 }],
      [
        '/me.json',
        'Cache-Control: private, max-age=3600',
        'Date: Tue, 01 Dec 2026 12:00:00 GMT',
        '> Authorization: Bearer ann',
        { source: 'cache' },
      ],
    ],
  ],
  'user-data-stays-fresh': [
    [['/me.json', 'Cache-Control: private, max-age=3600', '> Authorization: Bearer ann']],
    [
      [
        '/me.json',
        'Cache-Control: private, max-age=3600',
        '> Authorization: Bearer ann',
        'Vary: Authorization',
      ],
    ],
  ],
  'protected-data-shown-from-cache': [
    [
      ['/case.json', '> Authorization: Bearer ann', { resourceType: 'fetch' }],
      ['/case.json', 'Date: Tue, 01 Dec 2026 12:00:00 GMT', { source: 'cache', resourceType: 'document' }],
    ],
    [
      ['/case.json', { resourceType: 'fetch' }],
      ['/case.json', 'Date: Tue, 01 Dec 2026 12:00:00 GMT', { source: 'cache', resourceType: 'document' }],
    ],
  ],
  'reused-after-change': [
    [
      ['/api/todos.json', 'Cache-Control: private, max-age=3600'],
      ['DELETE', '/api/todos/7', 204],
      [
        '/api/todos.json',
        'Cache-Control: private, max-age=3600',
        'Date: Tue, 01 Dec 2026 12:00:00 GMT',
        { source: 'cache' },
      ],
    ],
    [
      ['/api/todos.json', 'Cache-Control: private, max-age=3600'],
      ['DELETE', '/api/photos/7', 204],
      [
        '/api/todos.json',
        'Cache-Control: private, max-age=3600',
        'Date: Tue, 01 Dec 2026 12:00:00 GMT',
        { source: 'cache' },
      ],
    ],
  ],
  'polled-response-cached': [
    [
      ['/status.json', 'Cache-Control: private, max-age=3600'],
      [
        '/status.json',
        'Cache-Control: private, max-age=3600',
        'Date: Tue, 01 Dec 2026 12:00:00 GMT',
        { source: 'cache' },
      ],
      [
        '/status.json',
        'Cache-Control: private, max-age=3600',
        'Date: Tue, 01 Dec 2026 12:00:00 GMT',
        { source: 'cache' },
      ],
    ],
    [
      ['/status.json', 'Cache-Control: private, max-age=3600'],
      [
        '/status.json',
        'Cache-Control: private, max-age=3600',
        'Date: Tue, 01 Dec 2026 12:00:00 GMT',
        { source: 'cache' },
      ],
      [
        '/status.json',
        'Cache-Control: private, max-age=3600',
        'Date: Tue, 01 Dec 2026 12:00:00 GMT',
        { source: 'cache', at: 900 },
      ],
    ],
  ],
  'not-modified-after-change': [
    [
      ['/api/todos.json', 'Cache-Control: no-cache', 'ETag: "a"'],
      ['DELETE', '/api/todos/7', 204],
      ['/api/todos.json', 304, '> If-None-Match: "a"', 'Cache-Control: no-cache', 'ETag: "a"'],
    ],
    [
      ['/api/todos.json', 'Cache-Control: no-cache', 'ETag: "a"'],
      ['DELETE', '/api/photos/7', 204],
      ['/api/todos.json', 304, '> If-None-Match: "a"', 'Cache-Control: no-cache', 'ETag: "a"'],
    ],
  ],
  'stale-copy-used-unchecked': [
    [
      ['/a.json', 'Cache-Control: max-age=0', 'ETag: "a"'],
      [
        '/a.json',
        'Cache-Control: max-age=0',
        'ETag: "a"',
        'Date: Tue, 01 Dec 2026 12:00:00 GMT',
        { source: 'cache', cacheLayer: 'disk', resourceType: 'fetch' },
      ],
    ],
    [
      ['/a.json', 'Cache-Control: private, max-age=3600', 'ETag: "a"'],
      [
        '/a.json',
        'Cache-Control: private, max-age=3600',
        'ETag: "a"',
        'Date: Tue, 01 Dec 2026 12:00:00 GMT',
        { source: 'cache', cacheLayer: 'disk', resourceType: 'fetch' },
      ],
    ],
  ],
  'one-time-response-reused': [
    [['/logout', 302, 'Location: /', 'Cache-Control: max-age=600', { source: 'cache' }]],
    [['/icons/logout.png', 'Cache-Control: max-age=600', { source: 'cache' }]],
  ],
  'write-answered-from-cache': [
    [['POST', '/graphql', 'X-Cache: HIT']],
    [['POST', '/graphql', 'X-Cache: MISS']],
  ],
  'signed-in-copy-shared': [
    [
      ['/account', 'X-Cache: MISS', '> Cookie: session=ann'],
      ['/account', 'X-Cache: HIT', 'Age: 60', '> Cookie: session=bob'],
    ],
    [
      ['/news', 'X-Cache: MISS'],
      ['/news', 'X-Cache: HIT', 'Age: 60', '> Cookie: session=bob'],
    ],
  ],
  'nonce-on-cached-page': [
    [['X-Cache: HIT', "Content-Security-Policy: script-src 'nonce-a'"]],
    [['X-Cache: MISS', "Content-Security-Policy: script-src 'nonce-a'"]],
  ],
  'form-from-cached-page': [
    [
      ['/contact', 'Cache-Control: s-maxage=86400', 'X-Cache: HIT', 'Age: 7200'],
      ['POST', '/contact', 419],
    ],
    [
      ['/contact', 'Cache-Control: no-store'],
      ['POST', '/contact', 419],
    ],
  ],
  'protected-file-shared': [
    [
      ['/scan.png', 401],
      ['/scan.png', '= a', 'X-Cache: MISS', '> Cookie: session=ann'],
      ['/scan.png', '= a', 'X-Cache: HIT'],
    ],
    [
      ['/logo.png', '= a', 'X-Cache: MISS', '> Cookie: session=ann'],
      ['/logo.png', '= a', 'X-Cache: HIT'],
    ],
  ],
  'cached-error': [
    [['/chunk.js', 404, 'Cache-Control: max-age=3600']],
    [['/chunk.js', 404, 'Cache-Control: max-age=60']],
  ],
  'html-for-asset': [
    [['/app.3f9a1c7e.js', 'Content-Type: text/html', 'Cache-Control: max-age=31536000']],
    [['/app.3f9a1c7e.js', 404, 'Content-Type: text/html', 'Cache-Control: no-store']],
  ],
  'empty-response-cached': [
    [['/a.png', 'Content-Length: 0', 'Cache-Control: max-age=31536000', { contentSize: 0 }]],
    [['/a.png', 'Content-Length: 0', 'Cache-Control: no-store', { contentSize: 0 }]],
  ],
  'cut-off-response-cached': [
    [['/app.js', 'Cache-Control: max-age=31536000', 'Content-Length: 90000', 'X-Cache: HIT']],
    [['/app.js', 'Cache-Control: max-age=31536000', 'Content-Length: 20000', 'X-Cache: HIT']],
  ],
  'edge-drops-headers': [
    [
      ['Cache-Control: max-age=3600', 'ETag: "a"', 'X-Cache: MISS', 'X-Frame-Options: DENY'],
      ['Cache-Control: max-age=3600', 'ETag: "a"', 'X-Cache: HIT'],
    ],
    [
      ['Cache-Control: max-age=3600', 'ETag: "a"', 'X-Cache: MISS', 'X-Frame-Options: DENY'],
      ['Cache-Control: max-age=3600', 'ETag: "a"', 'X-Cache: HIT', 'X-Frame-Options: DENY'],
    ],
  ],
  'stored-headers-outdated': [
    [
      ['Cache-Control: max-age=3600', 'ETag: "a"'],
      ['Cache-Control: max-age=3600', 'ETag: "a"', '> Cache-Control: no-cache', 'X-Frame-Options: DENY'],
    ],
    [
      ['Cache-Control: max-age=3600', 'ETag: "a"'],
      ['Cache-Control: max-age=3600', 'ETag: "a"', '> Cache-Control: no-cache'],
    ],
  ],
  'cached-redirect': [
    [['/go', 301, 'Location: /offer']],
    [['/go', 301, 'Location: /offer', 'Cache-Control: max-age=3600']],
  ],
  'cached-redirect-loop': [
    [
      ['http://example.com/a', 301, 'Location: https://example.com/a', 'X-Cache: MISS', { at: 0 }],
      ['/a', 301, 'Location: https://example.com/a', 'X-Cache: HIT', { at: 1 }],
    ],
    [
      ['http://example.com/a', 301, 'Location: https://example.com/a', 'X-Cache: HIT', { at: 0 }],
      ['/a', 301, 'Location: https://example.com/a/', 'X-Cache: HIT', { at: 1 }],
    ],
  ],
  'cached-sign-in-redirect': [
    [['/account', 302, 'Location: /login', 'Cache-Control: max-age=600']],
    [['/account', 302, 'Location: /login']],
  ],
  'redirect-outlives-target': [
    [
      [
        '/a.png',
        302,
        'Location: https://files.example/a.png?Expires=1796126700&Signature=x',
        'Cache-Control: max-age=14400',
      ],
    ],
    [
      [
        '/a.png',
        302,
        'Location: https://files.example/a.png?Expires=1796126700&Signature=x',
        'Cache-Control: max-age=240',
      ],
    ],
  ],
  'file-behind-uncached-redirect': [
    [
      ['/latest.js', 302, 'Location: /lib-1.2.js', { at: 0 }],
      ['/lib-1.2.js', 'Cache-Control: max-age=600', 'ETag: "a"', { at: 1, source: 'cache' }],
    ],
    [
      ['/latest.js', 302, 'Location: /lib-1.2.js', 'Cache-Control: max-age=60', { at: 0, source: 'cache' }],
      ['/lib-1.2.js', 'Cache-Control: max-age=600', 'ETag: "a"', { at: 1, source: 'cache' }],
    ],
  ],
  'cached-redirect-to-internal-host': [
    [['/a', 301, 'Location: http://app:8080/a/', 'X-Cache: HIT']],
    [['/a', 301, 'Location: /a/', 'X-Cache: HIT']],
  ],
  'cached-beyond-signature': [
    [
      [
        'https://files.example/a.png?Expires=1796126700&Signature=x',
        'Cache-Control: public, max-age=86400',
        'X-Cache: HIT',
        'Age: 3600',
        { at: 3600 },
      ],
    ],
    [['https://files.example/a.png?Expires=1796126700&Signature=x', 'Cache-Control: private, max-age=86400']],
  ],
  'expired-signed-url': [
    [
      ['Cache-Control: max-age=7200', 'Age: 3600', { at: 3600 }],
      [
        'https://files.example/a.png?Expires=1796126700&Signature=x',
        403,
        'Content-Type: application/xml',
        { at: 3601 },
      ],
    ],
    [['https://files.example/a.png?Expires=1796126700&Signature=x', 403, 'Content-Type: application/xml']],
  ],
  'hashed-asset-short-lifetime': [
    [['/app.3f9a1c7e.js', 'Cache-Control: max-age=300', 'ETag: "a"']],
    [['/app.js', 'Cache-Control: max-age=300', 'ETag: "a"']],
  ],
  'checked-on-every-view': [
    [['/logo.png', 304, '> If-None-Match: "a"', 'Cache-Control: max-age=0', 'ETag: "a"']],
    [['/logo.png', 304, '> If-None-Match: "a"', 'Cache-Control: max-age=3600', 'ETag: "a"']],
  ],
  'no-validator': [
    [['/app.js', 'Cache-Control: no-cache']],
    [['/app.js', 'Cache-Control: no-cache', 'ETag: "a"']],
  ],
  'expires-has-passed': [
    [['/a.png', 'Last-Modified: Thu, 01 Oct 2026 12:00:00 GMT', 'Expires: Sun, 01 Nov 2026 12:00:00 GMT']],
    [['/a.png', 'Last-Modified: Thu, 01 Oct 2026 12:00:00 GMT', 'Expires: Fri, 01 Jan 2027 12:00:00 GMT']],
  ],
  'validator-with-no-store': [
    [['/app.js', 'Cache-Control: no-store', 'ETag: "a"']],
    [['/app.js', 'Cache-Control: no-cache', 'ETag: "a"']],
  ],
  'no-store-on-static': [
    [['/app.css', 'Cache-Control: no-cache, no-store, must-revalidate']],
    [['/account', 'Cache-Control: no-cache, no-store, must-revalidate']],
  ],
  'lifetime-on-post': [
    [['POST', '/graphql', 'Cache-Control: public, max-age=600']],
    [['/graphql?query=a', 'Cache-Control: public, max-age=600']],
  ],
  'changing-url': [
    [
      ['/a.png?Expires=1796127300&Signature=a', 'Cache-Control: max-age=86400', 'ETag: "a"'],
      ['/a.png?Expires=1796127360&Signature=b', 'Cache-Control: max-age=86400', 'ETag: "a"'],
    ],
    [
      ['/a.png?width=100', 'Cache-Control: max-age=86400', 'ETag: "a"'],
      ['/a.png?width=200', 'Cache-Control: max-age=86400', 'ETag: "b"'],
    ],
  ],
  'same-file-under-two-paths': [
    [
      ['/r101/lib.js', 'Cache-Control: max-age=86400', 'ETag: "a"'],
      ['/r102/lib.js', 'Cache-Control: max-age=86400', 'ETag: "a"'],
    ],
    [
      ['/r101/lib.js', 'Cache-Control: max-age=86400', 'ETag: "a"'],
      ['/r102/lib.js', 'Cache-Control: max-age=86400', 'ETag: "b"'],
    ],
  ],
  'downloaded-twice': [
    [
      ['Cache-Control: no-cache', { at: 0 }],
      [
        '/a.woff2',
        '= a',
        'Content-Type: font/woff2',
        'Cache-Control: max-age=86400',
        '> Sec-Fetch-Mode: no-cors',
        { at: 1 },
      ],
      [
        '/a.woff2',
        '= a',
        'Content-Type: font/woff2',
        'Cache-Control: max-age=86400',
        '> Sec-Fetch-Mode: cors',
        { at: 2 },
      ],
    ],
    [
      ['Cache-Control: no-cache', { at: 0 }],
      [
        '/a.woff2',
        '= a',
        'Content-Type: font/woff2',
        'Cache-Control: max-age=86400',
        '> Sec-Fetch-Mode: cors',
        { at: 1 },
      ],
      [
        '/a.woff2',
        '= a',
        'Content-Type: font/woff2',
        'Cache-Control: max-age=86400',
        { at: 2, source: 'cache' },
      ],
    ],
  ],
  'too-large-for-browser-cache': [
    [
      ['/model.bin', 'Cache-Control: max-age=86400', { contentSize: 90000000 }],
      ['/model.bin', 'Cache-Control: max-age=86400', { contentSize: 90000000 }],
    ],
    [
      ['/model.bin', 'Cache-Control: max-age=86400'],
      ['/model.bin', 'Cache-Control: max-age=86400'],
    ],
  ],
  'range-without-strong-validator': [
    [
      [
        '/a.mp4',
        'Content-Type: video/mp4',
        'Cache-Control: max-age=600',
        206,
        '> Range: bytes=0-99',
        'Content-Range: bytes 0-99/20000',
        'ETag: W/"a"',
      ],
    ],
    [
      [
        '/a.mp4',
        'Content-Type: video/mp4',
        'Cache-Control: max-age=600',
        206,
        '> Range: bytes=0-99',
        'Content-Range: bytes 0-99/20000',
        'ETag: "a"',
      ],
    ],
  ],
  'range-answered-in-full': [
    [['/a.mp4', 'Content-Type: video/mp4', 'Cache-Control: max-age=600', '> Range: bytes=10000-']],
    [
      [
        '/a.mp4',
        'Content-Type: video/mp4',
        'Cache-Control: max-age=600',
        '> Range: bytes=10000-',
        '> If-Range: "a"',
        'ETag: "b"',
      ],
    ],
  ],
  'wrong-content-range': [
    [
      [
        '/a.mp4',
        'Content-Type: video/mp4',
        'Cache-Control: max-age=600',
        206,
        '> Range: bytes=0-1',
        'Content-Range: bytes 0-1/2',
        'ETag: "a"',
      ],
    ],
    [
      [
        '/a.mp4',
        'Content-Type: video/mp4',
        'Cache-Control: max-age=600',
        206,
        '> Range: bytes=0-1',
        'Content-Range: bytes 0-1/20000',
        'ETag: "a"',
      ],
    ],
  ],
  'part-in-place-of-file': [
    [
      [
        '/a.mp4',
        'Content-Type: video/mp4',
        'Cache-Control: max-age=600',
        206,
        '> Accept-Encoding: gzip',
        'Content-Range: bytes 0-99/20000',
        'ETag: "a"',
      ],
    ],
    [
      [
        '/a.mp4',
        'Content-Type: video/mp4',
        'Cache-Control: max-age=600',
        206,
        '> Range: bytes=0-99',
        'Content-Range: bytes 0-99/20000',
        '> Accept-Encoding: identity',
        'ETag: "a"',
      ],
    ],
  ],
  'parts-of-two-versions': [
    [
      [
        '/a.mp4',
        'Content-Type: video/mp4',
        'Cache-Control: max-age=600',
        206,
        '> Range: bytes=0-99',
        'Content-Range: bytes 0-99/20000',
        'ETag: "a"',
      ],
      [
        '/a.mp4',
        'Content-Type: video/mp4',
        'Cache-Control: max-age=600',
        206,
        '> Range: bytes=0-99',
        'Content-Range: bytes 0-99/20000',
        'ETag: "b"',
      ],
    ],
    [
      [
        '/a.mp4',
        'Content-Type: video/mp4',
        'Cache-Control: max-age=600',
        206,
        '> Range: bytes=0-99',
        'Content-Range: bytes 0-99/20000',
        'ETag: "a"',
      ],
      [
        '/a.mp4',
        'Content-Type: video/mp4',
        'Cache-Control: max-age=600',
        206,
        '> Range: bytes=0-99',
        'Content-Range: bytes 0-99/20000',
        'ETag: "a"',
      ],
    ],
  ],
  'length-is-of-compressed-form': [
    [
      [
        '/a.mp4',
        'Content-Type: video/mp4',
        'Cache-Control: max-age=600',
        'HEAD',
        'Content-Encoding: gzip',
        'Content-Length: 1300',
      ],
      [
        '/a.mp4',
        'Content-Type: video/mp4',
        'Cache-Control: max-age=600',
        206,
        '> Range: bytes=0-99',
        'Content-Range: bytes 0-99/20000',
        'ETag: "a"',
      ],
    ],
    [
      ['/a.mp4', 'Content-Type: video/mp4', 'Cache-Control: max-age=600', 'HEAD', 'Content-Length: 20000'],
      [
        '/a.mp4',
        'Content-Type: video/mp4',
        'Cache-Control: max-age=600',
        206,
        '> Range: bytes=0-99',
        'Content-Range: bytes 0-99/20000',
        'ETag: "a"',
      ],
    ],
  ],
  'preflight-repeats': [
    [
      [
        'https://api.example.com/notes',
        'OPTIONS',
        204,
        '> Origin: https://example.com',
        'Access-Control-Allow-Origin: https://example.com',
        '> Access-Control-Request-Method: PUT',
        'Access-Control-Allow-Methods: PUT',
      ],
      [
        'https://api.example.com/notes',
        'OPTIONS',
        204,
        '> Origin: https://example.com',
        'Access-Control-Allow-Origin: https://example.com',
        '> Access-Control-Request-Method: PUT',
        'Access-Control-Allow-Methods: PUT',
      ],
    ],
    [
      [
        'https://api.example.com/notes',
        'OPTIONS',
        204,
        '> Origin: https://example.com',
        'Access-Control-Allow-Origin: https://example.com',
        '> Access-Control-Request-Method: PUT',
        'Access-Control-Allow-Methods: PUT',
      ],
      [
        'https://api.example.com/notes',
        'OPTIONS',
        204,
        '> Origin: https://example.com',
        'Access-Control-Allow-Origin: https://example.com',
        '> Access-Control-Request-Method: PUT',
        'Access-Control-Allow-Methods: PUT',
        'Access-Control-Max-Age: 3600',
      ],
    ],
  ],
  'preflight-per-url': [
    [
      [
        'https://api.example.com/notes?since=1',
        'OPTIONS',
        204,
        '> Origin: https://example.com',
        'Access-Control-Allow-Origin: https://example.com',
        '> Access-Control-Request-Method: PUT',
        'Access-Control-Allow-Methods: PUT',
        'Access-Control-Max-Age: 3600',
      ],
      [
        'https://api.example.com/notes?since=2',
        'OPTIONS',
        204,
        '> Origin: https://example.com',
        'Access-Control-Allow-Origin: https://example.com',
        '> Access-Control-Request-Method: PUT',
        'Access-Control-Allow-Methods: PUT',
        'Access-Control-Max-Age: 3600',
      ],
      [
        'https://api.example.com/notes?since=3',
        'OPTIONS',
        204,
        '> Origin: https://example.com',
        'Access-Control-Allow-Origin: https://example.com',
        '> Access-Control-Request-Method: PUT',
        'Access-Control-Allow-Methods: PUT',
        'Access-Control-Max-Age: 3600',
      ],
    ],
    [
      [
        'https://api.example.com/notes',
        'OPTIONS',
        204,
        '> Origin: https://example.com',
        'Access-Control-Allow-Origin: https://example.com',
        '> Access-Control-Request-Method: PUT',
        'Access-Control-Allow-Methods: PUT',
        'Access-Control-Max-Age: 3600',
      ],
      [
        'https://api.example.com/users',
        'OPTIONS',
        204,
        '> Origin: https://example.com',
        'Access-Control-Allow-Origin: https://example.com',
        '> Access-Control-Request-Method: PUT',
        'Access-Control-Allow-Methods: PUT',
        'Access-Control-Max-Age: 3600',
      ],
      [
        'https://api.example.com/teams',
        'OPTIONS',
        204,
        '> Origin: https://example.com',
        'Access-Control-Allow-Origin: https://example.com',
        '> Access-Control-Request-Method: PUT',
        'Access-Control-Allow-Methods: PUT',
        'Access-Control-Max-Age: 3600',
      ],
    ],
  ],
  'preflight-allows-too-little': [
    [
      [
        'https://api.example.com/notes',
        'OPTIONS',
        204,
        '> Origin: https://example.com',
        'Access-Control-Allow-Origin: https://example.com',
        '> Access-Control-Request-Method: PUT',
        'Access-Control-Allow-Methods: PUT',
        'Access-Control-Max-Age: 3600',
      ],
      [
        'https://api.example.com/notes',
        'OPTIONS',
        204,
        '> Origin: https://example.com',
        'Access-Control-Allow-Origin: https://example.com',
        '> Access-Control-Request-Method: DELETE',
        'Access-Control-Allow-Methods: DELETE',
        'Access-Control-Max-Age: 3600',
      ],
    ],
    [
      [
        'https://api.example.com/notes',
        'OPTIONS',
        204,
        '> Origin: https://example.com',
        'Access-Control-Allow-Origin: https://example.com',
        '> Access-Control-Request-Method: PUT',
        'Access-Control-Allow-Methods: PUT',
        'Access-Control-Max-Age: 3600',
      ],
      [
        'https://api.example.com/users',
        'OPTIONS',
        204,
        '> Origin: https://example.com',
        'Access-Control-Allow-Origin: https://example.com',
        '> Access-Control-Request-Method: DELETE',
        'Access-Control-Allow-Methods: DELETE',
        'Access-Control-Max-Age: 3600',
      ],
    ],
  ],
  'preflight-cache-skipped': [
    [
      [
        'https://api.example.com/notes',
        'OPTIONS',
        204,
        '> Origin: https://example.com',
        'Access-Control-Allow-Origin: https://example.com',
        '> Access-Control-Request-Method: PUT',
        'Access-Control-Allow-Methods: PUT',
        'Access-Control-Max-Age: 3600',
        '> Cache-Control: no-cache',
      ],
      [
        'https://api.example.com/notes',
        'OPTIONS',
        204,
        '> Origin: https://example.com',
        'Access-Control-Allow-Origin: https://example.com',
        '> Access-Control-Request-Method: PUT',
        'Access-Control-Allow-Methods: PUT',
        'Access-Control-Max-Age: 3600',
        '> Cache-Control: no-cache',
      ],
    ],
    [
      [
        'https://api.example.com/notes',
        'OPTIONS',
        204,
        '> Origin: https://example.com',
        'Access-Control-Allow-Origin: https://example.com',
        '> Access-Control-Request-Method: PUT',
        'Access-Control-Allow-Methods: PUT',
        'Access-Control-Max-Age: 3600',
      ],
      [
        'https://api.example.com/notes',
        'OPTIONS',
        204,
        '> Origin: https://example.com',
        'Access-Control-Allow-Origin: https://example.com',
        '> Access-Control-Request-Method: PUT',
        'Access-Control-Allow-Methods: PUT',
        'Access-Control-Max-Age: 3600',
      ],
    ],
  ],
  'no-store-page': [[['/news', 'Cache-Control: no-store']], [['/news', 'Cache-Control: private, no-cache']]],
  'clear-site-data-cache': [
    [['POST', '/logout', 204, 'Clear-Site-Data: "cookies", "cache"']],
    [['POST', '/logout', 204, 'Clear-Site-Data: "cookies", "storage"']],
  ],
  'cache-is-per-site': [
    [
      ['https://cdn.example/lib-1.2.js', 'Cache-Control: max-age=86400', { pageUrl: 'https://a.example/' }],
      ['https://cdn.example/lib-1.2.js', 'Cache-Control: max-age=86400', { pageUrl: 'https://b.example/' }],
    ],
    [
      ['https://cdn.example/lib-1.2.js', 'Cache-Control: max-age=86400', { pageUrl: 'https://a.example/' }],
      [
        'https://cdn.example/lib-1.2.js',
        'Cache-Control: max-age=86400',
        { pageUrl: 'https://a.example/', source: 'cache' },
      ],
    ],
  ],
  'request-skips-cache': [
    [
      ['/a.json', 'Cache-Control: max-age=86400'],
      ['/a.json', 'Cache-Control: max-age=86400', '> Cache-Control: no-cache', { resourceType: 'fetch' }],
    ],
    [
      ['/a.json', 'Cache-Control: max-age=5'],
      ['/a.json', 'Cache-Control: max-age=5', '> Cache-Control: no-cache', { resourceType: 'fetch' }],
    ],
  ],
  'stale-on-arrival': [
    [['Cache-Control: max-age=600, s-maxage=86400', 'Age: 7200']],
    [['Cache-Control: max-age=600, s-maxage=86400', 'Age: 200']],
  ],
  'wrong-clock': [
    [['Date: Tue, 01 Dec 2026 10:00:00 GMT', 'Cache-Control: max-age=300']],
    [['Date: Tue, 01 Dec 2026 10:00:00 GMT', 'Age: 7200', 'Cache-Control: max-age=86400']],
  ],
  'missing-date': [
    [['Date: none', 'Expires: Tue, 01 Dec 2026 13:00:00 GMT']],
    [['Date: none', 'Cache-Control: max-age=60']],
  ],
  'last-modified-in-future': [
    [['Cache-Control: no-cache', 'Last-Modified: Tue, 01 Dec 2026 14:00:00 GMT']],
    [['Cache-Control: no-cache', 'Last-Modified: Tue, 01 Dec 2026 12:00:02 GMT']],
  ],
  'vary-prevents-reuse': [
    [
      ['Cache-Control: max-age=600', '= a', 'Vary: Cookie', '> Cookie: _ga=1'],
      ['Cache-Control: max-age=600', '= a', 'Vary: Cookie', '> Cookie: _ga=2'],
    ],
    [
      ['Cache-Control: max-age=600', '= a', 'Vary: Cookie', '> Cookie: theme=light'],
      ['Cache-Control: max-age=600', '= b', 'Vary: Cookie', '> Cookie: theme=dark', { contentSize: 21000 }],
    ],
  ],
  'vary-cookie': [
    [['/app.js', 'Cache-Control: max-age=600', 'Vary: Accept-Encoding, Cookie']],
    [['/me.json', 'Cache-Control: private, max-age=600', 'Vary: Cookie']],
  ],
  'vary-user-agent': [
    [['/app.js', 'Cache-Control: max-age=600', 'Vary: User-Agent']],
    [['/app.js', 'Cache-Control: private, max-age=600', 'Vary: User-Agent']],
  ],
  'vary-star': [[['Cache-Control: max-age=600', 'Vary: *']], [['Cache-Control: no-store', 'Vary: *']]],
  'vary-needless': [
    [['Cache-Control: max-age=600', 'Vary: Host']],
    [['Cache-Control: max-age=600', 'Vary: Accept-Encoding, Origin']],
  ],
  'encoding-without-vary': [
    [['Cache-Control: max-age=600', 'Content-Encoding: br']],
    [['Cache-Control: max-age=600', 'Content-Encoding: br', 'Vary: accept-encoding']],
  ],
  'client-hint-without-vary': [
    [['Cache-Control: max-age=600', 'Critical-CH: Sec-CH-Prefers-Color-Scheme']],
    [
      [
        'Cache-Control: max-age=600',
        'Critical-CH: Sec-CH-Prefers-Color-Scheme',
        'Vary: sec-ch-prefers-color-scheme',
      ],
    ],
  ],
  'missing-vary': [
    [
      ['/a.css', 'Cache-Control: max-age=600'],
      [
        '/a.css',
        'Cache-Control: max-age=600',
        '> Origin: https://shop.example',
        'Access-Control-Allow-Origin: https://shop.example',
      ],
    ],
    [
      ['/a.css', 'Cache-Control: max-age=600', 'Vary: Origin'],
      [
        '/a.css',
        'Cache-Control: max-age=600',
        'Vary: Origin',
        '> Origin: https://shop.example',
        'Access-Control-Allow-Origin: https://shop.example',
      ],
    ],
  ],
  'negotiated-without-vary': [
    [['/a.png', 'Cache-Control: max-age=600', 'Content-Type: image/webp']],
    [['/a.png', 'Cache-Control: max-age=600', 'Content-Type: image/webp', 'Vary: Accept']],
  ],
  'reused-for-other-request': [
    [
      ['/list', '> HX-Request: true', 'Cache-Control: no-cache', 'ETag: "a"', { resourceType: 'fetch' }],
      [
        '/list',
        'Cache-Control: no-cache',
        'ETag: "a"',
        'Date: Tue, 01 Dec 2026 12:00:00 GMT',
        { resourceType: 'document', source: 'cache' },
      ],
    ],
    [
      ['/list', 'Cache-Control: no-cache', 'ETag: "a"', { resourceType: 'fetch' }],
      [
        '/list',
        'Cache-Control: no-cache',
        'ETag: "a"',
        'Date: Tue, 01 Dec 2026 12:00:00 GMT',
        { resourceType: 'document', source: 'cache' },
      ],
    ],
  ],
  'cached-copy-fails-cors': [
    [
      ['https://cdn.example/a.png', 'Cache-Control: max-age=600', { resourceType: 'image' }],
      ['https://cdn.example/a.png', 0, '> Origin: https://example.com', { source: 'failed' }],
    ],
    [
      [
        'https://cdn.example/a.png',
        'Cache-Control: max-age=600',
        'Access-Control-Allow-Origin: *',
        { resourceType: 'image' },
      ],
      ['https://cdn.example/a.png', 0, '> Origin: https://example.com', { source: 'failed' }],
    ],
  ],
  'condition-ignored': [
    [['> If-None-Match: "a"', 'Cache-Control: no-cache', 'ETag: "a"']],
    [['> If-None-Match: "a"', 'Cache-Control: no-cache', 'ETag: "b"']],
  ],
  'etag-coding-suffix': [
    [['Cache-Control: no-cache', 'Server: Apache', 'ETag: "22bd-65f3417a6a800-gzip"']],
    [
      ['Cache-Control: no-cache', 'Server: Apache', 'ETag: "22bd-65f3417a6a800-gzip"'],
      [304, '> If-None-Match: "22bd-65f3417a6a800-gzip"'],
    ],
  ],
  'etag-has-inode': [
    [['Cache-Control: no-cache', 'ETag: "1a2b3c-22bd-5f3417a6a8000"']],
    [['Cache-Control: no-cache', 'ETag: "22bd-5f3417a6a8000"']],
  ],
  'not-modified-drops-headers': [
    [
      ['Cache-Control: no-cache', 'ETag: "a"'],
      [304, '> If-None-Match: "a"', 'ETag: "a"'],
    ],
    [
      ['Cache-Control: no-cache', 'ETag: "a"'],
      [304, '> If-None-Match: "a"', 'Cache-Control: no-cache', 'ETag: "a"'],
    ],
  ],
  'not-modified-unasked': [
    [[304, '> Accept-Encoding: gzip']],
    [[304, '> Accept-Encoding: gzip', '> If-None-Match: "a"']],
  ],
  'not-modified-new-nonce': [
    [
      ['Cache-Control: no-cache', 'ETag: "a"', "Content-Security-Policy: script-src 'nonce-a'"],
      [
        304,
        '> If-None-Match: "a"',
        'Cache-Control: no-cache',
        'ETag: "a"',
        "Content-Security-Policy: script-src 'nonce-b'",
      ],
    ],
    [
      ['Cache-Control: no-cache', 'ETag: "a"', "Content-Security-Policy: script-src 'nonce-a'"],
      [304, '> If-None-Match: "a"', 'Cache-Control: no-cache', 'ETag: "a"'],
    ],
  ],
  'not-modified-changes-type': [
    [
      ['/a.png', 'Cache-Control: no-cache', 'ETag: "a"'],
      [
        '/a.png',
        304,
        '> If-None-Match: "a"',
        'Cache-Control: no-cache',
        'ETag: "a"',
        'Content-Type: text/html',
      ],
    ],
    [
      ['/a.png', 'Cache-Control: no-cache', 'ETag: "a"'],
      ['/a.png', 304, '> If-None-Match: "a"', 'Cache-Control: no-cache', 'ETag: "a"', 'Content-Type: none'],
    ],
  ],
  'not-modified-lacks-cors': [
    [
      [
        'Cache-Control: no-cache',
        'ETag: "a"',
        '> Origin: https://shop.example',
        'Access-Control-Allow-Origin: *',
      ],
      [304, '> If-None-Match: "a"', 'Cache-Control: no-cache', 'ETag: "a"', '> Origin: https://shop.example'],
    ],
    [
      [
        'Cache-Control: no-cache',
        'ETag: "a"',
        '> Origin: https://shop.example',
        'Access-Control-Allow-Origin: *',
      ],
      [
        304,
        '> If-None-Match: "a"',
        'Cache-Control: no-cache',
        'ETag: "a"',
        '> Origin: https://shop.example',
        'Access-Control-Allow-Origin: *',
      ],
    ],
  ],
  'stored-token-replayed': [
    [
      ['/a.json', 'Cache-Control: no-cache', 'ETag: "a"', 'X-Refreshed-Token: a'],
      ['/a.json', 304, '> If-None-Match: "a"', 'Cache-Control: no-cache', 'ETag: "a"'],
    ],
    [
      ['/a.json', 'Cache-Control: no-cache', 'ETag: "a"', 'X-Refreshed-Token: a'],
      [
        '/a.json',
        304,
        '> If-None-Match: "a"',
        'Cache-Control: no-cache',
        'ETag: "a"',
        'X-Refreshed-Token: b',
      ],
    ],
  ],
  'not-modified-wrongly': [
    [[304, '> If-None-Match: "one"', '> If-Modified-Since: Sun, 01 Nov 2026 12:00:00 GMT', 'ETag: "two"']],
    [
      [
        304,
        '> If-None-Match: "one-gzip"',
        '> If-Modified-Since: Sun, 01 Nov 2026 12:00:00 GMT',
        'ETag: W/"one"',
      ],
    ],
  ],
  'not-modified-changes-lifetime': [
    [
      ['/a.js', 'Cache-Control: max-age=30', 'ETag: "a"'],
      ['/a.js', 304, '> If-None-Match: "a"', 'Cache-Control: no-cache', 'ETag: "a"'],
    ],
    [
      ['/a.js', 'Cache-Control: max-age=30', 'ETag: "a"'],
      ['/a.js', 304, '> If-None-Match: "a"', 'Cache-Control: max-age=12', 'ETag: "a"'],
    ],
  ],
  'etag-differs-between-servers': [
    [
      ['/a.png', 'Cache-Control: no-cache', 'ETag: "1a2b-4e20-5f3417a6a8000"'],
      ['/a.png', 'Cache-Control: no-cache', 'ETag: "9c8d-4e20-5f3417a6a8000"'],
    ],
    [
      ['/a.png', 'Cache-Control: no-cache', 'ETag: "6ae72a40-4e20"'],
      ['/a.png', 'Cache-Control: no-cache', 'ETag: "6ae82a40-4e20"'],
    ],
  ],
  'etag-changes-on-rebuild': [
    [
      ['/a.png', 'Cache-Control: no-cache', 'ETag: "6ae72a40-4e20"'],
      ['/a.png', 'Cache-Control: no-cache', 'ETag: "6ae82a40-4e20"'],
    ],
    [
      ['/a.png', 'Cache-Control: no-cache', 'ETag: "6ae72a40-4e20"', { contentSize: 20000 }],
      ['/a.png', 'Cache-Control: no-cache', 'ETag: "6ae82a40-4e21"', { contentSize: 20001 }],
    ],
  ],
  'etag-always-new': [
    [
      ['Cache-Control: no-cache', 'ETag: "a"', 'Last-Modified: Sun, 01 Nov 2026 12:00:00 GMT'],
      ['Cache-Control: no-cache', 'ETag: "b"', 'Last-Modified: Sun, 01 Nov 2026 12:00:00 GMT'],
    ],
    [
      ['Cache-Control: no-cache', 'ETag: "a"', 'Content-Length: 10'],
      ['Cache-Control: no-cache', 'ETag: "b"', 'Content-Length: 12'],
    ],
  ],
  'last-modified-always-now': [
    [
      ['Cache-Control: no-cache', 'Last-Modified: Tue, 01 Dec 2026 12:00:00 GMT'],
      ['Cache-Control: no-cache', 'Last-Modified: Tue, 01 Dec 2026 12:01:00 GMT'],
    ],
    [
      ['Cache-Control: no-cache', 'Last-Modified: Sun, 01 Nov 2026 12:00:00 GMT'],
      ['Cache-Control: no-cache', 'Last-Modified: Tue, 01 Dec 2026 12:01:00 GMT'],
    ],
  ],
  'last-modified-backwards': [
    [
      ['Cache-Control: no-cache', 'Last-Modified: Mon, 02 Nov 2026 12:00:00 GMT'],
      ['Cache-Control: no-cache', 'Last-Modified: Sun, 01 Nov 2026 12:00:00 GMT'],
    ],
    [
      ['Cache-Control: no-cache', 'Last-Modified: Sun, 01 Nov 2026 12:00:00 GMT'],
      ['Cache-Control: no-cache', 'Last-Modified: Mon, 02 Nov 2026 12:00:00 GMT'],
    ],
  ],
  'strong-etag-reused': [
    [
      ['Cache-Control: no-cache', 'ETag: "a"', { contentSize: 10 }],
      ['Cache-Control: no-cache', 'ETag: "a"', { contentSize: 12 }],
    ],
    [
      ['Cache-Control: no-cache', 'ETag: W/"a"', { contentSize: 10 }],
      ['Cache-Control: no-cache', 'ETag: W/"a"', { contentSize: 12 }],
    ],
  ],
  'server-changed': [
    [
      ['Cache-Control: no-cache', 'Server: shop/1.4.2'],
      ['Cache-Control: no-cache', 'Server: shop/1.5.0'],
    ],
    [
      ['Cache-Control: no-cache', 'Server: ECS (ams/1A2B)'],
      ['Cache-Control: no-cache', 'Server: ECS (fra/3C4D)'],
    ],
  ],
  'validator-misses-change': [
    [
      ['Cache-Control: no-cache', 'Last-Modified: Sun, 01 Nov 2026 12:00:00 GMT'],
      ['Cache-Control: no-cache', 'Last-Modified: Sun, 01 Nov 2026 12:00:00 GMT', { contentSize: 24000 }],
    ],
    [
      ['Cache-Control: no-cache', 'ETag: W/"a"'],
      ['Cache-Control: no-cache', 'ETag: W/"a"', { contentSize: 20004 }],
    ],
  ],
  'etag-lost-on-the-way': [
    [
      ['Cache-Control: no-cache', 'ETag: "a"'],
      ['Cache-Control: no-cache', 'Content-Encoding: gzip'],
    ],
    [
      ['Cache-Control: no-cache', 'ETag: "a"'],
      ['Cache-Control: no-cache', 'Content-Encoding: gzip', 'ETag: W/"a"'],
    ],
  ],
  'generated-etag-never-matches': [
    [
      ['Cache-Control: no-cache', 'ETag: W/"a"'],
      ['Cache-Control: no-cache', '> If-None-Match: W/"a"', 'ETag: W/"b"'],
    ],
    [
      ['Cache-Control: no-cache', 'ETag: W/"a"'],
      ['Cache-Control: no-cache', '> If-None-Match: W/"a"', 'ETag: W/"b"', { contentSize: 21000 }],
    ],
  ],
  'stored-copy-never-used': [
    [
      ['/a.js', 'Cache-Control: max-age=600', 'ETag: "a"', { resourceType: 'script' }],
      ['/a.js', 'Cache-Control: max-age=600', 'ETag: "a"', { resourceType: 'script' }],
      ['/a.js', 'Cache-Control: max-age=600', 'ETag: "a"', { resourceType: 'script' }],
    ],
    [
      ['/a.js', 'Cache-Control: no-store', 'ETag: "a"', { resourceType: 'script' }],
      ['/a.js', 'Cache-Control: no-store', 'ETag: "a"', { resourceType: 'script' }],
      ['/a.js', 'Cache-Control: no-store', 'ETag: "a"', { resourceType: 'script' }],
    ],
  ],
  'if-match-with-changed-etag': [
    [['PUT', '/a.json', 412, '> If-Match: W/"a"']],
    [['PUT', '/a.json', 412, '> If-Match: "a"']],
  ],
  'edge-shares-signed-in-response': [
    [
      [
        '/me.json',
        '> Cookie: session=1',
        'Cache-Control: max-age=9000',
        'Vary: Cookie',
        'X-Cache: Hit from cloudfront',
        'Age: 7200',
      ],
    ],
    [
      [
        '/prices.json',
        '> Cookie: session=1',
        'Cache-Control: max-age=9000',
        'X-Cache: Hit from cloudfront',
        'Age: 7200',
      ],
    ],
  ],
  'edge-serves-private': [
    [['/me.json', 'Cache-Control: private', 'X-Cache: Hit from cloudfront', 'Age: 7200']],
    [['/me.json', 'Cache-Control: private', 'X-Cache: Miss from cloudfront']],
  ],
  'edge-keeps-too-long': [
    [['Cache-Control: no-cache', 'X-Cache: Hit from cloudfront', 'Age: 7200']],
    [['Cache-Control: max-age=0, s-maxage=86400', 'X-Cache: Hit from cloudfront', 'Age: 7200']],
  ],
  'edge-keeps-error': [
    [[503, 'X-Cache: Error from cloudfront', 'Age: 250']],
    [[503, 'X-Cache: Error from cloudfront', 'Age: 5']],
  ],
  'edge-ignores-vary': [
    [['Cache-Control: max-age=600', 'Vary: Accept-Language', 'CF-Cache-Status: HIT', 'Age: 30']],
    [['Cache-Control: max-age=600', 'Vary: Accept-Encoding', 'CF-Cache-Status: HIT', 'Age: 30']],
  ],
  'worker-script-at-edge': [
    [['/sw.js', 'Cache-Control: max-age=3600', 'CF-Cache-Status: HIT']],
    [['/sw.js', 'Cache-Control: no-cache', 'CF-Cache-Status: REVALIDATED']],
  ],
  'edge-default-lifetime': [
    [['X-Cache: Hit from cloudfront', 'Age: 30000']],
    [['Cache-Control: max-age=0, s-maxage=86400', 'X-Cache: Hit from cloudfront', 'Age: 30000']],
  ],
  'edge-rewrote-lifetime': [
    [
      [
        '/robots.txt',
        'Content-Type: text/plain',
        'Cache-Control: max-age=14400, must-revalidate',
        'CF-Cache-Status: MISS',
      ],
    ],
    [['/robots.txt', 'Content-Type: text/plain', 'Cache-Control: max-age=600', 'CF-Cache-Status: MISS']],
  ],
  'edge-holds-old-version': [
    [
      ['/app.js', 'Cache-Control: public, max-age=3600', 'X-Cache: HIT', 'Age: 900', 'ETag: "a"'],
      [
        '/app.js?nocache=1',
        'Cache-Control: public, max-age=3600',
        'X-Cache: MISS',
        'ETag: "b"',
        { contentSize: 21000 },
      ],
    ],
    [
      ['/app.js?v=1', 'Cache-Control: public, max-age=3600', 'X-Cache: HIT', 'Age: 900', 'ETag: "a"'],
      [
        '/app.js?v=2',
        'Cache-Control: public, max-age=3600',
        'X-Cache: MISS',
        'ETag: "b"',
        { contentSize: 21000 },
      ],
    ],
  ],
  'edge-never-refreshes': [
    [
      ['Cache-Control: s-maxage=60, stale-while-revalidate=86400', 'X-Cache: STALE', 'Age: 900'],
      ['Cache-Control: s-maxage=60, stale-while-revalidate=86400', 'X-Cache: STALE', 'Age: 960'],
    ],
    [
      ['Cache-Control: s-maxage=60, stale-while-revalidate=86400', 'X-Cache: STALE', 'Age: 900'],
      ['Cache-Control: s-maxage=60, stale-while-revalidate=86400', 'X-Cache: STALE', 'Age: 61'],
    ],
  ],
  'old-copy-at-edge': [
    [['Cache-Control: s-maxage=31536000', 'X-Cache: HIT', 'Age: 900000']],
    [['/a.3f9a1c7e.js', 'Cache-Control: s-maxage=31536000', 'X-Cache: HIT', 'Age: 900000']],
  ],
  'stale-copy-was-outdated': [
    [
      ['/a.json', 'Cache-Control: max-age=1, stale-while-revalidate=86400'],
      [
        '/a.json',
        'Cache-Control: max-age=1, stale-while-revalidate=86400',
        'Date: Tue, 01 Dec 2026 12:00:00 GMT',
        { source: 'cache', at: 900 },
      ],
      ['/a.json', 'Cache-Control: max-age=1, stale-while-revalidate=86400', { contentSize: 21000, at: 901 }],
    ],
    [
      ['/a.json', 'Cache-Control: max-age=1, stale-while-revalidate=86400'],
      [
        '/a.json',
        'Cache-Control: max-age=1, stale-while-revalidate=86400',
        'Date: Tue, 01 Dec 2026 12:00:00 GMT',
        { source: 'cache', at: 900 },
      ],
      ['/a.json', 'Cache-Control: max-age=1, stale-while-revalidate=86400', { at: 901 }],
    ],
  ],
  'edge-skips-set-cookie': [
    [
      [
        '/logo.png',
        'Cache-Control: public, max-age=86400',
        'Set-Cookie: XSRF-TOKEN=1',
        'CF-Cache-Status: BYPASS',
      ],
    ],
    [['/logo.png', 'Cache-Control: public, max-age=86400', 'Set-Cookie: __cf_bm=1', 'CF-Cache-Status: MISS']],
  ],
  'session-for-every-visitor': [
    [['Cache-Control: no-store', 'Set-Cookie: PHPSESSID=1', 'X-Varnish: 7']],
    [['/login', 'Cache-Control: no-store', 'Set-Cookie: PHPSESSID=1', 'X-Varnish: 7']],
  ],
  'edge-skips-vary': [
    [
      [
        '/site.css',
        'Cache-Control: public, max-age=86400',
        'Vary: Accept-Encoding, User-Agent',
        'Content-Encoding: gzip',
        'Akamai-Cache-Status: Miss from child',
      ],
    ],
    [
      [
        '/site.css',
        'Cache-Control: public, max-age=86400',
        'Vary: Accept-Encoding',
        'Content-Encoding: gzip',
        'Akamai-Cache-Status: Miss from child',
      ],
    ],
  ],
  'edge-passes-cacheable': [
    [
      [
        '/avatars/ada',
        'Content-Type: image/jpeg',
        'Cache-Control: public, max-age=86400',
        'CF-Cache-Status: DYNAMIC',
      ],
    ],
    [['Cache-Control: no-cache', 'CF-Cache-Status: DYNAMIC']],
  ],
  'headers-keep-edge-out': [
    [['/a.js', 'Cache-Control: private, max-age=3600', 'X-Cache: MISS']],
    [['/account', 'Cache-Control: private, max-age=3600', 'X-Cache: MISS']],
  ],
  'query-bypasses-edge': [
    [
      ['/a.js', '= a', 'Cache-Control: public, max-age=3600', 'X-Cache-Status: HIT'],
      ['/a.js?v=1', '= a', 'Cache-Control: public, max-age=3600', 'X-Cache-Status: BYPASS'],
    ],
    [
      ['/a.js', '= a', 'Cache-Control: public, max-age=3600', 'X-Cache-Status: HIT'],
      ['/a.js?v=1', '= a', 'Cache-Control: public, max-age=3600', 'X-Cache-Status: MISS'],
    ],
  ],
  'tracking-parameters-split-cache': [
    [
      ['/sale', 'Cache-Control: public, max-age=3600', 'X-Cache: HIT'],
      ['/sale?gclid=1', 'Cache-Control: public, max-age=3600', 'X-Cache: MISS'],
    ],
    [
      ['/sale', 'Cache-Control: public, max-age=3600', 'X-Cache: HIT'],
      ['/sale?page=2', 'Cache-Control: public, max-age=3600', 'X-Cache: MISS'],
    ],
  ],
  'cookie-bypasses-edge': [
    [
      ['X-Cache-Status: BYPASS', '= a', 'Cache-Control: public, max-age=3600', '> Cookie: SESS1=a'],
      ['X-Cache-Status: HIT', '= a', 'Cache-Control: public, max-age=3600'],
    ],
    [
      [
        'X-Cache-Status: BYPASS',
        '= b',
        'Cache-Control: public, max-age=3600',
        '> Cookie: SESS1=a',
        { contentSize: 26000 },
      ],
      ['X-Cache-Status: HIT', '= a', 'Cache-Control: public, max-age=3600'],
    ],
  ],
  'header-splits-cache-key': [
    [
      [
        '/lib.js',
        '= a',
        'Cache-Control: public, max-age=3600',
        'X-Cache: HIT',
        '> Origin: https://a.example',
      ],
      [
        '/lib.js',
        '= a',
        'Cache-Control: public, max-age=3600',
        'X-Cache: MISS',
        '> Origin: https://b.example',
      ],
    ],
    [
      [
        '/lib.js',
        '= a',
        'Cache-Control: public, max-age=3600',
        'X-Cache: HIT',
        '> Origin: https://a.example',
      ],
      [
        '/lib.js',
        '= a',
        'Cache-Control: public, max-age=3600',
        'X-Cache: HIT',
        '> Origin: https://b.example',
      ],
    ],
  ],
  'edge-keeps-missing': [
    [
      ['/a.js', '= a', 'Cache-Control: public, max-age=3600', 'X-Cache: MISS'],
      ['/a.js', '= a', 'Cache-Control: public, max-age=3600', 'X-Cache: MISS'],
      ['/a.js', '= a', 'Cache-Control: public, max-age=3600', 'X-Cache: MISS'],
    ],
    [
      ['/a.js', '= a', 'Cache-Control: public, max-age=3600', 'X-Cache: MISS'],
      ['/a.js', '= a', 'Cache-Control: public, max-age=3600', 'X-Cache: HIT'],
      ['/a.js', '= a', 'Cache-Control: public, max-age=3600', 'X-Cache: MISS'],
    ],
  ],
  'cdn-redirects-to-origin': [
    [
      [
        'https://cdn.example.com/a.js',
        301,
        'Location: https://example.com/a.js',
        'X-Cache: HIT',
        { pageUrl: 'https://example.com/' },
      ],
    ],
    [
      [
        'https://cdn.example.com/a.js',
        301,
        'Location: /b.js',
        'X-Cache: HIT',
        { pageUrl: 'https://example.com/' },
      ],
    ],
  ],
  'edge-gave-other-variant': [
    [
      [
        'Cache-Control: public, max-age=3600',
        'X-Cache: HIT',
        '> Accept-Encoding: gzip',
        'Content-Encoding: br',
        'Vary: Accept-Encoding',
      ],
    ],
    [
      [
        'Cache-Control: public, max-age=3600',
        'X-Cache: HIT',
        '> Accept-Encoding: gzip, br',
        'Content-Encoding: br',
        'Vary: Accept-Encoding',
      ],
    ],
  ],
  'cache-key-ignores-query': [
    [
      ['/items.json?page=1', 'Cache-Control: public, max-age=3600', 'X-Cache: MISS', 'ETag: "a"'],
      ['/items.json?page=2', 'Cache-Control: public, max-age=3600', 'X-Cache: HIT', 'ETag: "a"', 'Age: 60'],
    ],
    [
      ['/items.json?page=1', 'Cache-Control: public, max-age=3600', 'X-Cache: MISS', 'ETag: "a"'],
      ['/items.json?page=2', 'Cache-Control: public, max-age=3600', 'X-Cache: HIT', 'ETag: "b"', 'Age: 60'],
    ],
  ],
  'cache-key-ignores-address': [
    [
      ['https://ann.example.com/', 'Cache-Control: public, max-age=3600', 'X-Cache: MISS', 'ETag: "a"'],
      [
        'https://bob.example.com/',
        'Cache-Control: public, max-age=3600',
        'X-Cache: HIT',
        'ETag: "a"',
        'Age: 60',
      ],
    ],
    [
      ['/ann', 'Cache-Control: public, max-age=3600', 'X-Cache: MISS', 'ETag: "a"'],
      ['/bob', 'Cache-Control: public, max-age=3600', 'X-Cache: HIT', 'ETag: "a"', 'Age: 60'],
    ],
  ],
  'set-cookie-in-shared-cache': [
    [['Cache-Control: public, max-age=600', 'Set-Cookie: session=1']],
    [['Cache-Control: private, max-age=600', 'Set-Cookie: session=1']],
  ],
  'credentialed-response-shared': [
    [['/me.json', '> Authorization: Bearer x', 'Cache-Control: public, max-age=600']],
    [['/me.json', '> Authorization: Bearer x', 'Cache-Control: max-age=600']],
  ],
  'internal-header-exposed': [
    [['Cache-Control: no-cache', 'Surrogate-Control: max-age=3600']],
    [['Cache-Control: no-cache', 'CDN-Cache-Control: max-age=3600']],
  ],
  'server-version-exposed': [
    [['Cache-Control: no-store', 'Server: nginx/1.22.1']],
    [['Cache-Control: no-store', 'Server: nginx']],
  ],
  'inert-vendor-header': [
    [['Cache-Control: no-cache', 'CloudFront-Cache-Control: max-age=3600']],
    [['Cache-Control: no-cache', 'CDN-Cache-Control: max-age=3600']],
  ],
  'malformed-field': [
    [['Cache-Control: no-cache', 'CDN-Cache-Control: Max-Age = 600']],
    [['Cache-Control: no-cache', 'CDN-Cache-Control: max-age=600']],
  ],
  'invalidation-on-safe-method': [
    [['Cache-Control: no-store', 'Cache-Group-Invalidation: "news"']],
    [['Cache-Control: no-store', 'Cache-Groups: "news"']],
  ],
  'worker-script-gone': [
    [[{ source: 'service-worker' }], ['/sw.js', 404, '> Service-Worker: script']],
    [[{ source: 'service-worker' }], ['/sw.js', '> Service-Worker: script', 'Cache-Control: no-cache']],
  ],
  'worker-holds-old-version': [
    [
      ['/a.json', { contentSize: 900 }],
      ['/a.json', 'Date: Tue, 01 Dec 2026 11:00:00 GMT', { source: 'service-worker' }],
    ],
    [['/a.json'], ['/a.json', 'Date: Tue, 01 Dec 2026 11:00:00 GMT', { source: 'service-worker' }]],
  ],
  'short-lifetime-unversioned': [
    [['/app.js', 'Cache-Control: max-age=60', 'ETag: "a"']],
    [['/app.js', 'Cache-Control: no-cache', 'ETag: "a"']],
  ],
};
