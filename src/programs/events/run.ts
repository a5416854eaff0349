/** One run of an event, on a connection of its own. */
import type { Task } from "../../base/task.ts";
import type { EventDefinition } from "../../catalog/definitions.ts";
import { SchemaLocks } from "../../ddl/locking.ts";
import type { Execution } from "../../execution/execution.ts";
import type { ResultSink } from "../../execution/results.ts";
import { compileEvent } from "../compile/mod.ts";
import { lockProgramName } from "../definitions.ts";
import { Frame } from "../run/frame.ts";
import { Machine } from "../run/machine.ts";
import { nextRunOf, zoneOf } from "./timetable.ts";

const NOBODY: ResultSink = {
  beginRows(): void {},
  row: () => false,
  *drain(): Task {},
  finish(): void {},
};

/**
 * Stores that the event runs now or, without `runs`, that its time is over. That comes before the
 * run, so none is repeated after a crash. Returns the new definition, unless the event has changed.
 */
export function* recordRun(
  execution: Execution,
  database: string,
  known: EventDefinition,
  runs: boolean,
): Task<EventDefinition | undefined> {
  const { transaction: { locks: owner }, instance: { catalog, clock } } = execution;
  const locks = new SchemaLocks(execution);
  try {
    yield* owner.waitUntilWritable();
    yield* lockProgramName(locks, "EVENT", database, known.name);
    const now = Math.floor(clock.now() / 1000);
    let event = runs ? { ...known, lastExecuted: now } : known;
    if (!runs || nextRunOf(event, now) === undefined) event = { ...event, status: "DISABLED" };
    const isNoted = yield* locks.asCommit(catalog.noteEventRun(database, known, event));
    return isNoted ? catalog.findEvent(database, known.name) : undefined;
  } finally {
    locks.release();
  }
}

/** The execution has the definer's rights. Rows that the body sends go nowhere. */
export function* runBody(execution: Execution, database: string, event: EventDefinition): Task {
  execution.variables.set("time_zone", zoneOf(event).name);
  const own = execution.child({ variables: execution.variables.forProgram(event) });
  yield* new Machine(new Frame(own, compileEvent(execution, database, event)), NOBODY).run();
}
