import { useEffect, useEffectEvent, useLayoutEffect, useState } from 'react';
import type { RefObject } from 'react';

export function useSize(ref: RefObject<HTMLElement | null>): { width: number; height: number } {
  const [size, setSize] = useState({ width: innerWidth, height: innerHeight });
  useLayoutEffect(() => {
    const element = ref.current as HTMLElement;
    // A hidden panel measures 0, and would be laid out anew each time it is shown.
    const observer = new ResizeObserver(
      () => element.offsetWidth > 0 && setSize({ width: element.offsetWidth, height: element.offsetHeight }),
    );
    observer.observe(element);
    return () => observer.disconnect();
  }, [ref]);
  return size;
}

/** `capture` gets a key before DevTools, which listens on the panel's document, takes it for its own shortcuts. */
export function useWindowEvent<Type extends keyof WindowEventMap>(
  type: Type,
  listener: (event: WindowEventMap[Type]) => void,
  capture: boolean = false,
): void {
  const handle = useEffectEvent(listener);
  useEffect(() => {
    const onEvent = (event: WindowEventMap[Type]): void => handle(event);
    addEventListener(type, onEvent, capture);
    return () => removeEventListener(type, onEvent, capture);
  }, [type, capture]);
}

/** A file dropped anywhere on the page. */
export function useFileDrop(onFile: (file: File) => void): void {
  useWindowEvent(
    'dragover',
    (event) => event.dataTransfer?.types.includes('Files') && event.preventDefault(),
  );
  useWindowEvent('drop', (event) => {
    const file = event.dataTransfer?.files[0];
    if (!file) return;
    event.preventDefault();
    onFile(file);
  });
}

/** Text that the user is typing, which gives way to `text` only when that changes from elsewhere. */
export function useTyped(
  text: string,
  meansSame: (typed: string) => boolean,
): [string, (typed: string) => void] {
  const [typed, setTyped] = useState(text);
  return [meansSame(typed) ? typed : text, setTyped];
}
