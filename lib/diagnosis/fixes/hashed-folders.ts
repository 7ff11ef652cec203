import { clip } from '../../http/support/words.ts';
import { YEAR } from '../../http/durations.ts';
import { redactText } from '../../input/secrets/redact.ts';
import type { Evidence } from '../../traffic/evidence/evidence.ts';
import { deservesYear, isSafeToShare } from '../findings/suggestions.ts';

export const folderOf = (path: string): string => path.slice(0, path.lastIndexOf('/') + 1);

/** Which folders can have a year. A rule for a folder also reaches files that were not seen, so it is never widened. */
export class HashedFolders {
  /** Each successful response that must not get a year, by origin and path. */
  readonly #others = new Set<string>();
  /** By origin and folder: a hashed file there that has its year already. */
  readonly #keptForYear = new Map<string, Evidence>();

  add(evidence: Evidence): void {
    const { origin, path } = evidence.url;
    if (evidence.versioning !== 'hash' || evidence.type === 'document' || !isSafeToShare(evidence))
      this.#others.add(origin + path);
    else if (evidence.browser.lifetime >= YEAR && deservesYear(evidence))
      this.#keptForYear.set(origin + folderOf(path), evidence);
  }

  /** Says why, if a year for this file's folder would reach something that can change. */
  whyNoYear({ url: { origin, path } }: Evidence): string | undefined {
    const folder = folderOf(path);
    const other = [...this.#others].find((each) => each.startsWith(origin + folder))?.slice(origin.length);
    if (folder !== '/' && !other) return undefined;
    const what = other ? `${clip(redactText(other))}, which is not a hashed file for everyone` : 'your pages';
    return `Do not give the folder ${folder} a year, because it also holds ${what}. Have the build put its hashed files in a folder of their own, and give that one the year.`;
  }

  /** A file of each folder whose year probably comes from the same line as this response's Cache-Control. */
  sharingLineWith(evidence: Evidence): Evidence[] {
    return [...this.#keptForYear.values()].filter(
      (file) =>
        file.url.origin === evidence.url.origin &&
        file.header('cache-control') === evidence.header('cache-control'),
    );
  }
}
