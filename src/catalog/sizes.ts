/**
 * The bytes that a value takes in MySQL. Its limits on keys and rows are kept in its own measure,
 * so that every table made here can be restored there.
 *
 * @module
 */
import { isLargeObject, type SqlType, type TypeName } from "../values/types.ts";
import { characterBytes } from "./data_types.ts";

const FIXED_SIZES: Partial<Record<TypeName, number>> = {
  tinyint: 1,
  smallint: 2,
  mediumint: 3,
  int: 4,
  bigint: 8,
  year: 1,
  float: 4,
  double: 8,
  date: 3,
  time: 3,
  timestamp: 4,
  datetime: 5,
};
/** What stands in the row for a value that is kept outside it. */
const REFERENCE_SIZE = 12;

export function isUnbounded(type: SqlType): boolean {
  return isLargeObject(type) || type.kind === "json" || type.kind === "geometry";
}

export function sizeInKey(type: SqlType, prefixLength?: number): number {
  const { length, scale, members } = type;
  switch (type.kind) {
    case "string":
    case "geometry":
      return (prefixLength ?? length) * characterBytes(type.collation);
    case "decimal":
      return sizeOfDigits(length - scale) + sizeOfDigits(scale);
    case "bit":
      return Math.ceil(length / 8);
    case "enum":
      return members.length < 256 ? 1 : 2;
    case "set":
      return members.length > 32 ? 8 : Math.ceil(members.length / 8);
    case "time":
    case "datetime":
      return FIXED_SIZES[type.name]! + Math.ceil(scale / 2);
    default:
      return FIXED_SIZES[type.name] ?? 0;
  }
}

function sizeOfDigits(digits: number): number {
  return 4 * Math.floor(digits / 9) + Math.ceil(digits % 9 / 2);
}

export function sizeOfRow(types: readonly SqlType[]): number {
  const nullBytes = Math.ceil(types.filter((type) => type.nullable).length / 8);
  return types.reduce((sum, type) => sum + sizeInRow(type), nullBytes);
}

function sizeInRow(type: SqlType): number {
  if (isUnbounded(type)) return REFERENCE_SIZE;
  const size = sizeInKey(type);
  if (!type.name.startsWith("var")) return size;
  return size + (size < 256 ? 1 : 2);
}
