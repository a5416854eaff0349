/**
 * Writes tables to their files, so that the log can be cut.
 *
 * A round starts a new log segment, checkpoints each changed table in turn while commits go on,
 * and then removes the earlier segments.
 *
 * @module
 */
import type { Task } from "../base/task.ts";
import { FilePlan } from "../storage/file_plan.ts";
import type { Checkpoint } from "../storage/table_file.ts";
import { encodeHeader } from "../storage/table_header.ts";
import type { Draft, TableState } from "./draft.ts";
import type { Entry } from "./history/entry.ts";
import type { StoreParts } from "./store_parts.ts";
import type { TableStore } from "./table_store.ts";

/** Saves the states, all or none. The caller holds their tables' latches. */
function* saveStates(parts: StoreParts, states: readonly TableState[], entry?: Entry): Task<void> {
  const { guard, log } = parts;
  guard.check();
  const checkpoints = states.map(({ table, trees, definition }: TableState) => {
    table.versions.prune();
    table.hasUnsavedCommits = false;
    return table.file.beginCheckpoint(trees, definition, log.settledPosition());
  });
  try {
    for (const [index, { table }] of states.entries()) {
      yield* table.file.writePages(checkpoints[index]);
      yield* guard.sync(table.file.space.file);
    }
    // A commit that was not synced must not outlive a crash in this table alone.
    yield* log.sync();
    if (states.length === 1 && entry === undefined) {
      yield* guard.critical(states[0].table.file.writeHeaders(checkpoints[0]));
    } else yield* writeHeadersTogether(parts, states, checkpoints, entry);
  } catch (error) {
    for (const [index, { table }] of states.entries()) {
      table.hasUnsavedCommits = true;
      // After a failed disk either header may count, so the pages of both stay frozen.
      if (guard.failure === undefined) table.file.abandonCheckpoint(checkpoints[index]);
    }
    throw error;
  }
  for (const [index, { table }] of states.entries()) table.file.endCheckpoint(checkpoints[index]);
}

function* writeHeadersTogether(
  parts: StoreParts,
  states: readonly TableState[],
  checkpoints: readonly Checkpoint[],
  entry: Entry | undefined,
): Task<void> {
  const plan = new FilePlan(parts.work, parts.guard);
  for (const [index, { table }] of states.entries()) {
    plan.setHeader(table.path, encodeHeader(checkpoints[index].header), table.file.staleCopy ?? 0);
  }
  try {
    yield* parts.history.commitPlan(plan, entry);
  } finally {
    plan.discard();
  }
}

/** Makes drafts durable without the log. They must be published in the turn in which it returns. */
export function* saveDrafts(
  parts: StoreParts,
  drafts: readonly Draft[],
  entry: Entry | undefined,
): Task<void> {
  const lasting = drafts.filter((draft: Draft) => !draft.table.isTemporary);
  if (lasting.length > 0 || entry !== undefined) yield* saveStates(parts, lasting, entry);
}

/** Commits drafts that change definitions, with the entry of the statement that made them. */
export function* commitDrafts(
  parts: StoreParts,
  drafts: readonly Draft[],
  publish: () => void,
): Task<void> {
  const { disk, history } = parts;
  const entry = yield* history.carrier.unload();
  if (disk.isVolatile) return yield* history.log(undefined, entry, true, publish);
  yield* saveDrafts(parts, drafts, entry);
  publish();
}

export function abandonDrafts(parts: StoreParts, drafts: readonly Draft[]): void {
  // After a failed disk a header may name their pages, which therefore must not be reused.
  if (parts.guard.failure === undefined) { for (const draft of drafts) draft.abandon(); }
}

/** Saves the tables' committed state, as of one moment. The caller holds their latches. */
export function* saveTables(parts: StoreParts, tables: readonly TableStore[]): Task<void> {
  const states = tables.map((table) => ({
    table,
    trees: table.file.trees,
    definition: table.definition,
  }));
  if (states.length > 0) yield* saveStates(parts, states);
}

export function saveTable(parts: StoreParts, table: TableStore): Task<void> {
  return saveTables(parts, [table]);
}

export function* saveTableIfChanged(parts: StoreParts, table: TableStore): Task<void> {
  if (!table.isClosed && table.needsCheckpoint) yield* saveTable(parts, table);
}

export function checkpointAll(parts: StoreParts): Task<void> {
  return parts.roundLatch.around(runRound(parts));
}

function* runRound(parts: StoreParts): Task<void> {
  const { history, log, namesLatch } = parts;
  // A rotation would make the commits that it finds visible without a replica's confirmation.
  const rotation = history.follower?.confirms ? history.whileQuiet(log.rotate()) : log.rotate();
  const oldSegments = yield* rotation;
  for (const table of parts.tables.all()) {
    yield* table.latch.around(saveTableIfChanged(parts, table));
  }
  yield* history.save();
  if (oldSegments.length === 0) return;
  // A dropped table needs its records until its removal is durable.
  yield* namesLatch.acquire();
  namesLatch.release();
  yield* log.removeSegments(oldSegments);
}
