/** CALL. */
import type { Task } from "../base/task.ts";
import type { RoutineDefinition } from "../catalog/definitions.ts";
import { evaluate } from "../dml/mod.ts";
import { ER_SP_NOT_VAR_ARG, ER_SP_RECURSION_LIMIT } from "../errors/programs.ts";
import { ER_SP_DOES_NOT_EXIST, ER_SP_WRONG_NO_OF_ARGS } from "../errors/queries.ts";
import type { StatementContext } from "../execution/handler.ts";
import { affected, type Outcome, type ResultColumn, ROWS_SENT } from "../execution/results.ts";
import { endStatement, hasStatementToEnd } from "../execution/statement_end.ts";
import type { Session } from "../session/session.ts";
import type { CallProcedure, Expression, Placeholder } from "../sql/mod.ts";
import type { Value } from "../values/types.ts";
import { compileRoutine } from "./compile/mod.ts";
import type { Program } from "./compile/program.ts";
import type { Variable } from "./compile/variable.ts";
import { assignTo } from "./conditions/get_diagnostics.ts";
import { Frame } from "./run/frame.ts";
import { Invocation, runningPrograms } from "./run/invocation.ts";
import { Machine } from "./run/machine.ts";
import { rightsFor } from "./run/runner.ts";

export function* callProcedure(context: StatementContext, call: CallProcedure): Task<Outcome> {
  const { session } = context;
  const database = session.databaseOf(call.name);
  const routine = findCalled(context, database, call);
  const program = compileRoutine(session, database, routine);
  checkCallers(session, database, routine, program);

  const frame = new Frame(session, program);
  for (const [position, variable] of program.parameters.entries()) {
    if (routine.parameters[position].mode === "OUT") continue;
    const { value, type } = yield* evaluate(context, call.arguments[position]);
    frame.assign(variable, value, type);
  }
  if (hasStatementToEnd(session)) yield* endStatement(session);

  const machine = new Machine(session, program, frame, context.run.bind(context), context.sink);
  const invocation = new Invocation(
    session,
    "PROCEDURE",
    database,
    routine,
    rightsFor(session, database, routine),
  );

  try {
    yield* machine.run();
  } finally {
    invocation.leave();
  }
  const values = program.parameters.map(({ slot }) => frame.values[slot]);
  yield* returnParameters(context, call, routine, values);
  return affected(Math.max(session.rowCount, 0));
}

function findCalled(
  context: StatementContext,
  database: string,
  call: CallProcedure,
): RoutineDefinition {
  const kind = "PROCEDURE";
  const name = `${database}.${call.name.name}`;
  const routine = context.session.instance.catalog.findRoutine(database, kind, call.name.name);
  if (routine === undefined) throw ER_SP_DOES_NOT_EXIST({ kind, name });
  const [expected, given] = [routine.parameters.length, call.arguments.length];
  if (given !== expected) throw ER_SP_WRONG_NO_OF_ARGS({ kind, name, expected, given });
  routine.parameters.forEach(({ mode }, position) => {
    if (mode !== "IN" && !isAssignable(context, call.arguments[position])) {
      throw ER_SP_NOT_VAR_ARG({ position: position + 1, name });
    }
  });
  return routine;
}

function isAssignable({ inputs }: StatementContext, argument: Expression): boolean {
  if (argument.kind !== "column") {
    return argument.kind === "userVariable" || argument.kind === "placeholder";
  }
  const variable = inputs.variables?.find(argument) as Variable | undefined;
  return variable !== undefined &&
    (argument.table === undefined || variable.newColumn !== undefined);
}

function checkCallers(
  session: Session,
  database: string,
  { name }: RoutineDefinition,
  { restriction }: Program,
): void {
  const callers = runningPrograms(session);
  const enclosing = callers.find(({ kind }) => kind !== "PROCEDURE");
  if (enclosing !== undefined && restriction !== undefined) throw restriction(enclosing.kind);
  const depth = callers.filter((caller) => caller.runs("PROCEDURE", database, name)).length;
  if (depth === 0) return;
  const limit = session.variables.number("max_sp_recursion_depth");
  if (depth > limit) throw ER_SP_RECURSION_LIMIT({ limit, name });
}

/** The OUT parameters that are placeholders of the protocol go to the client, as one more row set. */
function* returnParameters(
  context: StatementContext,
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
      return assignTo(context, target, { type, value: values[position] });
    }
    const { using } = context.inputs;
    if (using !== undefined) {
      const source = using[(target as Placeholder).position];
      if (source.kind === "userVariable") {
        assignTo(context, source, { type, value: values[position] });
      }
      return;
    }
    columns.push({ name, type, tableAlias: "" });
    row.push(values[position]);
  });
  if (columns.length === 0) return;
  const { sink } = context;
  sink.beginRows(columns, true);
  if (sink.row(row)) yield* sink.drain();
  sink.finish(ROWS_SENT, true);
}
