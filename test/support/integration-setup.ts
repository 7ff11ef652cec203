import { installPrograms } from '../../scripts/machine/programs.ts';
import { OPTIONAL_SERVERS, isCi, isLeftOut } from './optional-servers.ts';

// Before the files run side by side, because only one apt can run at a time.
export default function setup() {
  installPrograms(['chromium', 'firefox', 'openssl']);
  try {
    installPrograms(OPTIONAL_SERVERS);
  } catch (error) {
    if (isCi) throw error;
    const missing = OPTIONAL_SERVERS.filter(isLeftOut).join(', ');
    // Vitest calls this after its summary, where it cannot scroll out of view.
    return () => console.warn(`Left out: the tests that need ${missing}. CI runs them.\n${error.message}\n`);
  }
}
