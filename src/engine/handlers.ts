/** What each kind of statement does. A new kind does not compile without its entry. */
import * as accounts from "../admin/accounts/mod.ts";
import { backup } from "../admin/backup.ts";
import { describeMaintenance, maintain } from "../admin/maintenance/mod.ts";
import { flush, kill, shutdown } from "../admin/server.ts";
import { announceTable } from "../control/announced_table.ts";
import { closeHandler, describeHandlerRead, openHandler, readHandler } from "../control/handler.ts";
import { backupLock, flushTables, lockTables, unlockTables } from "../control/locks.ts";
import { resetPersist } from "../control/persist.ts";
import { deallocate, execute, prepare } from "../control/prepared.ts";
import { evaluateAll, set, use } from "../control/set.ts";
import { begin, endTransaction, savepoint, setTransaction } from "../control/transactions.ts";
import * as xa from "../control/xa.ts";
import * as ddl from "../ddl/mod.ts";
import * as dml from "../dml/mod.ts";
import type { StatementHandler } from "../execution/handler.ts";
import { DONE } from "../execution/results.ts";
import { beginExplain, explain } from "../introspection/explain/mod.ts";
import { showing } from "../introspection/show/heading.ts";
import * as shows from "../introspection/show/mod.ts";
import * as programs from "../programs/mod.ts";
import * as logs from "../replication/log/administration.ts";
import { replicaStatement } from "../replication/replica/handlers.ts";
import type { OfKind, RenameTable, Statement } from "../sql/mod.ts";

type Handlers = {
  readonly [Kind in Statement["kind"]]: StatementHandler<OfKind<Statement, Kind>>;
};

const HANDLERS: Handlers = {
  empty: { run: () => DONE },

  selectStatement: { run: dml.anySelect, describe: dml.describeSelect },
  insert: { run: dml.insert, describe: dml.describeChange },
  update: { run: dml.change, describe: dml.describeChange },
  delete: { run: dml.change, describe: dml.describeChange },
  loadData: { run: dml.loadData },
  openHandler: { run: openHandler },
  readHandler: { run: readHandler, describe: describeHandlerRead },
  closeHandler: { run: closeHandler },

  createDatabase: { commits: true, run: ddl.keepingSpellings(ddl.createDatabase) },
  alterDatabase: { commits: true, run: ddl.alterDatabase },
  dropDatabase: { commits: true, run: ddl.dropDatabase },
  createTable: {
    commits: ({ temporary }) => !temporary,
    run: ddl.keepingSpellings(ddl.createTable),
  },
  alterTable: { commits: true, run: ddl.keepingSpellings(ddl.alterTable) },
  dropTable: { commits: ({ temporary }) => !temporary, run: ddl.dropTable },
  truncateTable: { commits: true, run: ddl.truncateTable },
  renameTable: { commits: true, run: ddl.keepingSpellings<RenameTable>(ddl.renameTable) },
  createView: { commits: true, run: ddl.keepingSpellings(ddl.createView) },
  dropView: { commits: true, run: ddl.dropView },

  createRoutine: { commits: true, run: programs.createRoutine },
  alterRoutine: { commits: true, run: programs.alterRoutine },
  dropRoutine: { commits: true, run: programs.dropRoutine },
  createTrigger: { commits: true, run: programs.createTrigger },
  dropTrigger: { commits: true, run: programs.dropTrigger },
  createEvent: { commits: true, run: programs.createEvent },
  alterEvent: { commits: true, run: programs.alterEvent },
  dropEvent: { commits: true, run: programs.dropEvent },
  callProcedure: { run: programs.callProcedure },
  signal: { run: programs.signal },
  getDiagnostics: { keepsDiagnostics: true, run: programs.getDiagnostics },

  set: { run: set },
  use: { run: use },
  do: { run: evaluateAll },
  begin: { run: begin },
  commit: { run: endTransaction },
  rollback: { run: endTransaction },
  savepoint: { run: savepoint },
  rollbackToSavepoint: { run: savepoint },
  releaseSavepoint: { run: savepoint },
  setTransaction: { run: setTransaction },
  xaStart: { run: xa.xaStart },
  xaEnd: { run: xa.xaEnd },
  xaPrepare: { run: xa.xaPrepare },
  xaCommit: { run: xa.xaFinish },
  xaRollback: { run: xa.xaFinish },
  xaRecover: showing(xa.xaRecover),
  lockTables: { commits: true, run: lockTables },
  unlockTables: { run: unlockTables },
  backupLock: { run: backupLock },
  flushTables: { commits: true, run: flushTables },
  prepare: { run: prepare },
  execute: { keepsDiagnostics: true, run: execute },
  deallocate: { run: deallocate },

  show: showing(shows.show),
  showCreate: showing(shows.showCreate),
  showCreateDatabase: showing(shows.showCreateDatabase),
  showGrants: showing(shows.showAccount),
  showCreateUser: showing(shows.showAccount),
  showWarnings: { keepsDiagnostics: true, ...showing(shows.showWarnings) },
  explain: { ...showing(beginExplain), run: explain },

  createUser: accounts.editingGrants(accounts.createUser),
  alterUser: accounts.editingGrants(accounts.alterUser),
  renameUser: accounts.editingGrants(accounts.renameUser),
  dropUser: accounts.editingGrants(accounts.dropUser),
  setPassword: accounts.editingGrants(accounts.setPassword),
  grant: accounts.editingGrants(accounts.grant),
  revoke: accounts.editingGrants(accounts.revoke),
  createRole: accounts.editingGrants(accounts.createRole),
  dropRole: accounts.editingGrants(accounts.dropUser),
  setRole: { run: accounts.setRole },
  setDefaultRole: accounts.editingGrants(accounts.setDefaultRole),
  grantRoles: accounts.editingGrants(accounts.grantRoles),
  revokeRoles: accounts.editingGrants(accounts.revokeRoles),
  grantProxy: accounts.editingGrants(accounts.grantProxy),
  revokeProxy: accounts.editingGrants(accounts.revokeProxy),
  maintainTables: { commits: true, run: maintain, describe: describeMaintenance },
  kill: { run: kill },
  flush: { commits: true, run: flush },
  backup: { run: backup },
  shutdown: { run: shutdown },

  changeSource: { commits: true, run: replicaStatement },
  changeFilter: { run: replicaStatement },
  startReplica: { commits: true, run: replicaStatement },
  stopReplica: { commits: true, run: replicaStatement },
  resetReplica: { commits: true, run: replicaStatement },
  showReplicaStatus: showing(replicaStatement),
  binlog: { run: replicaStatement },
  announceTable: { run: announceTable },

  showLog: showing(logs.showLog),
  showLogEvents: showing(logs.showLogEvents),
  purgeLogs: { run: logs.purgeLogs },
  resetPersist: { run: resetPersist },
  resetLogs: { commits: true, run: logs.resetLogs },
  installPlugin: { commits: true, run: logs.installPlugin },
};

const GUARDED = Object.fromEntries(
  Object.entries(HANDLERS).map((
    [kind, handler],
  ) => [kind, accounts.guardGrantTables(kind, handler as StatementHandler<Statement>)]),
);

export function handlerOf({ kind }: Statement): StatementHandler<Statement> {
  return GUARDED[kind];
}

/** The statements that ask which tables have certain foreign keys or triggers. */
const SEARCHING: ReadonlySet<Statement["kind"]> = new Set([
  "insert",
  "update",
  "delete",
  "loadData",
  "createDatabase",
  "dropDatabase",
  "createTable",
  "alterTable",
  "dropTable",
  "truncateTable",
  "renameTable",
  "createTrigger",
  "dropTrigger",
  "createUser",
  "renameUser",
  "dropUser",
  "createRole",
  "dropRole",
  "maintainTables",
]);

export function searchesTables(statement: Statement): boolean {
  return statement.kind === "showCreate"
    ? statement.type === "trigger"
    : SEARCHING.has(statement.kind);
}
