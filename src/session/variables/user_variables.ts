/** `@name`: a user variable holds an integer, a decimal, a double or a string. */
import { formatter } from "../../values/conversion/mod.ts";
import {
  BIGINT,
  Coercibility,
  decimalType,
  DOUBLE,
  isInteger,
  isTemporal,
  MAX_DECIMAL_PRECISION,
  nullable,
  type SqlType,
  stringType,
  type TypedValue,
  UNSIGNED_BIGINT,
} from "../../values/types.ts";

const SIGNED_TYPE = nullable(BIGINT);
const UNSIGNED_TYPE = nullable(UNSIGNED_BIGINT);
const DOUBLE_TYPE = nullable(DOUBLE);
/** By scale or by collation. */
const sharedTypes = new Map<number | string, SqlType>();

/** The type that a variable has once it is given a value of `type`. Equal ones are identical. */
export function userVariableType(type: SqlType): SqlType {
  if (isInteger(type)) return type.unsigned || type.kind === "bit" ? UNSIGNED_TYPE : SIGNED_TYPE;
  if (type.kind === "double") return DOUBLE_TYPE;
  const collation = isTemporal(type) ? "latin1_swedish_ci" : type.collation;
  const key = type.kind === "decimal" ? type.scale : collation;
  let shared = sharedTypes.get(key);
  if (shared === undefined) {
    shared = nullable(
      typeof key === "number"
        ? decimalType(MAX_DECIMAL_PRECISION, key)
        : stringType(Infinity, key, Coercibility.COLUMN),
    );
    sharedTypes.set(key, shared);
  }
  return shared;
}

export function setUserVariable(
  variables: Map<string, TypedValue>,
  name: string,
  given: TypedValue,
): void {
  const type = userVariableType(given.type);
  const becomesText = type.kind === "string" && given.value !== null;
  const value = becomesText ? formatter(given.type)(given.value as never) : given.value;
  variables.set(name.toLowerCase(), { type, value });
}
