/** Inclusive byte positions. */
export interface ByteRange {
  first: number;
  last: number;
}

/** A single range of a Range header, given the complete length. Undefined for several ranges or bad text. */
export function parseRange(value: string, length: number): ByteRange | undefined {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/i.exec(value.trim()) ?? [];
  if (first) return { first: Number(first), last: Math.min(last ? Number(last) : Infinity, length - 1) };
  return last ? { first: Math.max(0, length - Number(last)), last: length - 1 } : undefined;
}

export function parseContentRange(value: string | undefined): (ByteRange & { length: number }) | undefined {
  const [, first, last, length] = /^bytes (\d+)-(\d+)\/(\d+|\*)$/i.exec(value?.trim() ?? '') ?? [];
  if (first === undefined) return undefined;
  return { first: Number(first), last: Number(last), length: length === '*' ? Infinity : Number(length) };
}
