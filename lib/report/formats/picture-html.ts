import { NEXT_DAY, RETURNS } from '../../diagnosis/cost/return-visit.ts';
import type { Cost } from '../../diagnosis/cost/return-visit.ts';
import { plural } from '../../http/support/words.ts';
import { xml } from '../escape.ts';
import { someUrls } from '../outline.ts';
import type { Drawing } from '../outline.ts';
import {
  PICTURE_TITLE,
  TICKS,
  changedBars,
  costWords,
  pictureOf,
  positionOf,
  remarksOn,
} from '../picture/picture.ts';
import type { Bar, Line } from '../picture/picture.ts';

// The report runs no script. So it holds the figures for every choice, and its style shows those that are chosen.

/** Each doubles the figures that the page holds. Any further change is always counted. */
const MOST_CHOICES = 4;
const MOST_URLS = 50;

export const PICTURE_STYLE = `
.picture table { width: 100%; border-collapse: collapse; table-layout: fixed; font-size: 13px; line-height: 1.3; }
.picture :is(th, td) { padding: 5px 6px 5px 0; border-top: 1px solid var(--line); text-align: start; vertical-align: top; }
.picture thead th { border: 0; vertical-align: bottom; }
.picture th:first-child, .picture :is(th, td).cost { width: 19%; }
.picture label { display: inline-block; margin-right: 1em; }
.picture fieldset { border: 0; margin: 0.4rem 0; padding: 0; }
.picture legend { padding: 0; font-weight: 600; }
.axis { display: flex; font-size: 10px; font-weight: normal; color: var(--dim); }
.axis span { flex: 1; text-align: end; white-space: nowrap; }
.bar { position: relative; height: 7px; margin: 2px 0 4px; background: var(--shade); }
.bar i { position: absolute; height: 100%; background: var(--info); print-color-adjust: exact; }
.bar .some { background: repeating-linear-gradient(135deg, var(--info) 0 1.5px, transparent 0 4px); }
.bar::after { content: ''; position: absolute; inset: -2px auto -2px var(--return); border-left: 2px solid CanvasText; }
.picture .choice { display: none; }
@media (forced-colors: active) { .bar i { forced-color-adjust: none; --info: CanvasText; } }
`;

function barAsHtml({ cache, time, all, some }: Bar, isChanged: boolean): string {
  const text = `${xml(cache)}${isChanged ? ', with the changes' : ''}: ${xml(time)}`;
  return `${text}<div class="bar" aria-hidden="true"><i class="some" style="width:${some}%"></i><i style="width:${all}%"></i></div>`;
}

const costAsHtml = (cost: Cost | undefined, shownFor: string): string =>
  `<div class="choice ${shownFor}">${costWords(cost).join('<br>')}</div>`;

const input = (type: string, id: string, isChecked: boolean, label: string): string =>
  `<label><input type="${type}" name="${type}" id="${id}"${isChecked ? ' checked' : ''}> ${xml(label)}</label>`;

/** `combinations` is the number of ways to tick the changes. */
function choosingStyle(combinations: number, choices: readonly unknown[]): string {
  const ticked = (bits: number): string =>
    choices.map((_, at) => `:has(#change${at}${bits & (2 ** at) ? ':checked' : ':not(:checked)'})`).join('');
  const all = Array.from({ length: combinations }, (_, bits) => bits);
  const shown = RETURNS.flatMap((_, at) => [
    `.picture:has(#return${at}:checked) .r${at}`,
    ...all.map((bits) => `.picture:has(#return${at}:checked)${ticked(bits)} .r${at}c${bits}`),
  ]).concat(all.map((bits) => `.picture${ticked(bits)} .c${bits}.choice`));
  const marks = RETURNS.map(
    ({ delay }, at) => `.picture:has(#return${at}:checked) { --return: ${positionOf(delay)}%; }`,
  );
  return `<style>${shown.join(',\n')} { display: block; }\n${marks.join('\n')}</style>`;
}

export function pictureAsHtml({ tally, changes }: Drawing): string {
  const choices = changes.slice(0, MOST_CHOICES);
  const pictures = Array.from({ length: 2 ** choices.length }, (_, bits) =>
    pictureOf(
      tally,
      new Set(changes.filter((_change, at) => at >= MOST_CHOICES || bits & (2 ** at)).map(({ id }) => id)),
    ),
  );
  const costCells = (variants: readonly Pick<Line, 'now' | 'changed'>[]): string => {
    const now = RETURNS.map((_, at) => costAsHtml(variants[0]?.now.costs[at], `r${at}`));
    const later = variants.flatMap(({ changed }, bits) =>
      changed.costs.map((cost, at) => costAsHtml(cost, `r${at}c${bits}`)),
    );
    return `<td class="cost">${now.join('')}</td>${changes.length > 0 ? `<td class="cost">${later.join('')}</td>` : ''}`;
  };
  const { lines } = pictureOf(tally, new Set());
  const rows = lines.map(({ label, count, now, class: name }, index) => {
    const variants = pictures.map((picture) => picture.lines[index] as Line);
    const later = variants.map(
      (line, bits) =>
        `<div class="choice c${bits}">${changedBars(line)
          .map((bar) => barAsHtml(bar, true))
          .join('')}</div>`,
    );
    const listed = `<details><summary>${plural(count, 'URL')}</summary><pre>${someUrls(tally.urls.get(name), MOST_URLS).map(xml).join('\n')}</pre></details>`;
    return `<tr><th scope="row">${label}</th><td>${now.bars.map((bar) => barAsHtml(bar, false)).join('')}${later.join('')}${listed}</td>${costCells(variants)}</tr>`;
  });
  const axis = `<div class="axis" aria-hidden="true">${TICKS.map(({ label }) => `<span>${label}</span>`).join('')}</div>`;
  const returns = RETURNS.map(({ after }, at) => input('radio', `return${at}`, at === NEXT_DAY, after));
  const ticks = choices.map(({ title }, at) => input('checkbox', `change${at}`, true, title));
  return `<section class="picture">
<h2>${PICTURE_TITLE}</h2>
${choosingStyle(pictures.length, choices)}
<fieldset><legend>A visitor returns after</legend>${returns.join(' ')}</fieldset>
<table>
<thead><tr><th scope="col">Class</th><th scope="col">Kept for${axis}</th><th scope="col" class="cost">Waits for</th>${changes.length > 0 ? '<th scope="col" class="cost">With the changes</th>' : ''}</tr></thead>
<tbody>${rows.join('\n')}</tbody>
${lines.length > 1 ? `<tfoot><tr><th scope="row">All</th><td></td>${costCells(pictures.map(({ total }) => total))}</tr></tfoot>` : ''}
</table>
${choices.length > 0 ? `<fieldset><legend>Changes to count</legend>${ticks.join(' ')}</fieldset>` : ''}
${remarksOn(tally)
  .map((remark) => `<p class="dim">${remark}</p>`)
  .join('')}
</section>\n`;
}
