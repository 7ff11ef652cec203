import * as z from 'zod/mini';
import { THRESHOLDS } from '../lib/report/report.ts';

export const CONFIG_VERSION = 1;

const described = <Schema extends z.ZodMiniType>(
  schema: Schema,
  description: string,
): z.ZodMiniOptional<Schema> => z.optional(schema).check(z.describe(description));

const texts = z.array(z.string());
const seconds = z.number().check(z.gt(0), z.lte(86_400));
const values = z.record(z.string(), z.union([z.string(), z.strictObject({ env: z.string() })]));

/** Each description also says, in an error message, what the key takes. */
export const configSchema = z.strictObject({
  $schema: described(z.string(), 'The path or URL of this schema.'),
  version: z.literal(CONFIG_VERSION).check(z.describe(`The number ${CONFIG_VERSION}.`)),
  urls: described(
    z.array(z.string().check(z.regex(/^https?:\/\//))),
    'A list of http:// or https:// URLs of pages or sitemaps.',
  ),
  crawl: described(
    z.int().check(z.gte(1)),
    'A whole number: follow links until this many pages are visited.',
  ),
  exclude: described(
    texts,
    'A list of path patterns, such as "/admin/**", that a crawl or a sitemap leaves out.',
  ),
  include: described(
    texts,
    'A list of patterns, such as "/search?q=*", for links that a signed-in crawl may follow.',
  ),
  leakTest: described(
    z.boolean(),
    'true or false: with credentials, test whether a guest gets the user’s content.',
  ),
  recheck: described(
    z.boolean(),
    'true or false: test whether the server answers 304 for the files that were still fresh.',
  ),
  deploy: described(
    z.string(),
    'A shell command that deploys the site between the visits. It runs in this file’s folder.',
  ),
  firstParty: described(z.boolean(), 'true or false: leave out requests to other sites.'),
  ignoreHosts: described(texts, 'A list of hosts whose requests are left out.'),
  profiles: described(texts, 'A list of policy profiles: files or the names of presets.'),
  baseline: described(z.string(), 'The path of the baseline.'),
  failOn: described(z.enum(THRESHOLDS), 'error, warning or never: the lowest severity that fails the check.'),
  server: described(z.string(), 'The name of the server to write fixes for, such as nginx.'),
  headers: described(values, 'Request headers by name. Each is a text, or { "env": "NAME" } for a secret.'),
  cookies: described(values, 'Cookies by name. Each is a text, or { "env": "NAME" } for a secret.'),
  storageState: described(z.string(), 'The path of a storage-state file from Playwright.'),
  caFile: described(z.string(), 'The path of the PEM certificate of an authority to trust.'),
  insecure: described(z.boolean(), 'true or false: accept any certificate from the named hosts.'),
  parallel: described(z.int().check(z.gte(1)), 'A whole number: the most pages that are open at once.'),
  wait: described(seconds, 'A number of seconds for which a page must be quiet before its visit ends.'),
  timeout: described(seconds, 'A number of seconds: the time limit for one visit.'),
});

export type Config = z.infer<typeof configSchema>;

export function configJsonSchema(): z.core.JSONSchema.JSONSchema {
  return { title: 'Cachelens configuration', ...z.toJSONSchema(configSchema) };
}
