/** What a table's definition demands of each row: defaults, generated columns, NOT NULL, checks. */
import { runToEnd, type Task } from "../base/task.ts";
import { currentTime, literalDefault } from "../catalog/column_values.ts";
import type { ColumnDefinition } from "../catalog/definitions.ts";
import type { RowCompleter } from "../catalog/row_upgrader.ts";
import type { TableShape } from "../catalog/table_shape.ts";
import {
  ER_BAD_NULL_ERROR,
  ER_CHECK_CONSTRAINT_VIOLATED,
  ER_NO_DEFAULT_FOR_FIELD,
} from "../errors/changes.ts";
import { ER_BAD_NULL_ERROR_NOT_IGNORED } from "../errors/geometry.ts";
import type { Execution } from "../execution/execution.ts";
import { bindMemberList } from "../query/bind/calls/array_casts.ts";
import { rowScope, storedDefault, toStored } from "../query/bind/defaults.ts";
import { bindExpression } from "../query/bind/expression.ts";
import { toCondition } from "../query/bind/operators/conversion.ts";
import type { Planning } from "../query/bind/planning.ts";
import {
  compileAssignments,
  compileChoice,
  type CompiledAssignments,
  type CompiledChoice,
  type CompiledTests,
  compileTests,
} from "../query/generate/compile.ts";
import { Source } from "../query/plan/block.ts";
import { type Bound, NULL } from "../query/plan/bound.ts";
import { PlanCache } from "../query/plan_cache.ts";
import { PlanRun } from "../query/runtime/plan_run.ts";
import { Diagnostics } from "../session/diagnostics.ts";
import { parseExpression } from "../sql/mod.ts";
import { zeroValue } from "../values/conversion/mod.ts";
import { SqlMode } from "../values/sql_mode.ts";
import type { Value } from "../values/types.ts";

/** A row being put together: a column that has no value yet is undefined. */
export type PartialRow = (Value | undefined)[];

/** What a NOT NULL column gets when it must have a value and was given none. */
export function implicitValue({ type }: ColumnDefinition): Value {
  return type.kind === "enum" ? 1 : zeroValue(type);
}

/** What it gets in place of a NULL. Of an ENUM, that is the empty value and not the first member. */
export function blankValue({ type }: ColumnDefinition): Value {
  return type.kind === "enum" ? 0 : zeroValue(type);
}

export class RowRules {
  /** Each column's default, where that is the same for every row. */
  readonly template: readonly (Value | undefined)[];
  /** Whether `finish` has more to do than `rejectNulls`. */
  readonly hasExpressions: boolean;
  readonly computesDefaults: boolean;
  private readonly required: readonly number[];
  private readonly checkNames: readonly string[];
  private readonly computeDefault: CompiledChoice;
  readonly generate: CompiledAssignments | undefined;
  private readonly check: CompiledTests | undefined;

  private static readonly known = PlanCache.withoutPauses<TableShape, RowRules>((planning, shape) =>
    new RowRules(planning, shape)
  );

  static of(execution: Execution, shape: TableShape): RowRules {
    return RowRules.known.planFor(execution, shape).compiled;
  }

  private constructor(planning: Planning, private readonly shape: TableShape) {
    const { columns, definition } = shape;
    this.template = columns.map((column) => {
      const startsAsNull = column.generated !== undefined || column.autoIncrement ||
        (column.default === undefined && column.type.nullable);
      return startsAsNull ? null : literalDefault(column);
    });
    this.required = columns.flatMap(({ type, nullMeansNow }, at) =>
      !type.nullable || nullMeansNow ? at : []
    );

    const source = Source.computed(columns.map(({ type }) => type));
    const bind = (sql: string): Bound =>
      bindExpression(rowScope(planning, shape, source), parseExpression(sql, 0));
    const defaults = columns.map((column, at) =>
      column.default?.kind === "expression" ? storedDefault(planning, shape, source, at) : NULL
    );
    const generated = columns.flatMap((column, at) => {
      if (column.generated === undefined) return [];
      const value = column.memberType === undefined
        ? toStored(bind(column.generated.sql), column)
        : bindMemberList(rowScope(planning, shape, source), shape, at);
      return { column: at, value };
    });
    const checks = planning.settings.sqlMode & SqlMode.MYSQL321
      ? []
      : definition.checks.filter((check) => check.enforced);
    this.checkNames = checks.map((check) => check.name);
    this.computesDefaults = columns.some((column) => column.default?.kind === "expression");
    this.computeDefault = compileChoice(source, defaults);
    if (generated.length > 0) this.generate = compileAssignments(source, generated);
    if (checks.length > 0) {
      this.check = compileTests(
        source,
        checks.map(({ sql }) => toCondition(bind(sql))),
        true,
      );
    }
    this.hasExpressions = generated.length > 0 || checks.length > 0;
  }

  /** With `leavesRequired`, a column that has no default becomes NULL, for a trigger to fill in. */
  *fillDefaults(run: PlanRun, row: PartialRow, leavesRequired: boolean): Task {
    const { execution } = run;
    const { columns } = this.shape;
    // An expression may use any column that has a plain default.
    for (let at = 0; at < columns.length; at++) {
      if (row[at] === undefined) row[at] = this.template[at];
    }
    for (let at = 0; at < columns.length; at++) {
      if (row[at] !== undefined) continue;
      const column = columns[at];
      if (column.default?.kind === "now") row[at] = currentTime(column, execution);
      else if (column.default?.kind === "expression") {
        row[at] = yield* this.computeDefault(run, row, at);
      } else if (leavesRequired && execution.strict && column.type.kind !== "enum") row[at] = null;
      else {
        // No geometry could stand in.
        if (column.type.kind === "geometry") throw ER_NO_DEFAULT_FOR_FIELD({ column: column.name });
        const isSilent = column.type.kind === "enum" || execution.sqlMode & SqlMode.MYSQL321;
        if (!isSilent) execution.warn(ER_NO_DEFAULT_FOR_FIELD({ column: column.name }));
        row[at] = implicitValue(column);
      }
    }
  }

  /** With `nullsFail`, NULL in a NOT NULL column is an error even outside strict mode. */
  *finish(run: PlanRun, row: Value[], nullsFail = false, keepsGenerated = false): Task {
    const { execution } = run;
    this.rejectNulls(execution, row, nullsFail, false);
    if (this.generate !== undefined && !keepsGenerated) {
      yield* this.generate(run, row);
      this.rejectNulls(execution, row, nullsFail, true);
    }
    const failed = this.check === undefined ? -1 : yield* this.check(run, row);
    if (failed >= 0) throw ER_CHECK_CONSTRAINT_VIOLATED({ name: this.checkNames[failed] });
  }

  rejectNulls(execution: Execution, row: Value[], nullsFail = false, inGenerated = false): void {
    for (const at of this.required) {
      if (row[at] !== null) continue;
      const column = this.shape.columns[at];
      if ((column.generated !== undefined) !== inGenerated) continue;
      if (!column.nullMeansNow) {
        if (column.type.kind === "geometry") {
          throw ER_BAD_NULL_ERROR_NOT_IGNORED({ column: column.name });
        }
        if (nullsFail) throw ER_BAD_NULL_ERROR({ column: column.name });
        execution.warn(ER_BAD_NULL_ERROR({ column: column.name }));
      }
      row[at] = column.nullMeansNow ? currentTime(column, execution) : blankValue(column);
    }
  }
}

/** As in MySQL, a virtual column's value that does not fit is made to, without a warning. */
export function rowCompleter(caller: Execution, shape: TableShape): RowCompleter {
  const execution = caller.child({ diagnostics: new Diagnostics(caller.settings) });
  const { generate } = RowRules.of(execution, shape);
  return (row: Value[]): void => {
    const computed = row.slice();
    const run = new PlanRun(execution);
    try {
      if (generate !== undefined) runToEnd(generate(run, computed));
    } finally {
      run.close();
    }
    for (const at of shape.unstoredColumns) {
      const { type } = shape.columns[at];
      row[at] = computed[at] ?? (type.nullable ? null : zeroValue(type));
    }
  };
}
