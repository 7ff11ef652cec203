import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { removeFolder, scratchFolder } from '../../scripts/machine/processes.ts';
import { isRoot, programPath } from '../../scripts/machine/programs.ts';
import { startServer } from './start-server.ts';

/** `server` and `http` go inside those blocks. A cache zone named `store` is ready for use. */
export function startNginx(server: string, http = '') {
  return startServer('nginx', '-v', (folder, port) => {
    const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
      (use) => `${use}_temp_path ${folder}/${use};`,
    );
    writeFileSync(
      join(folder, 'nginx.conf'),
      `daemon off; pid ${folder}/pid; events { worker_connections 1000; }
      http {
        access_log off; ${temporary.join(' ')}
        types { text/html html; text/css css; text/javascript js; image/svg+xml svg; }
        proxy_cache_path ${folder}/cache keys_zone=store:10m;
        ${http}
        server { listen 127.0.0.1:${port}; ${server} }
      }`,
    );
    return ['-e', 'stderr', '-p', folder, '-c', join(folder, 'nginx.conf')];
  });
}

/** In front of `origin`. `vcl` comes before the built-in VCL. */
export function startVarnish(origin: string, vcl = '') {
  return startServer('varnish', '-V', (folder, port) => {
    const { hostname, port: originPort } = new URL(origin);
    const file = join(folder, 'site.vcl');
    writeFileSync(
      file,
      `vcl 4.1;\nbackend default { .host = "${hostname}"; .port = "${originPort}"; }\n${vcl}`,
    );
    const options = '-F -j none -T none -s malloc,64m'.split(' ');
    return [...options, '-a', `127.0.0.1:${port}`, '-n', join(folder, 'work'), '-f', file];
  });
}

export function startApache(
  root: string,
  { deflate = false, modules: more = [] as string[], configuration = '' } = {},
) {
  return startServer('apache', '-v', (folder, port) => {
    const home = ['/usr/lib/apache2/modules', '/usr/libexec/apache2', '/usr/lib64/httpd/modules'].find(
      existsSync,
    );
    const modules = ['mpm_event', 'authz_core', 'unixd', ...(deflate ? ['filter', 'deflate'] : []), ...more];
    const lines = [
      ...modules.flatMap((name) =>
        existsSync(`${home}/mod_${name}.so`) ? [`LoadModule ${name}_module ${home}/mod_${name}.so`] : [],
      ),
      `ServerName localhost`,
      `Listen 127.0.0.1:${port}`,
      `PidFile ${folder}/pid`,
      `ErrorLog ${folder}/errors`,
      `DocumentRoot ${root}`,
      isRoot ? 'User #65534\nGroup #65534' : '',
      deflate ? 'SetOutputFilter DEFLATE' : '',
      configuration,
    ];
    writeFileSync(join(folder, 'httpd.conf'), lines.join('\n'));
    return ['-X', '-d', folder, '-f', join(folder, 'httpd.conf')];
  });
}

/** `site` goes inside the site's block. */
export function startCaddy(site: string) {
  return startServer('caddy', 'version', (folder, port) => {
    const options = `admin off\nauto_https off\nstorage file_system ${folder}`;
    writeFileSync(
      join(folder, 'Caddyfile'),
      `{\n${options}\n}\nhttp://:${port} {\nbind 127.0.0.1\n${site}\n}`,
    );
    return ['run', '--config', join(folder, 'Caddyfile')];
  });
}

/** A throwaway authority, and its certificate for 127.0.0.1. */
export function makeCertificates() {
  const cwd = scratchFolder('tls');
  const request = (name: string, ...rest: string[]) => {
    const args = `req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=${name} -keyout ${name}.key -out ${name}.pem`;
    execFileSync(programPath('openssl'), [...args.split(' '), ...rest], { cwd, stdio: 'ignore' });
  };
  request('authority');
  request(
    'server',
    ...'-CA authority.pem -CAkey authority.key -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE'.split(
      ' ',
    ),
  );
  const [authority, server, key] = ['authority.pem', 'server.pem', 'server.key'].map((name) =>
    readFileSync(join(cwd, name), 'utf8'),
  );
  removeFolder(cwd);
  return { authority, server, key };
}
