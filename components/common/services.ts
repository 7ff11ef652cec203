import { createContext, useContext, useSyncExternalStore } from 'react';
import { useStore } from 'zustand';
import type { StoreApi } from 'zustand';
import type { BrowserId } from '../../lib/caches/freshness/types.ts';
import type { Host } from '../../lib/extension/platform/host.ts';
import { createSettingsStore } from '../../lib/extension/stores/settings-store.ts';
import type { Settings } from '../../lib/extension/stores/settings-store.ts';
import { createTrafficStore } from '../../lib/extension/stores/traffic-store.ts';
import type { Traffic } from '../../lib/extension/stores/traffic.ts';
import { clockTime, followClock } from './clock.ts';

export interface Services {
  host: Host;
  browser: BrowserId;
  settings: StoreApi<Settings>;
  traffic: StoreApi<Traffic>;
}

export function createServices(host: Host, browser: BrowserId): Services {
  const settings = createSettingsStore(host.storage);
  return { host, browser, settings, traffic: createTrafficStore(browser, host, settings) };
}

export const ServicesContext = createContext<Services | undefined>(undefined);

export function useServices(): Services {
  const services = useContext(ServicesContext);
  if (!services) throw new Error('This view needs a ServicesContext.');
  return services;
}

export function useTraffic<Slice>(select: (traffic: Traffic) => Slice): Slice {
  return useStore(useServices().traffic, select);
}

export function useSettings<Slice>(select: (settings: Settings) => Slice): Slice {
  return useStore(useServices().settings, select);
}

const ignoreClock = () => (): void => {};

/** Ticks each second while live traffic is in view. Undefined for a recording, and 0 when not wanted. */
export function useNow(wanted: boolean = true): number | undefined {
  const live = useTraffic(({ log }) => log.fileName === undefined);
  const ticks = useTraffic(({ visible }) => visible) && live && wanted;
  const now = useSyncExternalStore(ticks ? followClock : ignoreClock, wanted ? clockTime : () => 0);
  return live ? now : undefined;
}
