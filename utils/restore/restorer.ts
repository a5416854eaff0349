/** Runs one dump, and says exactly how far it got. */
import { ER_WARN_USING_OTHER_HANDLER } from "../../src/errors/schema.ts";
import type { SqlError } from "../../src/errors/sql_error.ts";
import {
  CR_CUT_BEFORE_END,
  CR_DUMP_NOT_UTF8,
  CR_NAME_A_DATABASE,
  CR_NOTHING_APPLIED,
  CR_PARTLY_APPLIED,
  CR_SOME_FAILED,
  CR_TRANSACTION_UNDONE,
  CR_TRY_OLD_DIALECT,
} from "../../src/errors/tools.ts";
import type { ScriptStatement } from "../../src/sql/script_splitter.ts";
import { SqlMode } from "../../src/values/sql_mode.ts";
import { Progress } from "../cli/progress.ts";
import type { Client } from "../../src/client/client.ts";
import type { InputFile } from "../client/input_file.ts";
import { asSqlError, errorLine, warn } from "../client/messages.ts";
import { AccountNews } from "./account_news.ts";
import { Charsets, isBadText } from "./charsets.ts";
import { DumpStatements } from "./statements.ts";

export interface RestoreSettings {
  readonly force: boolean;
  readonly sqlMode: string | undefined;
  readonly charset: string | undefined;
  readonly isVerbose: boolean;
  readonly isSilent: boolean;
  /** Whether errors say which file they are in. */
  readonly namesFile: boolean;
}

const NO_DATABASE_SELECTED = 1046;
const MOST_WARNINGS_SHOWN = 20;
/** A row that IGNORE skips, raw bytes for a BLOB, and two about values of generated columns. */
const HARMLESS_TO_ROWS = [1062, 1300, 1906, 3105];
const ADDS_ROWS = /^(?:INSERT|REPLACE)\b/i;
const CREATES_BLACKHOLE = /^CREATE TABLE [A-Z ]*((?:`[^`]*`)+) [^]*\n\) ENGINE=BLACKHOLE /;
const IS_SET = /^(?:\/\*!\d*\s*)?SET\b/i;
const OLD_DIALECT =
  /^CREATE TABLE[^]*(\btimestamp\((8|1[024])\)|\)\s*TYPE=|DEFAULT '0' NOT NULL auto_increment)/i;

export class Restorer {
  private readonly statements: DumpStatements;
  private readonly charsets: Charsets;
  private readonly accounts: AccountNews;
  private readonly progress: Progress;
  private readonly isOldDump: boolean;
  private applied = 0;
  private failed = 0;
  private warningsShown = 0;
  /** The last statement that was tried. */
  private line = 0;
  /** Where the open transaction began, and how many statements had been applied by then. */
  private transaction: { line: number; applied: number } | undefined;
  /** The quoted name of the table last created, if it is one. */
  private lastBlackhole: string | undefined;
  private failedLine: number | undefined;

  constructor(
    private readonly client: Client,
    private readonly file: InputFile,
    private readonly settings: RestoreSettings,
  ) {
    this.statements = new DumpStatements(file);
    this.charsets = new Charsets(client, file, (message) => this.say(message));
    this.accounts = new AccountNews(client, () => this.progress.clear());
    this.progress = new Progress(file.path, { total: file.size, isSilent: settings.isSilent });
    this.isOldDump = /MYSQL321/i.test(settings.sqlMode ?? "");
  }

  /** Returns whether all of it was applied. */
  async restore(): Promise<boolean> {
    const { client, settings } = this;
    if (settings.sqlMode !== undefined) {
      await client.run(`SET sql_mode = ${client.quote(settings.sqlMode)}`);
    }
    if (settings.charset !== undefined) await this.charsets.declare(settings.charset);
    using _progress = this.progress;
    try {
      await this.runAll();
      if (this.failedLine === undefined && this.transaction !== undefined) {
        throw CR_CUT_BEFORE_END({ line: this.line });
      }
      if (this.failedLine === undefined) await this.accounts.finish();
    } catch (error) {
      this.say(asSqlError(error));
      this.failedLine ??= this.line + 1;
    }
    this.summarize();
    return this.failedLine === undefined && this.failed === 0;
  }

  /** While the server inserts rows, the next statement is already being read. */
  private async runAll(): Promise<void> {
    let running: Promise<void> | undefined;
    let bytesShown = 0;
    this.followQuoting();
    try {
      for await (const batch of this.statements.batches()) {
        for (const statement of batch) {
          await running;
          if (this.failedLine !== undefined) return;
          await this.charsets.prepareFor(statement.sql, statement.line, this.isOldDump);
          running = this.run(statement);
          if (!ADDS_ROWS.test(statement.sql)) await running;
        }
        this.progress.advance(this.file.bytesRead - bytesShown);
        bytesShown = this.file.bytesRead;
      }
    } finally {
      await running;
    }
  }

  private async run({ sql, line }: ScriptStatement): Promise<void> {
    const { client, charsets } = this;
    this.line = line;
    try {
      await this.keepBlackholeRows(sql);
      const { warnings } = await client.run(sql);
      if (!client.isInTransaction) this.transaction = undefined;
      else this.transaction ??= { line, applied: this.applied };
      this.applied++;
      if (warnings > 0) await this.reviewWarnings(sql, line);
      if (IS_SET.test(sql)) await charsets.afterSet(sql);
      this.followQuoting();
    } catch (error) {
      this.report(asSqlError(error), sql, line);
      this.fail(line);
    }
  }

  /** A BLACKHOLE table of format 1 kept rows, and its dump has them right after its definition. */
  private async keepBlackholeRows(sql: string): Promise<void> {
    const table = this.lastBlackhole;
    if (sql.startsWith("CREATE") && this.statements.awaitsClosing) {
      this.lastBlackhole = CREATES_BLACKHOLE.exec(sql)?.[1];
    } else if (table !== undefined && ADDS_ROWS.test(sql)) {
      this.lastBlackhole = undefined;
      if (!sql.slice(0, sql.indexOf("`") + table.length).endsWith(table)) return;
      await this.client.run(`ALTER TABLE ${table} ENGINE=InnoDB`);
      this.say(ER_WARN_USING_OTHER_HANDLER({ engine: "InnoDB", table: table.slice(1, -1) }));
    }
  }

  /** Dumps turn strict mode off, so a value that does not fit is changed with only a warning. */
  private async reviewWarnings(sql: string, line: number): Promise<void> {
    const addsRows = ADDS_ROWS.test(sql);
    if (!addsRows && sql.isWellFormed()) return await this.accounts.review(sql);
    const warnings = (await this.client.warnings())
      .filter(({ errno }) => !addsRows || !HARMLESS_TO_ROWS.includes(errno));
    if (warnings.some((warning) => isBadText(warning, sql))) {
      this.say(CR_DUMP_NOT_UTF8({ line }));
      this.fail(line + 1);
    } else if (addsRows && warnings.length > 0 && this.warningsShown++ < MOST_WARNINGS_SHOWN) {
      this.progress.clear();
      console.error(`Warning (Code ${warnings[0].errno}) at line ${line}: ${warnings[0].message}`);
    }
  }

  private followQuoting(): void {
    this.statements.splitter.isPair = this.charsets.isPair;
    this.statements.splitter.sqlMode = (this.isOldDump ? SqlMode.MYSQL321 : 0) |
      (this.client.hasBackslashEscapes ? 0 : SqlMode.NO_BACKSLASH_ESCAPES);
  }

  private fail(firstLineNotApplied: number): void {
    this.failed++;
    if (!this.settings.force || this.client.isClosed) this.failedLine = firstLineNotApplied;
  }

  private report(error: SqlError, sql: string, line: number): void {
    this.progress.clear();
    console.error(errorLine(error, line, this.settings.namesFile ? this.file.path : undefined));
    if (error.errno === NO_DATABASE_SELECTED) this.say(CR_NAME_A_DATABASE());
    else if (isBadText(error, sql)) this.say(CR_DUMP_NOT_UTF8({ line }));
    else if (!this.isOldDump && OLD_DIALECT.test(sql)) this.say(CR_TRY_OLD_DIALECT());
  }

  private summarize(): void {
    const { transaction, failedLine, failed } = this;
    const applied = transaction?.applied ?? this.applied;
    if (transaction !== undefined) this.say(CR_TRANSACTION_UNDONE({ line: transaction.line }));
    if (failedLine === undefined || (this.settings.force && failed > 0)) {
      if (failed > 0 || this.settings.isVerbose) this.say(CR_SOME_FAILED({ applied, failed }));
    } else if (applied === 0) this.say(CR_NOTHING_APPLIED());
    else this.say(CR_PARTLY_APPLIED({ count: applied, line: transaction?.line ?? failedLine }));
  }

  private say(message: SqlError): void {
    this.progress.clear();
    warn("restore", message);
  }
}
