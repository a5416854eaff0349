/** The statements that answer with messages, a few rows for each table. */
import { type QualifiedName, qualify } from "../../authorization/object_names.ts";
import type { Task } from "../../base/task.ts";
import { tablePath } from "../../catalog/file_names.ts";
import type { Table } from "../../catalog/table.ts";
import { noSuchTable, type SchemaLocks } from "../../ddl/locking.ts";
import { rebuildTable, withSchemaLocks } from "../../ddl/mod.ts";
import { ER_TABLE_REPORT } from "../../errors/error_log.ts";
import { ER_BACKUP_KEPT } from "../../errors/maintenance.ts";
import type { SqlError } from "../../errors/sql_error.ts";
import { ER_CHECK_NOT_IMPLEMENTED } from "../../errors/statements.ts";
import type { Execution } from "../../execution/execution.ts";
import { type Outcome, type ResultColumn, sendRows } from "../../execution/results.ts";
import { forgetStatistics } from "../../query/optimize/statistics.ts";
import type { MaintainTables, PartitionNames } from "../../sql/mod.ts";
import { freeBackupPath } from "../../storage/disk/disk.ts";
import { WorkFolder } from "../../storage/disk/work_folder.ts";
import { openRemains, remainsOfOpen } from "../../storage/mending/mod.ts";
import { checkFile, checkOpenFile, type CheckOptions } from "../../table/files/check_file.ts";
import { Repair } from "../../table/files/repair_file.ts";
import type { FileChange } from "../../transaction/mod.ts";
import { DEFAULT_COLLATION, nullable, stringType, type Value } from "../../values/types.ts";
import { changeHistograms, checkHistogramChange, renewHistograms } from "./histograms.ts";
import { isTableError, whileLocked } from "./locking.ts";
import type { Message } from "./messages.ts";
import { inspectPartitions } from "./partitions.ts";

type Operation = (
  execution: Execution,
  name: QualifiedName,
  options: readonly string[],
) => Task<Message[]>;

const OK: Message = ["status", "OK"];
const REBUILDS_ALL_PARTITIONS =
  "Table does not support optimize on partitions. All partitions will be rebuilt and analyzed.";

export function textColumn(name: string, length: number): ResultColumn {
  return { name, type: nullable(stringType(length, DEFAULT_COLLATION)), tableAlias: "" };
}

export const MESSAGE_COLUMNS = [
  textColumn("Table", 128),
  textColumn("Op", 10),
  textColumn("Msg_type", 10),
  textColumn("Msg_text", 1024),
];

function depthOf(options: readonly string[]): CheckOptions["depth"] {
  if (options.includes("EXTENDED")) return "extended";
  return options.includes("QUICK") || options.includes("FAST") ? "quick" : "medium";
}

/** Reads the disk, not the cache, which would hide what has happened to the file. */
const check: Operation = function* (execution, name, options) {
  const { catalog, store } = execution.instance;
  const settings = { depth: depthOf(options) };
  return yield* whileLocked(execution, name, "noWrite", function* (table): Task<Message[]> {
    if (table === undefined && catalog.hasView(name.database, name.name)) return [OK];
    if (table === undefined && !catalog.hasTable(name.database, name.name)) {
      throw noSuchTable(catalog, name);
    }
    if (table?.isTemporary === false) yield* store.saveTable(table.store);
    const { faults, warnings } = table?.isTemporary
      ? yield* checkOpenFile(table.store.file, settings)
      : yield* checkFile(store.disk, tablePath(name.database, name.name), settings);
    return [
      ...warnings.map((warning): Message => ["warning", warning]),
      ...faults.map((fault): Message => ["error", fault]),
      faults.length === 0 ? OK : ["error", "Corrupt"],
    ];
  });
};

/** Readers go on until the new file is ready. The old one is kept if anything was lost. */
function* repairStored(locks: SchemaLocks, name: QualifiedName): Task<Message[]> {
  const { catalog, execution, execution: { instance: { store } } } = locks;
  yield* locks.lockNames([name]);
  const table = yield* locks.lockTable(name, "noWrite");
  if (!catalog.hasTable(name.database, name.name)) throw noSuchTable(catalog, name);
  if (table !== undefined) yield* store.saveTable(table.store);
  const path = tablePath(name.database, name.name);
  const remains = table ? remainsOfOpen(table.store.file) : openRemains(store.disk, path);
  let repair: Repair | undefined;
  try {
    const sortBytes = execution.settings.workingMemory;
    repair = new Repair(remains, { work: new WorkFolder(store.disk), sortBytes, onPage: () => {} });
    const files: FileChange[] = [{ kind: "place", staged: (yield* repair.run()).path, path }];
    const messages = repair.warnings.map((warning): Message => ["warning", warning]);
    if (messages.length > 0) {
      const backup = freeBackupPath(store.disk, path, "BAK");
      files.unshift({ kind: "copy", from: path, to: backup });
      messages.push(["info", ER_BACKUP_KEPT({ path: backup })]);
    }
    yield* locks.lockTable(name, "exclusive");
    yield* locks.change({ files });
    return [...messages, OK];
  } finally {
    repair?.discard();
    remains.close();
  }
}

const optimize: Operation = function* (execution, name) {
  const { catalog } = execution.instance;
  if (execution.findTable(name.database, name.name) === undefined) {
    throw noSuchTable(catalog, name);
  }
  yield* rebuildTable(execution, name);
  return [OK];
};

const repair: Operation = (execution, name, options) => {
  if (execution.temporaryTables.find(name.database, name.name)) {
    return optimize(execution, name, options);
  }
  return withSchemaLocks(execution, (locks) => repairStored(locks, name));
};

/** Statistics are sampled when a plan needs them, so it is enough to forget them and the plans. */
const analyze: Operation = function* (execution, name) {
  const { catalog } = execution.instance;
  // deno-lint-ignore require-yield
  function* find(locked?: Table): Task<Table | undefined> {
    return locked ?? catalog.findTable(name.database, name.name);
  }
  const table = yield* whileLocked(execution, name, "read", find);
  if (table === undefined) throw noSuchTable(catalog, name);
  forgetStatistics(table);
  catalog.version++;
  yield* renewHistograms(execution, table);
  return [OK];
};

/** There is no key cache beside the one for all pages. MySQL has one for MyISAM alone. */
function keyCacheOperation(feature: string): Operation {
  // deno-lint-ignore require-yield
  return function* (execution, name) {
    const table = execution.findTable(name.database, name.name);
    if (table === undefined) throw noSuchTable(execution.instance.catalog, name);
    return [
      table.definition.engine === "MyISAM" ? OK : ["note", ER_CHECK_NOT_IMPLEMENTED({ feature })],
    ];
  };
}

const OPERATIONS = {
  check,
  repair,
  optimize,
  analyze,
  assign_to_keycache: keyCacheOperation("assign_to_keycache"),
  preload_keys: keyCacheOperation("preload_keys"),
};

/** A table's partitions share one file, so the work is that for the table, and a little more. */
function onPartitions(
  operation: MaintainTables["operation"],
  partitions: PartitionNames,
  onTable: Operation,
): Operation {
  return function* (execution, name, options): Task<Message[]> {
    const readsRows = operation === "check" || operation === "repair";
    const misplaced = yield* inspectPartitions(execution, name, partitions, readsRows);
    if (misplaced === undefined) {
      const messages = yield* onTable(execution, name, options);
      return operation === "optimize" ? [["note", REBUILDS_ALL_PARTITIONS], ...messages] : messages;
    }
    if (operation === "check") return [["error", misplaced], ["error", "Corrupt"]];
    return [["warning", misplaced], ...yield* optimize(execution, name, options)];
  };
}

function textOf(execution: Execution, message: SqlError | string): string {
  return typeof message === "string" ? message : execution.settings.language.messageOf(message);
}

/** What a check finds, and what a repair could not save, is not for the client alone. */
function logDamage(
  { instance, session }: Execution,
  kind: MaintainTables["operation"],
  { database, name }: QualifiedName,
  messages: readonly Message[],
): void {
  const [operation, table] = [`${kind.toUpperCase()} TABLE`, `${database}.${name}`];
  for (const [type, said] of messages) {
    if (type !== "error" && !(kind === "repair" && type === "warning")) continue;
    const message = typeof said === "string" ? said : said.message;
    instance.errorLog[type](ER_TABLE_REPORT({ operation, table, message }), session);
  }
}

export function* maintainTables(
  execution: Execution,
  { operation, tables, options, histograms, partitions }: MaintainTables,
): Task<Outcome> {
  const { sink } = execution;
  const names = tables.map((table) => qualify(execution, table));
  const label = histograms === undefined ? operation : "histogram";
  if (histograms !== undefined) checkHistogramChange(names, histograms);
  if (histograms !== undefined && names.length > 1) {
    const text = "Only one table can be specified while modifying histogram statistics.";
    return yield* sendRows(sink, MESSAGE_COLUMNS, [["", label, "Error", text]]);
  }
  let run = OPERATIONS[operation as keyof typeof OPERATIONS];
  if (histograms !== undefined) {
    run = (execution, name) => changeHistograms(execution, name, histograms);
  }
  if (partitions !== undefined) run = onPartitions(operation, partitions, run);
  const rows: Value[][] = [];
  for (const name of names) {
    let messages: Message[];
    try {
      messages = yield* run(execution, name, options);
    } catch (error) {
      if (!isTableError(error)) throw error;
      messages = [["Error", error]];
      if (histograms === undefined) messages.push(["status", "Operation failed"]);
    }
    logDamage(execution, operation, name, messages);
    for (const [type, message] of messages) {
      rows.push([`${name.database}.${name.name}`, label, type, textOf(execution, message)]);
    }
  }
  return yield* sendRows(sink, MESSAGE_COLUMNS, rows);
}
