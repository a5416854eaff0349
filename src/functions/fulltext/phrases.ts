/** The index keeps no positions, so a phrase is confirmed in the row's text. Words come folded. */

/** Whether `phrase` stands in `words` as an unbroken run. */
export function containsRun(words: readonly string[], phrase: readonly string[]): boolean {
  return words.some((_word: string, start: number) =>
    phrase.every((wanted: string, offset: number) => words[start + offset] === wanted)
  );
}

/** Whether some stretch of at most `length` words has all the wanted ones. */
export function containsWithin(
  words: readonly string[],
  wanted: ReadonlySet<string>,
  length: number,
): boolean {
  // Entries are kept in the order of their positions, so the first is where the stretch begins.
  const lastSeen = new Map<string, number>();
  for (const [position, word] of words.entries()) {
    if (!wanted.has(word)) continue;
    lastSeen.delete(word);
    lastSeen.set(word, position);
    const [start] = lastSeen.values();
    if (lastSeen.size === wanted.size && position - start < length) return true;
  }
  return false;
}
