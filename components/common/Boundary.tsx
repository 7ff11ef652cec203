import { Component } from 'react';
import type { ReactNode } from 'react';
import { messageOf } from '../../lib/input/error.ts';

interface Props {
  children: ReactNode;
  role?: string;
}

/** Keeps a fault in one part from blanking the rest. */
export class Boundary extends Component<Props, { fault?: string }> {
  override state: { fault?: string } = {};

  static getDerivedStateFromError(error: unknown): { fault: string } {
    return { fault: messageOf(error) };
  }

  override render(): ReactNode {
    const { fault } = this.state;
    if (fault === undefined) return this.props.children;
    return (
      <div role={this.props.role ?? 'alert'} className="error fault">
        Cachelens could not show this: {fault}
      </div>
    );
  }
}
