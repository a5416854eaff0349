/** Takes the objects in an order in which they can be created again. */
import { ensureDirSync } from "@std/fs";
import { join } from "node:path";
import type { Client } from "../../src/client/client.ts";
import { CR_CANNOT_WRITE, CR_DUMP_OBJECT_FAILED } from "../../src/errors/tools.ts";
import { quoteIdentifier, quoteQualified } from "../../src/sql/printer/quoting.ts";
import { reasonOf } from "../cli/exit.ts";
import type { Progress } from "../cli/progress.ts";
import { readFieldFormat } from "../client/field_format.ts";
import { asSqlError, warn } from "../client/messages.ts";
import { Output } from "../client/output.ts";
import { tableFileName } from "../client/table_files.ts";
import { dumpAccount, type DumpedAccount } from "./accounts.ts";
import { type Database, listTriggers } from "./contents.ts";
import { Definitions, type ProgramKind } from "./definitions.ts";
import type { DumpOptions } from "./options.ts";
import { type Position, wantsPosition, writePosition } from "./position.ts";
import { TableRows } from "./rows.ts";
import { Script } from "./script.ts";

const ACCOUNTS = "SELECT User, Host FROM mysql.user " +
  "WHERE User NOT LIKE 'mysql.%' AND User <> 'mariadb.sys' " +
  "AND (User, Host) <> ('PUBLIC', '') ORDER BY User, Host";

export class Dumper {
  private readonly script: Script;
  private readonly definitions: Definitions;
  private serverVersion = "";
  /** What `--force` has passed over. */
  private readonly failed = new Set<string>();

  constructor(
    private readonly client: Client,
    private readonly options: DumpOptions,
    output: Output,
    private readonly progress: Progress,
  ) {
    this.script = new Script(output, options);
    this.definitions = new Definitions(client, options, this.script);
  }

  /** Returns false if `--force` has passed over something. */
  async dump(databases: readonly Database[], position?: Position): Promise<boolean> {
    [this.serverVersion] = await this.client.firstColumn("SELECT VERSION()");
    if (this.options.tab !== undefined) makeFolder(this.options.tab);
    this.script.begin(this.serverVersion);
    const quote = (text: string): string => this.client.quote(text);
    const endings = position ? writePosition(this.script, quote, this.options, position) : [];
    for (const database of databases) await this.dumpDatabase(database);
    if (this.options.users) await this.dumpAccounts();
    // A view may read the tables, functions and views of any database.
    for (const database of databases) await this.dumpViews(database);
    const isComplete = this.failed.size === 0;
    for (const sql of endings) this.script.statement(sql);
    this.script.end(isComplete);
    return isComplete;
  }

  private async dumpDatabase({ name: database, tables, views }: Database): Promise<void> {
    const { client, options, definitions } = this;
    await this.enter(
      database,
      options["no-create-db"] ? undefined : () => definitions.database(database),
    );
    const locks = options["lock-tables"] && !options["lock-all-tables"] &&
      !wantsPosition(options) && tables.length > 0;
    if (locks) {
      await client.run(
        `LOCK TABLES ${tables.map((name) => `${quoteIdentifier(name)} READ`).join(", ")}`,
      );
    }
    const triggers = options.triggers ? await listTriggers(client) : new Map<string, string[]>();
    for (const table of tables) {
      await this.attempt(
        database,
        table,
        () => this.dumpTable(database, table, triggers.get(table) ?? []),
      );
    }
    if (locks) await client.run("UNLOCK TABLES");
    for (const view of options["no-create-info"] ? [] : views) {
      await this.attempt(database, view, () => definitions.viewStandIn(view));
    }
    if (options.routines) {
      const ofDatabase = `STATUS WHERE Db = BINARY ${client.quote(database)}`;
      await this.dumpPrograms(database, "FUNCTION", `SHOW FUNCTION ${ofDatabase}`);
      await this.dumpPrograms(database, "PROCEDURE", `SHOW PROCEDURE ${ofDatabase}`);
    }
    if (options.events && (options.demandsEvents || await this.mayReadEvents())) {
      await this.dumpPrograms(database, "EVENT", "SHOW EVENTS");
    }
  }

  /** That takes the EVENT privilege, which an account for dumps may well lack. */
  private async mayReadEvents(): Promise<boolean> {
    try {
      await this.client.run("SHOW EVENTS LIKE ''");
      return true;
    } catch (error) {
      if (this.client.isClosed) throw error;
      this.script.remark(`Events are left out: ${asSqlError(error).message}`);
      return false;
    }
  }

  private async enter(database: string, create?: () => Promise<void>): Promise<void> {
    await this.client.use(database);
    if (!this.options.createsDatabases) return;
    this.script.heading(`Current Database: ${quoteIdentifier(database)}`);
    await create?.();
    this.script.statement(`USE ${quoteIdentifier(database)}`);
  }

  /** Triggers come after the rows, which they must not see being inserted. */
  private async dumpTable(
    database: string,
    table: string,
    triggers: readonly string[],
  ): Promise<void> {
    const { client, options } = this;
    using ownFile = this.openTabFile(table, "sql");
    const script = ownFile === undefined ? this.script : new Script(ownFile, options);
    const definitions = new Definitions(client, options, script);
    if (ownFile !== undefined) script.begin(this.serverVersion);
    if (!options["no-create-info"]) await definitions.table(table);
    if (!options["no-data"] && !options["ignore-table-data"].includes(`${database}.${table}`)) {
      const rows = await TableRows.of(client, table, options, this.progress);
      using textFile = this.openTabFile(table, "txt");
      if (textFile === undefined) await rows.writeInserts(script);
      else await rows.writeDelimited(textFile, readFieldFormat(options));
    }
    if (!options["no-create-info"]) await definitions.histograms(table);
    for (const trigger of triggers) await definitions.program("TRIGGER", trigger);
    if (ownFile !== undefined) script.end(true);
  }

  private openTabFile(table: string, extension: string): Output | undefined {
    const { tab } = this.options;
    return tab === undefined
      ? undefined
      : Output.toFile(join(tab, tableFileName(table, extension)));
  }

  private async dumpPrograms(database: string, kind: ProgramKind, listing: string): Promise<void> {
    for (const [, name] of await this.client.texts(listing)) {
      this.script.heading(`Definition of ${kind.toLowerCase()} ${quoteIdentifier(name)}`);
      await this.attempt(database, name, () => this.definitions.program(kind, name));
    }
  }

  private async dumpViews({ name: database, views }: Database): Promise<void> {
    if (views.length === 0 || this.options["no-create-info"]) return;
    await this.enter(database);
    for (const view of views.filter((view) => !this.failed.has(quoteQualified(database, view)))) {
      await this.attempt(database, view, () => this.definitions.view(view));
    }
  }

  private async dumpAccounts(): Promise<void> {
    this.script.heading("Accounts");
    await this.attempt("mysql", "user", async () => {
      const accounts: DumpedAccount[] = [];
      for (const [user, host] of await this.client.texts(ACCOUNTS)) {
        accounts.push(await dumpAccount(this.client, user, host, this.serverVersion));
      }
      const grants = accounts.flatMap(({ grants }) => grants);
      // A server without partial revokes stops here, before any account has too much.
      if (grants.some((sql) => sql.startsWith("REVOKE "))) {
        this.script.statement("SET GLOBAL partial_revokes = ON");
      }
      for (const { creation, losses, lesserLosses } of accounts) {
        if (losses.length > 0) this.progress.clear();
        for (const loss of losses) warn("dump", loss);
        for (const { message } of [...losses, ...lesserLosses]) this.script.remark(message);
        this.script.statement(creation);
      }
      for (const grant of grants) this.script.statement(grant);
    });
  }

  private async attempt(
    database: string,
    object: string,
    dump: () => Promise<void>,
  ): Promise<void> {
    const name = quoteQualified(database, object);
    this.progress.label = name;
    if (this.options.verbose) console.error(`-- Dumping ${name}`);
    try {
      await dump();
    } catch (error) {
      this.progress.clear();
      warn("dump", asSqlError(error));
      const failure = CR_DUMP_OBJECT_FAILED({ name });
      if (!this.options.force || this.client.isClosed) throw failure;
      warn("dump", failure);
      this.failed.add(name);
    }
  }
}

function makeFolder(path: string): void {
  try {
    ensureDirSync(path);
  } catch (error) {
    throw CR_CANNOT_WRITE({ path, reason: reasonOf(error) });
  }
}
