/**
 * New definitions for tables that must take effect together with a change to other files, as those
 * of a renamed table's children must. They are listed in one file, which is written atomically with
 * that change and removed once each table has its own. Doing so twice is harmless, so after a crash
 * it is simply done again.
 *
 * @module
 */
import type { Task } from "../base/task.ts";
import type { FileChange, Store } from "../transaction/mod.ts";
import type { TableDefinition } from "./definitions.ts";
import { type QualifiedName, tablePath } from "./file_names.ts";
import { decodeDefinition, encodeDefinition } from "./stored_json.ts";

const LIST_PATH = "#redefinitions";

/** Must be able to read the rows and indexes as they are. */
export interface Redefinition extends QualifiedName {
  readonly definition: TableDefinition;
}

export function listRedefinitions(tables: readonly Redefinition[]): FileChange {
  return { kind: "write", path: LIST_PATH, bytes: encodeDefinition({ tables }) };
}

/** Returns the tables that it has changed. */
export function* completeRedefinitions(store: Store): Task<readonly QualifiedName[]> {
  if (!store.disk.exists(LIST_PATH)) return [];
  const list = store.disk.readFile(LIST_PATH);
  const { tables } = decodeDefinition<{ tables: Redefinition[] }>(list, LIST_PATH);
  for (const table of tables) yield* uninterrupted(redefine(store, table));
  yield* uninterrupted(store.changeFiles([{ kind: "remove", path: LIST_PATH }]));
  return tables;
}

export function* redefine(store: Store, { database, name, definition }: Redefinition): Task {
  const table = store.openTable(tablePath(database, name));
  if (table !== undefined) yield* store.redefineTable(table, encodeDefinition(definition));
}

/** Turns the pauses that a task offers into waits, at which KILL does not end it. */
function* uninterrupted(task: Task): Task {
  let step = task.next();
  while (!step.done) {
    const resume = yield (step.value ?? Promise.resolve()).then(
      (outcome: unknown) => () => task.next(outcome),
      (error: unknown) => () => task.throw(error),
    );
    step = (resume as () => typeof step)();
  }
}
