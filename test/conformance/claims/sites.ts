import { seededRandom } from '../random.ts';

export type Proxy = 'none' | 'nginx' | 'silent-nginx' | 'varnish';

export type StepName =
  | 'link'
  | 'reload'
  | 'hard-reload'
  | 'back'
  | 'open-devtools'
  | 'deploy'
  | 'write'
  | 'other-user'
  | 'other-language'
  | 'change-headers'
  | 'fail'
  | 'recover'
  | 'recheck'
  | 'load-new-version';

export interface Resource {
  path: string;
  type: 'script' | 'style' | 'image' | 'data';
  /** What its content depends on. A `nonce` is new in every response. */
  kind: 'fixed' | 'deployed' | 'written' | 'personal' | 'translated' | 'nonce';
  /** Resources with one key have the same content. */
  key: string;
  bytes: number;
  /** All its versions have one length. */
  sameSize: boolean;
  cacheControl: string | undefined;
  vary: string | undefined;
  validator: 'content' | 'weak' | 'date' | 'frozen' | 'random' | 'none';
  isOnOtherOrigin: boolean;
  /** A cache that is not an HTTP cache keeps its first response. */
  keptBy: 'worker' | 'application' | undefined;
  /** Its Cache-Control after the step `change-headers`, and its status after the step `fail`. */
  laterCacheControl: string | undefined;
  failure: number | undefined;
}

export interface Site {
  proxy: Proxy;
  signIn: 'form' | 'link';
  resources: Resource[];
  steps: StepName[];
}

type Random = ReturnType<typeof seededRandom>;

const URLS_IN_A_SITE = 50;
const WORDS =
  'amber basket cedar delta ember field grove harbor item jade kite lantern maple news orders profile quartz river stone team user valley'.split(
    ' ',
  );
const EXTENSIONS = { script: '.js', style: '.css', image: '.svg', data: '' };
const FOR_FILES = [
  undefined,
  'no-cache',
  'no-store',
  'max-age=600',
  'public, max-age=600',
  'max-age=31536000',
  'max-age=0, s-maxage=600',
];
const FOR_DATA = [...FOR_FILES, 'private, max-age=600', 'private, no-cache'];

function resourceOf({ pick, chance }: Random, index: number, hasWorker: boolean): Resource {
  const type = pick(['script', 'style', 'image', 'data', 'data', 'data']);
  const isData = type === 'data';
  const kind = pick(
    isData
      ? ['fixed', 'deployed', 'written', 'personal', 'personal', 'translated', 'nonce']
      : ['fixed', 'deployed', 'deployed', type === 'script' ? 'nonce' : 'deployed'],
  );
  const hash = !isData && chance(0.2) ? `.${pick(['3f9a1c7e', 'b04d52e9', '7c1e90ab'])}` : '';
  const folder = isData ? pick(['api', 'api/v1', 'data']) : pick(['static', 'assets', 'files']);
  const path = `/${folder}/${pick(WORDS)}-${pick(WORDS)}${index}${hash}${EXTENSIONS[type as Resource['type']]}`;
  const isOnOtherOrigin = !isData && chance(0.2);
  const varies = { personal: 'Cookie', translated: 'X-Language' }[kind as string];
  return {
    path,
    type,
    kind,
    key: path,
    bytes: pick([200, 3000, 3000, 30_000]),
    sameSize: chance(0.6),
    cacheControl: pick(isData ? FOR_DATA : FOR_FILES),
    vary: chance(0.25) ? varies : undefined,
    validator: pick(['content', 'content', 'weak', 'date', 'frozen', 'random', 'none']),
    isOnOtherOrigin,
    keptBy:
      hasWorker && !isOnOtherOrigin && chance(0.3) ? 'worker' : chance(0.08) ? 'application' : undefined,
    laterCacheControl: chance(0.15) ? pick(['no-cache', 'no-cache', 'nocache']) : undefined,
    failure: chance(0.15) ? pick([404, 503, 302]) : undefined,
  };
}

/** Each episode changes something, looks at the site as a visitor would, and then as a developer who doubts it would. */
function stepsOf({ pick, chance, shuffle }: Random): StepName[] {
  const look = (): StepName => pick(['link', 'link', 'link', 'reload', 'back']);
  const doubt = (): StepName[] => pick([['hard-reload'], ['hard-reload', 'hard-reload'], []]);
  const thereAndBack = (step: StepName): StepName[] => [
    step,
    look(),
    'hard-reload',
    step,
    look(),
    ...doubt(),
  ];
  const episodes: StepName[][] = shuffle([
    ['deploy', look(), ...doubt()],
    ['write', look(), ...doubt()],
    thereAndBack('other-user'),
    thereAndBack('other-language'),
  ]).slice(0, pick([1, 2, 3]));
  const afterDeploy: StepName[] = pick([['deploy', 'link'], ['deploy'], []]);
  const trouble: StepName[] = pick([['change-headers'], ['fail'], []]);
  const recheck: StepName[] = [
    'link',
    ...afterDeploy,
    ...trouble,
    'recheck',
    'recover',
    pick(['load-new-version', 'link']),
  ];
  const start: StepName[] = chance(0.3)
    ? ['link', 'open-devtools', 'link']
    : ['open-devtools', 'link', pick(['link', 'hard-reload'])];
  return [...start, ...episodes.flat(), ...(chance(0.7) ? recheck : [])];
}

/** The same seed gives the same sites on every machine. */
export function generateSites(seed: number, urls: number): Site[] {
  const random = seededRandom(seed);
  const proxies: Proxy[] = ['none', 'nginx', 'varnish', 'none', 'silent-nginx', 'varnish'];
  return Array.from({ length: Math.ceil(urls / URLS_IN_A_SITE) }, (_, at) => {
    const hasWorker = random.chance(0.25);
    const resources = Array.from({ length: Math.min(urls, URLS_IN_A_SITE) }, (__, index) =>
      resourceOf(random, index, hasWorker),
    );
    for (const [index, resource] of resources.entries()) {
      const other = resources.slice(0, index).find(({ type }) => type === resource.type);
      if (other && resource.type === 'data' && random.chance(0.1))
        Object.assign(resource, {
          key: other.key,
          kind: other.kind,
          bytes: other.bytes,
          sameSize: other.sameSize,
        });
    }
    return {
      proxy: proxies[at % proxies.length] ?? 'none',
      signIn: random.pick(['form', 'link']),
      resources,
      steps: stepsOf(random),
    };
  });
}
