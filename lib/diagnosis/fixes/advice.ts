import type { HeaderChange, Recipe } from '../../caches/stacks/recipe.ts';
import type { Stack } from '../../caches/stacks/stack.ts';
import type { Sender } from './sender.ts';

// We cannot see the user's configuration. So this says what a colleague would, and never patches it.

export interface Advice extends Omit<Recipe, 'sends'> {
  /** Which responses the code is for. */
  scope?: string;
}

export interface ServerFix extends Advice {
  /** The id of the first finding that it cures. */
  finding: string;
  title: string;
}

const YEAR_CONDITION =
  'Each file there gets a new name when it changes, is the same for everyone, and is a 404 when it is missing.';

const standsInFront = ({ kind, setting }: Stack): boolean =>
  kind === 'proxy' || (kind === 'server' && !!setting);

/** The layer that the evidence shows to set the header, and a sentence that says so where that is not plain. */
function layerFor(
  chosen: Stack,
  { stack, isFile }: Sender,
  change: HeaderChange,
): [Stack | undefined, string?] {
  if (stack === chosen) return [chosen];
  const { label } = chosen;
  const elsewhere = (name: string): string =>
    `The headers show that ${name} made the response, so set it there, and let ${label} leave it alone.`;
  if (!standsInFront(chosen))
    return isFile && stack?.kind === 'server' && chosen.kind === 'framework'
      ? [stack, elsewhere(stack.label)]
      : [chosen];
  if (chosen.kind === 'proxy' && !stack)
    return [undefined, `${label} passes the header on, so set it in the server or application behind it.`];
  const mayBeOwn = chosen.setting && change.isFromExpires && !chosen.tagsEveryFile;
  if (isFile !== undefined && !mayBeOwn)
    return [stack, elsewhere(stack?.label ?? `the application behind ${label}`)];
  return [
    chosen,
    `The headers do not show whether ${label} or an application behind it is the place for that. If an application ${change.from === undefined ? 'sends the response' : 'sets the header'}, change it there.`,
  ];
}

/** `which` names the responses that were seen to need the change. */
export function advise(chosen: Stack, sender: Sender, change: HeaderChange, which: string): Advice {
  const [stack, layer] = layerFor(chosen, sender, change);
  // A framework's setting is for its static files, and not for its handlers.
  const hasSetting = change.covers && !(stack?.kind === 'framework' && sender.isFile === false);
  const setting = hasSetting ? stack?.setting?.(change) : undefined;
  const { where = '', code, sends = change.to, assumes } = setting ?? stack?.recipe?.(change) ?? {};
  const responses = setting && change.covers === 'pages' ? 'every page' : which;
  const isYear = change.covers === 'folder';
  const sentences = [
    `Send “${change.name}: ${sends}” for ${responses}.`,
    isYear && !code && `That is safe on one condition. ${YEAR_CONDITION}`,
    layer,
    layer && stack === chosen && where
      ? `Otherwise, ${where.replace(/^./, (first) => first.toLowerCase())}`
      : where,
    `Remove any other line that sets ${change.name} for the same responses${change.covers === 'pages' ? ', unless it says private or no-store' : ''}. Recheck, in the panel, shows whether it worked.`,
  ];
  const advice = { where: sentences.filter(Boolean).join(' ') };
  if (code === undefined) return advice;
  const effect = isYear
    ? 'Browsers and shared caches then keep those files for a year, which cannot be taken back.'
    : 'Browsers then check with the server before each use, which costs a request.';
  return {
    ...advice,
    code,
    scope: effect,
    assumes: [isYear && YEAR_CONDITION, assumes].filter(Boolean).join(' '),
  };
}

/** How to stop the stack's own cache from sharing a user's response, if it has a way. */
export function leakFixes(
  stack: Stack,
  { id, title }: { id: string; title: string },
  cookies: readonly string[],
): ServerFix[] {
  const recipe = stack.stopLeak?.(cookies.filter((name) => /^[\w.-]{1,100}$/.test(name)));
  const scope = 'Signed-in requests, and responses that are private or set a cookie, then go past the cache.';
  return recipe ? [{ finding: id, title, ...recipe, scope }] : [];
}
