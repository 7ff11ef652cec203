import { Argument, Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import manifest from '../package.json' with { type: 'json' };
import { BROWSERS } from '../lib/caches/freshness/types.ts';
import { PRESETS } from '../lib/policy/presets/index.ts';
import { FORMAT_NAMES, THRESHOLDS } from '../lib/report/report.ts';
import { InputError } from '../lib/http/support/error.ts';
import { SYMPTOMS } from '../lib/diagnosis/findings/symptoms.ts';
import { EXIT, warn, write } from './io.ts';

// Each command is loaded only when it runs, which keeps the start short.

const OVERVIEW = `
Examples:
  cachelens check http://localhost:3000/ --first-party --profile spa
  cachelens check site.har --profile policy.json --format junit > caching.xml
  cachelens why old https://example.com/app.js
  curl -sIL https://example.com/ | cachelens explain
  cachelens probe https://example.com/app.js
  cachelens profile draft http://localhost:3000/ > policy.json

For the options and the exit status of a command, run cachelens COMMAND --help.`;

const CHECK_HELP = `
Examples:
  cachelens check http://localhost:3000/ http://localhost:3000/shop --profile spa
  cachelens check http://localhost:3000/ --write-baseline cachelens-baseline.json
  cachelens check http://localhost:3000/ --baseline cachelens-baseline.json --format github
  cachelens check https://localhost:8443/ --crawl 30 --storage-state user.json --insecure
  cachelens check http://localhost:3000/ --deploy './deploy.sh' --fail-on warning
  cachelens check site.har --format html > caching.html

A URL is opened twice in the installed Chrome, Chromium or Edge. To choose the
browser, set CACHELENS_CHROMIUM to its path.

Exit status:
  0  no problem is as severe as --fail-on
  1  a problem is, and the baseline does not list it
  2  the input cannot be used, nothing in it could be checked, a page was not checked,
     or the deploy failed or changed nothing`;

const EXPLAINING_STATUS = `
The exit status is 0 even when problems are found, unless you give --fail-on;
then it is 1 for a problem that severe. It is 2 if the input cannot be used.`;

const EXPLAIN_HELP = `
Examples:
  curl -sIL https://example.com/ | cachelens explain
  cachelens explain 'public, max-age=3600'
  cachelens explain headers.txt --url https://example.com/app.js --server nginx
${EXPLAINING_STATUS}`;

const PROBE_HELP = `
Examples:
  cachelens probe https://example.com/app.js -H 'Accept-Language: de'
  cachelens probe https://example.com/app.js --format json --fail-on warning
${EXPLAINING_STATUS}`;

const WHY_HELP = `
Examples:
  cachelens why old https://example.com/app.js
  cachelens why not-cached logo.png site.har
  cachelens why wrong-content https://example.com/account --cookie "session=$SESSION"

Without a file, it sends at most 20 GET requests, all to that URL, and lists them.
The exit status is 0 with an answer, and 2 if the input cannot be used.`;

const collect = (value: string, held: string[] = []): string[] => [...held, value];

function seconds(text: string): number {
  if (Number(text) > 0 && Number(text) <= 86_400) return Math.ceil(Number(text) * 1000) / 1000;
  throw new InvalidArgumentError('Give a number of seconds, above 0 and at most 86400.');
}

function count(text: string): number {
  if (/^[1-9]\d{0,5}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number, such as 30.');
}

const program = new Command('cachelens')
  .description('Explains HTTP caching, and checks a site against a caching policy.')
  .version(manifest.version)
  .addHelpText('after', OVERVIEW)
  .configureOutput({ writeOut: (text) => void write([text]) })
  .exitOverride();

function judgingCommand(
  usage: string,
  description: string,
  formats: readonly string[],
  failOn: string,
): Command {
  const presets = [...PRESETS.keys()].join(', ');
  const browser = 'the browser to predict for (default: the one that made the traffic, or else chrome)';
  return program
    .command(usage)
    .description(description)
    .option(
      '--profile <file>',
      `a policy profile, or one of the presets ${presets}; can be repeated`,
      collect,
    )
    .addOption(new Option('--browser <name>', browser).choices(BROWSERS))
    .option(
      '--server <name>',
      'also say how to make the fixes in this server, such as nginx, apache or express',
    )
    .addOption(new Option('--format <name>', 'the format of the report').choices(formats).default('text'))
    .addOption(
      new Option('--fail-on <severity>', 'the lowest severity that makes the exit status 1')
        .choices(THRESHOLDS)
        .default(failOn),
    );
}

function explainingCommand(usage: string, description: string): Command {
  return judgingCommand(usage, description, ['text', 'json'], 'never');
}

function withVisitOptions(command: Command): Command {
  return command
    .optionsGroup('Options for URLs:')
    .option('--crawl <pages>', 'follow links on the same origin, until this many pages are visited', count)
    .option(
      '--exclude <path>',
      'a path pattern that a crawl or a sitemap leaves out; can be repeated',
      collect,
    )
    .option(
      '--include <pattern>',
      'links that a signed-in crawl may follow, such as "/search?q=*"; can be repeated',
      collect,
    )
    .option(
      '-H, --header <line>',
      'a request header, sent only to the origins of the URLs; can be repeated',
      collect,
    )
    .option(
      '--cookie <name=value>',
      'a cookie, sent only to the origins of the URLs; can be repeated',
      collect,
    )
    .option('--storage-state <file>', 'start with the cookies and local storage that Playwright has saved')
    .option('--ca-file <file>', 'trust this certificate authority for the hosts of the URLs')
    .option('--insecure', 'accept any certificate from the hosts of the URLs')
    .option('--no-sandbox', 'start the browser without its sandbox')
    .option('--parallel <pages>', 'the most pages that are open at once', count, 12)
    .option('--wait <seconds>', 'how long a page must make no new request before its visit ends', seconds, 2)
    .option('--timeout <seconds>', 'the time limit for one visit to one page', seconds, 60);
}

withVisitOptions(
  judgingCommand(
    'check [inputs...]',
    'find caching issues in pages (URLs), in HAR files or in standard input',
    FORMAT_NAMES,
    'error',
  )
    .option('--all', 'show every note in full, also those that are no caching fault')
    .option('--first-party', 'leave out requests to other sites than the page’s own')
    .option(
      '--ignore-host <host>',
      'leave out requests to this host and its subdomains; can be repeated',
      collect,
    )
    .option('--baseline <file>', 'accept the issues that this file lists, and fail only on new ones')
    .addOption(
      new Option('--write-baseline <file>', 'accept all issues found, and list them in this file').conflicts(
        'baseline',
      ),
    )
    .option(
      '--deploy [command]',
      'run this between the visits, and report what the deploy breaks; without a command, deploy by hand',
    )
    .option('--no-deploy', 'do not run the deploy command of the config file')
    .option('--no-leak-test', 'with credentials: do not test whether a guest gets the user’s content')
    .option(
      '--recheck',
      'after the visits, test whether the server answers 304 for the files that were still fresh',
    )
    .option('--save-har <file>', 'save the traffic, without bodies or secrets')
    .option('--config <file>', 'read settings from this file (default: cachelens.config.json, if it exists)'),
)
  .addHelpText('after', CHECK_HELP)
  .action(async (inputs, flags, command: Command) => {
    const [{ withConfig }, { check }] = await Promise.all([import('./config.ts'), import('./check.ts')]);
    const isGiven = (option: string): boolean => command.getOptionValueSource(option) === 'cli';
    await check(...(await withConfig(inputs, flags, isGiven)));
  });

explainingCommand(
  'explain [input]',
  'explain response headers from a file, from standard input, or given as text',
)
  .option('--url <url>', 'where the response came from, if the headers do not say')
  .addHelpText('after', EXPLAIN_HELP)
  .action(async (input, options) => (await import('./explain.ts')).explain(input, options));

function withLiveOptions(command: Command): Command {
  return command
    .option('-H, --header <line>', 'a request header; can be repeated', collect)
    .option('--cookie <name=value>', 'a cookie; can be repeated', collect)
    .option('--storage-state <file>', 'send the cookies that Playwright has saved for this URL')
    .option('--ca-file <file>', 'trust this certificate authority')
    .option('--insecure', 'accept any certificate')
    .option('--timeout <seconds>', 'the time limit for each request', seconds, 10);
}

withLiveOptions(
  explainingCommand(
    'probe <url>',
    'request one URL, explain the response, and test whether the server answers 304',
  ),
)
  .addHelpText('after', PROBE_HELP)
  .action(async (url, options) => (await import('./probe.ts')).probe(url, options));

withLiveOptions(program.command('why'))
  .description('say why one URL is old, is not cached, gets no 304 or has the wrong content')
  .addArgument(new Argument('<symptom>', 'what you see').choices(SYMPTOMS))
  .argument('<url>', 'the URL; with a file, any part that only one URL in it has')
  .argument('[file]', 'a HAR file or pasted headers, or - for standard input (default: ask the server)')
  .addOption(
    new Option('--format <name>', 'the format of the answer').choices(['text', 'json']).default('text'),
  )
  .option(
    '--profile <file>',
    'a policy profile that says which paths are versioned; can be repeated',
    collect,
  )
  .option('--server <name>', 'with varnish: also give the VCL that ends a leak on a live URL')
  .addHelpText('after', WHY_HELP)
  .action(async (symptom, url, file, options) => (await import('./why.ts')).why(symptom, url, file, options));

const profiles = program.command('profile').description('validate, draft and print policy profiles');
profiles
  .command('validate <files...>')
  .description('check that profiles are valid, and warn of likely mistakes')
  .action(async (files) => (await import('./profile.ts')).validate(files));
withVisitOptions(
  profiles
    .command('draft [input]')
    .description('print a profile that a page (a URL) or the traffic in a HAR file passes')
    .option('--name <name>', 'the profile’s name'),
).action(async (input, options) => (await import('./profile.ts')).draft(input, options));
profiles
  .command('show <name>')
  .description('print a preset or a profile file, with its keys in a fixed order')
  .action(async (name) => (await import('./profile.ts')).show(name));

program.parseAsync().catch((error: unknown) => {
  if (error instanceof InputError) warn(error.message);
  else if (!(error instanceof CommanderError)) console.error(error);
  const askedForHelp = error instanceof CommanderError && error.exitCode === 0;
  process.exitCode = askedForHelp ? EXIT.passed : EXIT.unusableInput;
});
