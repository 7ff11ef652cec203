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
function holding({ url, layer, browsers, seconds, staleSeconds, guessed, inAMonth }: Hold): string {
  const isPlural = layer === 'browser' && browsers?.length !== 1;
  const name = layer === 'browser' ? list(browsers ?? ['browsers']) : layerName(layer);
  const verb = (word: string): string => (isPlural ? word : `${word}s`);
  const who = `${name} ${verb('keep')}`;
  const fresh = seconds - staleSeconds;
  const kept = `${who} ${nameOf(url)} for ${guessed ? 'about ' : ''}${roughDuration(fresh > 0 ? fresh : seconds)}`;
  if (staleSeconds === 0)
    return guessed
      ? `${kept}${inAMonth ? ' once it is a month old' : ''} (no header states a lifetime)`
      : kept;
  const showing = `${verb('use')} the old version once more`;
  return fresh > 0
    ? `${kept}, and for another ${roughDuration(staleSeconds)} ${showing} (stale-while-revalidate)`
    : `${kept}, and ${showing} before refreshing it (stale-while-revalidate)`;
}

/** The age of a copy is no lifetime, so it cannot say how long anything takes. */
const isOpenEnded = ({ slowest }: DeployImpact): boolean => slowest.some(({ atLeast }) => atLeast);

function headline(impact: DeployImpact): string {
  const { seconds, slowest, heldByWorker, heldOpenEnded, workerScript, sawPage, probable, unknown } = impact;
  const probably = probable > 0 ? 'probably ' : '';
  const hasWorker = heldByWorker || workerScript;
  if (seconds > 0 && !isOpenEnded(impact)) {
    const mayTakeLonger = hasWorker || heldOpenEnded || unknown > 0 || !sawPage;
    return `It ${probably}takes ${mayTakeLonger ? 'at least' : 'up to'} ${roughDuration(seconds)} until every visitor has the new version, because ${slowest.map(holding).join(', and then ')}.`;
  }
  if (!sawPage && !heldByWorker)
    return 'No page was seen, so it is not known how soon visitors get the new version.';
  if (unknown > 0 || heldOpenEnded) return 'It is not known how soon visitors get the new version.';
  return hasWorker
    ? 'The HTTP caches would give visitors the new version at once.'
    : `Visitors ${probably}get the new version with their next page load.`;
}

function aboutWorker({ heldByWorker, workerScript }: DeployImpact): string | undefined {
  if (heldByWorker)
    return `A service worker answers ${nameOf(heldByWorker)}, and its code decides when visitors get the new version. A new worker usually waits until the visitor has closed every tab of the site, and no purge changes that.`;
  return (
    workerScript &&
    `The site has a service worker (${nameOf(workerScript)}), and its code decides what a returning visitor gets.`
  );
}

function aboutSettings({ heldOpenEnded, slowest }: DeployImpact): string | undefined {
  const seen = slowest.find(({ atLeast }) => atLeast);
  const hold = seen ?? heldOpenEnded;
  const age = seen ? ` The copy that was seen was already ${roughDuration(seen.seconds)} old.` : '';
  return (
    hold &&
    `The settings of ${layerName(hold.layer)}, not the headers, decide how long it keeps ${nameOf(hold.url)}.${age}`
  );
}

function whatIsLeftOut({ mediaFile, vendorFile, seconds }: DeployImpact): string {
  return [
    'This is about pages and code. It leaves out images, fonts and API data, and open tabs, which keep the old version until they are reloaded.',
    mediaFile &&
      mediaFile.seconds > seconds &&
      `Images and fonts can stay old for longer: ${holding(mediaFile)}.`,
    vendorFile && `A deploy does not change ${nameOf(vendorFile.url)}, which a vendor serves on your host.`,
  ]
    .filter(Boolean)
    .join(' ');
}

function aboutPurge(impact: DeployImpact): string | undefined {
  const { seconds, purgeable, afterPurge } = impact;
  if (seconds === 0 && purgeable.length === 0) return undefined;
  if (purgeable.length === 0)
    return 'A purge does not help, because the old copies are in visitors’ browsers.';
  const purge = `A purge of ${list(purgeable.map((layer) => layer.replace(/^A /, 'the ')))}`;
  if (!afterPurge) return `${purge} makes the new version live at once.`;
  if (isOpenEnded(impact)) return `${purge} leaves only this: ${holding(afterPurge)}.`;
  return afterPurge.seconds < seconds && roughDuration(afterPurge.seconds) !== roughDuration(seconds)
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
  const { keepOldFiles, ifCdnIsAdded, assumedVersioned, probable, unknown, seconds } = impact;
  const sentences = [
    aboutWorker(impact),
    headline(impact),
    aboutSettings(impact),
    aboutPurge(impact),
    aboutMixing(impact),
    keepOldFiles > 0 &&
      !isOpenEnded(impact) &&
      `Keep the versioned files of the old release on the server for at least ${roughDuration(keepOldFiles)}, because cached pages and scripts still ask for them.`,
    ifCdnIsAdded &&
      `No CDN was seen. If there is one in production, s-maxage lets it keep ${nameOf(ifCdnIsAdded.url)} for ${roughDuration(ifCdnIsAdded.seconds)}, unless you purge it.`,
    assumedVersioned &&
      assumedVersioned.seconds > seconds &&
      `This assumes that a deploy changes the URL of ${nameOf(assumedVersioned.url)}, which browsers keep for ${roughDuration(assumedVersioned.seconds)}.`,
    whatIsLeftOut(impact),
    probable + unknown > 0 &&
      `For ${plural(probable + unknown, 'URL')}, only a 304 or a part of the headers was seen. A hard reload shows them all.`,
  ];
  return sentences.filter((sentence) => typeof sentence === 'string');
}
