/**
 * The privileges that each kind of statement needs. Every statement passes here on every run,
 * whether it comes from a client, a prepared statement or a stored program.
 *
 * The tables, views and functions inside a query or an expression are known only to its plan, which
 * asks `Rights` for them each time it runs.
 *
 * @module
 */
import { SYSTEM_DATABASE } from "../access/mod.ts";
import type { Session } from "../session/session.ts";
import type {
  Delete,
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
  requireOnRoutine,
  requireOnTable,
  requireWritable,
  ROUTINE_KINDS,
  type Rule,
  type Rules,
} from "./requirements.ts";

function anyone(): void {}

function changeRows(session: Session, { from }: Update | Delete): void {
  if (from.kind !== "table" || !isTemporary(session, from.table)) requireWritable(session);
}

function requireLockable(session: Session, table: ObjectName): void {
  if (isTemporary(session, table)) return;
  session.rights.require("LOCK TABLES", session.databaseOf(table));
  requireOnTable(session, table, "SELECT");
}

function showAccount(session: Session, { account }: ShowAccount): void {
  if (!isCurrentAccount(session, account)) session.rights.require("SELECT", SYSTEM_DATABASE);
}

function show(session: Session, statement: Show): void {
  const { rights } = session;
  switch (statement.subject) {
    case "tables":
    case "tableStatus":
    case "triggers":
    case "events":
      return rights.requireVisible(session.databaseOf(statement));
    case "columns":
    case "indexes": {
      const table = { database: statement.database, name: statement.table! };
      if (isTemporary(session, table)) return;
      return rights.requireVisible(session.databaseOf(table), table.name);
    }
    case "engineStatus":
      return rights.require("PROCESS");
    case "masterStatus":
    case "replicaStatus":
    case "binaryLogs":
      return requireAnyOf(session, "SUPER", "REPLICATION CLIENT");
    case "replicas":
      return rights.require("REPLICATION SLAVE");
  }
}

function showCreate(session: Session, { type, name: object }: ShowCreate): void {
  const { rights } = session;
  const database = session.databaseOf(object);
  const { name } = object;
  if (type === "trigger") {
    const table = findTriggerTable(session, database, name);
    if (!rights.has("TRIGGER", database, table)) rights.require("TRIGGER");
  } else if (type === "function" || type === "procedure") {
    const kind = ROUTINE_KINDS[type];
    const isEntitled = rights.has("SELECT") || rights.has("CREATE ROUTINE", database) ||
      rights.has("ALTER ROUTINE", database, name, kind);
    if (!isEntitled) rights.require("EXECUTE", database, name, kind);
  } else if (type === "view" || session.instance.catalog.hasView(database, name)) {
    requireOnTable(session, object, "SELECT", "SHOW VIEW");
  } else if (!isTemporary(session, object)) rights.requireVisible(database, name);
}

export const RULES: Rules<Statement> = {
  empty: anyone,
  selectStatement({ rights }, { into }): void {
    if (into !== undefined && into.kind !== "variables") rights.require("FILE");
  },
  insert(session, { table }): void {
    if (!isTemporary(session, table)) requireWritable(session);
  },
  update: changeRows,
  delete: changeRows,
  loadData(session, { local, table, onDuplicate }): void {
    if (!local) session.rights.require("FILE");
    requireOnTable(session, table, "INSERT");
    if (onDuplicate === "replace") requireOnTable(session, table, "DELETE");
    if (!isTemporary(session, table)) requireWritable(session);
  },
  ...DEFINITION_RULES,
  ...ACCOUNT_RULES,

  callProcedure: (session, { name }) => requireOnRoutine(session, "procedure", name, "EXECUTE"),
  signal: anyone,
  getDiagnostics: anyone,

  set({ rights }, { items }): void {
    const isGlobal = items.some((item) => item.kind === "variable" && item.scope === "global");
    if (isGlobal) rights.require("SUPER");
  },
  setTransaction({ rights }, { scope }): void {
    if (scope === "global") rights.require("SUPER");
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
  lockTables(session, { locks }): void {
    for (const { table, mode } of locks) {
      requireLockable(session, table);
      if (mode === "write" && !isTemporary(session, table)) requireWritable(session);
    }
  },
  unlockTables: anyone,
  prepare: anyone,
  // The prepared statement passes here itself.
  execute: anyone,
  deallocate: anyone,
  // Whose connection it is shows only once the id is evaluated.
  kill: anyone,
  flushTables(session, { tables, readLock }): void {
    session.rights.require("RELOAD");
    if (readLock) tables.forEach((table) => requireLockable(session, table));
  },
  flush: ({ rights }) => rights.require("RELOAD"),
  shutdown: ({ rights }) => rights.require("SHUTDOWN"),

  show,
  showCreate,
  showCreateDatabase: ({ rights }, { name }) => rights.requireVisible(name),
  showGrants: showAccount,
  showCreateUser: showAccount,
  showWarnings: anyone,
  explain: anyone,
};

const RULE_BY_KIND = new Map(Object.entries(RULES) as [string, Rule<Statement>][]);

export function authorize(session: Session, statement: Statement): void {
  RULE_BY_KIND.get(statement.kind)!(session, statement);
}
