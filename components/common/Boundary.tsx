import { Component } from 'react';
import type { ReactNode } from 'react';
import { messageOf } from '../../lib/http/support/error.ts';

interface Props {
  children: ReactNode;
  role?: string;
  /** What is shown. When it changes, a fault is forgotten. */
  subject?: unknown;
}

interface State {
  subject?: unknown;
  fault?: string;
}

/** Keeps a fault in one part from blanking the rest. */
export class Boundary extends Component<Props, State> {
  override state: State = {};

  static getDerivedStateFromError(error: unknown): { fault: string } {
    return { fault: messageOf(error) };
  }

  static getDerivedStateFromProps({ subject }: Props, state: State): State | null {
    return subject === state.subject ? null : { subject, fault: undefined };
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
