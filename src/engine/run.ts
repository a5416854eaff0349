/**
 * The path that every statement takes: privileges, implicit commit, its own work, autocommit.
 *
 * @module
 */
import { ACCOUNT_STATEMENTS, authorize, guardGrantTables } from "../admin/accounts/mod.ts";
import { MAINTENANCE_STATEMENTS } from "../admin/maintenance/mod.ts";
import { ADMINISTRATION_STATEMENTS } from "../admin/server.ts";
import type { Task } from "../base/task.ts";
import { SESSION_STATEMENTS } from "../control/mod.ts";
import { SCHEMA_STATEMENTS } from "../ddl/mod.ts";
import { FILE_STATEMENTS } from "../dml/files/mod.ts";
import { ROW_STATEMENTS } from "../dml/mod.ts";
import { ER_NOT_SUPPORTED_YET } from "../errors/general.ts";
import { isError } from "../errors/sql_error.ts";
import { ER_LOCK_DEADLOCK } from "../errors/storage.ts";
import type {
  StatementContext,
  StatementHandler,
  StatementHandlers,
} from "../execution/handler.ts";
import type { Inputs } from "../execution/inputs.ts";
import { DONE, type Outcome, type ResultSink } from "../execution/results.ts";
import { SHOW_STATEMENTS } from "../introspection/show/mod.ts";
import { PROGRAM_STATEMENTS } from "../programs/mod.ts";
import type { Session } from "../session/session.ts";
import type { Statement } from "../sql/mod.ts";

const FAMILIES: readonly StatementHandlers[] = [
  { empty: { run: (): Outcome => DONE } },
  ROW_STATEMENTS,
  SCHEMA_STATEMENTS,
  SESSION_STATEMENTS,
  ADMINISTRATION_STATEMENTS,
  ACCOUNT_STATEMENTS,
  PROGRAM_STATEMENTS,
  SHOW_STATEMENTS,
  FILE_STATEMENTS,
  MAINTENANCE_STATEMENTS,
];

const HANDLERS = new Map(
  FAMILIES.flatMap((family) => Object.entries(family) as [string, StatementHandler<Statement>][])
    .map(([kind, handler]) => [kind, guardGrantTables(kind, handler)]),
);

class Context implements StatementContext {
  constructor(readonly session: Session, readonly inputs: Inputs, readonly sink: ResultSink) {}

  run(statement: Statement, inputs: Inputs, sink: ResultSink): Task<Outcome> {
    return runStatement(this.session, statement, inputs, sink);
  }
}

export function createContext(
  session: Session,
  inputs: Inputs,
  sink: ResultSink,
): StatementContext {
  return new Context(session, inputs, sink);
}

export function* runStatement(
  session: Session,
  statement: Statement,
  inputs: Inputs,
  sink: ResultSink,
): Task<Outcome> {
  const handler = HANDLERS.get(statement.kind);
  if (handler === undefined) throw ER_NOT_SUPPORTED_YET({ feature: statement.kind });
  const { transaction } = session;
  // Inside a trigger or function a statement is part of another, which ends for both.
  const standsAlone = transaction.nesting === 0;
  if (standsAlone && !handler.keepsDiagnostics) session.diagnostics.clear();
  authorize(session, statement);
  const commits = typeof handler.commits === "function"
    ? handler.commits(statement)
    : handler.commits === true;
  if (commits) yield* transaction.commit();

  const { strict, rowNumber } = session;
  session.strict = false;
  session.rowNumber = 1;
  try {
    const work = handler.run(new Context(session, inputs, sink), statement);
    const outcome = "hasRows" in work ? work : yield* work;
    const { current } = transaction;
    if (standsAlone && current !== undefined) {
      if (transaction.spansStatements && !commits) current.endStatement();
      else if (current.hasWrites) yield* transaction.commit();
      else transaction.rollback();
    }
    session.rowCount = outcome.hasRows ? -1 : outcome.affectedRows;
    return outcome;
  } catch (error) {
    if (standsAlone) {
      const goesOn = transaction.spansStatements && !commits && !isError(error, ER_LOCK_DEADLOCK);
      if (goesOn) transaction.current?.endStatement();
      else transaction.rollback();
    }
    session.rowCount = -1;
    throw error;
  } finally {
    session.strict = strict;
    session.rowNumber = rowNumber;
  }
}
