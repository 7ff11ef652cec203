import { execSync } from 'node:child_process';
import { installPrograms } from '../../scripts/machine/programs.ts';

export default function setup() {
  installPrograms(['chromium', 'firefox']);
  // Vitest sets NODE_ENV to test, which would give a development build of React.
  const env = { ...process.env, NODE_ENV: 'production' };
  for (const browser of ['chrome', 'firefox'])
    execSync(`npx wxt build -b ${browser}`, { env, stdio: ['ignore', 'ignore', 'inherit'] });
}
