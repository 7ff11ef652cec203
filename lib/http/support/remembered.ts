const MOST_REMEMBERED = 500;
const LONGEST_TEXT = 500;

interface Entry<Result> {
  text: string;
  result: Result;
}

/**
 * The same pure function, with its latest results kept. A capture repeats a few header values thousands of times,
 * and many rules ask about one URL in turn. Callers share each result, and so must not change it.
 */
export function remembered<Result>(read: (text: string) => Result): (text: string) => Result {
  let results = new Map<string, Entry<Result>>();
  let latest: Entry<Result> | undefined;
  return (text) => {
    if (latest?.text === text) return latest.result;
    if (text.length > LONGEST_TEXT) return read(text);
    latest = results.get(text);
    if (latest) return latest.result;
    if (results.size >= MOST_REMEMBERED) results = new Map();
    const entry = { text, result: read(text) };
    results.set(text, entry);
    latest = entry;
    return entry.result;
  };
}

/** For texts that seldom come again, such as URLs, but that are asked about in turn with one other. */
export function rememberedBriefly<Result>(read: (text: string) => Result): (text: string) => Result {
  let latest: Entry<Result> | undefined;
  let other: Entry<Result> | undefined;
  return (text) => {
    if (latest?.text === text) return latest.result;
    const entry = other?.text === text ? other : { text, result: read(text) };
    other = latest;
    latest = entry;
    return entry.result;
  };
}
