/**
 * Takes the literals out of a statement, so that statements that differ only in them share a plan.
 *
 * Invariant: texts of equal shape parse, under one `sql_mode`, to trees that are equal but for what
 * the lifted tokens say. This runs on every query, so it is one pass that mirrors the lexer without
 * making tokens, and it gives up on whatever is rare.
 *
 * @module
 */
import { codeAt } from "../base/code_at.ts";
import { SqlMode } from "../values/sql_mode.ts";
import {
  AT,
  BACKSLASH,
  BACKTICK,
  DOT,
  DOUBLE_QUOTE,
  endOfBlanks,
  endOfDigits,
  endOfLine,
  endOfNumber,
  endOfQuoted,
  endOfVariableName,
  endOfWord,
  HASH,
  isBlank,
  isDigit,
  isWordCharacter,
  MINUS,
  OPENING_BRACE,
  QUOTE,
  SEMICOLON,
  SLASH,
  SPACE,
  STAR,
  startsDashComment,
  typeOfNumber,
} from "./lexer/characters.ts";
import { keyOfWord, mayPrefixString } from "./lexer/keywords.ts";
import { unquote } from "./lexer/literal_text.ts";
import { MAX_LIFTED_LENGTH } from "./limits.ts";

export interface LiftedText {
  readonly shape: string;
  /** `texts[i]` is the `text` of the literal whose `slot` is `i`. */
  readonly texts: string[];
}

/** A text that has one of these outside its lifted strings has no shape, so none forges them. */
const NUMBER_MARKERS = { integer: "\x01", decimal: "\x02", double: "\x03" } as const;
const QUOTE_MARKER = "\x04";
const DOUBLE_QUOTE_MARKER = "\x05";

const LAST_MARKER_CODE = 0x05;

export type LiftedType = "integer" | "decimal" | "double" | "string";

const TYPE_OF_MARKER = new Map<string, LiftedType>([
  [NUMBER_MARKERS.integer, "integer"],
  [NUMBER_MARKERS.decimal, "decimal"],
  [NUMBER_MARKERS.double, "double"],
  [QUOTE_MARKER, "string"],
  [DOUBLE_QUOTE_MARKER, "string"],
]);

/** What the previous token was, when it was not a word. For a word, its start is kept. */
const AFTER_OTHER = -1;
const AFTER_STRING = -2;

/** Gives up on bulk data, several statements, version comments, ODBC escapes and joined strings. */
export function liftLiterals(sql: string, sqlMode: number): LiftedText | undefined {
  const { length } = sql;
  if (length > MAX_LIFTED_LENGTH) return undefined;
  const texts: string[] = [];
  const backslashEscapes = (sqlMode & SqlMode.NO_BACKSLASH_ESCAPES) === 0;
  let shape = "";
  let copiedUpTo = 0;
  let previous = AFTER_OTHER;
  let position = 0;

  while (position < length) {
    const start = position;
    const code = codeAt(sql, start);
    if (isBlank(code)) {
      position++;
      continue;
    }

    if (isDigit(code) || (code === DOT && isDigit(codeAt(sql, start + 1)))) {
      const endOfWholePart = endOfDigits(sql, start);
      position = endOfNumber(sql, endOfWholePart);
      if (position >= 0) {
        shape += sql.slice(copiedUpTo, start) +
          NUMBER_MARKERS[typeOfNumber(sql, endOfWholePart, position)];
        texts.push(sql.slice(start, position));
        copiedUpTo = position;
        previous = AFTER_OTHER;
        continue;
      }
    }

    if (isWordCharacter(code)) {
      position = endOfWord(sql, start + 1);
      previous = start;
      const next = codeAt(sql, position);
      if (next === DOT) {
        position = endOfQualifiedName(sql, position);
        previous = AFTER_OTHER;
      } else if (next === QUOTE && position === start + 1 && "NnXxBb".includes(sql[start])) {
        const isNational = sql[start] === "N" || sql[start] === "n";
        position = isNational
          ? endOfQuoted(sql, position, backslashEscapes)
          : sql.indexOf("'", position + 1) + 1;
        if (position <= 0 || holdsMarker(sql, start, position)) return undefined;
        previous = isNational ? AFTER_STRING : AFTER_OTHER;
      }
    } else if (code === QUOTE || (code === DOUBLE_QUOTE && !(sqlMode & SqlMode.ANSI_QUOTES))) {
      position = endOfQuoted(sql, start, backslashEscapes);
      if (position < 0 || previous === AFTER_STRING) return undefined;
      if (previous === AFTER_OTHER || !isStringPrefix(sql, previous)) {
        shape += sql.slice(copiedUpTo, start) +
          (code === QUOTE ? QUOTE_MARKER : DOUBLE_QUOTE_MARKER);
        texts.push(unquote(sql, start, position, backslashEscapes));
        copiedUpTo = position;
      } else if (holdsMarker(sql, start, position)) {
        return undefined;
      }
      previous = AFTER_STRING;
    } else if (code === BACKTICK || code === DOUBLE_QUOTE) {
      position = endOfQuoted(sql, start, false);
      if (position < 0 || holdsMarker(sql, start, position)) return undefined;
      position = endOfQualifiedName(sql, position);
      previous = AFTER_OTHER;
    } else if (startsComment(sql, start, code, sqlMode)) {
      position = endOfPlainComment(sql, start);
      if (position < 0 || holdsMarker(sql, start, position)) return undefined;
    } else {
      position = endOfSymbol(sql, start, code);
      if (position < 0) return undefined;
      previous = AFTER_OTHER;
    }
  }
  return { shape: shape + sql.slice(copiedUpTo), texts };
}

/** The type of the literal in each slot. */
export function literalTypesOf(shape: string): LiftedType[] {
  return [...shape].flatMap((character: string) => TYPE_OF_MARKER.get(character) ?? []);
}

function holdsMarker(sql: string, start: number, end: number): boolean {
  for (let position = start; position < end; position++) {
    if (codeAt(sql, position) <= LAST_MARKER_CODE) return true;
  }
  return false;
}

/** Whatever touches a dot after a name is a name too, digits and all. */
function endOfQualifiedName(sql: string, position: number): number {
  while (codeAt(sql, position) === DOT) {
    const end = endOfWord(sql, position + 1);
    if (end === position + 1) return end;
    position = end;
  }
  return position;
}

function isStringPrefix(sql: string, wordStart: number): boolean {
  return "DdTt_".includes(sql[wordStart]) &&
    mayPrefixString(keyOfWord(sql.slice(wordStart, endOfWord(sql, wordStart))));
}

function startsComment(sql: string, start: number, code: number, sqlMode: number): boolean {
  if (code === SLASH) return codeAt(sql, start + 1) === STAR;
  if (code === MINUS) return startsDashComment(sql, start) && !(sqlMode & SqlMode.MYSQL321);
  return code === HASH;
}

/** Returns -1 for a comment that is left open or holds SQL. */
function endOfPlainComment(sql: string, start: number): number {
  if (codeAt(sql, start) !== SLASH) return endOfLine(sql, start);
  const closing = sql.indexOf("*/", start + 2);
  return closing < 0 || sql.startsWith("!", start + 2) ? -1 : closing + 2;
}

/** Returns -1 for a symbol that we give up on. */
function endOfSymbol(sql: string, start: number, code: number): number {
  if (code === AT) return endOfVariableName(sql, start + 1);
  if (code === DOT) return endOfQualifiedName(sql, start);
  if (code === SEMICOLON) return endOfBlanks(sql, start + 1) === sql.length ? sql.length : -1;
  return code < SPACE || code === OPENING_BRACE || code === BACKSLASH ? -1 : start + 1;
}
