import { CATALOGUE } from '../lib/diagnosis/findings/catalogue.ts';
import { CACHE_MODELS } from '../lib/caches/prediction/cache-models.ts';
import { STACKS } from '../lib/caches/stacks/index.ts';
import { configJsonSchema } from '../cli/config-schema.ts';
import { profileJsonSchema } from '../lib/policy/schema.ts';

const NOTICE = '<!-- Written by `npm run generate`. Change the source, not this page. -->';
const ONLY_IF_ASKED = '**Shown only if asked.**';

const literal = (text: string): string => text.replaceAll('*', '\\*');

function findingsPage(): string {
  const sections = CATALOGUE.map(({ heading, rule, names }) => {
    const rows = Object.entries(names).map(
      ([id, [title, spec, explanation, shown]]) =>
        `- \`${id}\`: **${literal(title)}.** ${literal(explanation)}${shown ? ` ${ONLY_IF_ASKED}` : ''} [${spec.label}](${spec.url})\n`,
    );
    return `## ${heading}\n\n${rule}\n\n${rows.join('')}`;
  });
  return `${NOTICE}

# Built-in issues

Cachelens looks for these with no configuration. The API and the JSON call them findings. Their severity [follows from the evidence](diagnosis.md#severity), and an id never changes. You can mute an issue in the panel, and a [profile](profiles.md) can turn it off or change its severity.

Notes marked “Shown only if asked” are no caching fault. The JSON, the library and \`cachelens explain\` always have them. Elsewhere they need \`--all\`, an \`issue:\` filter, or a profile that gives them a severity.

${sections.join('\n')}`;
}

function cachesPage(): string {
  const derivations = {
    specified: 'RFC 9111 as written',
    measured: 'measured',
    documented: 'from documents or source, not measured',
  };
  const sections = CACHE_MODELS.map(({ id, label, departures, derivedFrom, measuredOn }) => {
    const how = measuredOn ? `measured on ${measuredOn}` : derivations[derivedFrom];
    const items = departures.map(
      ({ text, assumed }) => `- ${assumed ? '**Assumed, not confirmed:** ' : ''}${label} ${literal(text)}.\n`,
    );
    const sources = STACKS.find((stack) => stack.id === id && stack.kind === 'cdn')?.sources ?? [];
    const parts = [
      `## ${label}\n`,
      `\`${id}\`: ${how}.\n`,
      items.join(''),
      sources.length > 0 && `Sources: ${sources.map((source) => `<${source}>`).join(', ')}.\n`,
    ];
    return parts.filter(Boolean).join('\n');
  });
  return `${NOTICE}

# Cache models

Each model is RFC 9111 with the departures listed here; [Accuracy](accuracy.md) says how well the measured ones match. A proxy or CDN is modelled with its default settings. Its lifetime is an estimate: dashboards override headers, and vendors remove their own before the browser sees them.

${sections.join('\n')}`;
}

/** Files that are made from the source, by path. A test fails when one is out of date. */
export const GENERATED: Record<string, () => string> = {
  'docs/issues.md': findingsPage,
  'docs/caches.md': cachesPage,
  'cli/config.schema.json': () => `${JSON.stringify(configJsonSchema(), undefined, 2)}\n`,
  'public/profile.schema.json': () => `${JSON.stringify(profileJsonSchema(), undefined, 2)}\n`,
};
