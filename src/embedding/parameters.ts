/** JavaScript values for the placeholders of a statement. */
import { ER_WRONG_ARGUMENTS } from "../errors/general.ts";
import type { Inputs } from "../execution/inputs.ts";
import { placeholderDecimalType, placeholderStringType } from "../server/mod.ts";
import { MAX_SIGNED, MAX_UNSIGNED, MIN_SIGNED, toExact } from "../values/exact.ts";
import { normalizeJson } from "../values/json/mod.ts";
import { datetimeFromEpoch } from "../values/temporal/mod.ts";
import { byteStringOf } from "../values/text/mod.ts";
import {
  BIGINT,
  BINARY_COLLATION,
  BOOLEAN,
  datetimeType,
  DEFAULT_COLLATION,
  DOUBLE,
  JSON_TYPE,
  MAX_DECIMAL_PRECISION,
  NULL_TYPE,
  type TypedValue,
  UNSIGNED_BIGINT,
} from "../values/types.ts";
import type { Settings } from "../variables/settings.ts";

/** A `Date` is read in the connection's time zone. Any other object or array is JSON. */
export type Parameter = null | boolean | number | bigint | string | Uint8Array | Date | object;

const MILLISECOND_DATETIME = datetimeType(3);
const DECIMAL_LIMIT = 10n ** BigInt(MAX_DECIMAL_PRECISION);

export function toInputs(
  parameters: readonly Parameter[],
  count: number,
  settings: Settings,
): Inputs {
  if (parameters.length !== count) throw ER_WRONG_ARGUMENTS({ name: "query" });
  const typed = Array.from(parameters, (parameter) => toTyped(parameter, settings));
  return { values: typed.map(({ value }) => value), types: typed.map(({ type }) => type) };
}

function toTyped(parameter: Parameter, settings: Settings): TypedValue {
  if (parameter === null) return { type: NULL_TYPE, value: null };
  if (typeof parameter === "boolean") return { type: BOOLEAN, value: Number(parameter) };
  if (typeof parameter === "number" && Number.isFinite(parameter)) {
    return { type: Number.isSafeInteger(parameter) ? BIGINT : DOUBLE, value: parameter + 0 };
  }
  if (typeof parameter === "bigint" && parameter < DECIMAL_LIMIT && parameter > -DECIMAL_LIMIT) {
    const integerType = parameter > MAX_SIGNED ? UNSIGNED_BIGINT : BIGINT;
    const isInteger = parameter >= MIN_SIGNED && parameter <= MAX_UNSIGNED;
    return { type: isInteger ? integerType : placeholderDecimalType(0), value: toExact(parameter) };
  }
  if (typeof parameter === "string") {
    const { collationConnection } = settings;
    const collation = collationConnection === BINARY_COLLATION
      ? DEFAULT_COLLATION
      : collationConnection;
    return { type: placeholderStringType(parameter.length, collation), value: parameter };
  }
  if (parameter instanceof Uint8Array) {
    const type = placeholderStringType(parameter.length, BINARY_COLLATION);
    return { type, value: byteStringOf(parameter) };
  }
  if (parameter instanceof Date && !Number.isNaN(parameter.getTime())) {
    const { scale } = MILLISECOND_DATETIME;
    const value = datetimeFromEpoch(parameter.getTime() * 1000, scale, settings.timeZone);
    return { type: MILLISECOND_DATETIME, value };
  }
  if (typeof parameter === "object" && !(parameter instanceof Date)) {
    return { type: JSON_TYPE, value: normalizeJson(JSON.stringify(parameter)) };
  }
  throw new TypeError(`Cannot pass ${String(parameter)} to a statement`);
}
