import { clip, list, plural } from '../../http/support/words.ts';
import { roughDuration } from '../../http/durations.ts';
import { splitUrl } from '../../http/urls.ts';
import type { Hold } from './deploy-holds.ts';
import type { DeployImpact } from './deploy.ts';

function nameOf(url: string): string {
  const { path } = splitUrl(url);
  return path === '/' ? 'the home page' : clip(path, 60);
}

const layerName = (layer: string): string => layer.replace(/^A /, 'a ');

/** "Cloudflare keeps /app.js for 4 h". */
function holding({ url, layer, browsers, seconds, staleSeconds, guessed }: Hold): string {
  const isPlural = layer === 'browser' && browsers?.length !== 1;
  const name = layer === 'browser' ? list(browsers ?? ['browsers']) : layerName(layer);
  const verb = (word: string): string => (isPlural ? word : `${word}s`);
  const who = `${name} ${verb('keep')}`;
  const fresh = seconds - staleSeconds;
  const kept = `${who} ${nameOf(url)} for ${guessed ? 'about ' : ''}${roughDuration(fresh > 0 ? fresh : seconds)}`;
  if (staleSeconds === 0) return guessed ? `${kept} (no header states a lifetime)` : kept;
  const showing = `${verb('use')} the old version once more`;
  return fresh > 0
    ? `${kept}, and for another ${roughDuration(staleSeconds)} ${showing} (stale-while-revalidate)`
    : `${kept}, and ${showing} before refreshing it (stale-while-revalidate)`;
}

function headline({
  seconds,
  slowest,
  heldByWorker,
  heldOpenEnded,
  probable,
  unknown,
}: DeployImpact): string {
  const probably = probable > 0 ? 'probably ' : '';
  if (seconds > 0) {
    const time = `${heldByWorker || heldOpenEnded || unknown > 0 ? 'at least' : 'up to'} ${roughDuration(seconds)}`;
    return `It ${probably}takes ${time} until every visitor has the new version, because ${slowest.map(holding).join(', and then ')}.`;
  }
  if (heldByWorker && !heldOpenEnded) return 'The HTTP caches would give visitors the new version at once.';
  return unknown > 0 || heldOpenEnded
    ? 'It is not known how soon visitors get the new version.'
    : `Visitors ${probably}get the new version with their next page load.`;
}

function aboutPurge({ seconds, purgeable, afterPurge }: DeployImpact): string | undefined {
  if (seconds === 0 && purgeable.length === 0) return undefined;
  if (purgeable.length === 0)
    return 'A purge does not help, because the old copies are in visitors’ browsers.';
  const purge = `A purge of ${list(purgeable.map((layer) => layer.replace(/^A /, 'the ')))}`;
  if (!afterPurge) return `${purge} makes the new version live at once.`;
  return afterPurge.seconds < seconds
    ? `${purge} shortens that to ${roughDuration(afterPurge.seconds)}, because ${holding(afterPurge)}, and no purge reaches them.`
    : `${purge} helps only new visitors. It does not reach the copies in browsers.`;
}

function aboutMixing({ mixable: { count, urls } }: DeployImpact): string | undefined {
  if (count === 0) return undefined;
  const names = [...new Set(urls.slice(0, 3).map(nameOf))];
  const files = list(count > names.length ? [...names, plural(count - names.length, 'other file')] : names);
  return `Releases can be mixed: ${files} ${count === 1 ? 'has no version in its URL, so it' : 'have no version in their URLs, so they'} can run with a page of another release.`;
}

/** The answer to "What happens if I deploy now?", with the most important sentence first. */
export function describeDeploy(impact: DeployImpact): string[] {
  const { heldByWorker, heldOpenEnded, keepOldFiles, ifCdnIsAdded, vendorFile, probable, unknown } = impact;
  const worker =
    heldByWorker &&
    `A service worker answers ${nameOf(heldByWorker)}, and its code decides when visitors get the new version. A new worker usually waits until the visitor has closed every tab of the site, and no purge changes that.`;
  const sentences = [
    worker,
    headline(impact),
    heldOpenEnded &&
      `The settings of ${layerName(heldOpenEnded.layer)}, not the headers, decide how long it keeps ${nameOf(heldOpenEnded.url)}.`,
    aboutPurge(impact),
    aboutMixing(impact),
    keepOldFiles > 0 &&
      `Keep the versioned files of the old release on the server for at least ${roughDuration(keepOldFiles)}, because cached pages and scripts still ask for them.`,
    ifCdnIsAdded &&
      `No CDN was seen. If there is one in production, s-maxage lets it keep ${nameOf(ifCdnIsAdded.url)} for ${roughDuration(ifCdnIsAdded.seconds)}, unless you purge it.`,
    vendorFile &&
      `This leaves out ${nameOf(vendorFile.url)}, which a vendor serves on your host and a deploy does not change.`,
    probable + unknown > 0 &&
      `For ${plural(probable + unknown, 'URL')}, only a 304 or a part of the headers was seen. A hard reload shows them all.`,
  ];
  return sentences.filter((sentence) => typeof sentence === 'string');
}
