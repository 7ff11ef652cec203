import { fireEvent } from '@testing-library/react';
import { Options } from '../../components/options/Options.tsx';
import { memoryStorage, renderPage, storedProfile } from './render.tsx';

export const SHOP = {
  version: 1,
  name: 'Shop',
  rules: [
    { name: 'Static', when: { path: '/static/**' } },
    { name: 'Pages', expect: { lifetime: { browser: { max: '5m' } } } },
  ],
};

export async function open(storage = memoryStorage(storedProfile(SHOP)), destination = {}) {
  const page = await renderPage(<Options destination={{ page: 'options', ...destination }} />, { storage });
  return {
    ...page,
    saved: () =>
      Object.entries(storage.items)
        .filter(([key]) => key.startsWith('profile:'))
        .map(([, { profile }]) => profile),
    fill: (label, value) => fireEvent.change(page.view.getByLabelText(label), { target: { value } }),
    save: () => page.press('Save').then(() => page.view.findByText('Saved')),
  };
}
