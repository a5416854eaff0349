/** Cuts a dump into statements, passes over what is no SQL, and notices if it stops too soon. */
import {
  CR_CUT_BEFORE_END,
  CR_CUT_IN_STATEMENT,
  CR_DUMP_FAILED,
  CR_NO_STATEMENTS,
  CR_SHELL_COMMAND,
} from "../../src/errors/tools.ts";
import { ScriptSplitter, type ScriptStatement } from "../../src/sql/script_splitter.ts";
import type { InputFile } from "../client/input_file.ts";
import { withUnixLineEnds } from "../client/reading/line_ends.ts";
import { peekText } from "../client/reading/pieces.ts";
import { Completeness } from "./completeness.ts";

const HEAD_LENGTH = 1024;
const LONGEST_STRAY_LINE = 4096;
const PROGRAM = String.raw`[\w./\\:-]{0,200}(?:mysqldump|mysqlpump|mariadb-dump)(?:\.exe)? ?: `;
/** What is caught in a file by `2>&1` or `docker -t`, or by copying it from a page. */
const HARMLESS = [
  String.raw`(?:Enter password: )?(?:${PROGRAM})+(?:\[?Warning|Deprecated|.*dump tablespaces).*`,
  "(?:Warning|WARNING|nohup): .*",
  "Enter password: ?",
  "Defaulted container .*",
  // PowerShell's frame around a program's standard error.
  String.raw`At line:\d+ char:\d+$| *\+ .*`,
  "```\\w*$",
  "\ufeff+",
].join("|");
/** The last words of a dumping program, or of the PHP under a web page. */
const FATAL = String.raw`${PROGRAM}.*|<(?:br|b|div|html|!DOCTYPE)\b.*|(?:PHP )?Fatal error: .*`;
const SHELL_COMMAND = String.raw`(?:source|SOURCE|\\\.) .*`;
/** These count only between statements. */
const STRAY_LINE = new RegExp(`\n(?:(${HARMLESS})|(${FATAL})|${SHELL_COMMAND})`, "gm");
/** With its condition cut off, such a statement would still be valid. */
const TAKES_ALL_ROWS = /^(?:DELETE|UPDATE)\b(?![^]*\bWHERE\b)/i;

export class DumpStatements {
  readonly splitter = new ScriptSplitter();
  private completeness = new Completeness("");
  private lastLine = 0;

  constructor(private readonly file: InputFile) {}

  get awaitsClosing(): boolean {
    return this.completeness.awaitsClosing;
  }

  /** Each batch is read lazily, as a statement can change how the next one is quoted. */
  async *batches(): AsyncGenerator<Iterable<ScriptStatement>> {
    const [head, texts] = await peekText(withUnixLineEnds(this.file.texts()), HEAD_LENGTH);
    this.completeness = new Completeness(head.slice(0, HEAD_LENGTH));
    // A short line that is not finished is held back, with the line break that marks its start.
    let held = "\n";
    let isFirst = true;
    for await (const piece of texts) {
      this.completeness.noteText(piece);
      const text = held + piece;
      const lastBreak = text.lastIndexOf("\n");
      const isHeld = lastBreak >= 0 && text.length - lastBreak < LONGEST_STRAY_LINE;
      held = isHeld ? text.slice(lastBreak) : "";
      if (held === text) continue;
      yield this.split(isHeld ? text.slice(0, lastBreak) : text, isFirst ? 1 : 0);
      isFirst = false;
    }
    yield this.split(held, isFirst ? 1 : 0);
    this.splitter.end();
    yield this.complete();
    if (this.lastLine === 0) throw CR_NO_STATEMENTS({ path: this.file.path });
    if (this.awaitsClosing || this.splitter.state === "comment") {
      throw CR_CUT_BEFORE_END({ line: this.lastLine });
    }
  }

  /** What lies before `start` is not the file's. */
  private *split(text: string, start: number): Generator<ScriptStatement> {
    const { splitter } = this;
    for (const { 0: found, 1: harmless, 2: fatal, index } of text.matchAll(STRAY_LINE)) {
      splitter.push(text.slice(start, index + 1));
      start = index + 1;
      yield* this.complete();
      if (splitter.state !== "between") continue;
      const { line } = splitter;
      if (fatal !== undefined) throw CR_DUMP_FAILED({ line, text: fatal.slice(0, 200) });
      if (harmless === undefined) throw CR_SHELL_COMMAND({ line, command: found.trim() });
      start += harmless.length;
    }
    splitter.push(text.slice(start));
    yield* this.complete();
  }

  private *complete(): Generator<ScriptStatement> {
    const { splitter } = this;
    for (let next = splitter.take(); next !== undefined; next = splitter.take()) {
      // Files that were joined bring their byte-order marks along.
      const { line, terminator } = next;
      const sql = next.sql.startsWith("\ufeff") ? next.sql.slice(1) : next.sql;
      if (terminator === "" && !this.mayLackDelimiter(sql)) {
        throw CR_CUT_IN_STATEMENT({ line, delimiter: splitter.delimiter });
      }
      this.completeness.noteStatement(sql);
      this.lastLine = line;
      yield { sql, line, terminator };
    }
  }

  /** People leave out the last one; programs never do. A cut seldom falls at the end of a line. */
  private mayLackDelimiter(sql: string): boolean {
    return this.completeness.endsWithWholeLine && !this.awaitsClosing &&
      this.splitter.state === "between" && !sql.endsWith(",") && !TAKES_ALL_ROWS.test(sql);
  }
}
