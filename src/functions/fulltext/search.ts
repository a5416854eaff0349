/**
 * Finds and ranks rows as InnoDB does. A word adds `count × log10(rows ÷ rows with it)²` to a row's
 * relevance, in single precision; `>` adds 1 to that, and `<` and `~` take 1 away, though a
 * group's operators together never move a row by more than 1.
 *
 * @module
 */
import type { Task } from "../../base/task.ts";
import { indexWords, isIndexed, splitWords, wordKey } from "../../values/fulltext/words.ts";
import { type Collation, compileLike } from "../../values/text/mod.ts";
import { containsRun, containsWithin } from "./phrases.ts";
import type { Clause, Group, Operator, Phrase, Term, Word } from "./query.ts";

/** A FULLTEXT index in one snapshot. Word keys and row keys are byte strings. */
export interface FullTextIndex {
  readonly rowCount: number;
  /** The entries of one word, or of every word whose key begins with `wordKey`. */
  postings(wordKey: string, asPrefix: boolean): Iterable<[rowKey: string, count: number]>;
  /** The indexed columns of a row. */
  textsOf(rowKey: string): (string | null)[];
}

/** The relevance of each matching row, by its key. */
export type Matches = Map<string, number>;

const ENTRIES_BETWEEN_PAUSES = 1024;
/** Stands for the ratio 1, so that a word found in every row still counts for something. */
const LEAST_RARITY = 1.0001;

function adjust(adjustments: Matches, rowKeys: Iterable<string>, step: number): void {
  for (const rowKey of rowKeys) {
    adjustments.set(rowKey, Math.sign((adjustments.get(rowKey) ?? 0) + step));
  }
}

export class Search {
  private entriesSeen = 0;

  constructor(private readonly index: FullTextIndex, private readonly collation: Collation) {}

  private isPauseDue(): boolean {
    return ++this.entriesSeen % ENTRIES_BETWEEN_PAUSES === 0;
  }

  private term(term: Term): Task<Matches> {
    if (term.kind === "group") return this.group(term);
    return term.kind === "phrase" ? this.phrase(term) : this.word(term);
  }

  *group(group: Group): Task<Matches> {
    const clauses = this.withoutRepeats(group.clauses);
    const having = (...operators: Operator[]): Clause[] =>
      clauses.filter((clause: Clause) => operators.includes(clause.operator));

    const required = yield* this.allOf(having("+").map((clause: Clause) => clause.term));
    const matches: Matches = required ?? new Map();
    const adjustments: Matches = new Map();
    for (const { operator, term } of [...having("", ">", "<"), ...having("~")]) {
      const found = yield* this.term(term);
      yield* this.add(matches, found, required === undefined && operator !== "~");
      if (operator !== "") adjust(adjustments, found.keys(), operator === ">" ? 1 : -1);
    }
    yield* this.add(matches, adjustments, false);
    for (const { term } of having("-")) {
      for (const rowKey of (yield* this.term(term)).keys()) matches.delete(rowKey);
    }
    return matches;
  }

  /** Adds what the other words of the matching rows find. */
  *expand(matches: Matches, query: Group): Task<Matches> {
    const keys = new Set<string>();
    for (const rowKey of matches.keys()) {
      const words = indexWords(this.index.textsOf(rowKey), this.collation.name);
      for (const key of words.keys()) keys.add(key);
      yield;
    }
    for (const { term } of query.clauses) {
      const words = term.kind === "word" ? [term.word] : term.kind === "phrase" ? term.words : [];
      for (const word of words) keys.delete(wordKey(word, this.collation));
    }
    for (const key of keys) yield* this.add(matches, yield* this.lookUp(key, false), true);
    return matches;
  }

  private withoutRepeats(clauses: readonly Clause[]): Clause[] {
    const seen = new Set<string>();
    return clauses.filter(({ operator, term }: Clause) => {
      if (term.kind !== "word") return true;
      const identity = `${operator} ${term.isPrefix} ${this.collation.fold(term.word)}`;
      return !seen.has(identity) && seen.add(identity);
    });
  }

  private *add(matches: Matches, more: Matches, addsRows: boolean): Task {
    for (const [rowKey, relevance] of more) {
      const before = matches.get(rowKey);
      if (before !== undefined || addsRows) {
        matches.set(rowKey, Math.fround((before ?? 0) + relevance));
      }
      if (this.isPauseDue()) yield;
    }
  }

  /** The rows that match every term; undefined if there are no terms. */
  private *allOf(terms: readonly Term[]): Task<Matches | undefined> {
    let matches: Matches | undefined;
    for (const term of terms) {
      const found = yield* this.term(term);
      if (matches !== undefined) {
        for (const rowKey of found.keys()) if (!matches.has(rowKey)) found.delete(rowKey);
        yield* this.add(found, matches, false);
      }
      matches = found;
      if (matches.size === 0) break;
    }
    return matches;
  }

  private *word({ word, isPrefix }: Word): Task<Matches> {
    if (!isPrefix && !isIndexed(word)) return new Map();
    const matches = yield* this.lookUp(wordKey(word, this.collation, isPrefix), isPrefix);
    if (!isPrefix || this.collation.levels.length <= 1) return matches;

    // The prefix of a key says nothing of accents and case, which this collation tells apart.
    const startsWithWord = compileLike(`${word.replaceAll("_", "\\_")}%`, "\\", this.collation);
    for (const rowKey of matches.keys()) {
      const words = splitWords(this.index.textsOf(rowKey).join(" "));
      if (!words.some(startsWithWord)) matches.delete(rowKey);
      yield;
    }
    return matches;
  }

  /** Of several words with one prefix, each makes it less rare, but a row counts only its first. */
  private *lookUp(key: string, asPrefix: boolean): Task<Matches> {
    const matches: Matches = new Map();
    let entries = 0;
    for (const [rowKey, count] of this.index.postings(key, asPrefix)) {
      entries++;
      if (!matches.has(rowKey)) matches.set(rowKey, count);
      if (this.isPauseDue()) yield;
    }
    const { rowCount } = this.index;
    const rarity = Math.log10(
      rowCount > 0 && rowCount !== entries ? rowCount / entries : LEAST_RARITY,
    );
    for (const [rowKey, count] of matches) {
      matches.set(rowKey, Math.fround(count * rarity * rarity));
    }
    if (this.isPauseDue()) yield;
    return matches;
  }

  private *phrase({ words, within }: Phrase): Task<Matches> {
    const { fold } = this.collation;
    const indexed = new Map(words.filter(isIndexed).map((word: string) => [fold(word), word]));
    const matches = yield* this.allOf(
      [...indexed.values()].map((word: string) => ({ kind: "word", word, isPrefix: false })),
    );
    if (matches === undefined) return new Map();

    // Words before the first indexed one are ignored; those after it must be there.
    const run = words.slice(words.findIndex(isIndexed)).map(fold);
    if (run.length === 1) return matches;
    const wanted = new Set(indexed.keys());
    for (const rowKey of matches.keys()) {
      const columns = this.index.textsOf(rowKey).map((text: string | null) =>
        splitWords(text ?? "").map(fold)
      );
      const isThere = within === undefined
        ? columns.some((column: string[]) => containsRun(column, run))
        : containsWithin(columns.flat(), wanted, within);
      if (!isThere) matches.delete(rowKey);
      yield;
    }
    return matches;
  }
}
