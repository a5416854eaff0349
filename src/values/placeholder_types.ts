/**
 * The types of bound values. Plans are kept by the types of their inputs, so these are few,
 * interned, and wide enough for any value of their kind.
 *
 * @module
 */
import { decimalType, MAX_DECIMAL_PRECISION, type SqlType, stringType } from "./types.ts";

const LONGEST_VARCHAR = 16383;

const decimalTypes: SqlType[] = [];
const stringTypes = new Map<string, readonly [short: SqlType, long: SqlType]>();

export function placeholderDecimalType(scale: number): SqlType {
  return decimalTypes[scale] ??= decimalType(MAX_DECIMAL_PRECISION, scale);
}

export function placeholderStringType(length: number, collation: string): SqlType {
  let types = stringTypes.get(collation);
  if (types === undefined) {
    types = [stringType(LONGEST_VARCHAR, collation), stringType(Infinity, collation)];
    stringTypes.set(collation, types);
  }
  return types[length <= LONGEST_VARCHAR ? 0 : 1];
}
