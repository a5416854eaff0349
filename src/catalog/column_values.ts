/** Values on their way into and out of a stored column. */
import { ER_WRONG_SRID_FOR_COLUMN } from "../errors/geometry.ts";
import { AdjustedContext, type ValueContext } from "../values/context.ts";
import { literalValue, storeConverter } from "../values/conversion/mod.ts";
import { sridOf } from "../values/geometry/binary.ts";
import { SqlMode } from "../values/sql_mode.ts";
import { datetimeFromEpoch, fromUtc, toUtc, UTC } from "../values/temporal/mod.ts";
import { trimEndSpaces } from "../values/text/mod.ts";
import { type Exact, type SqlType, stringType, type Value } from "../values/types.ts";
import type { ColumnDefinition } from "./definitions.ts";

export type ColumnStore = (value: Value, context: ValueContext) => Value;

/** Converts values of one type for storing: they are made to fit, and a TIMESTAMP moves to UTC. */
export function columnStore(from: SqlType, column: ColumnDefinition): ColumnStore {
  if (from.kind === "null") return (): null => null;
  const { type } = column;
  const fit = storeConverter(from, type, column.name);
  if (from.flavor === "utc") {
    return (value, context) =>
      value === null
        ? null
        : fit(value as never, new AdjustedContext(context, context.strict, UTC));
  }
  if (type.name === "timestamp") {
    return (value, context) =>
      value === null
        ? null
        : toUtc(fit(value as never, context) as Exact, type.scale, context.timeZone);
  }
  if (column.srid !== undefined) {
    const { name, srid: wanted } = column;
    return (value, context) => {
      if (value === null) return null;
      const geometry = fit(value as never, context) as string;
      const srid = sridOf(geometry);
      if (srid !== wanted) throw ER_WRONG_SRID_FOR_COLUMN({ column: name, srid, wanted });
      return geometry;
    };
  }
  if (column.trimsSpaces) {
    return (value, context) =>
      value === null ? null : trimEndSpaces(fit(value as never, context) as string);
  }
  return (value, context) => value === null ? null : fit(value as never, context);
}

/** A stored value as the connection sees it. */
export function sessionValue(value: Value, type: SqlType, context: ValueContext): Value {
  if (value === null || type.name !== "timestamp") return value;
  return fromUtc(value as Exact, type.scale, context.timeZone);
}

/** What CURRENT_TIMESTAMP stores in a column. */
export function currentTime({ type }: ColumnDefinition, context: ValueContext): Exact {
  return datetimeFromEpoch(
    context.now,
    type.scale,
    type.name === "timestamp" ? UTC : context.timeZone,
  );
}

/** A default was checked when it was declared, and holds whatever the settings are now. */
const DECLARED: ValueContext = {
  sqlMode: SqlMode.ALLOW_INVALID_DATES,
  timeZone: UTC,
  now: 0,
  rowNumber: 1,
  strict: false,
  warn(): void {},
  note(): void {},
};

/** The stored form of a column's literal default, or undefined if it has none. */
export function literalDefault(column: ColumnDefinition): Value | undefined {
  if (column.default?.kind !== "literal") return undefined;
  const { text } = column.default;
  const { type, value } = column.type.kind === "bit"
    ? literalValue("integer", text, column.type.collation)
    : { type: stringType(text.length, column.type.collation), value: text };
  return storeConverter(type, column.type, column.name)(value as never, DECLARED);
}
