/**
 * Cuts ranges of keys out of all the trees of some tables and puts other entries in, together with
 * new definitions. It is one checkpoint of those tables, so all of it happens or none. The log is
 * not used.
 *
 * @module
 */
import type { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Task } from "../../base/task.ts";
import { ER_TABLE_DEF_CHANGED } from "../../errors/storage.ts";
import type { Tree } from "../../storage/tree/tree.ts";
import type { Exact } from "../../values/types.ts";
import { abandonDrafts, commitDrafts } from "../checkpoints.ts";
import { Draft } from "../draft.ts";
import type { StoreParts } from "../store_parts.ts";
import type { TableStore } from "../table_store.ts";
import { WriteReader } from "../writes/write_reader.ts";
import type { FileBuilder } from "./table_builder.ts";

/** Counted, not timed, so that a simulation's seed replays. */
const STEPS_PER_PAUSE = 64;

export interface Graft {
  /** Nobody else may be using it. */
  readonly table: TableStore;
  /** Each is `[low, high)`, where an empty buffer is no bound. */
  readonly cuts: readonly { readonly low: ByteBuffer; readonly high: ByteBuffer }[];
  /** Has the entries to put in, under the same numbers of trees. */
  readonly scion?: FileBuilder;
  readonly definition: Uint8Array;
  readonly nextAutoIncrement: Exact;
}

export function graftTables(parts: StoreParts, grafts: readonly Graft[]): Task {
  return parts.whileStill(grafts.map(({ table }) => table), commit(parts, grafts));
}

function* commit(parts: StoreParts, grafts: readonly Graft[]): Task {
  if (grafts.some(({ table }) => table.isClosed)) throw ER_TABLE_DEF_CHANGED();
  const counters = grafts.map(({ table }) => table.nextAutoIncrement);
  const drafts = grafts.map(({ table }) => new Draft(table));
  const publish = (): void => {
    const sequence = parts.snapshots.advance();
    for (const draft of drafts) {
      draft.publish(sequence);
      // The new definition does not describe the rows that an earlier snapshot would find.
      draft.table.arrivedAt = sequence;
      draft.table.hasUnsavedCommits = parts.disk.isVolatile;
    }
  };
  try {
    for (const [at, graft] of grafts.entries()) yield* applyTo(parts, drafts[at], graft);
    for (const { table, nextAutoIncrement } of grafts) table.nextAutoIncrement = nextAutoIncrement;
    yield* commitDrafts(parts, drafts, publish);
  } catch (error) {
    for (const [at, { table }] of grafts.entries()) table.nextAutoIncrement = counters[at];
    abandonDrafts(parts, drafts);
    throw error;
  }
}

function* applyTo(
  parts: StoreParts,
  draft: Draft,
  { table: { file }, cuts, scion, definition }: Graft,
): Task {
  draft.definition = definition;
  for (const tree of draft.trees) {
    for (const { low, high } of cuts) {
      for (let steps = 1; tree.removeSome(low, high); steps++) {
        parts.cache.requireRoom();
        if (steps % STEPS_PER_PAUSE === 0) yield;
      }
    }
  }
  if (scion === undefined) return;
  file.nextRowNumber = Math.max(file.nextRowNumber, scion.nextRowNumber);
  for (const tree of scion.trees) yield* copyEntries(parts, tree, draft.tree(tree.id));
}

function* copyEntries({ cache }: StoreParts, source: Tree, target: Tree): Task {
  const reader = new WriteReader();
  try {
    reader.start(source);
    for (let steps = 1; reader.cursor.next(); steps++) {
      cache.requireRoom();
      reader.applyTo(target);
      if (steps % STEPS_PER_PAUSE === 0) yield;
    }
  } finally {
    reader.cursor.close();
  }
}
