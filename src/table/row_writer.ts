/**
 * The one way in which rows change. Statements, views, cascades and the filling of a new file all
 * come through here for defaults, triggers, checks, view conditions, partitions, keys and counts.
 *
 * @module
 */
import { assert } from "@std/assert";
import type { Task } from "../base/task.ts";
import { currentTime } from "../catalog/column_values.ts";
import type { TriggerDefinition } from "../catalog/definitions.ts";
import type { TableShape } from "../catalog/table_shape.ts";
import { duplicateEntry } from "../catalog/violations.ts";
import {
  ER_CHECK_CONSTRAINT_VIOLATED,
  ER_DUP_ENTRY,
  ER_NO_REFERENCED_ROW_2,
  ER_REPLACE_INACCESSIBLE_ROWS,
  ER_ROW_IS_REFERENCED_2,
  ER_VIEW_CHECK_FAILED,
} from "../errors/changes.ts";
import {
  ER_NO_PARTITION_FOR_GIVEN_VALUE,
  ER_ROW_DOES_NOT_MATCH_GIVEN_PARTITION_SET,
} from "../errors/partitions.ts";
import { isError, type SqlError } from "../errors/sql_error.ts";
import type { ChangeObserver, Execution } from "../execution/execution.ts";
import { Count, type Counts } from "../metrics/counts.ts";
import type { IndexUsage } from "../metrics/table_usage.ts";
import { Router } from "../query/partitions/router.ts";
import type { PlanRun } from "../query/runtime/plan_run.ts";
import type { Exact, Value } from "../values/types.ts";
import { AutoIncrement, type Counter } from "./auto_increment.ts";
import type { CompiledTarget } from "./compiled_target.ts";
import { type Assign, ForeignKeys } from "./foreign_keys.ts";
import { type PartialRow, RowRules } from "./row_rules.ts";
import { type Conflict, StoredTable } from "./stored_table.ts";

/** Where finished rows go: a `StoredTable`, or a new file that nobody else can see yet. */
export interface Destination {
  readonly shape: TableShape;
  readonly counter: Counter;
  /** Whether neither a row nor a lock is in a new row's way. */
  admits(row: readonly Value[]): boolean;
  /** Follows `admits`, with no pause between. */
  add(row: readonly Value[]): void;
}

export interface WriteOptions {
  readonly target?: CompiledTarget;
  /** Rows that break a key or a constraint are skipped with a warning. */
  readonly ignore?: boolean;
  readonly onDuplicate?: "replace" | "update";
  /** NULL for a NOT NULL column fails in any mode, as it does in an INSERT of one row. */
  readonly nullsFail?: boolean;
  /** Whether 0 stays in the AUTO_INCREMENT column, whatever the mode. */
  readonly keepsZero?: boolean;
  /** For rows from a binary log, which has what triggers did and may have the generated values. */
  readonly skipsTriggers?: boolean;
  readonly keepsGenerated?: boolean;
  /** How many cascades have led here. They fire no triggers. */
  readonly cascadeDepth?: number;
  /** Of the index by which the rows to change are found. */
  readonly usage?: IndexUsage;
}

const IGNORABLE = [
  ER_DUP_ENTRY,
  ER_NO_REFERENCED_ROW_2,
  ER_ROW_IS_REFERENCED_2,
  ER_CHECK_CONSTRAINT_VIOLATED,
  ER_VIEW_CHECK_FAILED,
  ER_NO_PARTITION_FOR_GIVEN_VALUE,
  ER_ROW_DOES_NOT_MATCH_GIVEN_PARTITION_SET,
];

export class RowWriter {
  inserted = 0;
  /** Rows that an update reached, and those of them that it changed. */
  matched = 0;
  changed = 0;
  deleted = 0;
  /** The first AUTO_INCREMENT value that was generated and stored, and the last one stored. */
  firstGenerated: Exact | undefined;
  lastAutoValue: Exact = 0;
  readonly rules: RowRules;
  private readonly execution: Execution;
  private readonly autoIncrement: AutoIncrement | undefined;
  private readonly triggers: readonly TriggerDefinition[] = [];
  private readonly foreignKeys: ForeignKeys | undefined;
  private readonly router: Router | undefined;
  private readonly discardsRows: boolean;
  /** Absent while a new file is filled. */
  private readonly usage: IndexUsage | undefined;
  private readonly counts: Counts;
  /** A replica makes the cascades itself, so nobody is told of those. */
  private readonly observer: ChangeObserver | undefined;
  /** Whether no SQL runs for a row, and no other table is looked at. */
  private readonly isPlain: boolean;

  constructor(
    private readonly run: PlanRun,
    readonly destination: Destination,
    private readonly options: WriteOptions,
  ) {
    const { shape } = destination;
    const counter = shape.definition.discardsRows ? { nextAutoIncrement: 1 } : destination.counter;
    const { cascadeDepth = 0, keepsZero = false, target } = options;
    const stored = destination instanceof StoredTable ? destination : undefined;
    this.execution = run.execution;
    this.usage = options.usage ?? stored?.table.usage.of(null);
    this.counts = run.counts;
    this.rules = RowRules.of(run.execution, shape);
    if (shape.autoIncrementColumn >= 0) {
      this.autoIncrement = new AutoIncrement(run.execution, shape, counter, keepsZero, stored);
    }
    if (stored !== undefined && cascadeDepth === 0) {
      if (!options.skipsTriggers) this.triggers = shape.definition.triggers;
      this.observer = run.execution.layers.observeRows(run.execution, stored.table);
    }
    this.foreignKeys = stored &&
      ForeignKeys.of(
        stored,
        cascadeDepth,
        (child) => new RowWriter(run, child, { nullsFail: true, cascadeDepth: cascadeDepth + 1 }),
      );
    this.router = shape.partitioning &&
      new Router(run.execution, shape, target?.planned.source.leaves);
    this.discardsRows = shape.definition.discardsRows === true;
    this.isPlain = !this.discardsRows && this.triggers.length === 0 &&
      this.foreignKeys === undefined && this.router === undefined &&
      !this.rules.hasExpressions && target?.checkViews === undefined;
  }

  /** Whether nothing reads the new rows or their index entries before the statement ends. */
  get canBatch(): boolean {
    const { options: { onDuplicate, target }, destination: { shape } } = this;
    return this.isPlain && onDuplicate === undefined && target?.assign === undefined &&
      !this.rules.computesDefaults && !this.autoIncrement?.readsIndex &&
      !shape.secondaryIndexes.some((index) => index.isUnique);
  }

  /**
   * `rowsLeft` counts this row and those to follow, or is 0 if unknown. `found` is for ON DUPLICATE
   * KEY UPDATE. Returns a task only if there may be something to wait for.
   */
  insert(given: PartialRow, rowsLeft = 0, found?: readonly Value[]): Task | undefined {
    if (!this.isPlain || given.includes(undefined)) {
      return this.attempt(this.completeAndStore(given, rowsLeft, found));
    }
    const row = given as Value[];
    const isLeftOut = this.holdPlace(row);
    this.rules.rejectNulls(this.execution, row, this.options.nullsFail);
    const isGenerated = this.number(row, isLeftOut, rowsLeft);
    if (!this.destination.admits(row)) {
      return this.attempt(this.store(row, isGenerated, found));
    }
    this.destination.add(row);
    this.observer?.changed(undefined, row);
    this.countInserted(row, isGenerated);
    return undefined;
  }

  /** Makes the statement's assignments. The caller holds the row's lock. */
  update(rowKey: string, found: readonly Value[]): Task {
    return this.attempt(
      this.updateRow(rowKey, (row) => this.options.target?.assign?.(this.run, row, found)),
    );
  }

  /** The caller holds the row's lock. */
  remove(rowKey: string): Task {
    return this.attempt(this.removeRow(rowKey));
  }

  private get stored(): StoredTable {
    const { destination } = this;
    assert(destination instanceof StoredTable, "A new file only takes new rows");
    return destination;
  }

  private attempt(change: Task): Task {
    return this.options.ignore ? this.ignoringFailure(change) : change;
  }

  private *ignoringFailure(change: Task): Task {
    const transaction = this.execution.transaction.open();
    // Only a foreign key can fail after something has been written.
    const savepoint = this.foreignKeys && transaction.savepoint();
    try {
      yield* change;
    } catch (error) {
      if (!IGNORABLE.some((kind) => isError(error, kind))) throw error;
      if (savepoint !== undefined) transaction.rollbackTo(savepoint);
      this.execution.note(error as SqlError, "Warning");
    } finally {
      if (savepoint !== undefined) transaction.release(savepoint);
    }
  }

  private *completeAndStore(
    given: PartialRow,
    rowsLeft: number,
    found: readonly Value[] | undefined,
  ): Task {
    if (given.includes(undefined)) {
      yield* this.rules.fillDefaults(this.run, given, this.hasTrigger("BEFORE", "INSERT"));
    }
    const row = given as Value[];
    let isLeftOut = this.holdPlace(row);
    if (this.triggers.length > 0) {
      yield* this.fire("BEFORE", "INSERT", undefined, row);
      isLeftOut = this.holdPlace(row) || isLeftOut;
    }
    if (this.rules.hasExpressions) yield* this.finish(row);
    else this.rules.rejectNulls(this.execution, row, this.options.nullsFail);
    // A row that fits no partition takes no AUTO_INCREMENT value, unless that decides where it goes.
    if (this.router?.needsAutoIncrement === false) this.router.place(row);
    const isGenerated = this.number(row, isLeftOut, rowsLeft);
    if (this.router?.needsAutoIncrement) this.router.place(row);
    if (!this.isPlain) yield* this.checkViews(row);
    if (!this.discardsRows) return yield* this.store(row, isGenerated, found);
    this.observer?.changed(undefined, row);
    this.countInserted(row, isGenerated);
    if (this.triggers.length > 0) yield* this.fire("AFTER", "INSERT", undefined, row);
  }

  /** Until a row has passed its table's rules it takes no AUTO_INCREMENT value, and has 0 there. */
  private holdPlace(row: Value[]): boolean {
    const column = this.destination.shape.autoIncrementColumn;
    const isLeftOut = column >= 0 && row[column] === null;
    if (isLeftOut) row[column] = 0;
    return isLeftOut;
  }

  /** Returns whether a value was generated. */
  private number(row: Value[], isLeftOut: boolean, rowsLeft: number): boolean {
    const column = this.destination.shape.autoIncrementColumn;
    if (isLeftOut && row[column] === 0) row[column] = null;
    return this.autoIncrement?.assign(row, rowsLeft) ?? false;
  }

  private finish(row: Value[]): Task {
    return this.rules.finish(this.run, row, this.options.nullsFail, this.options.keepsGenerated);
  }

  private *checkViews(row: Value[]): Task {
    const { target } = this.options;
    const failed = target?.checkViews === undefined ? -1 : yield* target.checkViews(this.run, row);
    if (target && failed >= 0) throw ER_VIEW_CHECK_FAILED({ view: target.viewNames[failed] });
  }

  private *store(row: Value[], isGenerated: boolean, found: readonly Value[] | undefined): Task {
    const { destination, options: { ignore = false, onDuplicate, target } } = this;
    const checkParents = this.foreignKeys?.parentChecks(row, undefined);
    const goesOn = ignore || onDuplicate !== undefined;
    const isClear = checkParents === undefined && destination.admits(row);
    if (isClear) destination.add(row);
    while (!isClear) {
      const conflict = yield* this.stored.store(row, undefined, checkParents, goesOn);
      if (conflict === undefined) break;
      if (isGenerated && onDuplicate !== "replace") this.autoIncrement?.takeBack(row);
      // A counter that has run out repeats its last value, whose row is not to be replaced.
      const isExhausted = isGenerated && onDuplicate === "replace" &&
        conflict.index.columns[0] === this.stored.table.autoIncrementColumn;
      if (onDuplicate === undefined || isExhausted) throw this.duplicate(conflict, row);
      yield* this.stored.lockRow(conflict.rowKey);
      if (onDuplicate === "update") {
        return yield* this.updateRow(
          conflict.rowKey,
          (old) => target?.assign?.(this.run, old, found, row),
        );
      }
      if (!(yield* this.makeWay(conflict, row))) return this.countInserted(row, isGenerated);
    }
    this.observer?.changed(undefined, row);
    this.countInserted(row, isGenerated);
    if (this.triggers.length > 0) yield* this.fire("AFTER", "INSERT", undefined, row);
  }

  /** For REPLACE. Returns false if the row in the way is the very same, and may stay. */
  private *makeWay({ index, rowKey }: Conflict, row: readonly Value[]): Task<boolean> {
    const { stored } = this;
    const oldRow = stored.fetch(rowKey);
    if (oldRow === undefined) return true;
    const checkShown = this.options.target?.checkShown;
    if (checkShown && (yield* checkShown(this.run, oldRow)) >= 0) {
      throw ER_REPLACE_INACCESSIBLE_ROWS();
    }
    // MySQL counts such a row once, if its search ended at the last unique key.
    const mayStay = this.triggers.length === 0 && this.foreignKeys === undefined &&
      index === stored.table.indexes.findLast(({ isUnique }) => isUnique);
    if (mayStay && oldRow.every((value, at) => value === row[at])) return false;
    yield* this.removeRow(rowKey);
    return true;
  }

  private countInserted(row: readonly Value[], isGenerated: boolean): void {
    this.inserted++;
    this.counts[Count.INSERTED]++;
    if (this.usage !== undefined) this.usage.inserted++;
    this.noteAutoValue(row);
    if (isGenerated) this.firstGenerated ??= this.lastAutoValue;
  }

  private noteAutoValue(row: readonly Value[]): void {
    if (this.autoIncrement === undefined) return;
    this.autoIncrement.note(row);
    this.lastAutoValue = row[this.destination.shape.autoIncrementColumn] as Exact;
  }

  /** The caller holds the row's lock. */
  *updateRow(rowKey: string, assign: Assign): Task {
    const { execution, stored, foreignKeys, options: { ignore = false, nullsFail, target } } = this;
    const oldRow = stored.fetch(rowKey);
    if (oldRow === undefined) return;
    const row = oldRow.slice();
    const assigning = assign(row);
    if (assigning !== undefined) yield* assigning;
    if (this.triggers.length > 0) yield* this.fire("BEFORE", "UPDATE", oldRow, row);
    this.matched++;
    this.rules.rejectNulls(execution, row, nullsFail);
    if (row.some((value, column) => value !== oldRow[column])) {
      for (const column of target?.stamped ?? []) {
        if (row[column] === oldRow[column]) {
          row[column] = currentTime(stored.table.columns[column], execution);
        }
      }
      if (!this.isPlain) {
        yield* this.finish(row);
        yield* this.checkViews(row);
        this.router?.place(row);
      }
      const checkParents = foreignKeys?.parentChecks(row, oldRow);
      const conflict = yield* stored.store(row, { key: rowKey, row: oldRow }, checkParents, ignore);
      if (conflict !== undefined) throw this.duplicate(conflict, row);
      if (foreignKeys !== undefined) yield* foreignKeys.followInChildren(oldRow, row);
      this.observer?.changed(oldRow, row);
      this.changed++;
      this.counts[Count.UPDATED]++;
      if (this.usage !== undefined) this.usage.updated++;
      this.noteAutoValue(row);
    }
    if (this.triggers.length > 0) yield* this.fire("AFTER", "UPDATE", oldRow, row);
  }

  private *removeRow(rowKey: string): Task {
    const row = this.stored.fetch(rowKey);
    if (row === undefined) return;
    if (this.triggers.length > 0) yield* this.fire("BEFORE", "DELETE", row, undefined);
    yield* this.stored.remove({ key: rowKey, row });
    if (this.foreignKeys !== undefined) yield* this.foreignKeys.followInChildren(row, undefined);
    this.observer?.changed(row, undefined);
    this.deleted++;
    this.counts[Count.DELETED]++;
    if (this.usage !== undefined) this.usage.deleted++;
    if (this.triggers.length > 0) yield* this.fire("AFTER", "DELETE", row, undefined);
  }

  private duplicate({ index }: Conflict, row: readonly Value[]): SqlError {
    return duplicateEntry(this.stored.table.name, index, row, this.execution);
  }

  private hasTrigger(
    timing: TriggerDefinition["timing"],
    event: TriggerDefinition["event"],
  ): boolean {
    return this.triggers.some((trigger) => trigger.timing === timing && trigger.event === event);
  }

  private *fire(
    timing: TriggerDefinition["timing"],
    event: TriggerDefinition["event"],
    oldRow: readonly Value[] | undefined,
    newRow: Value[] | undefined,
  ): Task {
    const { execution, stored } = this;
    for (const trigger of this.triggers) {
      if (trigger.timing !== timing || trigger.event !== event) continue;
      yield* execution.layers.fireTrigger(execution, stored.table, trigger, oldRow, newRow);
    }
  }
}
