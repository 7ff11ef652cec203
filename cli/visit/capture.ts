import { soundsPersonal } from '../../lib/diagnosis/findings/right-copy/other-user.ts';
import { hasWholeContent } from '../../lib/input/har/body.ts';
import { readHar } from '../../lib/input/har/file.ts';
import type { Capture } from '../../lib/input/har/file.ts';
import { Evidence } from '../../lib/traffic/evidence/evidence.ts';
import { isNamedFile, whyNotRepeatable } from '../../lib/traffic/evidence/repeatable.ts';
import { mayAct } from '../../lib/traffic/facts/actions.ts';
import { History } from '../../lib/traffic/history/history.ts';
import { replay } from '../../lib/traffic/history/replay.ts';
import type { GivenSecrets } from '../given-secrets.ts';
import { harEntryOf } from './har-entry.ts';
import type { Hop } from './network-log.ts';

/** The requests of each tab as a capture. Its exchanges are in the order of the hops. */
export async function captureOf(
  tabs: readonly (readonly Hop[])[],
  secrets: GivenSecrets,
  asPageGotIt: boolean = false,
): Promise<Capture> {
  const requests = tabs.flatMap((hops, tab) =>
    hops.map((hop) => ({ hop, tab, frame: hops[0]?.sent.frameId })),
  );
  const entries = requests.map(({ hop, tab, frame }) =>
    harEntryOf(hop, `page-${tab}`, frame, secrets, asPageGotIt),
  );
  const har = { log: { version: '1.2', creator: { name: 'Cachelens with Chromium' }, entries } };
  const capture = await readHar([Buffer.from(JSON.stringify(har))]);
  for (const [at, { hop, tab }] of requests.entries()) {
    const exchange = capture.exchanges[at];
    if (!exchange) continue;
    exchange.tab = tab;
    // Without a stated charset, a browser decodes a script in another way than a fetch.
    if (hop.content && hasWholeContent(exchange)) exchange.digest = `${hop.sent.type}:${hop.content.digest}`;
  }
  return capture;
}

/** One of the site's own URLs that the browser has loaded. */
export interface Loaded {
  /** The request that first brought it over the network, with its secrets. */
  hop: Hop;
  /** Its latest use, which knows of the earlier ones. */
  evidence: Evidence;
}

/** Data that a cache has answered does not reach the application each time, and a request for /me only reads. */
export function isSafeToRepeat(evidence: Evidence): boolean {
  const { role, copy, observation, exchange, download = evidence } = evidence;
  if (!isNamedFile(evidence) && mayAct(exchange.request.url, download.credentials.length > 0)) return false;
  const isRead = role === 'page' || role === 'frame' || copy !== undefined || soundsPersonal(evidence);
  return (isRead && role !== 'beacon') || !whyNotRepeatable(observation, 'table', false);
}

/** By URL. `hops` are those that `capture` was made from. */
export function loadedIn({ exchanges }: Capture, hops: readonly Hop[]): Map<string, Loaded> {
  const loaded = new Map<string, Loaded>();
  // A later request can show that an earlier one went to the site's own asset host.
  for (const observation of Array.from(replay(exchanges, new History('chrome')))) {
    const [hop, evidence] = [hops[observation.id], new Evidence(observation)];
    if (hop?.sent.request.method !== 'GET' || evidence.owner !== 'site' || evidence.status !== 200) continue;
    const { url } = hop.sent.request;
    loaded.set(url, { hop: loaded.get(url)?.hop ?? hop, evidence });
  }
  return loaded;
}
