import { MONTH, parseDuration } from '../http/durations.ts';

// Each function takes a value that is valid, and says why it is probably not what was meant.
// The text follows the value's name, as in "path looks like a regular expression".

/** Names that are nearly always a folder, and seldom a page of their own. */
const FOLDER =
  /\/(?:api|apis|rest|static|assets|public|dist|build|media|images?|img|js|css|scripts|styles|fonts|files|uploads|vendor|admin|auth|_next|_nuxt|_app|_astro|wp-content|wp-admin|wp-json|v\d+)\/?$/i;
const EXPRESSION_SYNTAX = /^\^|\$$|(?:^|\/)\.\*|\.\+|\\[dwsb.]|\([^()]*\|[^()]*\)|\]\+|\[\^\/\]/;
const URL_START = /^(?:[a-z*]+:)?\/\/[^/]*|^(?:[\w*-]+\.)+[a-z]{2,}(?::\d+)?(?=\/)/i;
const ROUTE_PARAMETER =
  /(?<=\/)(?::[a-z_]\w*[?*]?|\{[a-z_]\w*\}|\[(?:\.{3})?(?:id|slug|\w+Id)\]|<[\w:]+>)(?=\/|$)/gi;

/** The glob that says the same as a simple expression. */
function globFor(expression: string): string | undefined {
  const glob = expression
    .replace(/^\^|\$$/g, '')
    .replace(/^\.[*+](?=\\?\.)/, '*')
    .replace(/\/\.[*+]$/, '/**')
    .replace(/\\([./])/g, '$1')
    .replace(/\((?:\?:)?([\w|]+)\)/g, (_group, options: string) => `{${options.replaceAll('|', ',')}}`);
  const isPrefix = !expression.endsWith('$') && glob.endsWith('/');
  return /[\\^$()[\]+?|]|\.\*/.test(glob) ? undefined : isPrefix ? `${glob}**` : glob;
}

/** `siblings` are the other globs of the same condition. */
export function globMistake(glob: string, siblings: readonly string[]): string | undefined {
  if (glob.startsWith('!'))
    return `starts with "!", which does not mean "not" here. To leave out ${glob.slice(1)}, put a rule for it with no expectation before this one`;
  if (URL_START.test(glob))
    return `holds a whole URL, but only the path is compared. Put the host in a host condition. Did you mean "${glob.replace(URL_START, '') || '/**'}"?`;
  if (/^\.\.?\//.test(glob))
    return `is a relative path, but a URL’s path starts at the root. Did you mean "${glob.replace(/^(?:\.\.?\/)+/, '/')}"?`;
  if (EXPRESSION_SYNTAX.test(glob)) {
    const meant = globFor(glob);
    return `looks like a regular expression, but is read as a glob. ${meant ? `Did you mean "${meant}"?` : 'Put it in a condition for expressions (pathRegex)'}`;
  }
  const outsideBraces = glob.replace(/\{[^{}]*\}/g, (group) => group.replaceAll(',', '\0'));
  if (/[,;|] *[/*]|, | [/*]/.test(outsideBraces)) {
    const parts = outsideBraces.split(/[,;| ]+/).map((part) => `"${part.replaceAll('\0', ',')}"`);
    return `holds several paths in one text, which is read as one path. Did you mean the list [${parts.join(', ')}]?`;
  }
  const withStars = glob.replace(ROUTE_PARAMETER, '*');
  if (withStars !== glob)
    return `has a route parameter, which a glob does not have. Did you mean "${withStars}"?`;
  if (/\?[\w-]+=|#/.test(glob))
    return `has a query or a fragment, but only the path is compared. Test the query in a condition of its own (query). Did you mean "${glob.replace(/(?:\?[\w-]+=|#).*/, '')}"?`;
  if (/\[[!^]/.test(glob))
    return 'has "[!" or "[^", which does not mean "not" here. Use a condition for expressions (pathRegex)';
  if (glob !== glob.trim()) return `starts or ends with a space. Did you mean "${glob.trim()}"?`;
  if (/^\.\w+$/.test(glob)) return `matches only a file named ${glob}. Did you mean "*${glob}"?`;
  if (/\*\*\.\w|\w\*\*$/.test(glob)) {
    const meant = glob.replace('**.', '**/*.').replace(/(?<=\w)\*\*$/, '/**');
    return `has ** beside other text, where it does not cross folders. Did you mean "${meant}"?`;
  }
  const below = everythingBelow(glob);
  if (
    below &&
    FOLDER.test(below.replace('/**', '')) &&
    !siblings.some((other) => other.startsWith(below.slice(0, -1)))
  )
    return `matches only ${glob} itself, and nothing below it. Did you mean "${below}"?`;
  return undefined;
}

/** For a glob without wildcards, the one that also matches what lies below it. */
export function everythingBelow(glob: string): string | undefined {
  const folder = glob.replace(/^\/|\/$/g, '');
  return folder === '' || /[*?[{]/.test(glob) ? undefined : `/${folder}/**`;
}

export function expressionMistake(expression: string): string | undefined {
  if (/^\^?https?\??:/i.test(expression))
    return 'holds a whole URL, but only the path is compared. Put the host in a host condition';
  if (/\\\?|\[\?\]|\[\?&\]|\[&\?\]/.test(expression))
    return 'looks for a question mark, but only the path is compared. Test the query in a condition of its own (query)';
  const [, inner] = /^\/(\^.*|.*\$)\/[gimsu]*$/.exec(expression) ?? [];
  if (inner)
    return `is wrapped in slashes, which are read as part of the expression. Did you mean "${inner}"?`;
  if (/\/\*\.\w|\{\w+,[a-z][\w,]*\}/i.test(expression))
    return 'looks like a glob, but is read as a regular expression. Put it in a path condition';
  if (/^\^[a-z]/i.test(expression))
    return `cannot match, because every path starts with a slash. Did you mean "^/${expression.slice(1)}"?`;
  return undefined;
}

export function hostMistake(host: string): string | undefined {
  if (host.startsWith('.'))
    return `starts with a dot, which no host does. Did you mean "*${host}", for the subdomains, or "${host.slice(1)}"?`;
  const withoutPort = host.replace(/:(?:80|443)$/, '');
  if (withoutPort !== host)
    return `has a default port, which browsers leave out of URLs. Did you mean "${withoutPort}"?`;
  return undefined;
}

export function durationMistake(duration: string | number): string | undefined {
  const [, count] = /^\s*([\d.]+) *M\s*$/.exec(String(duration)) ?? [];
  if (count === undefined) return undefined;
  const months = `${count} ${parseDuration(`${count} months`) === MONTH ? 'month' : 'months'}`;
  return `is read as minutes, not months. Write "${months}" for months, or "${count}m" for minutes`;
}
