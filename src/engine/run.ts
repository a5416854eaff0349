/** The path that every statement takes: privileges, implicit commit, its own work, autocommit. */
import { authorize } from "../authorization/authorize.ts";
import type { Task } from "../base/task.ts";
import { checkAfterAnnouncement } from "../control/announced_table.ts";
import type { SqlError } from "../errors/sql_error.ts";
import type { Execution, UpperLayers } from "../execution/execution.ts";
import type { StatementHandler } from "../execution/handler.ts";
import { applyHints } from "../execution/hints.ts";
import { unknownInputs } from "../execution/inputs.ts";
import type { Outcome, ResultColumn } from "../execution/results.ts";
import { abandonStatement, endStatement } from "../execution/statement_end.ts";
import { findSystemTable } from "../introspection/information_schema/mod.ts";
import { callFunction, fireTrigger } from "../programs/mod.ts";
import {
  entryOfCommit,
  observeRows,
  recordChange,
  recordStatement,
  underGivenGtid,
} from "../replication/log/recording.ts";
import type { Statement } from "../sql/mod.ts";
import { partitionFunction } from "../table/partition_function.ts";
import { rowCompleter } from "../table/row_rules.ts";
import { handlerOf, searchesTables } from "./handlers.ts";

/** `warnings` are the parser's. */
export function runStatement(
  execution: Execution,
  statement: Statement,
  warnings?: readonly SqlError[],
): Task<Outcome> {
  const running = runHandler(execution, statement, warnings);
  if (!execution.session.provenance.namesGtid || execution.nesting > 0) return running;
  return underGivenGtid(execution, statement, commitsBy(handlerOf(statement), statement), running);
}

function commitsBy({ commits }: StatementHandler<Statement>, statement: Statement): boolean {
  return typeof commits === "function" ? commits(statement) : commits === true;
}

function* runHandler(
  execution: Execution,
  statement: Statement,
  warnings: readonly SqlError[] | undefined,
): Task<Outcome> {
  const handler = handlerOf(statement);
  if (execution.nesting === 0 && !handler.keepsDiagnostics) execution.diagnostics.clear();
  else if (execution.parent === undefined) execution.diagnostics.keep();
  if (warnings !== undefined) execution.diagnostics.addWarnings(warnings);
  if (statement.hints !== undefined) execution = applyHints(execution, statement);
  const { catalog } = execution.instance;
  if (!catalog.isSurveyed && searchesTables(statement)) yield* catalog.survey();
  if (execution.session.replay.table !== undefined) checkAfterAnnouncement(statement);
  authorize(execution, statement);
  const commits = commitsBy(handler, statement);
  if (commits) yield* execution.commit();

  try {
    let work: Outcome | Task<Outcome>;
    if (commits) work = recordStatement(execution, statement, handler);
    else if (execution.settings.logsStatements) work = recordChange(execution, statement, handler);
    else work = handler.run(execution, statement);
    const outcome = "hasRows" in work ? work : yield* work;
    const committing = endStatement(execution, commits);
    if (committing !== undefined) yield* committing;
    execution.counters.rowCount = outcome.hasRows ? -1 : outcome.affectedRows;
    execution.session.observer?.statementEnded(statement);
    return outcome;
  } catch (error) {
    abandonStatement(execution, error, commits);
    execution.counters.rowCount = -1;
    throw error;
  }
}

export function* describeStatement(
  execution: Execution,
  statement: Statement,
  placeholderCount: number,
): Task<readonly ResultColumn[]> {
  const inputs = unknownInputs(placeholderCount);
  if (statement.hints !== undefined) execution = applyHints(execution, statement);
  const work = handlerOf(statement).describe?.(execution.child({ inputs }), statement) ?? [];
  return "length" in work ? work : yield* work;
}

export const LAYERS: UpperLayers = {
  runStatement,
  describeStatement,
  callFunction,
  fireTrigger,
  rowCompleter,
  partitionFunction,
  observeRows,
  entryOfCommit,
  findSystemTable,
};
