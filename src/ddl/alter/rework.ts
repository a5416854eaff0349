/**
 * Works on a table's rows while others write to it. The work starts from one moment, and then
 * follows the difference to a later one, round after round, until little is left for the last
 * round, in which the table is locked.
 *
 * Invariant: a round takes out all the rows that went before it puts in any that came. So the work
 * only ever holds rows of one committed state, and a duplicate that it meets is a real one.
 *
 * @module
 */
import type { Task } from "../../base/task.ts";
import type { Redefinition } from "../../catalog/redefinitions.ts";
import type { Cursor, Moment } from "../../transaction/mod.ts";
import type { Value } from "../../values/types.ts";
import type { SchemaLocks } from "../locking.ts";
import type { Alteration } from "./alteration.ts";
import { ReferenceWatch } from "./reference_watch.ts";

const FEW_CHANGES = 100;
const MAX_ROUNDS = 20;

/** Is shown each row that a round takes out or puts in, with the new columns. */
export type RowObserver = (row: readonly Value[]) => void;

/** The cursors that it is given stand on rows of the table as it is before the alteration. */
export interface Rework {
  build(moment: Moment): Task;
  remove(row: Cursor): Task | void;
  add(row: Cursor): Task | void;
  /** Reads a tree of the altered table, which has been brought up to `moment`. */
  cursor(tree: number, moment: Moment): Cursor;
  /** Writes what there is so far, so that `install` has little left to write. */
  stage(): Task;
  install(locks: SchemaLocks, redefinitions: readonly Redefinition[]): Task;
  discard(): void;
}

/** `run` it, `finish` once writers are locked out, install `rework`, and `discard` in any case. */
export class ReworkRun<Work extends Rework> {
  readonly rework: Work;
  private moment: Moment;
  private readonly watches: readonly ReferenceWatch[];

  constructor(private readonly alteration: Alteration, start: (observe: RowObserver) => Work) {
    this.watches = alteration.newForeignKeys.map((key) => new ReferenceWatch(alteration, key));
    this.rework = start((row) => this.watches.forEach((watch) => watch.note(row)));
    this.moment = alteration.draft.execution.instance.store.takeMoment();
  }

  *run(): Task {
    const { table, draft: { execution }, readsRows } = this.alteration;
    const { rowCount } = table.store;
    execution.session.progress = (): string => {
      if (execution.rowNumber >= rowCount) return "altering table: writing";
      return `altering table: reading rows, ${Math.floor(100 * execution.rowNumber / rowCount)}%`;
    };
    if (readsRows) yield* this.rework.build(this.moment);
    yield* this.rework.stage();
    // Rounds that no longer get shorter would never end.
    for (let round = 1, before = Infinity; round <= MAX_ROUNDS; round++) {
      execution.session.progress = () => `altering table: catching up, round ${round}`;
      const changes = yield* this.catchUp();
      if (changes <= FEW_CHANGES) return;
      yield* this.rework.stage();
      if (changes >= before) break;
      before = changes;
    }
    yield* this.catchUp();
  }

  *finish(): Task {
    yield* this.catchUp();
    this.moment.close();
  }

  /** Returns how many rows went or came. */
  private *catchUp(): Task<number> {
    const { rework, moment: earlier, alteration: { table: { store }, draft, readsRows } } = this;
    if (!readsRows) return 0;
    const now = this.moment = draft.execution.instance.store.takeMoment();
    try {
      const gone = yield* earlier.forEachRowNotAt(now, store, (row) => rework.remove(row));
      const come = yield* now.forEachRowNotAt(earlier, store, (row) => rework.add(row));
      for (const watch of this.watches) {
        yield* watch.verify(earlier, now, (tree) => rework.cursor(tree, now));
      }
      return gone + come;
    } finally {
      earlier.close();
    }
  }

  discard(): void {
    this.moment.close();
    for (const part of [this.rework, ...this.watches]) part.discard();
  }
}
