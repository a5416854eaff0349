/** Cuts a dump into statements, and notices if it stops before its end. */
import {
  CR_CUT_BEFORE_END,
  CR_CUT_IN_STATEMENT,
  CR_NO_STATEMENTS,
} from "../../src/errors/tools.ts";
import { ScriptSplitter, type ScriptStatement } from "../../src/sql/script_splitter.ts";
import { type InputFile, peekText } from "../client/input_file.ts";
import { withUnixLineEnds } from "../client/line_ends.ts";

const HEAD_LENGTH = 1024;
/** What the dumping program said on its terminal, caught in the file by `2>&1` or `docker -t`. */
const CHATTER =
  /^(?:(?:\S*(?:mysqldump|mariadb-dump)(?:\.exe)?: (?:\[Warning\]|Deprecated)|Warning: ).*\n|Enter password: ?\n?)+/;
const LONGEST_SETTING = 512;
/** Dumping programs save `sql_mode` in their first lines, and put it back in their last. */
const SAVES_MODE = /^(?:\/\*!\d+\s+)?SET\s+@OLD_SQL_MODE\s*=/i;
const RETURNS_MODE = /^(?:\/\*!\d+\s+)?SET\s+SQL_MODE\s*=\s*(?:IFNULL\()?@OLD_SQL_MODE/i;

export class DumpStatements {
  readonly splitter = new ScriptSplitter();
  /** Whether a dumping program has begun its work, and not yet ended it. */
  awaitsClosing = false;
  private lastLine = 0;

  constructor(private readonly file: InputFile) {}

  /** Each batch is read lazily, as a statement can change how the next one is quoted. */
  async *batches(): AsyncGenerator<Iterable<ScriptStatement>> {
    const [head, texts] = await peekText(withUnixLineEnds(this.file.texts()), HEAD_LENGTH);
    // Its line breaks stay, so that line numbers are the file's.
    let chatter = CHATTER.exec(head)?.[0];
    for await (const text of texts) {
      this.splitter.push(chatter ? chatter.replace(/./g, "") + text.slice(chatter.length) : text);
      chatter = undefined;
      yield this.complete();
    }
    this.splitter.end();
    yield this.complete();
    const isCut = this.awaitsClosing || this.splitter.state === "comment";
    if (this.lastLine === 0) throw CR_NO_STATEMENTS({ path: this.file.path });
    if (isCut) throw CR_CUT_BEFORE_END({ line: this.lastLine });
  }

  private *complete(): Generator<ScriptStatement> {
    const { splitter } = this;
    for (let next = splitter.take(); next !== undefined; next = splitter.take()) {
      // Files that were joined bring their byte-order marks along.
      const { line, terminator } = next;
      const sql = next.sql.startsWith("\ufeff") ? next.sql.slice(1) : next.sql;
      // What is left of `DELETE … WHERE` or of a list of rows may be a valid statement.
      if (terminator === "") throw CR_CUT_IN_STATEMENT({ line, delimiter: splitter.delimiter });
      if (sql.length < LONGEST_SETTING) {
        if (SAVES_MODE.test(sql)) this.awaitsClosing = true;
        else if (RETURNS_MODE.test(sql)) this.awaitsClosing = false;
      }
      this.lastLine = line;
      yield { sql, line, terminator };
    }
  }
}
