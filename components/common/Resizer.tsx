import { useRef } from 'react';
import type { KeyboardEvent, PointerEvent, ReactNode } from 'react';

interface Props {
  label: string;
  /** The way in which it is dragged. */
  axis: 'x' | 'y';
  value: number;
  range: [number, number];
  /** How much the value changes for each pixel. */
  scale: number;
  onResize(value: number, finished: boolean): void;
}

const KEY_STEPS: Record<string, number> = { ArrowLeft: -16, ArrowUp: -16, ArrowRight: 16, ArrowDown: 16 };

export function Resizer({ label, axis, value, range: [min, max], scale, onResize }: Props): ReactNode {
  const drag = useRef<{ at: number; value: number }>(undefined);
  const position = (event: PointerEvent): number => (axis === 'x' ? event.clientX : event.clientY);
  const moved = (from: number, pixels: number): number => Math.min(max, Math.max(min, from + pixels * scale));

  function onPointerDown(event: PointerEvent): void {
    event.currentTarget.setPointerCapture(event.pointerId);
    drag.current = { at: position(event), value };
  }
  function follow(event: PointerEvent): void {
    const finished = event.type !== 'pointermove';
    if (drag.current) onResize(moved(drag.current.value, position(event) - drag.current.at), finished);
    if (finished) drag.current = undefined;
  }
  function onKeyDown(event: KeyboardEvent): void {
    const step = KEY_STEPS[event.key];
    if (!step) return;
    event.stopPropagation();
    onResize(moved(value, step), true);
  }
  return (
    <div
      className={`resizer resizer-${axis}`}
      role="separator"
      tabIndex={0}
      aria-label={label}
      aria-orientation={axis === 'x' ? 'vertical' : 'horizontal'}
      aria-valuenow={Math.round(value)}
      aria-valuemin={min}
      aria-valuemax={max}
      onPointerDown={onPointerDown}
      onPointerMove={follow}
      onPointerUp={follow}
      onKeyDown={onKeyDown}
    />
  );
}
