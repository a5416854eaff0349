/** Reads what stands in AGAINST. */
import { ER_FULLTEXT_SYNTAX } from "../../errors/fulltext.ts";
import { ER_TOO_DEEP } from "../../errors/general.ts";
import { ngramsOf, type TextParser } from "../../values/fulltext/parsers.ts";
import { splitWords, WORD_CHARACTER } from "../../values/fulltext/words.ts";

export type Operator = "" | "+" | "-" | "~" | "<" | ">";

export interface Word {
  readonly kind: "word";
  readonly word: string;
  readonly isPrefix: boolean;
}

export interface Phrase {
  readonly kind: "phrase";
  readonly words: readonly string[];
  /** With `@n`: the words may stand in any order, within a stretch of this many. */
  readonly within?: number;
}

export interface Group {
  readonly kind: "group";
  readonly clauses: readonly Clause[];
}

export type Term = Word | Phrase | Group;

export interface Clause {
  readonly operator: Operator;
  readonly term: Term;
}

const MAX_GROUP_DEPTH = 32;

/** A phrase, an operator, or a run of other characters. A quote without its match is skipped. */
const BOOLEAN_TOKEN = /"[^"]*"|[-+~<>()*@]|[^+~<>()*@"%\s-]+/g;
/** Among n-grams an operator counts only between a space and its term, and a star right after one. */
const NGRAM_TOKEN = new RegExp(
  String.raw`"[^"]*"|[()]|[-+~<>](?=${WORD_CHARACTER}|\(|"[^"]*")(?<=(?:^|[\s(])[-+~<>]+)` +
    String.raw`|${WORD_CHARACTER}+|(?<=${WORD_CHARACTER})\*`,
  "g",
);
const OPERATOR = /^[-+~<>]$/;
const PUNCTUATION = /^[-+~<>()*@]$/;

/** Any of the words and the quoted phrases may match. Among n-grams, quotes mean nothing. */
export function parseNaturalQuery(query: string, parser: TextParser): Group {
  const terms = (query.match(/"[^"]*"|[^"]+/g) ?? []).flatMap((part: string): Term[] => {
    const words = [...parser.split(part)];
    if (part[0] === '"' && parser.tokenSize === undefined) return [{ kind: "phrase", words }];
    return words.map((word: string) => ({ kind: "word", word, isPrefix: false }));
  });
  return { kind: "group", clauses: terms.map((term: Term) => ({ operator: "", term })) };
}

export function parseBooleanQuery(query: string, parser: TextParser): Group {
  const tokens = query.match(parser.tokenSize === undefined ? BOOLEAN_TOKEN : NGRAM_TOKEN);
  return new BooleanParser(tokens ?? [], parser).whole();
}

class BooleanParser {
  private position = 0;

  constructor(private readonly tokens: readonly string[], private readonly parser: TextParser) {}

  whole(): Group {
    const group = this.group(0);
    if (this.next !== undefined) this.fail();
    return group;
  }

  private get next(): string | undefined {
    return this.tokens[this.position];
  }

  private accept(token: string): boolean {
    if (this.next !== token) return false;
    this.position++;
    return true;
  }

  private fail(): never {
    throw ER_FULLTEXT_SYNTAX({ token: this.next === undefined ? "$end" : `'${this.next}'` });
  }

  private group(depth: number): Group {
    if (depth > MAX_GROUP_DEPTH) throw ER_TOO_DEEP({ limit: MAX_GROUP_DEPTH });
    const clauses: Clause[] = [];
    while (this.next !== undefined && this.next !== ")") {
      const operator = OPERATOR.test(this.next) ? this.tokens[this.position++] as Operator : "";
      for (const term of this.terms(depth)) clauses.push({ operator, term });
    }
    return { kind: "group", clauses };
  }

  /** All that one operator applies to: nothing for `()`, and two words for `fish.chips`. */
  private terms(depth: number): Term[] {
    if (this.accept("(")) {
      const group = this.group(depth + 1);
      if (!this.accept(")")) this.fail();
      return group.clauses.length > 0 ? [group] : [];
    }
    while (this.next === "*") this.position++;
    const token = this.next;
    if (token === undefined || PUNCTUATION.test(token)) this.fail();
    this.position++;
    const words = splitWords(token);
    const { tokenSize } = this.parser;
    if (tokenSize !== undefined) {
      return token[0] === '"'
        ? this.phrase(words.flatMap((run: string) => ngramsToFind(run, tokenSize)))
        : runTerms(words, tokenSize, this.accept("*"));
    }
    return token[0] === '"' ? this.phrase(words) : wordTerms(words, this.parser, this.accept("*"));
  }

  private phrase(words: string[]): Phrase[] {
    let within: number | undefined;
    if (this.accept("@")) {
      if (!/^\d+$/.test(this.next ?? "")) this.fail();
      within = Number(this.tokens[this.position++]);
    }
    return words.length > 0 ? [{ kind: "phrase", words, within }] : [];
  }
}

/** A required word that is never indexed matches nothing, unless it is a piece of `o'clock`. */
function wordTerms(words: string[], parser: TextParser, endsInStar: boolean): Word[] {
  const terms = words.map((word: string, index: number): Word => (
    { kind: "word", word, isPrefix: endsInStar && index === words.length - 1 }
  ));
  const findable = terms.filter((term: Word) => term.isPrefix || parser.isIndexed(term.word));
  return findable.length > 0 ? findable : terms;
}

/** A run that is too short stands for itself, and is never found. */
function ngramsToFind(run: string, size: number): string[] {
  const ngrams = [...ngramsOf(run, size)];
  return ngrams.length > 0 ? ngrams : [run];
}

/** A run is the phrase of its n-grams. A star only matters after one that is too short for any. */
function runTerms(runs: string[], size: number, endsInStar: boolean): Term[] {
  return runs.map((run: string, index: number): Term => {
    const words = [...ngramsOf(run, size)];
    if (words.length > 1) return { kind: "phrase", words };
    const isPrefix = endsInStar && index === runs.length - 1 && words.length === 0;
    return { kind: "word", word: run, isPrefix };
  });
}
