/** Makes a table's row of the fields of a line. */
import type { Task } from "../../base/task.ts";
import { currentTime } from "../../catalog/column_values.ts";
import type { ColumnDefinition } from "../../catalog/definitions.ts";
import {
  ER_WARN_NULL_TO_NOTNULL,
  ER_WARN_TOO_FEW_RECORDS,
  ER_WARN_TOO_MANY_RECORDS,
} from "../../errors/files.ts";
import type { Execution } from "../../execution/execution.ts";
import type { CompiledAssignments } from "../../query/generate/compile.ts";
import { PlanRun } from "../../query/runtime/plan_run.ts";
import { blankValue, implicitValue, type PartialRow, RowRules } from "../../table/row_rules.ts";
import { SqlMode } from "../../values/sql_mode.ts";
import type { Charset } from "../../values/text/mod.ts";
import { type SqlType, stringType, type Value } from "../../values/types.ts";
import { userVariableType } from "../../variables/mod.ts";
import type { DelimitedReader } from "./delimited/mod.ts";
import type { FieldSplicer } from "./field_splicer.ts";
import { type FieldStore, fieldStore, textReader } from "./field_values.ts";
import type { LoadPlan } from "./load_plan.ts";

type Fields = Pick<DelimitedReader, "bytes" | "starts" | "ends" | "count" | "hasExcess">;

export function variableTypeFor(charset: Charset): SqlType {
  return userVariableType(stringType(Infinity, charset.defaultCollation));
}

export class RowAssembler {
  private readonly columns: readonly ColumnDefinition[];
  private readonly template: Readonly<PartialRow>;
  /** By field. */
  private readonly stores: readonly FieldStore[];
  private readonly variableType: SqlType;
  /** A trigger may still put a value in place of a NULL. */
  private readonly hasBeforeTrigger: boolean;

  constructor(
    private readonly execution: Execution,
    private readonly plan: LoadPlan,
    charset: Charset,
    private readonly isPadded: boolean,
    private readonly splicer?: FieldSplicer,
  ) {
    const { table } = plan.target.planned;
    this.columns = table.columns;
    // Unlike INSERT, it does not mind leaving out a column that has no default.
    this.template = RowRules.of(execution, table).template.map((value, at) =>
      value === undefined && table.columns[at].default === undefined
        ? implicitValue(table.columns[at])
        : value
    );
    this.variableType = variableTypeFor(charset);
    this.hasBeforeTrigger = table.definition.triggers.some(({ timing, event }) =>
      timing === "BEFORE" && event === "INSERT"
    );
    this.stores = plan.destinations.map((destination): FieldStore => {
      if (typeof destination === "string") return textReader(charset);
      const column = table.columns[destination];
      // INTO OUTFILE writes generated columns too. They are computed anew.
      return column.generated ? () => null : fieldStore(column, charset, isPadded);
    });
  }

  assemble({ bytes, starts, ends, count, hasExcess }: Fields): PartialRow {
    const { execution, stores, splicer, plan: { destinations } } = this;
    const row = this.template.slice();
    splicer?.beginRow();
    for (let field = 0; field < destinations.length; field++) {
      const destination = destinations[field];
      const isGiven = field < count && starts[field] >= 0;
      if (isGiven && typeof destination === "number" && splicer?.take(field, destination)) {
        row[destination] = "";
        continue;
      }
      const value = isGiven ? stores[field](bytes, starts[field], ends[field], execution) : null;
      if (typeof destination === "string") {
        execution.userVariables.set(destination, { type: this.variableType, value });
      } else if (isGiven) row[destination] = value;
      else if (field < count) row[destination] = this.nullFor(this.columns[destination]);
      else row[destination] = this.missingValue(destination);
    }
    if (hasExcess) execution.warn(ER_WARN_TOO_MANY_RECORDS({ row: execution.rowNumber }));
    return row;
  }

  private nullFor(column: ColumnDefinition): Value {
    const { execution } = this;
    const { type, name } = column;
    if (type.nullable || column.autoIncrement || column.generated) return null;
    if (type.name === "timestamp") return currentTime(column, execution);
    if (this.hasBeforeTrigger) return null;
    const warning = ER_WARN_NULL_TO_NOTNULL({ column: name, row: execution.rowNumber });
    // No geometry could stand in.
    if (type.kind === "geometry") throw warning;
    execution.warn(warning);
    return blankValue(column);
  }

  /**
   * For a field that a short line lacks. MySQL's manual promises the column's default, but only
   * lines of fixed width get it. Others get the zero of the type, or NULL where there is no constant
   * default. Undefined leaves a default that has to be computed.
   */
  private missingValue(position: number): Value | undefined {
    const { execution } = this;
    const column = this.columns[position];
    const { type } = column;
    const usual = this.template[position];
    if (type.kind === "geometry" && !type.nullable) return this.nullFor(column);
    execution.warn(ER_WARN_TOO_FEW_RECORDS({ row: execution.rowNumber }));
    if (this.isPadded || execution.sqlMode & SqlMode.MYSQL321) return usual;
    if (usual === null || (usual === undefined && type.nullable)) return null;
    const isStamped = type.name === "timestamp" && !type.nullable;
    return isStamped ? currentTime(column, execution) : blankValue(column);
  }

  /** Each row has a run of its own, as one would read the variables only once. */
  *applyAssignments(row: PartialRow, assign: CompiledAssignments): Task {
    const { target } = this.plan;
    const visible = row.map((value, at) =>
      value === undefined ? implicitValue(this.columns[at]) : value
    );
    const run = new PlanRun(this.execution);
    try {
      yield* assign(run, visible);
    } finally {
      run.close();
    }
    for (const { column } of target.planned.assignments) row[column] = visible[column];
  }
}
