import type { HeaderChange, Recipe } from '../recipe.ts';
import type { Stack } from '../stack.ts';

const NAMES = /caddy/i;

/** Caddy sets a header whatever the status. A route runs after any sign-in and redirect, and file() leaves out a 404. */
function setting({ covers, paths, to }: HeaderChange): Recipe {
  const patterns = covers === 'pages' ? ['*/', '*.html'] : covers === 'folder' ? [`${paths.join()}*`] : paths;
  return {
    where:
      'Put the lines below above the file_server line that already serves them. Inside handle_path, leave out the part of the path that it strips.',
    code: `route {\n\t@${covers} \`path(${patterns.map((pattern) => `'${pattern}'`).join(', ')}) && file({path})\`\n\theader @${covers} ${covers === 'pages' ? '?' : ''}Cache-Control "${to}"\n}`,
    assumes:
      'A root line names the folder of the files, and not an option of file_server. No respond or error line in that block answers these URLs, as for maintenance. If one does, wrap it in a route of its own above this one.',
  };
}

const recipe = (): Recipe => ({
  where: 'Use a header line whose matcher covers only these. It also applies to their errors and redirects.',
});

export const caddy: Stack<'caddy'> = {
  id: 'caddy',
  label: 'Caddy',
  kind: 'server',
  example: ['Server: Caddy'],
  sources: [
    'caddyserver/caddy: fileserver/staticfiles.go and encode/encode.go',
    'Caddy 2.6, run with file_server',
  ],
  serves: ({ names }) => NAMES.test(names),
  etags: [
    {
      id: 'caddy',
      label: 'Caddy',
      madeFrom: 'file',
      shape: /^([0-9a-z]{12})-?([0-9a-z]{1,7})$/,
      server: NAMES,
      read: (time, size) => ({ size: parseInt(size, 36), modified: parseInt(time, 36) / 1e6 }),
    },
    // Older versions, such as 2.6, count seconds.
    {
      id: 'caddy-seconds',
      label: 'An older Caddy',
      madeFrom: 'file',
      shape: /^([k-z][0-9a-z]{5})([0-9a-z]{1,6})$/,
      server: NAMES,
      read: (time, size) => ({ size: parseInt(size, 36), modified: parseInt(time, 36) * 1000 }),
    },
  ],
  advice: { 'heuristic-html': 'Caddy’s file_server sends no Cache-Control until you add a header line.' },
  recipe,
  setting,
  tagsEveryFile: true,
};
