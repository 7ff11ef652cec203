import { escapeExpression } from '../../support/expressions.ts';
import { list } from '../../support/words.ts';
import { RULE_COMMENTS, valuesOf } from '../recipe.ts';
import type { HeaderRule, Recipe, RuleWriter } from '../recipe.ts';

// Caddy 2.6, which Debian has, cannot match a header line by the response's status. A map can read the response's
// headers, and a route runs after try_files, redir and any sign-in.

const lifetimeMap = (value: string): string[] => [
  '# Only a file that was sent has an ETag',
  'map {http.response.header.Set-Cookie}:{http.response.header.Etag} {lifetime} {',
  `\t~^:. "${value}"`,
  '\tdefault no-cache',
  '}',
];

function linesOf({ kind, pattern, value, sent }: HeaderRule, at: number): string[] {
  const matcher = `@${kind}${at || ''}`;
  const isHashed = kind === 'hashed';
  const to = isHashed ? '{lifetime}' : value;
  const header = (from: string): string[] => {
    if (from === '') return [`header ${matcher} ?Cache-Control ${to}`];
    const replacement = `Cache-Control "^${escapeExpression(from)}$" ${to}`;
    return isHashed
      ? [`header ${matcher} {`, `\t${replacement}`, '\tdefer', '}']
      : [`header ${matcher} ${replacement}`];
  };
  const paths = kind === 'pages' ? 'path */ *.html *.htm' : `path_regexp ^${pattern}`;
  return [
    `# ${RULE_COMMENTS[kind]}`,
    ...(isHashed ? [`${matcher} {`, '\tfile', `\t${paths}`, '}'] : [`${matcher} ${paths}`]),
    ...valuesOf(sent).flatMap(header),
  ];
}

function write(rules: readonly HeaderRule[]): Recipe {
  const hashed = rules.filter(({ kind }) => kind === 'hashed');
  const lines = [
    ...(hashed[0] ? lifetimeMap(hashed[0].value) : []),
    ...rules.flatMap((rule) => linesOf(rule, Math.max(0, hashed.indexOf(rule)))),
  ];
  const own = valuesOf(rules.flatMap(({ sent }) => sent))
    .filter(Boolean)
    .map((value) => `“header Cache-Control "${value}"”`);
  return {
    where: `Put this beside file_server in your Caddyfile.${own.length > 0 ? ` For these responses it overrules your ${list(own)}, which can stay for the others.` : ''}`,
    code: ['route {', ...lines.map((line) => `\t${line}`), '}'].join('\n'),
    assumes: 'file_server sends these responses. Behind reverse_proxy, set the header in the application.',
  };
}

export const CADDY_RULES: RuleWriter = {
  canReplace: ({ lines, etagFormat }) =>
    etagFormat?.startsWith('caddy') ? lines.length < 2 : !etagFormat && lines.length === 0,
  write,
};
