import { act, render, within } from '@testing-library/react';
import { userEvent } from '@testing-library/user-event';
import { vi } from 'vitest';
import { ServicesContext, createServices } from '../../components/common/services.ts';

/** Stands in for chrome.storage.local. */
export function memoryStorage(items = {}) {
  const listeners = [];
  const changed = async () => listeners.forEach((listener) => listener());
  return {
    items,
    read: async () => structuredClone(items),
    write: async (added) => changed(Object.assign(items, JSON.parse(JSON.stringify(added)))),
    remove: async (keys) => changed(keys.forEach((key) => delete items[key])),
    onChange: (listener) => listeners.push(listener),
  };
}

export const storedProfile = (profile, id = 'one') => ({
  [`profile:${id}`]: { format: 1, revision: 'first', created: 1, profile },
});

/** Renders one page of the extension. Its queries look in that page alone. */
export async function renderPage(page, { storage = memoryStorage(), inspected } = {}) {
  const host = { storage, inspected, open: vi.fn() };
  const services = createServices(host, 'chrome');
  await services.settings.getState().refresh();
  const { container } = render(<ServicesContext value={services}>{page}</ServicesContext>);
  const [view, user] = [within(container), userEvent.setup()];
  const send = (events, visible = true) =>
    act(() => services.traffic.getState().receive({ events, visible }));
  return {
    view,
    user,
    host,
    storage,
    container,
    send,
    receive: (...exchanges) => send(exchanges.map((exchange) => ({ type: 'exchange', exchange }))),
    press: async (name, role = 'button') => user.click(await view.findByRole(role, { name })),
  };
}

/** Gives a function that reads the text of the latest download. */
export function catchDownloads() {
  const made = vi.spyOn(URL, 'createObjectURL').mockReturnValue('#');
  return () => made.mock.lastCall[0].text();
}
