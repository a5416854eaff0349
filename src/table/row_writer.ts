/** All that inserting, updating or deleting one row involves: triggers, rules, keys and counts. */
import type { Task } from "../base/task.ts";
import { currentTime } from "../catalog/column_values.ts";
import type { TriggerDefinition } from "../catalog/definitions.ts";
import { ROW_TREE } from "../catalog/table_shape.ts";
import { duplicateEntry } from "../catalog/violations.ts";
import {
  ER_CHECK_CONSTRAINT_VIOLATED,
  ER_DUP_ENTRY,
  ER_NO_REFERENCED_ROW_2,
  ER_ROW_IS_REFERENCED_2,
  ER_VIEW_CHECK_FAILED,
} from "../errors/changes.ts";
import { isError, type SqlError } from "../errors/sql_error.ts";
import type { Execution } from "../execution/execution.ts";
import type { Target } from "../query/changes.ts";
import {
  compileAssignments,
  type CompiledAssignments,
  type CompiledTests,
  compileTests,
  type RowSurroundings,
} from "../query/generate/compile.ts";
import type { PlanRun } from "../query/runtime/plan_run.ts";
import type { Exact, Value } from "../values/types.ts";
import { AutoIncrement } from "./auto_increment.ts";
import { type PartialRow, RowRules } from "./row_rules.ts";
import { type Conflict, TableWriter } from "./stored_table.ts";

/** A planned target, compiled. */
export class CompiledTarget {
  readonly assign: CompiledAssignments | undefined;
  readonly checkViews: CompiledTests | undefined;
  /** For each condition of `checkViews`. */
  readonly viewNames: readonly string[];
  /** The ON UPDATE CURRENT_TIMESTAMP columns that the statement does not set itself. */
  readonly stamped: readonly number[];

  constructor(readonly planned: Target, surroundings: RowSurroundings = {}) {
    const { table, source, assignments, viewChecks } = planned;
    if (assignments.length > 0) this.assign = compileAssignments(source, assignments, surroundings);
    const conditions = viewChecks.flatMap((check) => check.conditions);
    if (conditions.length > 0) this.checkViews = compileTests(source, conditions, false);
    this.viewNames = viewChecks.flatMap(({ view, conditions }) => conditions.map(() => view));
    this.stamped = table.columns.flatMap(({ onUpdateNow }, at) =>
      onUpdateNow && !assignments.some(({ column }) => column === at) ? at : []
    );
  }
}

export interface ChangeOptions {
  /** Rows that break a key or a constraint are skipped with a warning. */
  readonly ignore: boolean;
  readonly onDuplicate?: "replace" | "update";
  /** NULL for a NOT NULL column fails in any mode, as it does in an INSERT of one row. */
  readonly nullsFail?: boolean;
}

const IGNORABLE = [
  ER_DUP_ENTRY,
  ER_NO_REFERENCED_ROW_2,
  ER_ROW_IS_REFERENCED_2,
  ER_CHECK_CONSTRAINT_VIOLATED,
  ER_VIEW_CHECK_FAILED,
];

export class RowChanger {
  inserted = 0;
  /** Rows that an update reached, and those of them that it changed. */
  matched = 0;
  changed = 0;
  deleted = 0;
  /** The first AUTO_INCREMENT value that was generated and stored, and the last one stored. */
  firstGenerated: Exact | undefined;
  lastAutoValue: Exact = 0;
  readonly rules: RowRules;
  readonly writer: TableWriter;
  private readonly execution: Execution;
  private readonly autoIncrement: AutoIncrement | undefined;
  private readonly triggers: readonly TriggerDefinition[];

  constructor(
    private readonly run: PlanRun,
    private readonly target: CompiledTarget,
    private readonly options: ChangeOptions,
  ) {
    const { table } = target.planned;
    this.execution = run.execution;
    this.rules = RowRules.of(run.execution, table);
    this.writer = new TableWriter(run, table);
    this.triggers = table.definition.triggers;
    if (table.autoIncrementColumn >= 0) {
      this.autoIncrement = new AutoIncrement(this.writer, table.autoIncrementColumn);
    }
  }

  /** `rowsLeft` counts this row and those to follow, or is 0 if unknown. `found` is for ON DUPLICATE KEY UPDATE. */
  insert(row: PartialRow, rowsLeft = 0, found?: readonly Value[]): Task {
    return this.attempt(this.insertRow(row, rowsLeft, found));
  }

  /** The caller holds the row's lock. */
  update(rowKey: string, found: readonly Value[]): Task {
    return this.attempt(this.updateRow(rowKey, found));
  }

  /** The caller holds the row's lock. */
  remove(rowKey: string): Task {
    return this.attempt(this.removeRow(rowKey));
  }

  private attempt(change: Task): Task {
    return this.options.ignore ? this.ignoringFailure(change) : change;
  }

  private *ignoringFailure(change: Task): Task {
    const transaction = this.execution.transaction.open();
    // Only a cascade can fail after something has been written.
    const savepoint = this.writer.foreignKeys && transaction.savepoint();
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

  private *insertRow(
    given: PartialRow,
    rowsLeft: number,
    found: readonly Value[] | undefined,
  ): Task {
    const { execution, rules, writer, autoIncrement, options } = this;
    const column = writer.table.autoIncrementColumn;
    const hasTriggers = this.triggers.length > 0;
    if (given.includes(undefined)) {
      yield* rules.fillDefaults(execution, given, this.hasTrigger("BEFORE", "INSERT"));
    }
    const row = given as Value[];
    if (hasTriggers) {
      const isLeftOut = column >= 0 && row[column] === null;
      if (isLeftOut) row[column] = 0;
      yield* this.fire("BEFORE", "INSERT", undefined, row);
      if (isLeftOut && row[column] === 0) row[column] = null;
    }
    const isGenerated = autoIncrement?.assign(row, rowsLeft) ?? false;
    if (rules.hasExpressions) yield* rules.finish(execution, row, options.nullsFail ?? false);
    else rules.rejectNulls(execution, row, options.nullsFail ?? false);
    if (this.target.checkViews !== undefined) yield* this.checkViews(row);

    for (let conflict; (conflict = yield* writer.insert(row)) !== undefined;) {
      if (isGenerated && options.onDuplicate !== "replace") autoIncrement!.takeBack(row);
      if (options.onDuplicate === undefined) throw this.duplicate(conflict, row);
      if (yield* writer.lock(ROW_TREE, conflict.rowKey, "exclusive")) continue;
      if (options.onDuplicate === "update") {
        return yield* this.updateRow(conflict.rowKey, found, row);
      }
      // Replacing a row by itself changes nothing, and MySQL counts it once if its
      // search ended at the last unique key.
      const isPlain = !hasTriggers && writer.foreignKeys === undefined &&
        conflict.index === writer.table.indexes.findLast((index) => index.isUnique);
      if (isPlain && writer.fetch(conflict.rowKey)?.every((value, at) => value === row[at])) break;
      yield* this.removeRow(conflict.rowKey);
    }
    this.inserted++;
    if (autoIncrement !== undefined) {
      autoIncrement.note(row);
      this.lastAutoValue = row[column] as Exact;
      if (isGenerated) this.firstGenerated ??= this.lastAutoValue;
    }
    if (hasTriggers) yield* this.fire("AFTER", "INSERT", undefined, row);
  }

  private *updateRow(
    rowKey: string,
    found: readonly Value[] | undefined,
    rejected?: readonly Value[],
  ): Task {
    const { execution, rules, writer, target, options } = this;
    const { table } = writer;
    const oldRow = writer.fetch(rowKey);
    if (oldRow === undefined) return;
    const row = oldRow.slice();
    const isChanged = (): boolean => row.some((value, column) => value !== oldRow[column]);
    if (target.assign !== undefined) yield* target.assign(this.run, row, found, rejected);
    if (this.triggers.length > 0) yield* this.fire("BEFORE", "UPDATE", oldRow, row);
    this.matched++;
    rules.rejectNulls(execution, row, options.nullsFail ?? false);
    if (isChanged()) {
      for (const column of target.stamped) {
        if (row[column] === oldRow[column]) {
          row[column] = currentTime(table.columns[column], execution);
        }
      }
      if (rules.hasExpressions) yield* rules.finish(execution, row, options.nullsFail ?? false);
      if (target.checkViews !== undefined) yield* this.checkViews(row);
      const conflict = yield* writer.update(rowKey, oldRow, row);
      if (conflict !== undefined) throw this.duplicate(conflict, row);
      this.changed++;
      this.autoIncrement?.note(row);
      if (this.autoIncrement !== undefined) {
        this.lastAutoValue = row[table.autoIncrementColumn] as Exact;
      }
    }
    if (this.triggers.length > 0) yield* this.fire("AFTER", "UPDATE", oldRow, row);
  }

  private *removeRow(rowKey: string): Task {
    const row = this.writer.fetch(rowKey);
    if (row === undefined) return;
    if (this.triggers.length > 0) yield* this.fire("BEFORE", "DELETE", row, undefined);
    yield* this.writer.remove(rowKey, row);
    this.deleted++;
    if (this.triggers.length > 0) yield* this.fire("AFTER", "DELETE", row, undefined);
  }

  private duplicate({ index }: Conflict, row: readonly Value[]): SqlError {
    return duplicateEntry(this.writer.table.name, index, row, this.execution);
  }

  private *checkViews(row: readonly Value[]): Task {
    const failed = yield* this.target.checkViews!(this.run, row);
    if (failed >= 0) throw ER_VIEW_CHECK_FAILED({ view: this.target.viewNames[failed] });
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
    const { execution, writer } = this;
    for (const trigger of this.triggers) {
      if (trigger.timing !== timing || trigger.event !== event) continue;
      yield* execution.layers.fireTrigger(execution, writer.table, trigger, oldRow, newRow);
    }
  }
}
