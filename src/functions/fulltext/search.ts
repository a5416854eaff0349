/**
 * Finds and ranks rows as InnoDB does. A word adds `count × log10(rows ÷ rows with it)²` to a row's
 * relevance, in single precision; `>` adds 1 to that, and `<` and `~` take 1 away, though a
 * group's operators together never move a row by more than 1.
 *
 * @module
 */
import { isDue } from "../../base/pace.ts";
import type { Task } from "../../base/task.ts";
import { countTokens, type TextParser } from "../../values/fulltext/parsers.ts";
import { wordKey } from "../../values/fulltext/words.ts";
import { type Collation, compileLike } from "../../values/text/mod.ts";
import { containsRun, containsWithin } from "./phrases.ts";
import type { Clause, Group, Operator, Phrase, Term, Word } from "./query.ts";

/** A FULLTEXT index in one snapshot. Word keys and row keys are byte strings. */
export interface FullTextIndex {
  readonly parser: TextParser;
  readonly rowCount: number;
  /** The entries of one word, or of every word whose key begins with `wordKey`. */
  postings(wordKey: string, asPrefix: boolean): Iterable<[rowKey: string, count: number]>;
  /** The indexed columns of a row. */
  textsOf(rowKey: string): (string | null)[];
  /** Is told how much memory the search has, and throws if that is too much. */
  hold(bytes: number): void;
}

/** The relevance of each matching row, by its key. */
export type Matches = Map<string, number>;

const BYTES_PER_MATCH = 96;
/** Stands for the ratio 1, so that a word found in every row still counts for something. */
const LEAST_RARITY = 1.0001;

export class Search {
  /** The rows in all the maps that are still in use. */
  private held = 0;

  constructor(private readonly index: FullTextIndex, private readonly collation: Collation) {}

  private put(matches: Matches, rowKey: string, relevance: number): void {
    const { size } = matches;
    if (matches.set(rowKey, relevance).size > size) this.index.hold(BYTES_PER_MATCH * ++this.held);
  }

  private remove(matches: Matches, rowKey: string): void {
    if (matches.delete(rowKey)) this.held--;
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
      if (operator !== "") yield* this.adjust(adjustments, found, operator === ">" ? 1 : -1);
    }
    yield* this.add(matches, adjustments, false);
    for (const { term } of having("-")) {
      const excluded = yield* this.term(term);
      for (const rowKey of excluded.keys()) {
        this.remove(matches, rowKey);
        if (isDue()) yield;
      }
      this.held -= excluded.size;
    }
    return matches;
  }

  private *adjust(adjustments: Matches, found: Matches, step: number): Task {
    for (const rowKey of found.keys()) {
      this.put(adjustments, rowKey, Math.sign((adjustments.get(rowKey) ?? 0) + step));
      if (isDue()) yield;
    }
  }

  /** Adds what the other words of the matching rows find. */
  *expand(matches: Matches, query: Group): Task<Matches> {
    const keys = new Set<string>();
    for (const rowKey of matches.keys()) {
      const words = countTokens(this.index.textsOf(rowKey), this.index.parser, this.collation);
      for (const key of words.keys()) keys.add(key);
      this.index.hold(BYTES_PER_MATCH * (this.held + keys.size));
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

  /** `more` is not kept afterwards. */
  private *add(matches: Matches, more: Matches, addsRows: boolean): Task {
    for (const [rowKey, relevance] of more) {
      const before = matches.get(rowKey);
      if (before !== undefined || addsRows) {
        this.put(matches, rowKey, Math.fround((before ?? 0) + relevance));
      }
      if (isDue()) yield;
    }
    this.held -= more.size;
  }

  /** The rows that match every term; undefined if there are no terms. */
  private *allOf(terms: readonly Term[]): Task<Matches | undefined> {
    let matches: Matches | undefined;
    for (const term of terms) {
      const found = yield* this.term(term);
      if (matches !== undefined) {
        for (const rowKey of found.keys()) {
          if (!matches.has(rowKey)) this.remove(found, rowKey);
          if (isDue()) yield;
        }
        yield* this.add(found, matches, false);
      }
      matches = found;
      if (matches.size === 0) break;
    }
    return matches;
  }

  private *word({ word, isPrefix }: Word): Task<Matches> {
    const { parser } = this.index;
    if (!isPrefix && !parser.isIndexed(word)) return new Map();
    const matches = yield* this.lookUp(wordKey(word, this.collation, isPrefix), isPrefix);
    const { levels, respell } = this.collation;
    if (!isPrefix || (levels.length <= 1 && respell === undefined)) return matches;

    // The prefix of a key says nothing of accents and case, and stops where a digraph may begin.
    const startsWithWord = compileLike(`${word.replaceAll("_", "\\_")}%`, "\\", this.collation);
    for (const rowKey of matches.keys()) {
      const words = [...parser.split(this.index.textsOf(rowKey).join(" "))];
      if (!words.some(startsWithWord)) this.remove(matches, rowKey);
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
      if (!matches.has(rowKey)) this.put(matches, rowKey, count);
      if (isDue()) yield;
    }
    const { rowCount } = this.index;
    const rarity = Math.log10(
      rowCount > 0 && rowCount !== entries ? rowCount / entries : LEAST_RARITY,
    );
    for (const [rowKey, count] of matches) {
      matches.set(rowKey, Math.fround(count * rarity * rarity));
      if (isDue()) yield;
    }
    if (isDue()) yield;
    return matches;
  }

  private *phrase({ words, within }: Phrase): Task<Matches> {
    const { fold } = this.collation;
    const { split, isIndexed } = this.index.parser;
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
        Array.from(split(text ?? ""), (word: string) => fold(word))
      );
      const isThere = within === undefined
        ? columns.some((column: string[]) => containsRun(column, run))
        : containsWithin(columns.flat(), wanted, within);
      if (!isThere) this.remove(matches, rowKey);
      yield;
    }
    return matches;
  }
}
