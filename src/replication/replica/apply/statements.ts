/** Runs logged statements, under the settings that they had on the source. */
import { SYSTEM_DATABASE } from "../../../access/mod.ts";
import { findTriggerTable } from "../../../authorization/definition_rules.ts";
import { ByteBuffer } from "../../../base/byte_buffer.ts";
import type { Task } from "../../../base/task.ts";
import type { QualifiedName } from "../../../catalog/file_names.ts";
import { ER_REPLICA_CORRUPT_EVENT, ER_REPLICA_FATAL_ERROR } from "../../../errors/replica.ts";
import type { Execution } from "../../../execution/execution.ts";
import { type LocalFile, ResultCollector } from "../../../execution/results.ts";
import { TemporaryTables } from "../../../session/temporary_tables.ts";
import {
  type ObjectName,
  type OfKind,
  parseWithPauses,
  type Statement,
  type TableExpression,
} from "../../../sql/mod.ts";
import { findNodes } from "../../../sql/search.ts";
import type { SpillFile } from "../../../storage/mod.ts";
import type { Value } from "../../../values/types.ts";
import { getVariable } from "../../../variables/definitions.ts";
import { acceptValue, type VariableValues } from "../../../variables/mod.ts";
import { QueryFlag } from "../../format/constants.ts";
import type { LogEvent, QueryEvent } from "../../format/decode/events.ts";
import { collationNumbered } from "../../format/decode/statement_events.ts";
import type { Filters } from "./filters.ts";

/** No log has these, and the applier would wait for itself in them. */
const NEVER_LOGGED = /^(changeSource|changeFilter|\w+Replica|binlog|shutdown|lockTables)$/;
const OF_ACCOUNTS = /^(\w+User|\w+Role|setPassword|grant\w*|revoke\w*)$/;
const UNDOABLE_ENGINE = "InnoDB";

export class StatementRunner {
  /** Whether the transaction has changed a table that the source could not roll back. */
  hasLastingChanges = false;
  /** By the server and the connection that made them. */
  private readonly temporaries = new Map<string, TemporaryTables>();
  private file: SpillFile | undefined;

  /** The server that they came from has started again, or is no longer followed. */
  dropTemporaryTables(): void {
    for (const tables of this.temporaries.values()) tables.discardAll();
    this.temporaries.clear();
  }

  addToFile(execution: Execution, bytes: Uint8Array): void {
    (this.file ??= execution.instance.store.createSpillFile()).append(ByteBuffer.from(bytes));
  }

  dropFile(): void {
    this.file?.discard();
    this.file = undefined;
  }

  *run(outer: Execution, event: QueryEvent & LogEvent, filters: Filters): Task {
    const { session, instance: { access, catalog } } = outer;
    const { header, sql, load, settings: { invoker } } = event;
    const database = filters.rewrite(event.database);
    const isOfTransaction = /^(XA|SAVEPOINT|ROLLBACK TO) /.test(sql);
    if (!isOfTransaction && !filters.admitsDatabase(database)) return this.dropFile();
    takeSettings(outer, event);
    const key = `${header.serverId} ${event.threadId}`;
    const temporaryTables = this.temporaries.get(key) ?? new TemporaryTables();
    const execution = outer.child({
      database: database || null,
      temporaryTables,
      rights: invoker && access.unlimitedRights(invoker),
      startedAt: header.seconds * 1000,
      sink: new ResultCollector(),
    });
    const options = { sqlMode: execution.sqlMode, foldsNames: catalog.nameCase.folds };
    let { statement } = yield* parseWithPauses(sql, { ...options, allowPlaceholders: false });
    if (NEVER_LOGGED.test(statement.kind)) throw ER_REPLICA_CORRUPT_EVENT();
    if (statement.kind === "createEvent" || statement.kind === "alterEvent") {
      // What an event does on the source comes in the log.
      const { status = statement.kind === "createEvent" ? "ENABLED" : undefined } = statement;
      if (status === "ENABLED") statement = { ...statement, status: "REPLICA_SIDE_DISABLED" };
    }
    if (load !== undefined && statement.kind === "loadData") {
      statement = { ...statement, local: false, onDuplicate: load.onDuplicate ?? "error" };
      session.replay.file = fileOf(this.file);
    }
    try {
      if (!isAdmitted(execution, statement, filters)) return;
      if (event.errno !== 0) {
        const reason = `The statement failed half way on the source, with error ${event.errno}`;
        throw ER_REPLICA_FATAL_ERROR({ reason });
      }
      session.sql = sql;
      yield* execution.run(statement);
      this.hasLastingChanges ||= changedTables(execution, statement).some(({ database, name }) =>
        (catalog.findTable(database, name)?.definition.engine ?? UNDOABLE_ENGINE) !==
          UNDOABLE_ENGINE
      );
    } finally {
      session.replay.file = undefined;
      session.counters.insertId = 0;
      if (load !== undefined) this.dropFile();
      if (temporaryTables.version === 0) this.temporaries.delete(key);
      else this.temporaries.set(key, temporaryTables);
    }
  }
}

function fileOf(blocks: SpillFile | undefined): LocalFile {
  const reader = blocks?.reader();
  return {
    *read(): Task<Uint8Array | null> {
      yield;
      return reader?.next() ? reader.record.content() : null;
    },
  };
}

/** Defaults and generated columns of row events may depend on these two. */
export function takeClock(execution: Execution, { header, settings }: QueryEvent & LogEvent): void {
  assign(execution, "timestamp", header.seconds + (settings.microseconds ?? 0) / 1e6);
  const zone = settings.timeZone;
  if (zone !== undefined && zone !== execution.timeZone.name) accept(execution, "time_zone", zone);
}

function takeSettings(execution: Execution, event: QueryEvent & LogEvent): void {
  const { flags = 0, autoIncrement: [increment, offset] = [1, 1], ...settings } = event.settings;
  const collation = (id: number | undefined): string | null =>
    id === undefined ? null : collationNumbered(id).name;
  takeClock(execution, event);
  assign(execution, "pseudo_thread_id", event.threadId);
  assign(execution, "foreign_key_checks", Number(!(flags & QueryFlag.NO_FOREIGN_KEY_CHECKS)));
  assign(execution, "sql_auto_is_null", Number((flags & QueryFlag.AUTO_IS_NULL) !== 0));
  assign(execution, "auto_increment_increment", increment);
  assign(execution, "auto_increment_offset", offset);
  assign(execution, "sql_require_primary_key", settings.requiresPrimaryKey ?? 0);
  assign(execution, "explicit_defaults_for_timestamp", settings.explicitDefaultsForTimestamp ?? 1);
  assign(execution, "collation_database", collation(settings.databaseCollation));
  // MySQL 5 does not say, and had no other.
  const utf8mb4 = collation(settings.utf8mb4Collation) ?? "utf8mb4_general_ci";
  assign(execution, "default_collation_for_utf8mb4", utf8mb4);
  accept(execution, "sql_mode", settings.sqlMode ?? 0);
  accept(execution, "lc_time_names", settings.locale ?? 0);
  if (settings.collations === undefined) return;
  const [client, connection, server] = settings.collations;
  accept(execution, "character_set_client", client);
  assign(execution, "collation_connection", collation(connection));
  assign(execution, "collation_server", collation(server));
}

function assign({ variables }: Execution, name: string, value: Value): void {
  if (variables.stored(name) !== value) variables.set(name, value);
}

/** For a value that the variable has to check, or to put in its own words. */
function accept(execution: Execution, name: string, given: string | number): void {
  assign(execution, name, acceptValue(getVariable(name), given, name, () => {}));
}

function isAdmitted(execution: Execution, statement: Statement, filters: Filters): boolean {
  switch (statement.kind) {
    case "createDatabase":
    case "alterDatabase":
    case "dropDatabase":
      return filters.admitsWholeDatabase(statement.name ?? execution.database ?? "");
    default:
      return filters.admitsTables(changedTables(execution, statement));
  }
}

function changedTables(execution: Execution, statement: Statement): QualifiedName[] {
  return namesIn(execution, statement).map((table) => ({
    database: table.database ?? execution.database ?? "",
    name: table.name,
  }));
}

function namesIn(execution: Execution, statement: Statement): readonly ObjectName[] {
  switch (statement.kind) {
    case "insert":
    case "loadData":
    case "createTable":
    case "alterTable":
    case "truncateTable":
    case "createTrigger":
      return [statement.table];
    case "announceTable":
      return [statement.creation.table];
    case "dropTable":
    case "maintainTables":
      return statement.tables;
    case "renameTable":
      return statement.renames.flatMap(({ from, to }) => [from, to]);
    case "createView":
      return [statement.view];
    case "dropView":
      return statement.views;
    case "update":
    case "delete":
      return findNodes<OfKind<TableExpression, "table">>(statement.from, "table").map(({ table }) =>
        table
      );
    case "dropTrigger": {
      const { database = execution.database ?? "", name } = statement.name;
      return [{ database, name: findTriggerTable(execution, database, name) ?? "" }];
    }
    default:
      return OF_ACCOUNTS.test(statement.kind) ? [{ database: SYSTEM_DATABASE, name: "user" }] : [];
  }
}

/** Takes from a connection whatever of this server's defaults would change a logged statement. */
export function prepareToApply(variables: VariableValues): void {
  variables.set("sql_mode", "");
  variables.set("autocommit", 1);
  variables.set("completion_type", "NO_CHAIN");
  variables.set("transaction_isolation", "READ-COMMITTED");
  variables.set("transaction_read_only", 0);
  variables.set("sql_safe_updates", 0);
  variables.set("sql_big_selects", 1);
  variables.set("sql_generate_invisible_primary_key", 0);
  variables.set("xa_detach_on_prepare", 1);
  variables.set("max_allowed_packet", 1 << 30);
}
