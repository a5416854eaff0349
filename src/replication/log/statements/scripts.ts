/** How each kind of statement is logged. One without an entry here is logged as it was written. */
import { SYSTEM_DATABASE } from "../../../access/mod.ts";
import type { Execution } from "../../../execution/execution.ts";
import type { OfKind, Statement } from "../../../sql/mod.ts";
import { accountScript } from "./accounts.ts";
import { alterDatabaseScript, createDatabaseScript, dropDatabaseSql } from "./databases.ts";
import {
  alterEventScript,
  createEventScript,
  createRoutineScript,
  createTriggerScript,
  createViewScript,
} from "./programs.ts";
import type { Script, Scripter, Written } from "./script.ts";
import {
  alterTableScript,
  createTableScript,
  dropTableScript,
  renameTableScript,
} from "./tables.ts";

const SCRIPTERS: { readonly [Kind in Statement["kind"]]?: Scripter<OfKind<Statement, Kind>> } = {
  createDatabase: createDatabaseScript,
  alterDatabase: alterDatabaseScript,
  dropDatabase: (_, { name, ifExists }) => () =>
    name === SYSTEM_DATABASE ? [] : [dropDatabaseSql(name, ifExists)],
  createTable: createTableScript,
  alterTable: alterTableScript,
  dropTable: dropTableScript,
  renameTable: renameTableScript,
  createView: createViewScript,
  createRoutine: createRoutineScript,
  createTrigger: createTriggerScript,
  createEvent: createEventScript,
  alterEvent: alterEventScript,

  createUser: accountScript,
  alterUser: accountScript,
  renameUser: accountScript,
  dropUser: accountScript,
  setPassword: accountScript,
  setDefaultRole: accountScript,
  grantRoles: accountScript,
  grantProxy: accountScript,
  revokeRoles: accountScript,
  revokeProxy: accountScript,
  grant: accountScript,
  revoke: accountScript,

  // What else it does concerns this server alone.
  flush: (_, { targets, isLocal }) => () =>
    targets.includes("PRIVILEGES") && !isLocal ? [{ sql: "FLUSH PRIVILEGES" }] : [],
};

function asWritten(_: Execution, { text }: Written): Script {
  return (changes) => changes === undefined ? [] : [{ sql: text }];
}

/** The parser keeps the text of just the statements that define something. */
export function scriptOf(execution: Execution, statement: Statement): Script | undefined {
  if (statement.text === undefined) return undefined;
  const scripter = SCRIPTERS[statement.kind] as Scripter<Statement> | undefined;
  return (scripter ?? asWritten)(execution, statement as Written);
}
