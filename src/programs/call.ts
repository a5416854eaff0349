/** CALL. */
import type { Task } from "../base/task.ts";
import type { RoutineDefinition } from "../catalog/definitions.ts";
import { evaluate } from "../dml/mod.ts";
import { ER_SP_NOT_VAR_ARG, ER_SP_RECURSION_LIMIT } from "../errors/programs.ts";
import { ER_SP_DOES_NOT_EXIST, ER_SP_WRONG_NO_OF_ARGS } from "../errors/queries.ts";
import type { Execution } from "../execution/execution.ts";
import { affected, type Outcome, type ResultColumn, ROWS_SENT } from "../execution/results.ts";
import { endStatement } from "../execution/statement_end.ts";
import type { CallProcedure, Expression, Placeholder } from "../sql/mod.ts";
import type { Value } from "../values/types.ts";
import { compileRoutine } from "./compile/mod.ts";
import type { Program } from "./compile/program.ts";
import type { Variable } from "./compile/variable.ts";
import { assignTo } from "./conditions/get_diagnostics.ts";
import { Frame } from "./run/frame.ts";
import { enterProgram, recursionDepth, rightsFor, runningPrograms } from "./run/invocation.ts";
import { Machine } from "./run/machine.ts";

export function* callProcedure(execution: Execution, call: CallProcedure): Task<Outcome> {
  const database = execution.databaseOf(call.name);
  const routine = yield* findAndLock(execution, database, call);
  const program = compileRoutine(execution, database, routine);
  checkCallers(execution, database, routine, program);

  const given: Value[] = [];
  for (const [position, variable] of program.parameters.entries()) {
    if (routine.parameters[position].mode === "OUT") continue;
    const { value, type } = yield* evaluate(execution, call.arguments[position]);
    given[position] = variable.toStored(execution, value, type);
  }
  yield* endStatement(execution) ?? [];

  const rights = rightsFor(execution, database, routine);
  const frame = new Frame(enterProgram(execution, "PROCEDURE", database, routine, rights), program);
  given.forEach((value, position) => frame.store(program.parameters[position], value));
  yield* new Machine(frame, execution.sink).run();
  const values = program.parameters.map(({ slot }) => frame.values[slot]);
  yield* returnParameters(execution, call, routine, values);
  return affected(Math.max(execution.counters.rowCount, 0));
}

/** With autocommit, the lock would end with the first statement of the body. */
function* findAndLock(
  execution: Execution,
  database: string,
  call: CallProcedure,
): Task<RoutineDefinition> {
  const { transaction, nesting, instance: { catalog } } = execution;
  while (true) {
    const routine = findCalled(execution, database, call);
    if (!transaction.spansStatements && nesting === 0) return routine;
    const lock = catalog.lockOf(database, "PROCEDURE", routine.name);
    if (transaction.locks.lockTable(lock, "read")) return routine;
    yield* transaction.locks.waitForTable(lock, "read");
  }
}

function findCalled(
  execution: Execution,
  database: string,
  call: CallProcedure,
): RoutineDefinition {
  const kind = "PROCEDURE";
  const name = `${database}.${call.name.name}`;
  const routine = execution.instance.catalog.findRoutine(database, kind, call.name.name);
  if (routine === undefined) throw ER_SP_DOES_NOT_EXIST({ kind, name });
  const [expected, given] = [routine.parameters.length, call.arguments.length];
  if (given !== expected) throw ER_SP_WRONG_NO_OF_ARGS({ kind, name, expected, given });
  routine.parameters.forEach(({ mode }, position) => {
    if (mode !== "IN" && !isAssignable(execution, call.arguments[position])) {
      throw ER_SP_NOT_VAR_ARG({ position: position + 1, name });
    }
  });
  return routine;
}

function isAssignable({ inputs }: Execution, argument: Expression): boolean {
  if (argument.kind !== "column") {
    return argument.kind === "userVariable" || argument.kind === "placeholder";
  }
  const variable = inputs.variables?.find(argument) as Variable | undefined;
  return variable !== undefined &&
    (argument.table === undefined || variable.newColumn !== undefined);
}

function checkCallers(
  execution: Execution,
  database: string,
  routine: RoutineDefinition,
  { restriction }: Program,
): void {
  const enclosing = runningPrograms(execution).find(({ kind }) => kind !== "PROCEDURE");
  if (enclosing !== undefined && restriction !== undefined) throw restriction(enclosing.kind);
  const depth = recursionDepth(execution, database, routine);
  if (depth === 0) return;
  const limit = execution.variables.number("max_sp_recursion_depth");
  if (depth > limit) throw ER_SP_RECURSION_LIMIT({ limit, name: routine.name });
}

/** The OUT parameters that are placeholders of the protocol go to the client, as one more row set. */
function* returnParameters(
  execution: Execution,
  call: CallProcedure,
  routine: RoutineDefinition,
  values: readonly Value[],
): Task {
  const columns: ResultColumn[] = [];
  const row: Value[] = [];
  routine.parameters.forEach(({ name, mode, type }, position) => {
    if (mode === "IN") return;
    const target = call.arguments[position];
    if (target.kind === "userVariable" || target.kind === "column") {
      return assignTo(execution, target, { type, value: values[position] });
    }
    const { using } = execution.inputs;
    if (using !== undefined) {
      const source = using[(target as Placeholder).position];
      if (source.kind === "userVariable") {
        assignTo(execution, source, { type, value: values[position] });
      }
      return;
    }
    columns.push({ name, type, tableAlias: "" });
    row.push(values[position]);
  });
  if (columns.length === 0) return;
  const { sink } = execution;
  sink.beginRows(columns, true);
  if (sink.row(row)) yield* sink.drain();
  sink.finish(ROWS_SENT, true);
}
