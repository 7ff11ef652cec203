import { messageOf } from '../analysis/causes.ts';
import type { Cause } from '../analysis/causes.ts';
import { isFinding } from '../analysis/issue.ts';
import { splitUrl } from '../../http/urls.ts';
import { xml } from '../escape.ts';
import { adviceOn, idsOf, urlsOf, outlineOf, someUrls } from '../outline.ts';
import type { Section } from '../outline.ts';
import { scopeOf } from '../report.ts';
import type { FormatOptions, Report } from '../report.ts';
import { PICTURE_STYLE, pictureAsHtml } from './picture-html.ts';

const URLS_SHOWN = 3;
const MOST_URLS = 200;

/** The page runs no script and loads nothing, whatever the traffic held. */
const CONTENT_POLICY = "default-src 'none'; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'";

const STYLE = `
:root { color-scheme: light dark; --error: #b3261e; --warning: #8a5300; --info: #0b57d0; --dim: #5f6368; --shade: #f1f3f4; --line: #d8dde6; }
@media (prefers-color-scheme: dark) {
  :root { --error: #f2b8b5; --warning: #fdd663; --info: #a8c7fa; --dim: #b0b4b8; --shade: #26282b; --line: #474747; }
}
body { font: 15px/1.5 system-ui, sans-serif; max-width: 56rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
h1 { font-size: 1.6rem; margin: 0; }
h2 { font-size: 1.2rem; margin: 2rem 0 0.5rem; }
h3 { font-size: 1rem; margin: 0; }
p { margin: 0.4rem 0; }
.conclusion { font-size: 1.15rem; font-weight: 600; margin-top: 1rem; }
.dim, summary { color: var(--dim); }
summary { cursor: pointer; }
main > details { margin-top: 1rem; }
article { border-left: 4px solid var(--severity); padding: 0.1rem 0 0.1rem 0.9rem; margin: 1.2rem 0; break-inside: avoid; }
.error { --severity: var(--error); }
.warning { --severity: var(--warning); }
.info { --severity: var(--info); }
h3 span { color: var(--severity); text-transform: capitalize; }
code { font: 600 13px/1.5 ui-monospace, monospace; user-select: all; }
pre { font: 13px/1.5 ui-monospace, monospace; white-space: pre-wrap; background: var(--shade); border-radius: 4px; padding: 0.4rem 0.6rem; margin: 0.4rem 0; }
`;

const preformatted = (lines: readonly string[]): string =>
  lines.length === 0 ? '' : `<pre>${lines.map(xml).join('\n')}</pre>`;

function urlList(urls: ReadonlySet<string> | undefined): string {
  const lines = someUrls(urls, MOST_URLS);
  const more = (urls?.size ?? 0) - URLS_SHOWN;
  const rest = `<details><summary>${more} more</summary>${preformatted(lines.slice(URLS_SHOWN))}</details>`;
  return preformatted(lines.slice(0, URLS_SHOWN)) + (more > 0 ? rest : '');
}

function causeAsHtml(cause: Cause): string {
  const { severity, title, example } = cause;
  const { fix, more, header, worth } = adviceOn(cause);
  const finding = isFinding(example) ? example : undefined;
  const spec = finding
    ? ` · <a href="${xml(finding.spec.url)}" rel="noreferrer">${xml(finding.spec.label)}</a>`
    : '';
  const rest = `${more && `<p>${xml(more)}</p>`}${preformatted(finding?.evidence ?? [])}${urlList(urlsOf(cause))}`;
  return `<article class="${severity}">
<h3><span>${severity}:</span> ${xml(title)}</h3>
<p class="dim">${idsOf(cause)} · ${scopeOf(cause)}${spec}</p>
<p>${xml(messageOf(cause))}</p>
<p><strong>Fix:</strong> ${xml(fix)}</p>
${header ? `<p><code>${xml(header)}</code></p>` : ''}${worth ? `<p>${worth}</p>` : ''}
<details><summary>Details</summary>${rest}</details>
</article>\n`;
}

function sectionAsHtml({ title, items }: Section): string {
  return `<h2>${title}</h2>\n${items.map(({ message, urls, code }) => `<p>${xml(message)}</p>${urlList(urls)}${preformatted(code?.split('\n') ?? [])}\n`).join('')}`;
}

/** What was recorded and when, for a reader who has only this page. */
function subjectOf({ judgements }: Report): string {
  const exchange = judgements[0]?.observation.exchange;
  if (!exchange) return '';
  const { origin } = splitUrl(exchange.pageUrl ?? exchange.request.url);
  return `<p class="dim">${xml(origin)}, recorded on ${new Date(exchange.requestTime).toUTCString()}</p>\n`;
}

export function* asHtml(report: Report, { all }: FormatOptions = {}): Iterable<string> {
  const { groups, folded, sections, totals, conclusion, drawing } = outlineOf(report, { all });
  yield `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${CONTENT_POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Caching report</title>
<style>${STYLE}${PICTURE_STYLE}</style>
</head>
<body>
<main>
<h1>Caching report</h1>
${subjectOf(report)}<p class="conclusion">${xml(conclusion)}</p>
`;
  const drawn = drawing();
  if (drawn) yield pictureAsHtml(drawn);
  for (const { title, causes } of groups) {
    yield `<h2>${title}</h2>\n`;
    for (const cause of causes) yield causeAsHtml(cause);
  }
  for (const { title, causes } of folded) {
    yield `<details${all ? ' open' : ''}><summary>${title}</summary>\n`;
    for (const cause of causes) yield causeAsHtml(cause);
    yield '</details>\n';
  }
  for (const section of sections) yield sectionAsHtml(section);
  yield `<h2>Traffic</h2>\n${totals.map((line) => `<p>${xml(line)}</p>\n`).join('')}`;
  yield '</main>\n</body>\n</html>\n';
}
