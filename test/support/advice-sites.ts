import { createHash } from 'node:crypto';
import { chmodSync, mkdirSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import express5 from 'express';
import express4 from 'express4';
import { removeFolder, scratchFolder } from '../../scripts/machine/processes.ts';
import { serve } from './http.ts';
import { startApache, startCaddy, startNginx } from './servers.ts';

// One site in each server: a proxy, a fallback for a single-page app, a sign-in, a script handler and security headers.
// On any path, ?down gives a 503, and ?out a redirect to the sign-in.

export const SIGNED_IN = { Authorization: `Basic ${btoa('reader:example')}` };
export const HASHED = '/static/js/app.3f9a1c7e.js';
export const NEXT_BUILD = '/static/js/app.0b1d2e3f.js';
export const HASHED_STYLE = '/static/css/app.5c6d7e8f.css';
export const UNHASHED = '/js/site.js';
export const PAYSLIP = '/static/payslips/payslip-20260131.txt';

const MODIFIED = Math.floor(Date.now() / 1000) - 30 * 86400;
const SECURITY = {
  'Strict-Transport-Security': 'max-age=600',
  'Content-Security-Policy': 'default-src https:',
};
const securityLines = (line) => Object.entries(SECURITY).map(line).join('\n');

const FILES = {
  '/index.html': '<p>The app',
  '/private/index.html': '<p>Members only',
  [HASHED]: 'a();'.repeat(500),
  [NEXT_BUILD]: 'b();'.repeat(500),
  [HASHED_STYLE]: 'p{}'.repeat(700),
  [`${HASHED}.map`]: 'The source',
  [PAYSLIP]: 'Pay',
  [UNHASHED]: 'd();'.repeat(500),
  '/script.php': `#!/bin/sh\nprintf 'Content-Type: text/html\\nCache-Control: private, no-store\\n\\nThe script ran'`,
  '/users': `reader:{SHA}${createHash('sha1').update('example').digest('base64')}`,
};

/** The application behind the proxy. */
function application(_incoming, response) {
  response
    .writeHead(200, { 'Content-Type': 'text/html', 'Cache-Control': 'private, no-store' })
    .end('Your basket');
}

export async function prepareSite() {
  const root = scratchFolder('advice');
  for (const [path, text] of Object.entries(FILES)) {
    mkdirSync(dirname(root + path), { recursive: true });
    writeFileSync(root + path, text);
    utimesSync(root + path, MODIFIED, MODIFIED);
  }
  chmodSync(`${root}/script.php`, 0o755);
  const upstream = await serve(application);
  return {
    root,
    upstream: upstream.url,
    close() {
      upstream.close();
      removeFolder(root);
    },
  };
}

// Each site follows the advice as it is worded. `own` is the line that gives all of its files their Cache-Control, which
// the advice says to remove for its responses.

const nginxHeaders = securityLines(([name, value]) => `add_header ${name} "${value}" always;`);

function nginxSite({ root, upstream }, own, fixes) {
  const guards = ['if ($args = down) { return 503; }', 'if ($args = out) { return 302 /login; }'];
  const withoutHeader = (lines) => lines.filter((line) => !/^expires|Cache-Control/.test(line));
  const blocks = { 'location /': [...guards, own, 'try_files $uri $uri/ /index.html;'] };
  for (const { code, assumes } of fixes) {
    const [, name, line] = /^(?:(location .*) \{[^]*)?(expires \w+;)/.exec(code);
    const lines = withoutHeader(blocks['location /']).filter(
      (each) => !name || !each.includes('/index.html'),
    );
    const [, besideReturn = ''] = /“([^”]*)” beside its return/.exec(assumes) ?? [];
    blocks[name ?? 'location /'] = [
      ...lines.map((each) => each.replace('return 302', `${besideReturn} $&`)),
      line,
    ];
  }
  return startNginx(`root ${root}; ${nginxHeaders}
    ${Object.entries(blocks)
      .map(([name, lines]) => `${name} { ${lines.join('\n')} }`)
      .join('\n')}
    location /static/payslips/ { add_header Cache-Control no-store; }
    location /private/ { auth_basic members; auth_basic_user_file ${root}/users; add_header Cache-Control no-store; }
    location ~ \\.map$ { deny all; }
    location ~ ^/(app/|script\\.php) { proxy_pass ${upstream}; }`);
}

const APACHE_MODULES =
  'headers expires mime dir rewrite cgi proxy proxy_http auth_basic authn_core authn_file authz_user';

const apacheSite =
  ({ inHtaccess }) =>
  ({ root, upstream }, own, fixes) => {
    const code = fixes.map((fix) => fix.code).join('\n');
    const rewrites = `RewriteEngine on
      RewriteCond %{QUERY_STRING} =down\nRewriteRule ^ - [R=503]
      RewriteCond %{QUERY_STRING} =out\nRewriteRule ^ /login? [R=302,L]
      RewriteCond %{REQUEST_FILENAME} !-f\nRewriteCond %{REQUEST_FILENAME} !-d\nRewriteRule ^ /index.html [L]`;
    writeFileSync(
      join(root, '.htaccess'),
      `${rewrites}\nExpiresActive on\n${code ? '' : own}\n${inHtaccess ? code : ''}`,
    );
    return startApache(root, {
      modules: APACHE_MODULES.split(' '),
      configuration: `TypesConfig /dev/null
        AddType text/html .html\nAddType text/javascript .js\nAddType text/css .css\nAddHandler cgi-script .php
        ${securityLines(([name, value]) => `Header always set ${name} "${value}"`)}
        ProxyPass /app/ ${upstream}/app/
        <Directory ${root}>\nAllowOverride FileInfo Indexes\nOptions +ExecCGI +FollowSymLinks\n</Directory>
        <Directory ${root}/private>\nHeader set Cache-Control no-store\n</Directory>
        <Location /static/payslips/>\nHeader set Cache-Control no-store\n</Location>
        <Location /private/>\nAuthType Basic\nAuthName members\nAuthUserFile ${root}/users\nRequire valid-user\n</Location>
        ${inHtaccess ? '' : code}`,
    });
  };

/** The password is "example". */
const BCRYPT = '$2b$04$wguS5C4RguGSr4RvKHhPc.tMbAv0h14tj0Q5CPyC6kA0ZxE4mSCvq';

const caddySite = ({ root, upstream }, own, fixes) =>
  startCaddy(`root * ${root}
    ${securityLines(([name, value]) => `header ${name} "${value}"`)}
    @public not path /app/* *.php /static/payslips/* /private/*
    header /private/* Cache-Control no-store
    ${fixes.length > 0 ? '' : own}
    header /static/payslips/* Cache-Control no-store
    @down query down=
    ${fixes.length > 0 ? 'route {\nrespond @down "Back soon" 503\n}' : 'respond @down "Back soon" 503'}
    @out query out=\nredir @out /login
    basicauth /private/* {\nreader ${BCRYPT}\n}
    @application path /app/* *.php
    handle @application {\nreverse_proxy ${upstream}\n}
    @fallback {\nnot path /app/* /static/*\nfile {path} {path}/ /index.html\n}
    rewrite @fallback {http.matchers.file.relative}
    ${fixes.map(({ code }) => code).join('\n')}
    file_server`);

const expressSite =
  (express) =>
  ({ root }, own, fixes) => {
    const app = express();
    app.use((incoming, response, next) => {
      response.set(SECURITY);
      const isRefused = incoming.headers.authorization !== SIGNED_IN.Authorization;
      if (/^\/app\/|\.php$/.test(incoming.path)) application(incoming, response);
      else if ('down' in incoming.query) response.sendStatus(503);
      else if ('out' in incoming.query) response.redirect('/login');
      else if (incoming.path.startsWith('/private/') && isRefused) response.sendStatus(401);
      else if (incoming.path === PAYSLIP) response.set('Cache-Control', 'no-store').send('Pay');
      else next();
    });
    app.use('/private', (_incoming, response, next) => {
      response.set('Cache-Control', 'no-store');
      next();
    });
    const setHeaders = new Function('res', 'path', fixes.map(({ code }) => code).join('\n'));
    app.use(express.static(root, { maxAge: own, setHeaders }));
    const option = fixes
      .map(({ where }) => /res\.sendFile .* the option (.*?\} \})/.exec(where)?.[1])
      .find(Boolean);
    const options = option ? new Function(`return ${option}`)() : { maxAge: own };
    app.use((_incoming, response) => response.sendFile(join(root, 'index.html'), options));
    return serve(app);
  };

const FOR_APACHE = 'Header set Cache-Control "max-age=31536000"';

/** A name, the stack, how to start it, and the line that is at fault. */
export const SITES = [
  ['nginx without a header', 'nginx', nginxSite, ''],
  ['nginx with a year for all', 'nginx', nginxSite, 'expires 1y;'],
  ['Apache without a header', 'apache', apacheSite({}), ''],
  ['Apache with a year for all', 'apache', apacheSite({}), FOR_APACHE],
  [
    'Apache with mod_expires in .htaccess',
    'apache',
    apacheSite({ inHtaccess: true }),
    'ExpiresDefault "access plus 1 year"',
  ],
  ['Caddy without a header', 'caddy', caddySite, ''],
  ['Caddy with a year for all', 'caddy', caddySite, 'header @public Cache-Control max-age=31536000'],
  ['Express 4 with a day for all', 'express', expressSite(express4), '1d'],
  ['Express 5 with a year for all', 'express', expressSite(express5), '1y'],
];
