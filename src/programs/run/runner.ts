/** Runs stored functions and triggers, which are part of the statement that reaches them. */
import { assertExists } from "@std/assert";
import type { Task } from "../../base/task.ts";
import type { RoutineDefinition, TriggerDefinition } from "../../catalog/definitions.ts";
import type { Table } from "../../catalog/table.ts";
import { ER_COLUMNACCESS_DENIED_ERROR } from "../../errors/access.ts";
import { ER_SP_NO_RECURSION, ER_SP_NORETURNEND } from "../../errors/programs.ts";
import type { Execution } from "../../execution/execution.ts";
import { NO_CLIENT } from "../../execution/results.ts";
import type { Value } from "../../values/types.ts";
import { compileRoutine, compileTrigger } from "../compile/mod.ts";
import { Frame } from "./frame.ts";
import { enterProgram, recursionDepth, rightsFor } from "./invocation.ts";
import { Machine } from "./machine.ts";

export function* callFunction(
  caller: Execution,
  database: string,
  routine: RoutineDefinition,
  values: readonly Value[],
): Task<Value> {
  if (recursionDepth(caller, database, routine) > 0) throw ER_SP_NO_RECURSION();
  const program = compileRoutine(caller, database, routine);
  const rights = rightsFor(caller, database, routine);
  const frame = new Frame(enterProgram(caller, "FUNCTION", database, routine, rights), program);
  program.parameters.forEach(({ slot }, position) => frame.values[slot] = values[position]);
  if (!(yield* runNested(caller, frame))) throw ER_SP_NORETURNEND({ name: routine.name });
  assertExists(program.result);
  return frame.values[program.result.slot];
}

export function* fireTrigger(
  caller: Execution,
  table: Table,
  trigger: TriggerDefinition,
  oldRow: readonly Value[] = [],
  newRow: Value[] = [],
): Task {
  const { database, name } = table;
  const program = compileTrigger(caller, table, trigger);
  const rights = caller.instance.access.rightsOfDefiner(trigger.definer);
  rights.require("TRIGGER", database, name);
  for (const { command, column } of program.rows.needs) {
    if (rights.hasOnColumn(command, database, name, column)) continue;
    throw ER_COLUMNACCESS_DENIED_ERROR({ ...rights.account, command, column, table: name });
  }
  const execution = enterProgram(caller, "TRIGGER", database, trigger, rights);
  const frame = new Frame(execution, program, newRow);
  for (const { row, column, variable } of program.rows.fields) {
    frame.store(variable, (row === "NEW" ? newRow : oldRow)[column]);
  }
  yield* runNested(caller, frame);
}

/**
 * The calling statement is told of a function's warnings, but of a trigger's only if that fails.
 * Returns whether a RETURN was reached.
 */
function* runNested(caller: Execution, frame: Frame): Task<boolean> {
  const { execution } = frame;
  let keepsWarnings = true;
  try {
    // Nothing reaches the sink: a body that could send rows is refused before it runs.
    const machine = new Machine(frame, NO_CLIENT);
    yield* machine.run();
    keepsWarnings = execution.program?.kind === "FUNCTION";
    return machine.hasReturned;
  } finally {
    execution.transaction.releaseSavepointsAt(execution.nesting);
    for (const { level, error } of keepsWarnings ? execution.diagnostics.conditions : []) {
      caller.diagnostics.add(level, error);
    }
  }
}
