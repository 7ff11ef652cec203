import { launch } from 'puppeteer-core24';
import { isRoot } from '../../scripts/machine/programs.ts';
import { deployCommand } from '../conformance/rehearsals/release-sites.ts';
import { loopbackChromium, runCommand } from '../support/command.ts';
import { serve } from '../support/http.ts';
import { shop } from '../support/many-pages.ts';

const PAGES = 20;
const PAGE_TIME = 20;

async function seconds(work) {
  const start = performance.now();
  const result = await work();
  return [(performance.now() - start) / 1000, result];
}

/** It starts, and loads each page twice in one tab. It waits for nothing after the load event. */
async function bareBrowser(executablePath, urls) {
  const browser = await launch({ executablePath, pipe: true, args: isRoot ? ['--no-sandbox'] : [] });
  const page = await browser.newPage();
  for (const url of [...urls, ...urls]) await page.goto(url);
  await browser.close();
}

function findingsIn({ out }) {
  const lines = JSON.parse(out).entries.map(
    ({ url, source, findings }) => `${url} ${source} ${findings.map(({ id }) => id)}`,
  );
  return lines.sort().join('\n');
}

export async function benchSite(folder) {
  let release = 1;
  // Each page takes as long as a fast application needs to make one.
  const pages = shop({
    greeting: ({ headers }) => `Release ${release} for ${headers.cookie ? 'Ann' : 'a guest'}`,
  });
  const server = await serve((request, response) =>
    request.url === '/deploy'
      ? response.end(String(++release))
      : setTimeout(pages, request.url.includes('.js') ? 0 : PAGE_TIME, request, response),
  );
  const urls = Array.from({ length: PAGES }, (_, at) => `${server.url}/products/item-${at}`);
  const env = { ...process.env, CACHELENS_CHROMIUM: loopbackChromium(folder) };
  const check = (...flags) =>
    runCommand(['check', ...urls, '--format', 'json', ...flags], { env, maxBuffer: 1e8 });
  const [bare] = await seconds(() => bareBrowser(env.CACHELENS_CHROMIUM, urls));
  const [usual, report] = await seconds(check);
  const [serial, serialReport] = await seconds(() => check('--parallel', '1'));
  const signedIn = (...flags) => check('--cookie', 'session=made-up-session', ...flags);
  const [[untested], [tested]] = [await seconds(() => signedIn('--no-leak-test')), await seconds(signedIn)];
  const [rehearsed, { status, err }] = await seconds(() => check('--deploy', deployCommand(server.url)));
  if (status === 2) throw new Error(err);
  server.close();
  console.log(`\n${PAGES} pages, each visited twice`);
  const row = (time) => ({ seconds: time.toFixed(1), 'times the bare browser': (time / bare).toFixed(1) });
  console.table({ 'A bare browser': row(bare), check: row(usual), 'check --parallel 1': row(serial) });
  console.table({
    'The leak test': {
      without: untested.toFixed(1),
      with: tested.toFixed(1),
      times: (tested / untested).toFixed(2),
    },
    'A rehearsal': {
      without: usual.toFixed(1),
      with: rehearsed.toFixed(1),
      times: (rehearsed / usual).toFixed(2),
    },
  });
  console.log(
    `The findings are ${findingsIn(report) === findingsIn(serialReport) ? 'the same' : 'NOT the same'}.`,
  );
}
