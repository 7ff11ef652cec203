// The interactive consoles of Python, IPython, Ruby, Elixir, PHP and Node.

const PROMPT =
  /^(?:>>>|In \[\d+\]:|(?:\[\d+\] )?(?:irb|pry|iex)\([\w:]*\)[\d:]*>|php >|> (?=(?:await|const|let|var) |[\w$]+[.(]))/;
const RESULT_MARK = /^(?:=> ?|Out\[\d+\]: ?)/;
/** The status, where it was printed by itself before the headers. */
const STATUS = /^(?:<Response \[(\d{3})\b.*\]>|"?([1-5]\d\d)"?)$/;

/** The text without what was typed at a console's prompt, and the URL and status that it shows. */
export function consoleOutput(text: string): { url?: string; status?: string; output: string } {
  const lines = text.split(/\r*\n|\r/);
  const typed = lines.filter((line) => PROMPT.test(line));
  if (typed.length === 0) return { output: text };
  const printed = lines
    .filter((line) => !PROMPT.test(line))
    .map((line) => line.replace(RESULT_MARK, ''))
    .filter((line) => line !== 'undefined');
  return {
    url: /https?:\/\/[^\s'"`)]+/.exec(typed.join(' '))?.[0],
    status: printed.flatMap((line) => STATUS.exec(line)?.slice(1) ?? []).find(Boolean),
    output: printed
      .filter((line) => !STATUS.test(line))
      .join('\n')
      .trim(),
  };
}
