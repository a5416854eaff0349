/**
 * Creates, moves and removes the files of tables and other objects, atomically.
 *
 * Invariant: a table file that comes to a path has a header whose log position lies after every
 * record for that path. So it never picks up the records of the file that was there before.
 *
 * @module
 */
import type { Task } from "../../base/task.ts";
import { isError } from "../../errors/sql_error.ts";
import { ER_CRASHED_ON_USAGE } from "../../errors/storage.ts";
import { FilePlan } from "../../storage/file_plan.ts";
import { saveTable } from "../checkpoints.ts";
import type { StoreParts } from "../store_parts.ts";
import type { TableStore } from "../table_store.ts";
import { FileBuilder, type TableBuilder } from "./table_builder.ts";

export type FileChange =
  | { readonly kind: "install"; readonly builder: TableBuilder; readonly path: string }
  /** `staged` is a synced table file in the work folder, whose header names no log. */
  | { readonly kind: "place"; readonly staged: string; readonly path: string }
  | { readonly kind: "rename" | "copy"; readonly from: string; readonly to: string }
  | { readonly kind: "write"; readonly path: string; readonly bytes: Uint8Array }
  /** `removeFolder` removes what is in the folder too. */
  | { readonly kind: "remove" | "createFolder" | "removeFolder"; readonly path: string };

function touches(change: FileChange, path: string): boolean {
  if ("from" in change) return change.from === path || change.to === path;
  return change.kind === "removeFolder" ? path.startsWith(`${change.path}/`) : change.path === path;
}

/** The tables that are renamed or copied. A damaged one is moved as it is. */
function openSources(parts: StoreParts, changes: readonly FileChange[]): Set<TableStore> {
  const sources = new Set<TableStore>();
  for (const change of changes) {
    if (!("from" in change) || !change.from.endsWith(".tbl")) continue;
    try {
      const table = parts.tables.open(change.from);
      if (table !== undefined) sources.add(table);
    } catch (error) {
      if (!isError(error, ER_CRASHED_ON_USAGE)) throw error;
    }
  }
  return sources;
}

function* addToPlan(plan: FilePlan, change: FileChange): Task<void> {
  switch (change.kind) {
    case "install":
      if (!(change.builder instanceof FileBuilder)) throw new Error("Cannot install a revision");
      return plan.install(yield* change.builder.seal(), change.path);
    case "place":
      return plan.install(change.staged, change.path);
    case "rename":
      return plan.rename(change.from, change.to);
    case "copy":
      return yield* plan.copy(change.from, change.to);
    case "write":
      return yield* plan.write(change.path, change.bytes);
    case "remove":
      return plan.remove(change.path);
    case "createFolder":
      return plan.createFolder(change.path);
    case "removeFolder":
      return plan.removeFolder(change.path);
  }
}

function* carryOut(
  parts: StoreParts,
  changes: readonly FileChange[],
  sources: Set<TableStore>,
): Task<void> {
  const plan = new FilePlan(parts.work, parts.guard);
  try {
    // What is copied into the new files must not be more durable than the commits it came from.
    yield* parts.log.sync();
    for (const table of sources) {
      // Recovery passes over a packed table, so its header can stay as it is.
      if (table.readOnly) continue;
      if (table.isClosed || (parts.disk.isVolatile && !table.needsCheckpoint)) continue;
      yield* saveTable(parts, table);
    }
    const entry = yield* parts.history.carrier.unload(changes);
    for (const change of changes) yield* addToPlan(plan, change);
    yield* parts.history.commitPlan(plan, entry, () => parts.tables.replace(plan.changedPaths()));
  } finally {
    plan.discard();
  }
}

function* changeWhileStill(parts: StoreParts, changes: readonly FileChange[]): Task<void> {
  const isTouched = (table: TableStore): boolean =>
    changes.some((change: FileChange) => touches(change, table.path));
  const sources = openSources(parts, changes);
  // A table that is opened meanwhile takes no commit until its name is durable.
  const latecomers: TableStore[] = [];
  const holdIfTouched = (table: TableStore): void => {
    if (!isTouched(table)) return;
    table.latch.isHeld = table.gate.isHeld = true;
    latecomers.push(table);
  };
  parts.tables.watchers.add(holdIfTouched);
  try {
    yield* parts.whileStill(
      parts.tables.all().filter(isTouched),
      carryOut(parts, changes, sources),
    );
  } finally {
    parts.tables.watchers.delete(holdIfTouched);
    for (const table of latecomers) {
      table.gate.release();
      table.latch.release();
    }
  }
}

export function* changeFiles(parts: StoreParts, changes: readonly FileChange[]): Task<void> {
  try {
    yield* parts.namesLatch.around(changeWhileStill(parts, changes));
  } finally {
    for (const change of changes) if (change.kind === "install") change.builder.discard();
  }
}
