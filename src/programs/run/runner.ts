/** Runs stored functions and triggers, which are part of the statement that reaches them. */
import type { Rights } from "../../access/mod.ts";
import type { Task } from "../../base/task.ts";
import type { RoutineDefinition, TriggerDefinition } from "../../catalog/definitions.ts";
import type { Table } from "../../catalog/table.ts";
import { ER_SP_NO_RECURSION, ER_SP_NORETURNEND } from "../../errors/programs.ts";
import type { Inputs } from "../../execution/inputs.ts";
import { type Outcome, ResultCollector, type ResultSink } from "../../execution/results.ts";
import type { ProgramRunner } from "../../session/instance.ts";
import type { Session } from "../../session/session.ts";
import type { Statement } from "../../sql/mod.ts";
import type { Value } from "../../values/types.ts";
import { compileRoutine, compileTrigger } from "../compile/mod.ts";
import type { Program } from "../compile/program.ts";
import { lendArea } from "../conditions/areas.ts";
import { Frame } from "./frame.ts";
import { Invocation, runningPrograms } from "./invocation.ts";
import { Machine } from "./machine.ts";

export type RunStatement = (
  session: Session,
  statement: Statement,
  inputs: Inputs,
  sink: ResultSink,
) => Task<Outcome>;

/** Nothing reaches it: a body that could send rows is refused before it runs. */
const NO_CLIENT = new ResultCollector();

/** The rights that a routine runs with. A definer must be allowed to run it too. */
export function rightsFor(session: Session, database: string, routine: RoutineDefinition): Rights {
  if (routine.security === "INVOKER") return session.rights;
  const rights = session.instance.access.rightsOfDefiner(routine.definer);
  rights.require("EXECUTE", database, routine.name, routine.kind);
  return rights;
}

export class Runner implements ProgramRunner {
  constructor(private readonly runStatement: RunStatement) {}

  *callFunction(
    session: Session,
    database: string,
    routine: RoutineDefinition,
    values: readonly Value[],
  ): Task<Value> {
    const { name } = routine;
    if (runningPrograms(session).some((call) => call.runs("FUNCTION", database, name))) {
      throw ER_SP_NO_RECURSION();
    }
    const program = compileRoutine(session, database, routine);
    const frame = new Frame(session, program);
    program.parameters.forEach(({ slot }, position) => frame.values[slot] = values[position]);
    const rights = rightsFor(session, database, routine);
    const invocation = new Invocation(session, "FUNCTION", database, routine, rights);
    if (!(yield* this.runNested(session, invocation, program, frame))) {
      throw ER_SP_NORETURNEND({ name });
    }
    return frame.values[program.result!.slot];
  }

  *fireTrigger(
    session: Session,
    table: Table,
    trigger: TriggerDefinition,
    oldRow: readonly Value[] | undefined,
    newRow: Value[] | undefined,
  ): Task {
    const { database, name } = table;
    const program = compileTrigger(session, table, trigger);
    const rights = session.instance.access.rightsOfDefiner(trigger.definer);
    rights.require("TRIGGER", database, name);
    if (program.rows.isRead) rights.require("SELECT", database, name);
    if (program.rows.isChanged) rights.require("UPDATE", database, name);
    const frame = new Frame(session, program, newRow);
    for (const { row, column, variable } of program.rows.fields) {
      frame.store(variable, (row === "NEW" ? newRow : oldRow)![column]);
    }
    const invocation = new Invocation(session, "TRIGGER", database, trigger, rights);
    yield* this.runNested(session, invocation, program, frame);
  }

  /**
   * The calling statement finds its counters as it left them. It is told of a function's warnings,
   * but of a trigger's only if that fails. Returns whether a RETURN was reached.
   */
  private *runNested(
    session: Session,
    invocation: Invocation,
    program: Program,
    frame: Frame,
  ): Task<boolean> {
    const { transaction, settings, lastInsertId, assignedInsertId, foundRows, rowCount } = session;
    const { insertId } = settings;
    const returnArea = lendArea(session.diagnostics);
    let keepsWarnings = true;
    settings.insertId = 0;
    transaction.nesting++;
    try {
      const run = (statement: Statement, inputs: Inputs, sink: ResultSink): Task<Outcome> =>
        this.runStatement(session, statement, inputs, sink);
      const machine = new Machine(session, program, frame, run, NO_CLIENT);
      yield* machine.run();
      keepsWarnings = invocation.kind === "FUNCTION";
      return machine.hasReturned;
    } finally {
      transaction.nesting--;
      invocation.leave();
      returnArea(keepsWarnings);
      settings.insertId = insertId;
      session.lastInsertId = lastInsertId;
      session.assignedInsertId = assignedInsertId;
      session.foundRows = foundRows;
      session.rowCount = rowCount;
    }
  }
}
