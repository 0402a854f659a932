/** The number of single-character edits between two words. */
function distance(from: string, to: string): number {
  let row = Array.from({ length: to.length + 1 }, (_, at) => at);
  for (let i = 0; i < from.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < to.length; j++)
      next.push(Math.min(next[j]! + 1, row[j + 1]! + 1, row[j]! + (from[i] === to[j] ? 0 : 1)));
    row = next;
  }
  return row.at(-1)!;
}

/** A sentence naming the likeliest word, with a space before it, or nothing when none is near. */
export function suggestion(typed: string, known: readonly string[]): string {
  const cost = (word: string): number =>
    typed.length > 2 && word.startsWith(typed) ? 1 : distance(typed.toLowerCase(), word);
  const [best] = known.toSorted((a, b) => cost(a) - cost(b));
  return best && cost(best) <= 2 ? ` Did you mean "${best}"?` : "";
}
