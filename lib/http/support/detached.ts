/** A copy of the text that stands alone. A slice of a string keeps the whole of that string in memory. */
export function detached(text: string): string {
  return JSON.parse(JSON.stringify(text)) as string;
}
