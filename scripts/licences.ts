import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

interface Manifest {
  name: string;
  version: string;
  license?: string;
  author?: string | { name: string };
  repository?: string | { url: string };
}

/** Data that a package carries under another licence than its own. */
const DATA_NOTICES: Record<string, string> = {
  tldts:
    'It contains the Public Suffix List (https://publicsuffix.org/list/), which is under the Mozilla Public License 2.0 (https://mozilla.org/MPL/2.0/).',
};

function repositoryOf({ name, repository }: Manifest): string {
  const address = typeof repository === 'object' ? repository.url : repository;
  const [, path] = /(?:^|github(?:\.com)?[:/])([\w.-]+\/[\w.-]+?)(?:\.git)?$/.exec(address ?? '') ?? [];
  if (!path) throw new Error(`${name} is bundled, but names no repository on GitHub.`);
  return `https://github.com/${path}`;
}

function licenceText(folder: string, { name, license, author }: Manifest): string {
  const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
  if (file) return readFileSync(join(folder, file), 'utf8').trim();
  const holder = typeof author === 'object' ? author.name : author;
  if (license !== 'MIT' || !holder) throw new Error(`${name} is bundled, but has no licence file.`);
  return `Copyright (c) ${holder}. It is under the MIT licence, whose terms are given above for Cachelens.`;
}

/** Collects the packages whose code a build copies into ours. */
export class BundledPackages {
  readonly #folders = new Set<string>();

  add(moduleIds: readonly string[]): void {
    for (const id of moduleIds) {
      const [folder] = /[^\0]*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(id.replaceAll('\\', '/')) ?? [];
      if (folder) this.#folders.add(folder);
    }
  }

  /** The text of LICENSES.md: a link to each package, and then every licence. */
  notices(): string {
    const packages = [...this.#folders].sort().map((folder) => {
      const manifest = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as Manifest;
      return { ...manifest, text: licenceText(folder, manifest) };
    });
    const sections = [
      '# Licences',
      'Cachelens includes these libraries:',
      packages.map((each) => `- ${each.name} ${each.version}: ${repositoryOf(each)}`).join('\n'),
      '## Cachelens',
      readFileSync('LICENSE', 'utf8').trim(),
      ...packages.flatMap(({ name, text }) => [`## ${name}`, text, DATA_NOTICES[name] ?? []].flat()),
    ];
    return `${sections.join('\n\n')}\n`;
  }
}
