/** Runs one dump, and says exactly how far it got. */
import type { Client } from "../../src/client/client.ts";
import type { Outcome } from "../../src/client/reply.ts";
import type { SqlError } from "../../src/errors/sql_error.ts";
import {
  CR_CUT_BEFORE_END,
  CR_CUT_IN_STATEMENT,
  CR_DUMP_FAILED,
  CR_DUMP_NOT_UTF8,
  CR_NAME_A_DATABASE,
  CR_NOTHING_APPLIED,
  CR_PARTLY_APPLIED,
  CR_SOME_FAILED,
  CR_TRANSACTION_UNDONE,
  CR_TRY_FORCE,
  CR_TRY_OLD_DIALECT,
} from "../../src/errors/tools.ts";
import { SqlMode } from "../../src/values/sql_mode.ts";
import { Progress } from "../cli/progress.ts";
import type { InputFile } from "../client/input_file.ts";
import { asSqlError, errorLine, warn } from "../client/messages.ts";
import { AccountNews } from "./account_news.ts";
import { Charsets, hasUnexplainedBytes, isBadText } from "./charsets.ts";
import { Concessions } from "./concessions.ts";
import { type DatabaseLines, Redirection } from "./redirection.ts";
import { rehearse } from "./rehearsal.ts";
import { DumpStatements } from "./statements.ts";

export interface RestoreSettings {
  /** The only one that may be changed, if any. The connection is in it. */
  readonly database: string | undefined;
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
const CUTS = [CR_CUT_BEFORE_END, CR_CUT_IN_STATEMENT, CR_DUMP_FAILED].map(({ errno }) => errno);
const ADDS_ROWS = /^(?:INSERT|REPLACE)\b/i;
/** A longer dump is not read twice, as that would show in the time. */
const LONGEST_REHEARSED = 4 << 20;
const OLD_DIALECT =
  /^CREATE TABLE[^]*(\btimestamp\((8|1[024])\)|\)\s*TYPE=|DEFAULT '0' NOT NULL auto_increment)/i;

export class Restorer {
  private readonly statements: DumpStatements;
  private readonly charsets: Charsets;
  private readonly accounts: AccountNews;
  private readonly concessions: Concessions;
  private readonly redirection: Redirection | undefined;
  private readonly progress: Progress;
  private readonly isOldDump: boolean;
  private applied = 0;
  private failed = 0;
  private warningsShown = 0;
  /** The last statement that was tried. */
  private line = 0;
  /** Where the open transaction began, and how many statements had been applied by then. */
  private transaction: { line: number; applied: number } | undefined;
  private failedLine: number | undefined;

  constructor(
    private readonly client: Client,
    private readonly file: InputFile,
    private readonly settings: RestoreSettings,
  ) {
    this.statements = new DumpStatements(file);
    const say = (message: SqlError): void => this.say(message);
    this.charsets = new Charsets(client, file, say);
    this.concessions = new Concessions(client, say);
    this.redirection = settings.database === undefined
      ? undefined
      : new Redirection(client, settings.database, () => this.rehearse(Infinity), say);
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
      this.followQuoting();
      if (!settings.force && !await this.passesRehearsal()) return false;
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

  private async passesRehearsal(): Promise<boolean> {
    let named: DatabaseLines | undefined;
    try {
      named = await this.rehearse(LONGEST_REHEARSED);
    } catch (error) {
      const fault = asSqlError(error);
      this.say(fault);
      this.say(CR_NOTHING_APPLIED());
      if (CUTS.includes(fault.errno)) this.say(CR_TRY_FORCE());
      return false;
    }
    if (named !== undefined) this.redirection?.checkAll(named);
    return true;
  }

  private async rehearse(limit: number): Promise<DatabaseLines | undefined> {
    const { sqlMode, isPair } = this.statements.splitter;
    return sqlMode === 0 && isPair === undefined ? await rehearse(this.file, limit) : undefined;
  }

  /** While the server inserts rows, the next statement is already being read. */
  private async runAll(): Promise<void> {
    let running: Promise<void> | undefined;
    let bytesShown = 0;
    try {
      for await (const batch of this.statements.batches()) {
        for (const statement of batch) {
          await running;
          if (this.failedLine !== undefined) return;
          await this.charsets.prepareFor(statement.sql, statement.line, this.isOldDump);
          const sql = this.redirection === undefined
            ? statement.sql
            : await this.redirection.apply(statement, this.statements.splitter.sqlMode);
          if (sql === undefined) continue;
          running = this.run(sql, statement.line);
          if (!ADDS_ROWS.test(sql)) await running;
        }
        this.progress.advance(this.file.bytesRead - bytesShown);
        bytesShown = this.file.bytesRead;
      }
    } finally {
      await running;
    }
  }

  private async run(sql: string, line: number): Promise<void> {
    const { client, charsets } = this;
    this.line = line;
    try {
      await this.concessions.prepareFor(sql, this.statements.awaitsClosing);
      const isOnTrial = client.commitsEachStatement && !this.settings.force &&
        ADDS_ROWS.test(sql) && hasUnexplainedBytes(sql);
      if (isOnTrial) await client.run("SET autocommit = 0");
      const { warnings } = await this.send(sql, line);
      const isSound = warnings === 0 || await this.reviewWarnings(sql, line);
      if (isOnTrial && !isSound) {
        const isUndone = (await client.run("ROLLBACK")).warnings === 0;
        return this.fail(isUndone ? line : line + 1);
      }
      if (isOnTrial) await client.run("SET autocommit = 1");
      if (!client.isInTransaction) this.transaction = undefined;
      else this.transaction ??= { line, applied: this.applied };
      this.applied++;
      if (!isSound) this.fail(line + 1);
      await charsets.after(sql);
      this.followQuoting();
    } catch (error) {
      this.report(asSqlError(error), sql, line);
      this.fail(line);
    }
  }

  private async send(sql: string, line: number): Promise<Outcome> {
    try {
      return await this.client.run(sql);
    } catch (error) {
      const instead = await this.concessions.giveWay(sql, line, asSqlError(error));
      if (instead === undefined) throw error;
      return await this.send(instead, line);
    }
  }

  /**
   * Dumps turn strict mode off, so a value that does not fit is changed with only a warning.
   * Returns false if text was spoilt.
   */
  private async reviewWarnings(sql: string, line: number): Promise<boolean> {
    const addsRows = ADDS_ROWS.test(sql);
    if (!addsRows && sql.isWellFormed()) {
      await this.accounts.review(sql);
      return true;
    }
    const warnings = (await this.client.warnings())
      .filter(({ errno }) => !addsRows || !HARMLESS_TO_ROWS.includes(errno));
    const isSpoilt = warnings.some((warning) => isBadText(warning, sql));
    if (isSpoilt) this.say(CR_DUMP_NOT_UTF8({ line }));
    else if (addsRows && warnings.length > 0 && this.warningsShown++ < MOST_WARNINGS_SHOWN) {
      this.progress.clear();
      console.error(`Warning (Code ${warnings[0].errno}) at line ${line}: ${warnings[0].message}`);
    }
    return !isSpoilt;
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
