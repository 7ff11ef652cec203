import type { ReactNode } from 'react';
import type { Severity } from '../../lib/diagnosis/findings/types.ts';
import { Banner } from '../common/controls.tsx';

interface Props {
  severity: Severity;
  children: ReactNode;
  /** Buttons. They stay in view however long the text is. */
  actions?: ReactNode;
  onClose?(): void;
}

export function Notice({ severity, children, actions, onClose }: Props): ReactNode {
  return (
    <Banner severity={severity} onClose={onClose}>
      <div className="notice-text">{children}</div>
      {actions && <span className="notice-actions">{actions}</span>}
    </Banner>
  );
}
