/** A parameter, a local variable, or a column of a trigger's NEW or OLD row. */
import type { ColumnDefinition } from "../../catalog/definitions.ts";
import { ColumnFeeder } from "../../dml/column_feeder.ts";
import type { ProgramVariable } from "../../execution/inputs.ts";
import { AdjustedContext, type ValueContext } from "../../values/context.ts";
import { isStrict } from "../../values/sql_mode.ts";
import type { SqlType, Value } from "../../values/types.ts";

export class Variable implements ProgramVariable {
  readonly type: SqlType;
  private readonly feeders = new WeakMap<SqlType, ColumnFeeder>();

  constructor(
    readonly slot: number,
    private readonly column: ColumnDefinition,
    /** Its position in the row that is about to be stored, for NEW in a BEFORE trigger. */
    readonly newColumn?: number,
  ) {
    this.type = column.type;
  }

  /** Makes a value fit as a column would: in a strict mode, one that does not is an error. */
  toStored(context: ValueContext, value: Value, type: SqlType): Value {
    let feeder = this.feeders.get(type);
    if (feeder === undefined) {
      this.feeders.set(type, feeder = new ColumnFeeder(this.slot, this.column));
    }
    return feeder.store(value, type, new AdjustedContext(context, isStrict(context.sqlMode)));
  }
}
