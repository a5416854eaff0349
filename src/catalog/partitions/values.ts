/** The values of VALUES LESS THAN and VALUES IN, as their columns would store them. */
import { ER_WRONG_TYPE_COLUMN_VALUE_ERROR } from "../../errors/partitions.ts";
import type { ValueContext } from "../../values/context.ts";
import { integerRange, toExact } from "../../values/exact.ts";
import { SqlMode } from "../../values/sql_mode.ts";
import { UTC } from "../../values/temporal/mod.ts";
import {
  BINARY_COLLATION,
  DEFAULT_COLLATION,
  type Exact,
  stringType,
  type Value,
} from "../../values/types.ts";
import { columnStore } from "../column_values.ts";
import type { ColumnDefinition } from "../definitions.ts";
import type { PartitionValue } from "./definition.ts";

function refuse(): never {
  throw ER_WRONG_TYPE_COLUMN_VALUE_ERROR();
}

/** A value must fit as it is, whatever the session's settings. */
const EXACTLY: ValueContext = {
  sqlMode: SqlMode.ALLOW_INVALID_DATES,
  timeZone: UTC,
  now: 0,
  rowNumber: 1,
  strict: false,
  warn: refuse,
  note: refuse,
};

export function integerOf(value: Exclude<PartitionValue, "MAXVALUE">): Exact | null {
  return value === "NULL" ? null : toExact(BigInt(value.text));
}

export function storedValueOf(
  value: Exclude<PartitionValue, "MAXVALUE">,
  column: ColumnDefinition,
): Value {
  if (value === "NULL") return null;
  const { kind, text } = value;
  if ((kind === "integer") !== (column.type.kind === "integer")) refuse();
  if (kind !== "integer") {
    const type = stringType(text.length, kind === "text" ? DEFAULT_COLLATION : BINARY_COLLATION);
    return columnStore(type, column)(text, EXACTLY);
  }
  const [number, [lowest, highest]] = [toExact(BigInt(text)), integerRange(column.type)];
  return number < lowest || number > highest ? refuse() : number;
}
