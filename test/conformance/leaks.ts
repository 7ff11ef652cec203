import { readFileSync } from 'node:fs';
import { Command } from 'commander';
import { openClient } from '../../cli/client.ts';
import { openLab } from '../../cli/lab.ts';
import { runExperiment } from '../../lib/diagnosis/why/experiments.ts';
import { writeRecording } from './apps/recording.ts';
import { djangoHost } from './fixes/servers.ts';

const VIEWS = readFileSync('test/conformance/apps/sources/django/views.py', 'utf8');

/** Each is a way to write the view of a page for one user, with the verdict that it must get. */
const VIEWS_TO_TEST = [
  { name: 'cache_page', verdict: 'confirmed', decorator: '@cache_page(3600)' },
  {
    name: 'cache_page, marked private afterwards',
    verdict: 'confirmed',
    decorator: '@cache_control(private=True)\n@cache_page(3600)',
  },
  { name: 'no cache_page', verdict: 'not-seen', decorator: '@cache_control(private=True, no_cache=True)' },
];

async function run({ record }: { record?: string }) {
  const host = await djangoHost();
  const trials = [];
  try {
    for (const { name, verdict, decorator } of VIEWS_TO_TEST) {
      await host.deploy(1, { 'views.py': VIEWS.replace('@cache_page(3600)', decorator) });
      const [cookie] = (await fetch(`${host.url}/login?user=first`)).headers.getSetCookie()[0].split(';');
      const url = `${host.url}/account`;
      const lab = openLab(url, await openClient(url, { cookie: [cookie], timeout: 10 }), 10, []);
      const responses = [];
      async function get(...request) {
        responses.push(await lab.get(...request));
        return responses.at(-1);
      }
      const result = await runExperiment('wrong-content', { ...lab, get });
      console.log(`${name}: ${result.verdict}. ${result.answer} ${result.fix}`);
      if (result.verdict !== verdict) process.exitCode = 1;
      trials.push({ name, verdict, responses });
    }
  } finally {
    await host.close();
  }
  if (record) writeRecording(record, trials);
}

export const leaksCommand = new Command('leaks')
  .description('run the experiment of “why wrong-content” on real Django, with and without cache_page')
  .option('--record <file>', 'write the responses, as JSON compressed with Brotli')
  .action(run);
