/**
 * The privileges that each kind of statement needs. Every statement passes here on every run,
 * whether it comes from a client, a prepared statement or a stored program.
 *
 * The tables, views and functions inside a query or an expression are known only to its plan, which
 * asks `Rights` for them each time it runs.
 *
 * @module
 */
import { isDynamicPrivilege } from "../access/dynamic_privileges.ts";
import { isInformationSchema, SYSTEM_DATABASE } from "../access/mod.ts";
import { ER_TABLEACCESS_DENIED_ERROR } from "../errors/access.ts";
import { ER_XAER_RMERR } from "../errors/xa.ts";
import type { Execution } from "../execution/execution.ts";
import type {
  Delete,
  Flush,
  ObjectName,
  Show,
  ShowAccount,
  ShowCreate,
  Statement,
  Update,
} from "../sql/mod.ts";
import { ACCOUNT_RULES } from "./account_rules.ts";
import { DEFINITION_RULES, findTriggerTable } from "./definition_rules.ts";
import {
  isCurrentAccount,
  isTemporary,
  requireAnyOf,
  requireOnAnyColumn,
  requireOnRoutine,
  requireOnTable,
  ROUTINE_KINDS,
  type Rule,
  type Rules,
} from "./requirements.ts";

function anyone(): void {}

function changeRows(execution: Execution, { from }: Update | Delete): void {
  if (from.kind !== "table" || !isTemporary(execution, from.table)) execution.requireWritable();
}

function requireLockable(execution: Execution, table: ObjectName): void {
  if (isTemporary(execution, table)) return;
  execution.rights.require("LOCK TABLES", execution.databaseOf(table));
  requireOnAnyColumn(execution, table, "SELECT");
}

function showAccount(execution: Execution, { kind, account }: ShowAccount): void {
  if (isCurrentAccount(execution, account)) return;
  if (kind === "showGrants") execution.rights.require("SELECT", SYSTEM_DATABASE, "user");
  else if (!execution.rights.has("CREATE USER")) {
    execution.rights.require("SELECT", SYSTEM_DATABASE);
  }
}

/** Logs and all else need RELOAD itself. */
function flush({ rights }: Execution, { targets }: Flush): void {
  if (targets.length === 0) rights.require("RELOAD");
  for (const target of targets) {
    const privilege = `FLUSH_${target}`;
    if (isDynamicPrivilege(privilege)) rights.demand(privilege);
    else rights.require("RELOAD");
  }
}

function show(execution: Execution, statement: Show): void {
  const { rights } = execution;
  switch (statement.subject) {
    case "tables":
    case "tableStatus":
    case "triggers":
      return rights.requireVisible(execution.databaseOf(statement));
    case "events": {
      const database = execution.databaseOf(statement);
      return isInformationSchema(database) ? undefined : rights.require("EVENT", database);
    }
    case "columns":
    case "indexes": {
      const table = { database: statement.database, name: statement.table! };
      if (isTemporary(execution, table)) return;
      return rights.requireVisible(execution.databaseOf(table), table.name);
    }
    case "engineStatus":
      return rights.require("PROCESS");
  }
}

function showCreate(execution: Execution, { type, name: object }: ShowCreate): void {
  const { rights } = execution;
  const database = execution.databaseOf(object);
  const { name } = object;
  if (type === "event") rights.require("EVENT", database);
  else if (type === "trigger") {
    const table = findTriggerTable(execution, database, name);
    if (!rights.has("TRIGGER", database, table)) rights.require("TRIGGER");
  } else if (type === "function" || type === "procedure") {
    const kind = ROUTINE_KINDS[type];
    const isEntitled = rights.allows("SHOW_ROUTINE") || rights.has("CREATE ROUTINE", database) ||
      rights.has("ALTER ROUTINE", database, name, kind);
    if (!isEntitled) rights.require("EXECUTE", database, name, kind);
  } else if (type === "view" || execution.instance.catalog.hasView(database, name)) {
    requireOnTable(execution, object, "SELECT", "SHOW VIEW");
  } else if (!isTemporary(execution, object) && !rights.hasAnyOnTable(database, name)) {
    throw ER_TABLEACCESS_DENIED_ERROR({ ...rights.client, command: "SHOW", table: name });
  }
}

function administerReplica({ rights }: Execution): void {
  rights.demand("REPLICATION_SLAVE_ADMIN");
}

export const RULES: Rules<Statement> = {
  empty: anyone,
  selectStatement({ rights }, { into }): void {
    if (into !== undefined && into.kind !== "variables") rights.require("FILE");
  },
  insert(execution, { table }): void {
    if (!isTemporary(execution, table)) execution.requireWritable();
  },
  update: changeRows,
  delete: changeRows,
  loadData(execution, { local, table, onDuplicate }): void {
    if (!local) execution.rights.require("FILE");
    requireOnAnyColumn(execution, table, "INSERT");
    if (onDuplicate === "replace") requireOnTable(execution, table, "DELETE");
    if (!isTemporary(execution, table)) execution.requireWritable();
  },
  openHandler: (execution, { table }) => requireOnTable(execution, table, "SELECT"),
  // Its plan asks again.
  readHandler: anyone,
  closeHandler: anyone,
  ...DEFINITION_RULES,
  ...ACCOUNT_RULES,

  callProcedure: (execution, { name }) => requireOnRoutine(execution, "procedure", name, "EXECUTE"),
  signal: anyone,
  getDiagnostics: anyone,

  set({ rights }, { items }): void {
    const isGlobal = items.some((item) => item.kind === "variable" && item.scope === "global");
    if (isGlobal) rights.demand("SYSTEM_VARIABLES_ADMIN");
  },
  setTransaction({ rights }, { scope }): void {
    if (scope === "global") rights.demand("SYSTEM_VARIABLES_ADMIN");
  },
  use({ rights }, { database }): void {
    if (database !== "") rights.requireVisible(database);
  },
  do: anyone,
  begin: anyone,
  commit: anyone,
  rollback: anyone,
  savepoint: anyone,
  rollbackToSavepoint: anyone,
  releaseSavepoint: anyone,
  xaStart: anyone,
  xaEnd: anyone,
  xaPrepare: anyone,
  xaCommit: anyone,
  xaRollback: anyone,
  xaRecover({ rights }): void {
    if (!rights.allows("XA_RECOVER_ADMIN")) throw ER_XAER_RMERR();
  },
  lockTables(execution, { locks }): void {
    for (const { table, mode } of locks) {
      requireLockable(execution, table);
      if (mode === "write" && !isTemporary(execution, table)) execution.requireWritable();
    }
  },
  unlockTables: anyone,
  backupLock({ rights }, { action }): void {
    if (action === "lock") rights.demand("BACKUP_ADMIN");
  },
  prepare: anyone,
  // The prepared statement passes here itself.
  execute: anyone,
  deallocate: anyone,
  // Whose connection it is shows only once the id is evaluated.
  kill: anyone,
  flushTables(execution, { tables, readLock }): void {
    execution.rights.demand("FLUSH_TABLES");
    if (readLock) tables.forEach((table) => requireLockable(execution, table));
  },
  flush,
  backup: ({ rights }) => rights.demand("BACKUP_ADMIN"),
  shutdown: ({ rights }) => rights.require("SHUTDOWN"),

  showLog(execution, { subject }): void {
    if (subject === "status" || subject === "files") {
      requireAnyOf(execution, "SUPER", "REPLICATION CLIENT");
    } else execution.rights.require("REPLICATION SLAVE");
  },
  changeSource: administerReplica,
  changeFilter: administerReplica,
  startReplica: administerReplica,
  stopReplica: administerReplica,
  resetReplica: ({ rights }) => rights.require("RELOAD"),
  showReplicaStatus: (execution) => requireAnyOf(execution, "SUPER", "REPLICATION CLIENT"),
  binlog: ({ rights }) => rights.demand("BINLOG_ADMIN", "REPLICATION_APPLIER"),
  showLogEvents: ({ rights }) => rights.require("REPLICATION SLAVE"),
  purgeLogs: ({ rights }) => rights.demand("BINLOG_ADMIN"),
  // Its rights depend on the variables.
  resetPersist: () => {},
  resetLogs: ({ rights }) => rights.require("RELOAD"),
  installPlugin: ({ rights }) => rights.require("INSERT", SYSTEM_DATABASE, "plugin"),

  show,
  showCreate,
  showCreateDatabase: ({ rights }, { name }) => rights.requireVisible(name),
  showGrants: showAccount,
  showCreateUser: showAccount,
  showWarnings: anyone,
  explain: anyone,
};

export function authorize(execution: Execution, statement: Statement): void {
  (RULES[statement.kind] as Rule<Statement>)(execution, statement);
}
