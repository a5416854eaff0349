/**
 * Reads SQL one token at a time. The current token lives in the lexer's own fields, so that reading
 * allocates nothing but its text. Bad input is an "invalid" token and never an exception, because
 * it may belong to the next statement.
 *
 * @module
 */
import { codeAt } from "../../base/code_at.ts";
import { allows, COMPATIBLE_VERSIONS, dialectOf } from "../../values/dialect.ts";
import { SqlMode } from "../../values/sql_mode.ts";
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
  QUOTE,
  SLASH,
  STAR,
  startsDashComment,
  typeOfNumber,
} from "./characters.ts";
import { keyOfWord, mayPrefixString } from "./keywords.ts";
import { bytesOfDigits, unquote } from "./literal_text.ts";

export type TokenType =
  | "end"
  | "invalid"
  /** A keyword or a name. */
  | "word"
  /** A name and never a keyword: it is quoted, or touches a dot. */
  | "name"
  | "symbol"
  | "integer"
  | "decimal"
  | "double"
  | "string"
  | "nationalString"
  | "hex"
  | "bit"
  /** Of these two, the text is empty when a quoted name follows. */
  | "userVariable"
  | "systemVariable";

const VERSION_LENGTH = 5;
/** No other server reaches this version, so a comment that names it is run by us alone. */
export const OWN_COMMENT_VERSION = "999321";

const LONG_SYMBOLS = [
  "<=>",
  "->>",
  "<=",
  ">=",
  "<>",
  "!=",
  "<<",
  ">>",
  "&&",
  "||",
  ":=",
  "->",
  "==",
];
const LONG_SYMBOL_ENDINGS = "=<>&|";
const HEX_DIGITS = /^[0-9a-f]*$/i;
const BINARY_DIGITS = /^[01]*$/;

const HINTED_VERBS = ["SELECT", "INSERT", "REPLACE", "UPDATE", "DELETE"];

export class Lexer {
  type: TokenType = "end";
  /** A word in capitals, or a symbol. Empty for other tokens, so it alone tells a keyword. */
  key = "";
  /** A word or number as written; a string or quoted name with its escapes undone. */
  text = "";
  start: number;
  end: number;
  /** Where the token before this one ended. */
  previousEnd: number;
  /** The token's place among those that `liftLiterals` takes out, or -1. */
  slot = -1;
  /** Where the text of each `/*+` comment so far starts and ends, if a hint may stand there. */
  hintComments: Map<number, number> | undefined = undefined;

  private slotCount = 0;
  private inVersionComment = false;
  /** The start and end of each opening and closing mark of a version comment, in order. */
  private readonly versionMarks: [start: number, end: number][] = [];

  constructor(readonly sql: string, readonly sqlMode: number, start: number) {
    this.start = this.end = this.previousEnd = start;
    this.advance();
  }

  hasMode(flag: number): boolean {
    return (this.sqlMode & flag) !== 0;
  }

  advance(): void {
    const previousType = this.type;
    const previousKey = this.key;
    this.previousEnd = this.end;
    const start = this.start = this.skipBlanksAndComments(this.end);
    const touchesPrevious = start === this.previousEnd;
    const code = codeAt(this.sql, start);
    this.key = "";
    this.slot = -1;

    if (isWordCharacter(code)) {
      if (touchesPrevious && previousKey === ".") this.take("name", endOfWord(this.sql, start));
      else if (!isDigit(code) || !this.readNumber()) this.readWord();
    } else if (code === QUOTE || (code === DOUBLE_QUOTE && !this.hasMode(SqlMode.ANSI_QUOTES))) {
      this.readQuoted("string", start);
      if (!mayPrefixString(previousKey)) this.slot = this.slotCount++;
    } else if (code === BACKTICK || code === DOUBLE_QUOTE) {
      this.readQuoted("name", start);
    } else if (code === DOT && isDigit(codeAt(this.sql, start + 1))) {
      if (touchesPrevious && previousType === "name") this.readSymbol();
      else this.readNumber();
    } else if (code === AT) {
      this.readVariable();
    } else if (
      code === BACKSLASH && this.sql.startsWith("N", start + 1) &&
      allows(this.sqlMode, "\\N for NULL")
    ) {
      this.take("symbol", start + 2);
      this.key = "NULL";
    } else if (code === SLASH && codeAt(this.sql, start + 1) === STAR) {
      this.take("invalid", this.sql.length);
    } else if (start < this.sql.length) {
      this.readSymbol();
    } else {
      this.take(this.inVersionComment ? "invalid" : "end", start);
    }
  }

  /** Goes on after a comma or parenthesis that was read by other means and ends at `position`. */
  resumeAt(position: number): void {
    this.type = "symbol";
    this.key = ",";
    this.end = position;
    this.advance();
  }

  /** Moves on by `distance` tokens, asks a question there, and comes back. */
  lookAhead<Answer>(distance: number, ask: () => Answer): Answer {
    const { type, key, text, start, end, previousEnd, slot, slotCount, inVersionComment } = this;
    for (let step = 0; step < distance; step++) this.advance();
    const answer = ask();
    this.type = type;
    this.key = key;
    this.text = text;
    this.start = start;
    this.end = end;
    this.previousEnd = previousEnd;
    this.slot = slot;
    this.slotCount = slotCount;
    this.inVersionComment = inVersionComment;
    return answer;
  }

  /** The source from `start` through the previous token, less the marks of version comments. */
  textSince(start: number): string {
    let end = Math.max(start, this.previousEnd);
    let tail = "";
    for (let index = this.versionMarks.length - 1; index >= 0; index--) {
      const [markStart, markEnd] = this.versionMarks[index];
      if (markStart < start) break;
      if (markStart >= end) continue;
      // A mark parts two tokens as a blank does.
      const isBesideBlank = isBlank(codeAt(this.sql, markStart - 1)) ||
        isBlank(codeAt(this.sql, markEnd));
      tail = (isBesideBlank ? "" : " ") + this.sql.slice(markEnd, end) + tail;
      end = markStart;
    }
    return this.sql.slice(start, end) + tail;
  }

  private take(type: TokenType, end: number): void {
    this.type = type;
    this.end = end;
    this.text = this.sql.slice(this.start, end);
  }

  private readWord(): void {
    const { sql } = this;
    const end = endOfWord(sql, this.start);
    const next = codeAt(sql, end);
    this.take("word", end);
    if (next === QUOTE && end === this.start + 1 && this.readPrefixedString()) return;
    if (isDigit(codeAt(sql, this.start)) && this.readPrefixedNumber()) return;
    if (next === DOT && isWordCharacter(codeAt(sql, end + 1))) this.type = "name";
    else this.key = keyOfWord(this.text);
  }

  /** `N'…'`, `X'…'` and `B'…'`. */
  private readPrefixedString(): boolean {
    const prefix = keyOfWord(this.text);
    if (prefix === "N") {
      this.readQuoted("nationalString", this.end);
      return true;
    }
    if (prefix !== "X" && prefix !== "B") return false;
    const closingQuote = this.sql.indexOf("'", this.end + 1);
    const digits = this.sql.slice(this.end + 1, closingQuote);
    const isWhole = closingQuote >= 0 && (prefix === "B" || digits.length % 2 === 0);
    if (isWhole && this.takeDigits(prefix === "X" ? "hex" : "bit", digits)) {
      this.end = closingQuote + 1;
    } else {
      this.take("invalid", this.sql.length);
    }
    return true;
  }

  /** `0x…` and `0b…`. With any other letter in them they are names. */
  private readPrefixedNumber(): boolean {
    const { text } = this;
    if (text.length < 3) return false;
    if (text.startsWith("0x")) return this.takeDigits("hex", text.slice(2));
    return text.startsWith("0b") && this.takeDigits("bit", text.slice(2));
  }

  private takeDigits(type: "hex" | "bit", digits: string): boolean {
    if (!(type === "hex" ? HEX_DIGITS : BINARY_DIGITS).test(digits)) return false;
    this.type = type;
    this.text = bytesOfDigits(digits, type === "hex" ? 4 : 1);
    return true;
  }

  private readNumber(): boolean {
    const endOfWholePart = endOfDigits(this.sql, this.start);
    const end = endOfNumber(this.sql, endOfWholePart);
    if (end < 0) return false;
    this.take(typeOfNumber(this.sql, endOfWholePart, end), end);
    this.slot = this.slotCount++;
    return true;
  }

  private readQuoted(type: TokenType, openingQuote: number): void {
    const backslashEscapes = type !== "name" && !this.hasMode(SqlMode.NO_BACKSLASH_ESCAPES);
    const end = endOfQuoted(this.sql, openingQuote, backslashEscapes);
    if (end < 0) return this.take("invalid", this.sql.length);
    this.type = type;
    this.end = end;
    this.text = unquote(this.sql, openingQuote, end, backslashEscapes);
  }

  private readVariable(): void {
    const isSystem = codeAt(this.sql, this.start + 1) === AT;
    const nameStart = this.start + (isSystem ? 2 : 1);
    this.type = isSystem ? "systemVariable" : "userVariable";
    this.end = endOfVariableName(this.sql, nameStart);
    this.text = this.sql.slice(nameStart, this.end);
  }

  private readSymbol(): void {
    const { sql, start } = this;
    let symbol = sql[start];
    if (symbol !== "," && start + 1 < sql.length && LONG_SYMBOL_ENDINGS.includes(sql[start + 1])) {
      symbol = longSymbolAt(sql, start) ?? symbol;
    }
    this.type = "symbol";
    this.key = this.text = symbol;
    this.end = start + symbol.length;
  }

  /** Stops before a comment that is never closed. */
  private skipBlanksAndComments(position: number): number {
    const { sql } = this;
    while (true) {
      const code = codeAt(sql, position);
      if (code > SLASH) return position;
      if (isBlank(code)) {
        position++;
      } else if (code === HASH || (code === MINUS && this.isDashComment(position))) {
        position = endOfLine(sql, position);
      } else if (code === SLASH && codeAt(sql, position + 1) === STAR) {
        const end = this.skipBlockComment(position);
        if (end < 0) return position;
        position = end;
      } else if (code === STAR && this.inVersionComment && codeAt(sql, position + 1) === SLASH) {
        this.inVersionComment = false;
        position = this.skipVersionMark(position, position + 2);
      } else {
        return position;
      }
    }
  }

  private isDashComment(position: number): boolean {
    return startsDashComment(this.sql, position) && !this.hasMode(SqlMode.MYSQL321);
  }

  private skipBlockComment(start: number): number {
    const { sql } = this;
    if (sql.startsWith("!", start + 2)) {
      const digitsEnd = endOfDigits(sql, start + 3);
      const hasVersion = digitsEnd - (start + 3) >= VERSION_LENGTH;
      const announced = COMPATIBLE_VERSIONS[dialectOf(this.sqlMode)].number;
      const isForLaterServer = digitsEnd - (start + 3) > VERSION_LENGTH ||
        (hasVersion && Number(sql.slice(start + 3, digitsEnd)) > announced);
      const isOurs = sql.slice(start + 3, digitsEnd) === OWN_COMMENT_VERSION;
      if (isForLaterServer && !isOurs) return endOfSkippedVersionComment(sql, digitsEnd);
      this.inVersionComment = true;
      return this.skipVersionMark(start, hasVersion ? digitsEnd : start + 3);
    }
    const closing = sql.indexOf("*/", start + 2);
    if (closing < 0) return -1;
    if (sql.startsWith("+", start + 2) && this.takesHintAt(start)) {
      (this.hintComments ??= new Map()).set(start + 3, closing);
    }
    return closing + 2;
  }

  private takesHintAt(position: number): boolean {
    return HINTED_VERBS.includes(this.key) && endOfBlanks(this.sql, this.end) === position;
  }

  private skipVersionMark(start: number, end: number): number {
    // Looking ahead passes a mark twice.
    const isNew = start > (this.versionMarks.at(-1)?.[0] ?? -1);
    if (isNew) this.versionMarks.push([start, end]);
    return end;
  }
}

function longSymbolAt(sql: string, start: number): string | undefined {
  return LONG_SYMBOLS.find((symbol: string) => sql.startsWith(symbol, start));
}

/** What a version comment holds is SQL, so it may have comments of its own. */
function endOfSkippedVersionComment(sql: string, position: number): number {
  let inInnerComment = false;
  for (; position < sql.length; position++) {
    if (sql.startsWith("*/", position)) {
      if (!inInnerComment) return position + 2;
      inInnerComment = false;
      position++;
    } else if (sql.startsWith("/*", position)) {
      inInnerComment = true;
      position++;
    }
  }
  return -1;
}
