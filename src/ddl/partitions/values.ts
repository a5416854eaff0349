/** Reads VALUES LESS THAN and VALUES IN, and checks that the partitions share no value. */
import { runToEnd } from "../../base/task.ts";
import type { ColumnDefinition } from "../../catalog/definitions.ts";
import type {
  PartitionDefinition,
  PartitionValue,
  SchemeDefinition,
} from "../../catalog/partitions/definition.ts";
import type { Level } from "../../catalog/partitions/level.ts";
import { storedValueOf } from "../../catalog/partitions/values.ts";
import { evaluate } from "../../dml/mod.ts";
import * as errors from "../../errors/partitions.ts";
import type { SqlError } from "../../errors/sql_error.ts";
import type { Execution } from "../../execution/execution.ts";
import type {
  ColumnReference,
  Expression,
  PartitionClause,
  PartitionValues,
} from "../../sql/mod.ts";
import { findNodes } from "../../sql/search.ts";
import { formatter } from "../../values/conversion/mod.ts";
import { getCollation } from "../../values/text/mod.ts";
import { type Exact, isByteString, isInteger, isTemporal } from "../../values/types.ts";
import { asSyntaxError, requireAllowed, unknownColumn } from "./expressions.ts";

const VALUES_WORDS = { RANGE: "LESS THAN", LIST: "IN" } as const;

export interface ValueRules {
  readonly execution: Execution;
  readonly scheme: SchemeDefinition;
  /** Those of the COLUMNS forms. */
  readonly columns: readonly ColumnDefinition[] | undefined;
  /** Whether the method stands in the same statement, so that MySQL's parser knows it. */
  readonly isWithMethod: boolean;
}

export function defineValues(
  rules: ValueRules,
  { name, values }: PartitionClause,
): PartitionValue[][] {
  const { method } = rules.scheme;
  const misfit = (error: SqlError): SqlError =>
    rules.isWithMethod ? asSyntaxError(error, name) : error;
  if (values === undefined) {
    if (method === "HASH" || method === "KEY") return [];
    throw misfit(
      errors.ER_PARTITION_REQUIRES_VALUES_ERROR({ method, values: VALUES_WORDS[method] }),
    );
  }
  if (values.method !== method) {
    throw errors.ER_PARTITION_WRONG_VALUES_ERROR({
      method: values.method,
      values: VALUES_WORDS[values.method],
    });
  }
  checkWidths(rules, values, name, misfit);
  return values.rows.map((row) =>
    row.map((written, at) => {
      const value = written === "MAXVALUE"
        ? written
        : valueOf(rules.execution, written, rules.columns?.[at], name);
      if (method === "RANGE" && value === "NULL") throw errors.ER_NULL_IN_VALUES_LESS_THAN();
      if (method === "LIST" && value === "MAXVALUE") {
        throw asSyntaxError(errors.ER_MAXVALUE_IN_VALUES_IN(), name);
      }
      return value;
    })
  );
}

function checkWidths(
  { columns, isWithMethod }: ValueRules,
  { method, rows, isEnclosed }: PartitionValues,
  name: string,
  misfit: (error: SqlError) => SqlError,
): void {
  const width = columns?.length ?? 1;
  if (method === "LIST" && isEnclosed && width === 1) {
    throw asSyntaxError(errors.ER_ROW_SINGLE_PARTITION_FIELD_ERROR(), name);
  }
  for (const { length } of rows) {
    if (length < width) throw misfit(errors.ER_PARTITION_COLUMN_LIST_ERROR());
    if (length === width) continue;
    throw columns === undefined && isWithMethod
      ? errors.ER_TOO_MANY_VALUES_ERROR()
      : errors.ER_PARTITION_COLUMN_LIST_ERROR();
  }
}

function valueOf(
  execution: Execution,
  written: Expression,
  column: ColumnDefinition | undefined,
  name: string,
): PartitionValue {
  requireAllowed(written);
  const [reference] = findNodes<ColumnReference>(written, "column");
  if (reference !== undefined) throw unknownColumn(reference);
  const { type, value } = runToEnd(evaluate(execution, written));
  if (value === null) return "NULL";
  if (isInteger(type)) return { kind: "integer", text: String(value) };
  if (column === undefined) throw errors.ER_VALUES_IS_NOT_INT_TYPE_ERROR({ name });
  if (isTemporal(type)) return { kind: "text", text: formatter(type)(value as never) };
  if (type.kind !== "string") throw errors.ER_WRONG_TYPE_COLUMN_VALUE_ERROR();
  const text = value as string;
  if (isByteString(column.type)) {
    return { kind: "bytes", text: getCollation(type.collation).charset.encode(text) };
  }
  if (!isByteString(type) || column.type.kind !== "string") return { kind: "text", text };
  return { kind: "text", text: storedValueOf({ kind: "bytes", text }, column) as string };
}

export function checkValues(
  level: Level,
  partitions: readonly PartitionDefinition[],
  isUnsigned: boolean,
): void {
  const { limits, listed } = level;
  const points = [...limits, ...listed.keys()];
  if (limits.slice(0, -1).includes(Infinity)) throw errors.ER_PARTITION_MAXVALUE_ERROR();
  if (isUnsigned && points.some((point) => point !== null && (point as Exact) < 0)) {
    throw errors.ER_PARTITION_CONST_DOMAIN_ERROR();
  }
  if (limits.some((limit, at) => at > 0 && limit <= limits[at - 1])) {
    throw errors.ER_RANGE_NOT_INCREASING_ERROR();
  }
  if (points.length < partitions.reduce((count, { values }) => count + values.length, 0)) {
    throw errors.ER_MULTIPLE_DEF_CONST_IN_LIST_PART_ERROR();
  }
}
