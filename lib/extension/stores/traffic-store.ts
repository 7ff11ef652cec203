import { createStore } from 'zustand/vanilla';
import type { StoreApi } from 'zustand/vanilla';
import type { BrowserId } from '../../caches/freshness/types.ts';
import { messageOf } from '../../http/support/error.ts';
import type { Criteria, Row } from '../../report/analysis/row.ts';
import { hasNewVersion } from '../capture/describe-recheck.ts';
import type { Host } from '../platform/host.ts';
import { CacheReader, describeReading } from './read-cache.ts';
import type { Settings } from './settings-store.ts';
import { inSlices } from '../platform/slices.ts';
import { createLiveTraffic } from './live-traffic.ts';
import { openHar } from './open-har.ts';
import { TrafficLog } from './traffic-log.ts';
import type { RecheckRun } from './rechecker.ts';
import type { ProfileChoice, Traffic } from './traffic.ts';

const NOTHING_TO_RECHECK = 'There is nothing to recheck: Recheck repeats only successful GET requests.';

/** A filter is for the traffic that it was typed for. */
const UNFILTERED = { filter: '', type: undefined };

function criteriaOf({ profiles, muted }: Settings, choice: ProfileChoice): Criteria {
  if (typeof choice !== 'string') return { policies: [choice], muted };
  const chosen = profiles.filter(({ id, enabled }) => (choice === 'enabled' ? enabled : id === choice));
  return { policies: chosen.map(({ policy }) => policy), muted };
}

const isSame = (a: readonly unknown[], b: readonly unknown[]): boolean =>
  a.length === b.length && a.every((item, at) => item === b[at]);

/** A row can be made anew. After a navigation, the selection moves to the same URL, so that a reload shows what changed. */
function successorOf(selected: Row, rows: readonly Row[]): Row {
  const { url } = selected.observation.exchange.request;
  const sameUrl = (row: Row): boolean => row.observation.exchange.request.url === url;
  return rows.findLast(({ id }) => id === selected.id) ?? rows.findLast(sameUrl) ?? selected;
}

export function createTrafficStore(
  browser: BrowserId,
  host: Host,
  settings: StoreApi<Settings>,
): StoreApi<Traffic> {
  const liveLog = new TrafficLog(browser);
  let receiving = Promise.resolve();
  let judging = new AbortController();

  const store: StoreApi<Traffic> = createStore<Traffic>((set, get) => ({
    log: liveLog,
    rows: [],
    lost: 0,
    bypass: undefined,
    page: undefined,
    visible: true,
    criteria: criteriaOf(settings.getState(), 'enabled'),
    profileChoice: 'enabled',
    paused: false,
    preserveLog: false,
    filter: '',
    type: undefined,
    sort: undefined,
    selected: undefined,
    showsSummary: false,
    loading: undefined,
    notice: undefined,
    recheckRun: undefined,
    stopRecheck: undefined,
    readingCache: false,

    receive({ events, visible }) {
      if (visible !== get().visible) set({ visible });
      receiving = receiving.then(async () => {
        if (events.length > 0) await inSlices(events, live.take);
        if (events.length === 0 || get().log === liveLog) publish();
      });
      return receiving;
    },
    select: (selected) => set({ selected, showsSummary: false }),
    chooseProfile(profileChoice) {
      set({ profileChoice });
      updateCriteria();
    },
    clear() {
      if (get().log === liveLog) liveLog.clear();
      else set(UNFILTERED);
      set({ log: liveLog, selected: undefined, notice: undefined, recheckRun: undefined });
      publish();
    },
    async openFile(file) {
      get().loading?.cancel();
      const reading = new AbortController();
      const cancel = (): void => {
        reading.abort();
        set({ loading: undefined });
      };
      const onProgress = (share: number): void => {
        const percent = Math.floor(share * 100);
        if (percent !== get().loading?.percent && !reading.signal.aborted)
          set({ loading: { name: file.name, percent, cancel } });
      };
      set({ loading: { name: file.name, percent: 0, cancel }, notice: undefined });
      try {
        const { criteria } = get();
        const { log, notes } = await openHar(file, criteria, onProgress, reading.signal);
        set({
          ...UNFILTERED,
          log,
          loading: undefined,
          selected: undefined,
          notice: notes.length > 0 ? { text: notes.join(' '), severity: 'info' } : undefined,
        });
        publish();
        if (criteria !== get().criteria) rejudge();
      } catch (error) {
        if (!reading.signal.aborted)
          set({
            loading: undefined,
            notice: { text: `${file.name}: ${messageOf(error)}`, severity: 'error' },
          });
      }
    },
    hardReload() {
      liveLog.expectHardReload(Date.now());
      host.inspected?.hardReload();
    },
    async recheck(rows, scope) {
      if (get().stopRecheck || !live.rechecker) return;
      const [running, run]: [AbortController, RecheckRun] = [new AbortController(), new Map()];
      set({ stopRecheck: () => running.abort(), recheckRun: undefined, notice: undefined });
      // A request that is under way goes on unseen, since the page cannot take it back.
      const stopped = new Promise((resolve) => running.signal.addEventListener('abort', resolve));
      try {
        await Promise.race([live.rechecker.run(rows, scope, run, running.signal), stopped]);
        set(
          run.size > 0
            ? { recheckRun: new Map(run) }
            : { notice: { text: NOTHING_TO_RECHECK, severity: 'info' } },
        );
      } catch (error) {
        set({ notice: { text: `Recheck failed: ${messageOf(error)}`, severity: 'error' } });
      }
      const urls = new Set(rows.map(({ observation }) => observation.resource));
      liveLog.revise(({ resource }) => resource !== undefined && urls.has(resource), get().criteria);
      set({ stopRecheck: undefined });
      publish();
    },
    async loadNewVersion() {
      const changed = get().rows.filter(
        ({ id, recheck }) => get().recheckRun?.has(id) && recheck && hasNewVersion(recheck),
      );
      const needsHardReload = await live.rechecker?.replaceCopies(changed);
      set({ recheckRun: undefined });
      if (needsHardReload) get().hardReload();
      else host.inspected?.reload();
    },
    async readCache(rows) {
      if (!host.inspected || get().readingCache) return;
      set({ readingCache: true, notice: undefined });
      try {
        const reader = new CacheReader(host.inspected.evaluate, liveLog, () => get().criteria);
        const reading = await (rows ? reader.readRows(rows) : reader.readPage());
        set({ notice: { text: describeReading(reading), severity: 'info', ofPage: true } });
      } catch (error) {
        set({ notice: { text: `The cache could not be read: ${messageOf(error)}`, severity: 'error' } });
      }
      set({ readingCache: false });
      publish();
    },
  }));

  const live = createLiveTraffic(liveLog, store, host.inspected?.evaluate);

  function publish(): void {
    const { visible, log, selected } = store.getState();
    if (!visible) return;
    const { rows, lost, unaskedBypass: bypass, page } = log;
    store.setState({
      rows: rows.slice(),
      lost,
      bypass,
      page,
      selected: selected && successorOf(selected, rows),
    });
  }

  function rejudge(): void {
    judging.abort();
    const { signal } = (judging = new AbortController());
    const { log, criteria } = store.getState();
    Promise.all([...new Set([log, liveLog])].map((each) => each.rejudge(criteria, signal))).then(
      publish,
      (error: unknown) => signal.aborted || console.error(error),
    );
  }

  function updateCriteria(): void {
    const { criteria: old, profileChoice: choice } = store.getState();
    const exists =
      typeof choice !== 'string' ||
      choice === 'none' ||
      settings.getState().profiles.some(({ id }) => id === choice);
    const profileChoice = exists ? choice : 'enabled';
    const criteria = criteriaOf(settings.getState(), profileChoice);
    if (
      profileChoice === choice &&
      isSame(criteria.policies, old.policies) &&
      isSame(criteria.muted, old.muted)
    )
      return;
    store.setState({ criteria, profileChoice });
    rejudge();
  }

  settings.subscribe(updateCriteria);
  return store;
}
