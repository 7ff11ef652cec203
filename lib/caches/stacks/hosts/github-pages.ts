import type { Clues } from '../clues.ts';
import type { Stack } from '../stack.ts';

const FIXED =
  'GitHub Pages sends max-age=600 with every file, and has no setting for it. Only a CDN in front of it can change that.';

const isDefault = ({ header }: Clues): boolean => header('cache-control') === 'max-age=600';

export const githubPages: Stack<'github-pages'> = {
  id: 'github-pages',
  label: 'GitHub Pages',
  kind: 'host',
  example: ['Server: GitHub.com', 'Cache-Control: max-age=600'],
  sources: [
    'https://github.com/k9mail/k9mail.app/issues/88, a user’s report, since GitHub does not document it',
  ],
  serves: (clues) =>
    clues.host.endsWith('.github.io') || (/^GitHub\.com/.test(clues.names) && isDefault(clues)),
  purgesOnDeploy: true,
  defaults: {
    'hashed-asset-short-lifetime': (clues) => isDefault(clues) && 'note',
    'long-lived-html': (clues) => isDefault(clues) && 'note',
    'entry-file-cached': (clues) => isDefault(clues) && 'note',
  },
  advice: {
    'hashed-asset-short-lifetime': FIXED,
    'long-lived-html': FIXED,
    'entry-file-cached': FIXED,
    'missing-chunk':
      'GitHub Pages lets browsers keep a page for ten minutes, so publish the previous build’s files along with the new ones.',
  },
  recipe: () => ({ where: FIXED }),
};
