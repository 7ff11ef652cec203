import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import type * as z from 'zod/mini';
import { isHttpUrl } from '../lib/http/urls.ts';
import { PRESETS } from '../lib/policy/presets/index.ts';
import { parseEditedJson } from '../lib/http/support/edited-json.ts';
import { InputError } from '../lib/http/support/error.ts';
import { asObject } from '../lib/http/support/json.ts';
import { suggest } from '../lib/http/support/suggest.ts';
import { CONFIG_VERSION, configJsonSchema, configSchema } from './config-schema.ts';
import type { Config } from './config-schema.ts';
import { readText } from './files.ts';
import type { CheckOptions } from './options.ts';

const USUAL_NAME = 'cachelens.config.json';
const LARGEST_CONFIG = 1024 * 1024;

/** It never repeats a value, which may be a secret. */
function describeIssue(issue: z.core.$ZodIssue): string[] {
  const { properties = {} } = configJsonSchema();
  const [key] = issue.path;
  if (key !== undefined)
    return [
      `“${issue.path.join('.')}” is not valid. ${String(asObject(properties[String(key)]).description)}`,
    ];
  if (issue.code !== 'unrecognized_keys') return ['It must be an object in { }.'];
  return issue.keys.map((name) => {
    const meant = suggest(name, Object.keys(properties));
    return `“${name}” is not a setting.${meant ? ` Did you mean “${meant}”?` : ''}`;
  });
}

function parseConfig(text: string): Config {
  const value = parseEditedJson(text, 'a config file');
  const { version } = asObject(value);
  if (typeof version === 'number' && version > CONFIG_VERSION)
    throw new InputError(`It has version ${version}, which needs a newer Cachelens.`);
  const { data, error } = configSchema.safeParse(value);
  if (data) return data;
  throw new InputError(error.issues.flatMap(describeIssue).join('\n'));
}

/** As they would be written on the command line. One that a flag names is left to the flag. */
function withGiven(
  values: Config['headers'] = {},
  mark: string,
  given: string[] = [],
  file: string,
): string[] | undefined {
  const names = given.map((line) => line.split(mark)[0]?.trim().toLowerCase());
  const lines = Object.entries(values)
    .filter(([name]) => !names.includes(name.toLowerCase()))
    .map(([name, value]) => {
      if (typeof value === 'string') return name + mark + value;
      if (process.env[value.env]) return name + mark + process.env[value.env];
      throw new InputError(`${file}: ${name} needs the environment variable ${value.env}, which is not set.`);
    });
  return lines.length + given.length > 0 ? [...lines, ...given] : undefined;
}

/** Fills in what the command line leaves open. `isGiven` tells a flag from its default. */
export async function withConfig(
  given: string[],
  flags: CheckOptions,
  isGiven: (option: string) => boolean,
): Promise<[inputs: string[], options: CheckOptions]> {
  const file = flags.config ?? (existsSync(USUAL_NAME) && USUAL_NAME);
  if (!file) return [given, flags];
  const config = await readText(file, LARGEST_CONFIG, 'It is over the limit of 1 MB.', parseConfig);
  const beside = (path: string): string => (isAbsolute(path) ? path : join(dirname(file), path));
  const pathOf = (path: string | undefined): string | undefined => path && beside(path);
  const inputs = given.length > 0 ? given : (config.urls ?? []);
  const { crawl, exclude, include, firstParty, failOn, server, insecure, parallel, wait, timeout } = config;
  const forUrls = inputs.some(isHttpUrl) && {
    ...{ crawl, exclude, include, insecure, parallel, wait, timeout },
    leakTest: config.leakTest,
    recheck: config.recheck,
    deploy: config.deploy,
    deployFolder: isGiven('deploy') ? undefined : dirname(file),
    storageState: pathOf(config.storageState),
    caFile: pathOf(config.caFile),
  };
  const settings: Partial<CheckOptions> = {
    ...{ firstParty, failOn, server },
    ignoreHost: config.ignoreHosts,
    profile: config.profiles?.map((name) => (PRESETS.has(name) ? name : beside(name))),
    baseline: flags.writeBaseline === undefined ? pathOf(config.baseline) : undefined,
    ...forUrls,
  };
  const open = Object.entries(settings).filter(([option, value]) => value !== undefined && !isGiven(option));
  const credentials = forUrls && {
    header: withGiven(config.headers, ':', flags.header, file),
    cookie: withGiven(config.cookies, '=', flags.cookie, file),
  };
  return [inputs, { ...flags, ...Object.fromEntries(open), ...credentials }];
}
