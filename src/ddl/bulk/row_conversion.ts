/** Turns the rows of a table or a query into those of a new table. */
import type { Task } from "../../base/task.ts";
import {
  columnStore,
  currentTime,
  literalDefault,
  sessionValue,
} from "../../catalog/column_values.ts";
import type { ColumnDefinition } from "../../catalog/definitions.ts";
import { ER_INVALID_USE_OF_NULL } from "../../errors/schema.ts";
import { isError } from "../../errors/sql_error.ts";
import {
  ER_DATA_TOO_LONG,
  ER_WRONG_TEMPORAL_VALUE_FOR_FIELD,
  WARN_DATA_TRUNCATED,
} from "../../errors/values.ts";
import type { Execution } from "../../execution/execution.ts";
import type { PlanRun } from "../../query/runtime/plan_run.ts";
import type { PartialRow } from "../../table/row_rules.ts";
import { type Destination, RowWriter, type WriteOptions } from "../../table/row_writer.ts";
import { AdjustedContext, type ValueContext } from "../../values/context.ts";
import { formatter, zeroValue } from "../../values/conversion/mod.ts";
import { storageClassOf } from "../../values/encoding/storage_class.ts";
import { SqlMode } from "../../values/sql_mode.ts";
import { UTC } from "../../values/temporal/mod.ts";
import { type SqlType, UNSIGNED_BIGINT, type Value } from "../../values/types.ts";

/** Gives one column's value from the source row; `undefined` asks for the column's default. */
export type ColumnSource = (source: readonly Value[]) => Value | undefined;

/** Whether each value of the old type is, byte for byte, the same value of the new. */
function keepsValues(from: SqlType, to: SqlType): boolean {
  const isAlike = from.name === to.name && from.collation === to.collation &&
    from.unsigned === to.unsigned && from.scale === to.scale &&
    storageClassOf(from).width === storageClassOf(to).width;
  if (!isAlike) return false;
  if (from.kind === "integer" || from.kind === "datetime") return true;
  if (from.name === "binary") return from.length === to.length;
  return from.length <= to.length && from.members.every((member, at) => member === to.members[at]);
}

/** Whether the column holds just what it held, though it may have gained or lost room for NULL. */
export function keepsContent(from: ColumnDefinition, to: ColumnDefinition): boolean {
  return keepsValues(from.type, to.type) && (from.autoIncrement || !to.autoIncrement) &&
    (from.trimsSpaces || !to.trimsSpaces || from.type.name === "char") &&
    (to.srid === undefined || to.srid === from.srid);
}

/** A column that ALTER TABLE carries over. */
export function alteredColumn(
  execution: Execution,
  position: number,
  from: ColumnDefinition,
  to: ColumnDefinition,
): ColumnSource {
  const read: ColumnSource = keepsContent(from, to)
    ? (source) => source[position]
    : convertedColumn(execution, position, from.type, to);
  if (!from.type.nullable || to.type.nullable || to.autoIncrement) return read;
  return (source) => {
    const value = read(source);
    if (value !== null) return value;
    if (to.nullMeansNow) return currentTime(to, execution);
    if (execution.strict && keepsValues(from.type, to.type)) throw ER_INVALID_USE_OF_NULL();
    execution.warn(WARN_DATA_TRUNCATED({ column: to.name, row: execution.rowNumber }));
    return zeroValue(to.type);
  };
}

function convertedColumn(
  execution: Execution,
  position: number,
  from: SqlType,
  to: ColumnDefinition,
): ColumnSource {
  // A BIT is carried over as its number, not as its bytes.
  const store = columnStore(from.kind === "bit" ? UNSIGNED_BIGINT : from, to);
  // A trip through local time would confuse the hour that a zone has twice.
  const context: ValueContext = from.name === "timestamp" && to.type.name === "timestamp"
    ? new AdjustedContext(execution, execution.strict, UTC)
    : execution;
  const convert: ColumnSource = (source) =>
    store(sessionValue(source[position], from, context), context);
  if (from.name !== to.type.name || !from.name.endsWith("char")) return convert;
  // MySQL words it otherwise when a CHAR or VARCHAR has only been made shorter.
  return (source) => {
    try {
      return convert(source);
    } catch (error) {
      throw isError(error, ER_DATA_TOO_LONG)
        ? WARN_DATA_TRUNCATED({ column: to.name, row: execution.rowNumber })
        : error;
    }
  };
}

/** What the rows get in an added column that is not computed. Without a default it is its type's. */
export function addedValue(execution: Execution, column: ColumnDefinition): Value {
  const { type, autoIncrement } = column;
  if (column.default?.kind === "now") return currentTime(column, execution);
  return literalDefault(column) ?? (type.nullable || autoIncrement ? null : zeroValue(type));
}

/** A column that ALTER TABLE adds. */
export function addedColumn(execution: Execution, column: ColumnDefinition): ColumnSource {
  const { type } = column;
  if (column.default?.kind === "expression") return () => undefined;
  const value = addedValue(execution, column);
  const isZeroDate = value === 0 && (type.kind === "date" || type.kind === "datetime");
  if (!isZeroDate || (execution.sqlMode & SqlMode.NO_ZERO_DATE) === 0) return () => value;
  const details = { type: type.kind, value: formatter(type)(value as never), column: column.name };
  return () => {
    execution.warn(ER_WRONG_TEMPORAL_VALUE_FOR_FIELD({ ...details, row: execution.rowNumber }));
    return value;
  };
}

/** Makes a row of each source row, and inserts it into a new file. */
export function rowFeeder(
  run: PlanRun,
  destination: Destination,
  sources: readonly ColumnSource[],
  options: WriteOptions,
): (source: readonly Value[]) => Task | void {
  const { columns } = destination.shape;
  const writer = new RowWriter(run, destination, options);
  const readers = sources.map((read, at): ColumnSource =>
    columns[at].generated ? () => null : read
  );
  const row: PartialRow = columns.map(() => null);
  return (source: readonly Value[]): Task | void => {
    for (let column = 0; column < readers.length; column++) row[column] = readers[column](source);
    return writer.insert(row, 1);
  };
}
