// Plain JavaScript, because it runs before the dependencies, which include the Node that runs everything else.
import { execSync } from 'node:child_process';
import { statSync } from 'node:fs';

const changed = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (
  changed('node_modules/.package-lock.json') < changed('package-lock.json') ||
  !changed('node_modules/wxt')
) {
  execSync('npm ci --include=dev --no-audit --no-fund --loglevel=error', { stdio: 'inherit' });
}
