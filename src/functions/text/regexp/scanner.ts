/** Reads a pattern's characters. Escapes that stand for one, `\Q…\E` and comments end here. */
import { ER_NOT_SUPPORTED_YET } from "../../../errors/general.ts";
import type { SqlError } from "../../../errors/sql_error.ts";
import { ER_REGEXP_BAD_ESCAPE_SEQUENCE, ER_REGEXP_RULE_SYNTAX } from "../../../errors/text.ts";

/** The `key` of a character that has no other meaning than itself, and of the pattern's end. */
export const QUOTED = "quoted";
export const END = "end";

const BLANKS_AND_COMMENTS = /(?:[\t-\r \x85\u200e\u200f\u2028\u2029]|#[^\n\r\x85\u2028]*)*/y;
const CODE_ESCAPE =
  /0([0-3][0-7]{2}|[0-7]{1,2})|x\{([\da-fA-F]{1,8})\}|x([\da-fA-F]{1,2})|u([\da-fA-F]{4})|U([\da-fA-F]{8})/y;
const LOW_SURROGATE_ESCAPE = /\\u(d[c-f][\da-f]{2})/iy;
const CONTROL_ESCAPES: Readonly<Record<string, number>> = {
  a: 7,
  e: 27,
  f: 12,
  n: 10,
  r: 13,
  t: 9,
};

export class Scanner {
  /** The character, or a backslash with the letter or digit after it, or `QUOTED` or `END`. */
  key = END;
  /** What it stands for where it has no special meaning. */
  code = 0;
  /** The flag `x`. */
  skipsBlanks = false;
  private end = 0;
  private isQuoting = false;

  /** `isLenient` admits a few forms of other engines, which ICU refuses. */
  constructor(private readonly pattern: string, readonly isLenient: boolean) {
    this.advance();
  }

  at(key: string): boolean {
    return this.key === key;
  }

  accept(key: string): boolean {
    if (this.key !== key) return false;
    this.advance();
    return true;
  }

  /** Takes what a sticky expression matches right after the current character, which stays. */
  take(expression: RegExp): RegExpExecArray | null {
    expression.lastIndex = this.end;
    const match = expression.exec(this.pattern);
    if (match !== null) this.end = expression.lastIndex;
    return match;
  }

  advance(): void {
    while (true) {
      if (this.skipsBlanks && !this.isQuoting) this.take(BLANKS_AND_COMMENTS);
      if (!this.pattern.startsWith(this.isQuoting ? "\\E" : "\\Q", this.end)) break;
      this.isQuoting = !this.isQuoting;
      this.end += 2;
    }
    this.readCharacter();
    if (this.isQuoting && this.key !== END) this.key = QUOTED;
    else if (this.key === "\\") this.readEscape();
  }

  syntaxError(): SqlError {
    const lines = this.pattern.slice(0, this.end).split(/\r\n|[\n\r\x85\u2028]/);
    return ER_REGEXP_RULE_SYNTAX({ line: lines.length, character: [...lines.at(-1) ?? ""].length });
  }

  private readCharacter(): void {
    const code = this.pattern.codePointAt(this.end);
    this.code = code ?? 0;
    this.key = code === undefined ? END : String.fromCodePoint(code);
    if (code !== undefined) this.end += this.key.length;
  }

  private readEscape(): void {
    const numbered = this.take(CODE_ESCAPE);
    if (numbered !== null) return this.readNumbered(numbered);
    this.readCharacter();
    const { key } = this;
    if (key === END || "0xuU".includes(key)) throw ER_REGEXP_BAD_ESCAPE_SEQUENCE();
    if (key === "N" && this.take(/\{/y)) throw ER_NOT_SUPPORTED_YET({ feature: "REGEXP \\N{…}" });
    if (key === "c" && this.end < this.pattern.length) {
      this.readCharacter();
      this.code &= 0x1f;
      this.key = QUOTED;
    } else {
      this.code = CONTROL_ESCAPES[key] ?? this.code;
      this.key = /\w/.test(key) ? `\\${key}` : QUOTED;
    }
  }

  private readNumbered([, octal, ...hexadecimals]: RegExpExecArray): void {
    this.key = QUOTED;
    this.code = octal === undefined ? parseInt(hexadecimals.join(""), 16) : parseInt(octal, 8);
    if (this.code > 0x10ffff) throw ER_REGEXP_BAD_ESCAPE_SEQUENCE();
    const low = this.code >> 10 === 0xd800 >> 10 ? this.take(LOW_SURROGATE_ESCAPE) : null;
    if (low !== null) {
      this.code = 0x10000 + ((this.code & 0x3ff) << 10 | parseInt(low[1], 16) & 0x3ff);
    }
  }
}
