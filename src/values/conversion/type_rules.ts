/** Which type values of different types meet in. */
import { integerRange } from "../exact.ts";
import { mergeCollations, mergeResultCollations } from "../text/mod.ts";
import {
  BIGINT,
  BINARY_COLLATION,
  DATE,
  datetimeType,
  decimalType,
  DOUBLE,
  FLOATING_SCALE,
  GEOMETRY,
  INT,
  isHeldAsString,
  isInteger,
  isLargeObject,
  isNumeric,
  isTemporal,
  JSON_TYPE,
  makeType,
  MAX_DECIMAL_PRECISION,
  MAX_TEMPORAL_SCALE,
  measureType,
  NULL_TYPE,
  type SqlType,
  stringType,
  timeType,
  type TypeKind,
  type TypeName,
  UNSIGNED_BIGINT,
  withNullability,
} from "../types.ts";
import { hasSameMembers } from "./implicit.ts";
import { charsetOf } from "./recoding.ts";
import { displayLength, hasExactWidth, wholeDigits } from "./widths.ts";

type Types = readonly SqlType[];

function greatest(types: Types, measure: (type: SqlType) => number): number {
  return types.reduce((most: number, type: SqlType) => Math.max(most, measure(type)), 0);
}

function scaleOf(type: SqlType): number {
  return type.scale;
}

function ofKind(kind: TypeKind): (type: SqlType) => boolean {
  return (type: SqlType): boolean => type.kind === kind;
}

function isText(type: SqlType): boolean {
  return isHeldAsString(type) || type.kind === "enum" || type.kind === "set";
}

/** Settles a type from those that are not the type of NULL. It is nullable if any of them is. */
function settle(types: Types, choose: (known: Types) => SqlType): SqlType {
  const known = types.filter((type: SqlType) => type.kind !== "null");
  if (known.length === 0) return NULL_TYPE;
  return withNullability(choose(known), types.some((type: SqlType) => type.nullable));
}

/** What a value is in arithmetic: an integer, a decimal or a double. */
export function numericType(type: SqlType): SqlType {
  return withNullability(arithmeticType(type), type.nullable);
}

function arithmeticType(type: SqlType): SqlType {
  if (type.flavor === "hex") return UNSIGNED_BIGINT;
  const { scale } = type;
  switch (type.kind) {
    case "integer":
    case "decimal":
    case "double":
      return type.zerofill ? { ...type, zerofill: false } : type;
    case "year":
      return makeType("smallint", { length: 4, unsigned: true });
    case "bit":
      return type.length > 32 ? UNSIGNED_BIGINT : makeType("int", { length: 10, unsigned: true });
    case "date":
      return INT;
    case "datetime":
      return scale === 0 ? BIGINT : decimalType("YYYYMMDDhhmmss".length + scale, scale);
    case "time":
      return scale === 0 ? INT : decimalType("hhhmmss".length + scale, scale);
    default:
      return DOUBLE;
  }
}

function widestDecimal(types: Types): SqlType {
  const scale = greatest(types, scaleOf);
  return decimalType(greatest(types, wholeDigits) + scale, scale);
}

/** The one type to which all operands of a comparison, BETWEEN or IN are converted. */
export function comparisonType(types: Types, operation: string, fallback: string): SqlType {
  return settle(types, (known: Types): SqlType => {
    if (known.some(ofKind("json"))) return JSON_TYPE;
    if (known.every(isText)) {
      const { collation, coercibility } = mergeCollations(known, operation, fallback);
      return stringType(greatest(known, displayLength), collation, coercibility);
    }
    return temporalComparisonType(known) ?? numericComparisonType(known);
  });
}

function temporalComparisonType(types: Types): SqlType | undefined {
  if (types.every(ofKind("date"))) return DATE;
  const scale = greatest(
    types,
    (type: SqlType) => isText(type) ? MAX_TEMPORAL_SCALE : Math.min(type.scale, MAX_TEMPORAL_SCALE),
  );
  if (types.some(ofKind("date")) || types.some(ofKind("datetime"))) return datetimeType(scale);
  return types.some(isNumeric) || !types.some(ofKind("time")) ? undefined : timeType(scale);
}

function numericComparisonType(types: Types): SqlType {
  const year = types.find(ofKind("year"));
  const mayNameYear = (type: SqlType): boolean => isInteger(type) || type.kind === "string";
  if (year !== undefined && types.every(mayNameYear)) return year;
  const numbers = types.map((type: SqlType) =>
    type.kind === "enum" || type.kind === "set" ? UNSIGNED_BIGINT : arithmeticType(type)
  );
  const scale = greatest(numbers, scaleOf);
  if (scale === FLOATING_SCALE) return DOUBLE;
  // A FLOAT(M,D) counts only to its D decimals, so that 1.1 stored in one equals 1.1.
  if (numbers.some(ofKind("double"))) return decimalType(MAX_DECIMAL_PRECISION, scale);
  if (numbers.some(ofKind("decimal"))) return widestDecimal(numbers);
  return numbers.every((type: SqlType) => type.unsigned) ? UNSIGNED_BIGINT : BIGINT;
}

/** The type that holds values of all the types, as for CASE, COALESCE and a column of a UNION. */
export function commonType(types: Types, operation: string, fallback: string): SqlType {
  return settle(types, (known: Types): SqlType => {
    const [first] = known;
    if (
      first.flavor !== "hex" && first.flavor !== "boolean" &&
      known.every((type: SqlType) => isSameType(type, first))
    ) {
      return first;
    }
    if (known.every(isNumeric)) return commonNumericType(known);
    if (known.every(isTemporal)) return commonTemporalType(known);
    if (known.every(ofKind("json"))) return JSON_TYPE;
    if (known.every(ofKind("geometry"))) return GEOMETRY;
    return commonStringType(known, operation, fallback);
  });
}

function isSameType(left: SqlType, right: SqlType): boolean {
  return left.name === right.name && left.length === right.length && left.scale === right.scale &&
    left.unsigned === right.unsigned && left.zerofill === right.zerofill &&
    left.collation === right.collation && left.coercibility === right.coercibility &&
    left.flavor === right.flavor && hasSameMembers(left, right) &&
    displayLength(left) === displayLength(right);
}

function commonNumericType(types: Types): SqlType {
  if (types.every(ofKind("year"))) return types[0];
  if (types.every(ofKind("bit"))) {
    return { ...types[0], length: greatest(types, (type: SqlType) => type.length) };
  }
  const numbers = types.map(arithmeticType);
  if (numbers.some(ofKind("double"))) return commonDoubleType(numbers);
  if (numbers.some(ofKind("decimal"))) return widestDecimal(numbers);
  return commonIntegerType(numbers) ?? widestDecimal(numbers);
}

const SMALL_INTEGERS: readonly TypeName[] = ["tinyint", "smallint", "mediumint"];

/** MySQL also keeps a FLOAT that comes before a BIGINT, which literals and tests are. */
function fitsFloat({ kind, name, flavor }: SqlType, _: number, [first]: Types): boolean {
  if (name === "float" || (SMALL_INTEGERS.includes(name) && flavor === "plain")) return true;
  return first.name === "float" && kind === "integer" && (name === "bigint" || flavor !== "plain");
}

function commonDoubleType(types: Types): SqlType {
  const name = types.every(fitsFloat) ? "float" : "double";
  const scale = greatest(types, scaleOf);
  if (scale === FLOATING_SCALE) return name === "double" ? DOUBLE : makeType(name, FLOAT_TRAITS);
  const whole = greatest(
    types,
    (type: SqlType) => type.kind === "double" ? type.length - type.scale : wholeDigits(type),
  );
  return makeType(name, { length: whole + scale, scale });
}

const FLOAT_TRAITS = { length: 12, scale: FLOATING_SCALE };
const INTEGER_NAMES: readonly TypeName[] = ["tinyint", "smallint", "mediumint", "int", "bigint"];

/** The narrowest integer type that holds them all, if there is one. */
function commonIntegerType(types: Types): SqlType | undefined {
  const unsigned = types.every((type: SqlType) => type.unsigned);
  const length = greatest(types, displayLength);
  const isSmall = (type: SqlType): boolean => hasExactWidth(type) && type.length < INT.length - 1;
  if (types.every(isSmall)) {
    const widthOf = (type: SqlType): number => type.length + (type.flavor === "plain" ? 1 : 0);
    return measureType(greatest(types, widthOf));
  }
  const maximums = types.map((type: SqlType) => integerRange(type)[1]);
  return INTEGER_NAMES.map((name: TypeName) => makeType(name, { length, unsigned })).find(
    (candidate: SqlType): boolean => {
      const [, limit] = integerRange(candidate);
      return maximums.every((maximum: number | bigint) => maximum <= limit);
    },
  );
}

function commonTemporalType(types: Types): SqlType {
  const scale = greatest(types, scaleOf);
  if (types.every(ofKind("date"))) return DATE;
  if (types.every(ofKind("time"))) return timeType(scale);
  const allTimestamps = types.every((type: SqlType) => type.name === "timestamp");
  return { ...datetimeType(scale), name: allTimestamps ? "timestamp" : "datetime" };
}

/** Each with the most bytes that it holds. */
const LARGE_OBJECTS: readonly [limit: number, text: TypeName, blob: TypeName][] = [
  [0xffff, "text", "blob"],
  [0xff_ffff, "mediumtext", "mediumblob"],
  [0xffff_ffff, "longtext", "longblob"],
];

function commonStringType(types: Types, operation: string, fallback: string): SqlType {
  const { collation, coercibility } = mergeResultCollations(types, operation, fallback);
  const isBinary = collation === BINARY_COLLATION;
  if (!types.some(isLargeObject)) {
    return stringType(
      greatest(types, isBinary ? mostBytes : displayLength),
      collation,
      coercibility,
    );
  }
  const target = charsetOf(stringType(0, collation));
  const bytes = greatest(types, (type: SqlType): number => {
    const keepsBytes = isBinary || charsetOf(type) === target;
    return keepsBytes ? mostBytes(type) : displayLength(type) * target.maxBytes;
  });
  const [length, text, blob] = LARGE_OBJECTS.find(
    ([limit]: [number, TypeName, TypeName]) => bytes <= limit,
  ) ?? LARGE_OBJECTS[LARGE_OBJECTS.length - 1];
  return makeType(isBinary ? blob : text, { length, collation, coercibility });
}

function mostBytes(type: SqlType): number {
  return isLargeObject(type) ? type.length : displayLength(type) * charsetOf(type).maxBytes;
}
