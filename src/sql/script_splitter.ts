/**
 * Cuts a script into statements as the `mysql` client does, while the script is still arriving. It
 * holds one statement at a time, and where the pieces that it is given end makes no difference.
 *
 * @module
 */
import { codeAt } from "../base/code_at.ts";
import { SqlMode } from "../values/sql_mode.ts";
import { getCharset, type IsPair } from "../values/text/mod.ts";
import { BACKSLASH, isBlank, NEWLINE, startsDashComment } from "./lexer/characters.ts";

export interface ScriptStatement {
  /** Without its terminator, and without the blanks and plain comments before it. */
  readonly sql: string;
  /** The line on which it begins, from 1. */
  readonly line: number;
  /** The delimiter, `\g` or `\G`. Empty if the input ended inside the statement. */
  readonly terminator: string;
}

/** What the text so far ends in. A quote stands for the string or name that it opened. */
export type SplitterState = "between" | "statement" | "comment" | "'" | '"' | "`";

type Context = "code" | "lineComment" | "blockComment" | "'" | '"' | "`";

const DELIMITER_WORD = "delimiter ";
const DELIMITER_ARGUMENT = /^\s*(?:(['"`])(.+?)\1|(\S+))/;
/** The first line of MariaDB's dumps is a comment, though it looks like code for a later version. */
const SANDBOX_COMMENT = "/*!999999";
/** The marks that mean something only when whole. */
const LONG_MARKS = ["-- ", SANDBOX_COMMENT, "\\g"];
/** In place of a position: the text so far does not settle it. */
const UNFINISHED = -1;

export class ScriptSplitter {
  delimiter = ";";
  /** May change between statements. ANSI_QUOTES, NO_BACKSLASH_ESCAPES and MYSQL321 matter. */
  sqlMode: number;
  /**
   * For a script in a set such as sjis, which was read as UTF-8 and so still has its bytes: whether
   * two of them are one character. May change between statements.
   */
  isPair: IsPair | undefined;
  /** How far the text has been read. */
  line = 1;

  private buffer = "";
  private position = 0;
  private context: Context = "code";
  private hasEnded = false;
  /** The line on which the current statement began, or 0 between statements. */
  private statementLine = 0;
  /** The current statement is `earlierText`, then the buffer from `statementStart` on. */
  private earlierText = "";
  private statementStart = 0;

  constructor(sqlMode = 0) {
    this.sqlMode = sqlMode;
  }

  push(text: string): void {
    if (this.statementLine > 0) {
      this.earlierText += this.buffer.slice(this.statementStart, this.position);
    }
    this.buffer = this.buffer.slice(this.position) + text;
    this.position = this.statementStart = 0;
  }

  /** Says that no more text will come, so that `take` gives a last, unterminated statement too. */
  end(): void {
    this.hasEnded = true;
  }

  /** The next complete statement, if there is one yet. */
  take(): ScriptStatement | undefined {
    while (this.position < this.buffer.length) {
      const { position } = this;
      if (this.context === "code") {
        const terminator = this.terminatorHere();
        if (terminator === undefined) {
          this.scanCode();
        } else {
          const statement = this.cutStatement(terminator);
          if (statement !== undefined) return statement;
        }
      } else if (this.context === "lineComment" || this.context === "blockComment") {
        this.scanComment(this.context === "lineComment" ? "\n" : "*/");
      } else {
        this.scanQuoted(this.context);
      }
      if (this.position === position) return undefined;
    }
    return this.hasEnded ? this.cutStatement("") : undefined;
  }

  /** Holds once `take` has returned nothing. After `end`, it tells of an unclosed quote or comment. */
  get state(): SplitterState {
    if (this.context === "blockComment") return "comment";
    if (this.context !== "code" && this.context !== "lineComment") return this.context;
    return this.statementLine > 0 || this.position < this.buffer.length ? "statement" : "between";
  }

  /** Forgets the statement that has been begun, as a shell does on Ctrl-C. */
  clear(): void {
    this.buffer = this.earlierText = "";
    this.position = this.statementStart = this.statementLine = 0;
    this.context = "code";
  }

  private terminatorHere(): string | undefined {
    const { buffer, position, delimiter } = this;
    if (buffer.startsWith(delimiter, position)) return delimiter;
    if (codeAt(buffer, position) !== BACKSLASH) return undefined;
    const command = buffer.slice(position, position + 2);
    return command === "\\g" || command === "\\G" ? command : undefined;
  }

  private cutStatement(terminator: string): ScriptStatement | undefined {
    const line = this.statementLine;
    const sql = this.earlierText + this.buffer.slice(this.statementStart, this.position);
    this.position += terminator.length;
    this.earlierText = "";
    this.statementLine = 0;
    return line > 0 ? { sql: sql.trimEnd(), line, terminator } : undefined;
  }

  /** Whether the text stops in the middle of what could yet be `mark`. */
  private mayBecome(mark: string): boolean {
    if (this.hasEnded || this.buffer.length - this.position >= mark.length) return false;
    return mark.startsWith(this.buffer.slice(this.position));
  }

  /** Each scan moves on, unless it needs more text. */
  private scanCode(): void {
    const { buffer, position } = this;
    if (this.mayBecome(this.delimiter)) return;
    if (LONG_MARKS.some((mark: string) => this.mayBecome(mark))) return;
    const character = buffer[position];
    if (isBlank(codeAt(buffer, position))) return this.moveTo(position + 1);
    if (character === "#" || (character === "-" && this.atDashComment())) {
      return this.enter("lineComment", 1);
    }
    if (this.atPlainBlockComment()) return this.enter("blockComment", 2);

    if (this.statementLine === 0) {
      if (this.scanDelimiterCommand()) return;
      this.statementLine = this.line;
      this.statementStart = position;
    }
    if (character === "'" || character === '"' || character === "`") {
      return this.enter(character, 1);
    }
    this.position = this.endOfPlainCode(this.startsRun(position) ? position : position + 1);
  }

  private endOfPlainCode(position: number): number {
    const { buffer } = this;
    const delimiterStart = this.delimiter[0];
    while (position < buffer.length) {
      const character = buffer[position];
      if (character === delimiterStart || isMarkStart(character)) break;
      const next = this.startsRun(position) ? this.endOfRun(position, 0) : position + 1;
      if (next === UNFINISHED) break;
      position = next;
    }
    return position;
  }

  private startsRun(position: number): boolean {
    return this.isPair !== undefined && codeAt(this.buffer, position) >= 0x80;
  }

  /** Passes over what is not ASCII, and over the byte after it if that ends its last character. */
  private endOfRun(start: number, escapedBytes: 0 | 1): number {
    const { buffer } = this;
    let end = start;
    while (end < buffer.length && codeAt(buffer, end) >= 0x80) end++;
    if (end === buffer.length) return this.hasEnded ? end : UNFINISHED;
    const bytes = getCharset("utf8mb4").encode(buffer.slice(start, end + 1));
    let index: number = escapedBytes;
    while (index < bytes.length - 1) {
      index += this.isPair?.(codeAt(bytes, index), codeAt(bytes, index + 1)) ? 2 : 1;
    }
    return index === bytes.length ? end + 1 : end;
  }

  /** No statement begins with two minus signs, so there they are a comment in any mode. */
  private atDashComment(): boolean {
    if (this.statementLine === 0) return this.buffer.startsWith("--", this.position);
    return startsDashComment(this.buffer, this.position) && !(this.sqlMode & SqlMode.MYSQL321);
  }

  /** What a version comment holds is code, in which quotes and the delimiter count. */
  private atPlainBlockComment(): boolean {
    const { buffer, position } = this;
    return buffer.startsWith("/*", position) &&
      (!buffer.startsWith("/*!", position) || buffer.startsWith(SANDBOX_COMMENT, position));
  }

  /** Returns false if there is no such command here, and true if there is or may yet be. */
  private scanDelimiterCommand(): boolean {
    const { buffer, position } = this;
    const start = buffer.slice(position, position + DELIMITER_WORD.length);
    const word = start.toLowerCase().replace("\t", " ");
    if (word !== DELIMITER_WORD) return !this.hasEnded && DELIMITER_WORD.startsWith(word);
    const newline = buffer.indexOf("\n", position);
    if (newline < 0 && !this.hasEnded) return true;
    const end = newline < 0 ? buffer.length : newline;
    const argument = DELIMITER_ARGUMENT.exec(buffer.slice(position + word.length, end));
    if (argument === null) return false;
    this.delimiter = argument[2] ?? argument[3];
    this.position = end;
    return true;
  }

  private scanComment(closing: string): void {
    const found = this.buffer.indexOf(closing, this.position);
    if (found >= 0) {
      this.moveTo(found + closing.length);
      this.context = "code";
    } else {
      const mayBeCut = !this.hasEnded && this.buffer.endsWith(closing[0]);
      this.moveTo(this.buffer.length - (mayBeCut ? 1 : 0));
    }
  }

  /** A doubled quote needs no care: it closes the string and opens another. */
  private scanQuoted(quote: string): void {
    const { buffer } = this;
    const isName = quote === "`" || (quote === '"' && (this.sqlMode & SqlMode.ANSI_QUOTES) !== 0);
    const backslashEscapes = !isName && !(this.sqlMode & SqlMode.NO_BACKSLASH_ESCAPES);
    const closing = codeAt(quote, 0);
    let { position } = this;
    const { length } = buffer;
    while (position < length) {
      let code = codeAt(buffer, position);
      if (code === closing) {
        this.context = "code";
        position++;
        break;
      }
      const escapes = code === BACKSLASH && backslashEscapes;
      const escaped = escapes && position + 1 < length ? 1 : 0;
      if (this.startsRun(position + escaped)) {
        const end = this.endOfRun(position + escaped, escaped);
        if (end === UNFINISHED) break;
        position = end;
        continue;
      }
      if (escapes) {
        if (position + 1 < buffer.length) code = codeAt(buffer, ++position);
        else if (!this.hasEnded) break;
      }
      if (code === NEWLINE) this.line++;
      position++;
    }
    this.position = position;
  }

  private enter(context: Context, markLength: number): void {
    this.context = context;
    this.position += markLength;
  }

  private moveTo(end: number): void {
    for (; this.position < end; this.position++) {
      if (codeAt(this.buffer, this.position) === NEWLINE) this.line++;
    }
  }
}

function isMarkStart(character: string): boolean {
  switch (character) {
    case "'":
    case '"':
    case "`":
    case "#":
    case "-":
    case "/":
    case "\\":
    case "\n":
      return true;
    default:
      return false;
  }
}
