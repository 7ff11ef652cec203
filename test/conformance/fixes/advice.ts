import { analyse, formatReport, readHar } from '../../../lib/index.ts';

/** A usual mistake, which the site's files in ../apps/sources have. */
export interface Mistake {
  name: string;
  page: string;
  /** Its symptom is another user's content, and not an old release. */
  isPersonal?: boolean;
  /** The argument of --server. */
  server: string;
  finding: string;
  /** The edit that the advice asks for. */
  follow(advice: Advice): { file: string; old: string; changed: string };
}

/** What `check --server` says about one recording. */
export async function reportOn(har: object, { server }: Mistake) {
  const { exchanges, browser } = await readHar([Buffer.from(JSON.stringify(har))]);
  const judgements = analyse(exchanges, { browser });
  const { entries, snippets, deploy } = JSON.parse(
    [...formatReport({ judgements, browser, server }, 'json')].join(''),
  );
  const warnings = entries.flatMap(({ findings }) => findings).filter(({ severity }) => severity !== 'info');
  return { warnings, snippets, promisesNewRelease: deploy.seconds === 0 };
}

export interface Advice {
  text: string;
  /** Gives the match's first group. It throws if the advice does not say this, so no edit can go beyond the advice. */
  says(words: RegExp): string;
}

export async function adviceIn(har: object, mistake: Mistake): Promise<Advice> {
  const { warnings, snippets } = await reportOn(har, mistake);
  const finding = warnings.find(({ id }) => id === mistake.finding);
  if (!finding)
    throw new Error(`No ${mistake.finding} for ${mistake.name}, but: ${warnings.map(({ id }) => id)}`);
  const { where = '', code = '' } = snippets.find((snippet) => snippet.finding === finding.id) ?? {};
  const text = [finding.fix, where, code].filter(Boolean).join('\n');
  return {
    text,
    says(words) {
      const match = words.exec(text);
      if (!match) throw new Error(`The advice for ${mistake.name} does not say ${words}:\n${text}`);
      return match[1];
    },
  };
}
