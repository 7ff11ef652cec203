import type { ReactNode } from 'react';
import { createRoot } from 'react-dom/client';
import { Boundary } from './Boundary.tsx';
import { ServicesContext } from './services.ts';
import type { Services } from './services.ts';
import './theme.css';
import './common.css';

export function mount(services: Services, page: ReactNode): void {
  createRoot(document.getElementById('root') as HTMLElement).render(
    <ServicesContext value={services}>
      <Boundary>{page}</Boundary>
    </ServicesContext>,
  );
}
