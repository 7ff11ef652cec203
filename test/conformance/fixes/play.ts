import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { launchChromium } from '../../../scripts/browsers/chromium.ts';
import { follow } from '../../../scripts/browsers/navigation.ts';
import { removeFolder, scratchFolder, until } from '../../../scripts/machine/processes.ts';
import { loopbackChromium, runProgram } from '../../support/command.ts';
import { sourceOf } from '../apps/workspace.ts';
import { adviceIn } from './advice.ts';
import { SITES } from './sites.ts';
import type { Mistake } from './advice.ts';
import type { SiteName } from './sites.ts';

/** What `check` recorded of one page, and what a browser with a warm cache then showed. */
export interface Outcome {
  har: object;
  showsOldRelease: boolean;
  showsOtherUser: boolean;
}

export interface Trial {
  site: SiteName;
  mistake: string;
  before: Outcome;
  after: Outcome;
}

async function recordWithCheck(url: string, { page, isPersonal }: Mistake): Promise<object> {
  const folder = scratchFolder('fixes');
  const signIn = isPersonal ? await fetch(`${url}/login?user=carol`) : undefined;
  const cookies = (signIn?.headers.getSetCookie() ?? []).flatMap((line) => ['--cookie', line.split(';')[0]]);
  const args = [
    'check',
    url + page,
    ...cookies,
    '--wait',
    '1',
    '--fail-on',
    'never',
    '--save-har',
    join(folder, 'har'),
  ];
  const env = { ...process.env, CACHELENS_CHROMIUM: loopbackChromium(folder) };
  const { status, err } = await runProgram(process.execPath, ['cli/main.ts', ...args], { env });
  if (status !== 0) throw new Error(`check ${url}${page} failed. ${err}`);
  const har = JSON.parse(readFileSync(join(folder, 'har'), 'utf8'));
  removeFolder(folder);
  return har;
}

/** Deploys two releases of the site, and visits each mistake's page before and after the second. */
async function observe(host, mistakes: Mistake[], edited: Record<string, string>): Promise<Outcome[]> {
  await host.deploy(1, edited);
  const browser = await launchChromium();
  /** As a visitor arrives by a link. A reload would skip the page's copy. */
  async function textOf(path: string): Promise<string> {
    await browser.goto('about:blank');
    await follow(browser, host.url + path);
    return until(`the text of ${path}`, () =>
      browser.evaluate(() => /release \d.*/.exec(document.body.innerText)?.[0]),
    );
  }
  async function textFor(user: string, path: string): Promise<string> {
    await browser.goto(`${host.url}/login?user=${user}`);
    return textOf(path);
  }
  try {
    const outcomes = [];
    for (const mistake of mistakes) {
      const { page, isPersonal } = mistake;
      // The second visit is that of another user, or else the one that gets a 304.
      const visit = (user: string): Promise<string> => (isPersonal ? textFor(user, page) : textOf(page));
      await visit('ann');
      const showsOtherUser = (await visit('bob')).includes('for ann');
      outcomes.push({ har: await recordWithCheck(host.url, mistake), showsOtherUser });
    }
    await host.deploy(2, edited);
    for (const [at, { page }] of mistakes.entries())
      outcomes[at].showsOldRelease = (await textOf(page)).includes('release 1');
    return outcomes;
  } finally {
    await browser.close();
  }
}

export async function play(site: SiteName): Promise<Trial[]> {
  const { sources, start, mistakes } = SITES[site];
  const host = await start();
  try {
    const before = await observe(host, mistakes, {});
    const edited: Record<string, string> = {};
    for (const [at, mistake] of mistakes.entries()) {
      const advice = await adviceIn(before[at].har, mistake);
      console.log(`\n${site}: ${mistake.name}\n${advice.text}`);
      const { file, old, changed } = mistake.follow(advice);
      const text = edited[file] ?? sourceOf(sources, file);
      if (!text.includes(old)) throw new Error(`${file} does not have ${old}.`);
      edited[file] = text.replace(old, () => changed);
    }
    const after = await observe(host, mistakes, edited);
    return mistakes.map(({ name }, at) => ({ site, mistake: name, before: before[at], after: after[at] }));
  } finally {
    await host.close();
  }
}
