import { splitUrl } from '../../http/urls.ts';

// A GET should only read, but some sign out, change something or use up a link. No list of words is complete, so these
// only add to the rules that do not depend on a name.

const anyWord = (alternatives: string): RegExp => new RegExp(` (?:${alternatives}) `);

const DESTROYS = anyWord(
  String.raw`(?:(?:do|user|admin|member)?log|sign) ?(?:me )?(?:out|off)\w*|(?:delete|remove|destroy|unsubscribe)(?![ds] )\w*|trash|` +
    'abmelden|ausloggen|deconnexion|deconnecter|cerrar sesion|uitloggen|loschen|entfernen|supprimer|eliminar|borrar',
);
const ACTS = anyWord('confirm|verify|(?:de)?activate|approve|cancel|callback|add to cart|(?:up|down)?vote');
/** Only a request that changes something needs a guard against forgery. */
const FORGERY_TOKEN = /[?&](?:\w*nonce|\w*csrf\w*|sesskey)=/i;
/** A longer name is a title, such as "how-to-add-a-user". */
const MOST_WORDS_OF_A_COMMAND = 4;
/** These also name pages that only read, so they count only where a user's data is at stake. */
const ACTS_FOR_USER = anyWord(
  'del|rm|add|toggle|(?:un)?(?:like|follow|star|watch|pin|lock|block|ban|publish|mute|install)|subscribe|mark|set|' +
    'enable|disable|revoke|reset|clear|purge|flush|empty|restore|revert|rollback|accept|reject|decline|dismiss|' +
    'send|resend|join|leave|switch|impersonate|regenerate|rotate|restart|duplicate|clone|exit|quit|disconnect',
);

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** `/api/deleteItem` becomes ` api delete item `. */
function wordsIn(text: string): string {
  const plain = decoded(text.slice(0, 2000)).normalize('NFD').replace(/\p{M}/gu, '');
  const words = plain.split(/[^a-zA-Z\d]+|(?<=[a-z\d])(?=[A-Z])/);
  return ` ${words.filter(Boolean).join(' ').toLowerCase()} `;
}

function wordsInUrl(url: string): string {
  const { path, query } = splitUrl(url);
  return wordsIn(`${path}?${query}`);
}

/** Whether the URL sounds as if it signs the user out or deletes something. */
export const mayDestroy = (url: string): boolean => DESTROYS.test(wordsInUrl(url));

/** Whether it sounds like that or any other action. `isSignedIn` makes more words count. */
export function mayAct(url: string, isSignedIn: boolean = false): boolean {
  const words = wordsInUrl(url);
  if (DESTROYS.test(words) || ACTS.test(words) || FORGERY_TOKEN.test(url.slice(0, 2000))) return true;
  const { path, query } = splitUrl(url);
  // What someone searches for is no command.
  const names = isSignedIn
    ? `${path}?${query}`
        .replace(/[?&](?:q|s|query|search)=[^&]*/g, '')
        .split(/[/?&=]/, 100)
        .map(wordsIn)
    : [];
  return names.some(
    (name) => name.trim().split(' ').length <= MOST_WORDS_OF_A_COMMAND && ACTS_FOR_USER.test(name),
  );
}

/** Whether a link's text is a command, as "Delete this order" and "Yes, delete it" are. */
export function labelMayAct(label: string, isSignedIn: boolean): boolean {
  const words = wordsIn(label).replace(/^(?: (?:yes|ok|please|permanently|really))+/, '');
  return [DESTROYS, ...(isSignedIn ? [ACTS, ACTS_FOR_USER] : [])].some((verbs) => words.search(verbs) === 0);
}
