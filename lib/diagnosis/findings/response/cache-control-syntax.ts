import { distance } from 'fastest-levenshtein';
import { clip } from '../../../http/support/words.ts';
import { remembered } from '../../../http/support/remembered.ts';
import { parseCacheControl } from '../../../http/fields/cache-control.ts';
import type { CacheControlProblem, CacheControlProblemKind } from '../../../http/fields/cache-control.ts';
import { isDirectiveName } from '../../../http/fields/directives.ts';
import { describeProblem } from '../../../caches/decoding/cache-control.ts';
import { timeIn } from '../../../traffic/facts/content.ts';
import type { Evidence } from '../../../traffic/evidence/evidence.ts';
import type { FindingId } from '../catalogue.ts';
import type { Check, Fault } from '../fault.ts';
import { intendedDirectives, repairCacheControl, writeDirectives } from '../repair.ts';
import { cacheControlHeader } from '../suggestions.ts';
import { browserOutcome } from '../wording.ts';
import { changesBehaviour } from './behaviour.ts';

/** A missing comma comes first, because it makes the text around it look wrong in other ways. */
const KINDS: [id: FindingId, kinds: CacheControlProblemKind[], fix: string][] = [
  ['cache-control-separator', ['missing-comma', 'semicolon'], 'Separate the directives with commas.'],
  [
    'cache-control-misspelled',
    ['misspelled'],
    'Correct the spelling. Caches ignore a directive that they do not know.',
  ],
  ['cache-control-quoted-number', ['quoted-number'], 'Remove the quotes around the number.'],
  [
    'cache-control-invalid-number',
    ['not-a-number', 'negative-number', 'fractional-number', 'missing-argument'],
    'Give it a whole number of seconds, in digits only.',
  ],
  [
    'cache-control-malformed',
    [
      'space-around-equals',
      'colon-for-equals',
      'unclosed-quote',
      'quoted-directive',
      'invalid-token',
      'unexpected-argument',
    ],
    'Write each directive as name or name=value, with nothing else.',
  ],
  [
    'cache-control-repeated',
    ['repeated'],
    'Send one value. If a proxy adds the header, make it hide the one that comes from upstream.',
  ],
  [
    'request-directive-in-response',
    ['wrong-message'],
    'Remove it. To let caches use a stale response, send stale-while-revalidate or stale-if-error.',
  ],
];

function describe(evidence: Evidence, problem: CacheControlProblem): string {
  const { kind, directive } = problem;
  if (kind === 'repeated') {
    const first = evidence.cacheControl.directives.find(({ name }) => name === directive.name) ?? directive;
    return first.argument === directive.argument
      ? `Cache-Control has ${clip(first.name)} twice, which shows that two places set the header.`
      : `Cache-Control has both ${clip(first.text)} and ${clip(directive.text)}. A cache may use either of them, or neither.${browserOutcome(evidence)}`;
  }
  const effect =
    kind === 'missing-argument' && directive.name.startsWith('stale-')
      ? ' Without one, caches ignore the directive, and visitors wait for the server when the copy is stale.'
      : browserOutcome(evidence);
  return `In Cache-Control, ${clip(describeProblem(problem))}.${effect}`;
}

/** It matters only if some cache does other than what was meant. */
function withRepair(evidence: Evidence, repaired: string): Pick<Fault, 'proof' | 'effect' | 'header'> {
  const header = cacheControlHeader(repaired);
  return { proof: 'expected', effect: changesBehaviour(evidence, header) ? 'wrong-content' : 'none', header };
}

/** Quotes and the header's own name are slips that a repair can undo. Other strange characters in a name are not. */
const isGarbled = ({ kind, directive }: CacheControlProblem): boolean =>
  kind === 'invalid-token' && directive.argument === undefined && /[^\w\s"':=-]/.test(directive.text);

/** A web server's rule adds a max-age at the end, with an Expires to match. The application's own is then the one meant. */
function addedByServer(evidence: Evidence): Fault | undefined {
  const maxAges = evidence.cacheControl.directives.filter(({ name }) => name === 'max-age');
  const [own, added] = maxAges.map(({ argument }) => Number(argument));
  const byExpires = (timeIn(evidence.stored, 'expires') - timeIn(evidence.stored, 'date')) / 1000;
  const [problem, ...others] = evidence.cacheControl.problems;
  if (!problem || others.length > 0 || maxAges.length !== 2 || added !== byExpires || own === added)
    return undefined;
  return {
    id: 'cache-control-repeated',
    ...withRepair(evidence, writeDirectives(intendedDirectives(evidence.cacheControl).set('max-age', own))),
    message: `${describe(evidence, problem)} Expires agrees with the second, so the web server adds both after the application’s header.`,
    fix: 'Remove that rule (expires in nginx, ExpiresDefault or ExpiresByType in Apache) for these responses, and keep the application’s value.',
  };
}

export const cacheControlSyntax: Check = (evidence) => {
  const { problems } = evidence.cacheControl;
  if (problems.length === 0) return undefined;
  const garbled = problems.find(isGarbled);
  if (garbled) {
    return {
      id: 'cache-control-malformed',
      proof: 'expected',
      effect: evidence.cacheControl.directives.some(({ wellFormed }) => wellFormed)
        ? 'none'
        : 'wrong-content',
      message: `In Cache-Control, ${clip(garbled.directive.text)} is garbled, and does not show what was meant.${browserOutcome(evidence)}`,
      fix: 'Find where the header is set, and write its value again. If that is right, something on the way damages it.',
    };
  }
  const byServer = addedByServer(evidence);
  if (byServer) return byServer;
  const repair = withRepair(evidence, repairCacheControl(evidence.cacheControl));
  return KINDS.flatMap(([id, kinds, fix]) => {
    // Of repeats, one with another value says more.
    const found = problems.filter(({ kind }) => kinds.includes(kind));
    const problem =
      found.find(({ kind, directive }) => kind === 'repeated' && directive.argument) ?? found[0];
    return problem ? { id, ...repair, message: describe(evidence, problem), fix } : [];
  });
};

/** Matches up to where the directive starts, in a name such as `cache-control-max-age` or `max-age=60`. */
const NAME_WITH_DIRECTIVE =
  /^(?:cache-control\W+(?=.*(?:age|no-|public|private|immutable|revalidate))|(?=(?:max-age|s-maxage|no-cache|no-store|public|private) ?[=,]))/;

/** For a header that was meant to be Cache-Control: what is wrong with its name, and what must stand before its value. */
const readName = remembered((sent): [what: string, start: string] | undefined => {
  const name = sent.toLowerCase().slice(0, 100);
  if (isDirectiveName(name))
    return ['is a Cache-Control directive but was sent as a header of its own', `${name}=`];
  const glued = NAME_WITH_DIRECTIVE.exec(name);
  const rest = glued && name.slice(glued[0].length);
  if (rest)
    return ['is a header name with a directive in it', rest.endsWith('age') ? `${rest}=` : `${rest}, `];
  const isNear = name !== 'cache-control' && name[0] === 'c' && distance(name, 'cache-control') <= 2;
  return isNear ? ['is a misspelling of Cache-Control', ''] : undefined;
});

export const misplacedDirective: Check = (evidence) => {
  const field = evidence.stored.response.headers.find(({ name }) => readName(name));
  const [what, start] = (field && readName(field.name)) ?? [];
  if (!field || !what) return undefined;
  const name = field.name.toLowerCase();
  const meant = `${start}${field.value}`.replace(/=(?:true)?$/, '');
  return {
    id: isDirectiveName(name) ? 'directive-as-header' : 'cache-control-header-name',
    ...withRepair(evidence, repairCacheControl(parseCacheControl([...evidence.cacheControl.lines, meant]))),
    message: `${clip(name)} ${what}, so no cache reads it.${browserOutcome(evidence)}`,
    evidence: evidence.lines(name, 'cache-control'),
    fix: 'Name the header Cache-Control, and put the directives in its value.',
  };
};
