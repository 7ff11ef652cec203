import { escapeExpression } from '../../support/expressions.ts';
import { writeDuration } from '../../http/durations.ts';
import { list } from '../../support/words.ts';
import { RULE_COMMENTS, valuesOf } from '../recipe.ts';
import type { HeaderRule, Recipe, RuleWriter, SentValue } from '../recipe.ts';

// A new location would replace the user's own, and add_header in a server block cancels those of the http block.
// So a map picks the responses for one expires line, which can cancel nothing.

const MAP =
  'map "$status:$sent_http_cache_control:$sent_http_set_cookie:$sent_http_content_type:$uri" $cache_expires {';
/** What “expires max” sends. */
const TEN_YEARS = 315_360_000;

/** nginx sent it from its own disk, so its Cache-Control comes from a line in the configuration. */
const isOwnFile = ({ etagFormat }: SentValue): boolean => etagFormat === 'nginx';

/** The argument of the expires line that would send this. */
function expiresTime({ lines: [first = ''], hasExpires }: SentValue): string | undefined {
  if (!hasExpires || !/^(?:max-age=\d+|no-cache)$/.test(first)) return undefined;
  const seconds = Number(first.split('=')[1]);
  if (Number.isNaN(seconds)) return 'epoch';
  return seconds === TEN_YEARS ? 'max' : String(writeDuration(seconds));
}

/** The map sees what an application sent, but not what expires and add_header are about to add. */
function entriesOf({ kind, pattern, sent }: HeaderRule): string[] {
  const values = valuesOf(sent.map((each) => (isOwnFile(each) ? { ...each, lines: [] } : each)));
  const header =
    values.length > 1 ? `(${values.map(escapeExpression).join('|')})` : escapeExpression(values.join(''));
  const areFiles = sent.every(isOwnFile);
  if (kind === 'files') return [`"~^(200|206|304):${header}:.*:${pattern}" epoch;`];
  // A 304 has no Content-Type. That of a file shows in $uri, which is the file that was sent after any fallback.
  if (kind === 'hashed')
    return [`"~^(200|206${areFiles ? '|304' : ''}):${header}::(?!text/html)[^:]*:${pattern}" 1y;`];
  const page = areFiles ? String.raw`\.html?` : String.raw`(\.html?|\.php|/[^.]*)`;
  return [`"~^200:${header}:.*:text/html" epoch;`, `"~^304:${header}:.*${page}$" epoch;`];
}

/** A line of the user's that would overrule the map, its replacement, and the map that keeps it for other responses. */
function linesToChange(files: readonly SentValue[]): { old: string; changed: string; map: string }[] {
  const times = new Set(files.flatMap((sent) => expiresTime(sent) ?? []));
  const added = new Set(files.flatMap((sent) => sent.lines.slice(expiresTime(sent) ? 1 : 0)));
  return [
    ...[...times].map((time) => ({
      old: `expires ${time};`,
      changed: `expires $cache_expires_${time};`,
      map: `map $cache_expires $cache_expires_${time} { off ${time}; default $cache_expires; }`,
    })),
    ...[...added].map((value, at) => ({
      old: `add_header Cache-Control "${value}";`,
      changed: `add_header Cache-Control $cache_control${at || ''};`,
      map: `map $cache_expires $cache_control${at || ''} { off "${value}"; default ""; }`,
    })),
  ];
}

function write(rules: readonly HeaderRule[]): Recipe {
  const sent = rules.flatMap((rule) => rule.sent);
  const changes = linesToChange(sent.filter(isOwnFile));
  const needsExpires = sent.some((each) => !isOwnFile(each) || !expiresTime(each));
  const code = [
    MAP,
    ...rules
      .flatMap((rule) => [`# ${RULE_COMMENTS[rule.kind]}`, ...entriesOf(rule)])
      .map((line) => `  ${line}`),
    '  default off;',
    '}',
    ...changes.map(({ map }) => map),
    ...(needsExpires ? ['expires $cache_expires;'] : []),
  ];
  const replaced = valuesOf(sent.filter((each) => !isOwnFile(each))).filter(Boolean);
  const edits = list(changes.map(({ old, changed }) => `“${old}” to “${changed}”`));
  const source =
    replaced.length > 0
      ? `The application behind nginx sends ${list(replaced.map((value) => `“${value}”`))}. If an expires or add_header line sets that instead, remove the line from the location that passes these requests on.`
      : 'No other expires line applies to these responses. One in a server or location block overrules the http block.';
  const givesYear = rules.some(({ kind }) => kind === 'hashed');
  return {
    where: `Put this in the http block, for example as a new file in conf.d. If you have this map already, add the new lines to it.${edits && ` Then change your own ${changes.length > 1 ? 'lines' : 'line'} ${edits}. Other responses keep what they have.`}`,
    code: code.join('\n'),
    assumes: givesYear ? `${source} No add_header line sets a cookie on the hashed files.` : source,
  };
}

export const NGINX_RULES: RuleWriter = { canReplace: () => true, write };
