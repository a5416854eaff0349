/** The columns that describe a data type, which COLUMNS, PARAMETERS and ROUTINES share. */
import { characterBytes, formatDataType } from "../../catalog/data_types.ts";
import type { Execution } from "../../execution/execution.ts";
import { SqlMode } from "../../values/sql_mode.ts";
import { getCollation } from "../../values/text/mod.ts";
import {
  BIGINT,
  BINARY_COLLATION,
  FLOATING_SCALE,
  isLargeObject,
  nullable,
  type SqlType,
  type TypeName,
  UNSIGNED_BIGINT,
} from "../../values/types.ts";
import type { Columns } from "./listing.ts";
import { CASE_BLIND_TEXT, NAME, UNSIGNED_INT } from "./types.ts";

const INTEGER_DIGITS: Partial<Record<TypeName, number>> = {
  tinyint: 3,
  smallint: 5,
  mediumint: 7,
  int: 10,
  bigint: 19,
};

function holdsCharacters({ kind }: SqlType): boolean {
  return kind === "string" || kind === "enum" || kind === "set";
}

/** Undefined for bytes, and for what is not text. */
export function collationOf(type: SqlType): string | undefined {
  return holdsCharacters(type) && type.collation !== BINARY_COLLATION ? type.collation : undefined;
}

export function charsetOf(collation: string): string {
  return getCollation(collation).charset.name;
}

/** The manual's TIMESTAMP(n) can be declared, and so is shown, only in the manual's mode. */
export function declaredType(type: SqlType, { sqlMode }: Execution): string {
  const hasSize = type.flavor === "compact" && (sqlMode & SqlMode.MYSQL321) !== 0;
  return hasSize ? `timestamp(${type.length})` : formatDataType(type);
}

function characterLength(type: SqlType): number | undefined {
  if (!holdsCharacters(type)) return undefined;
  const { minBytes } = getCollation(type.collation).charset;
  return isLargeObject(type) ? Math.floor(type.length / minBytes) : type.length;
}

function octetLength(type: SqlType): number | undefined {
  if (!holdsCharacters(type)) return undefined;
  return isLargeObject(type) ? type.length : type.length * characterBytes(type.collation);
}

function numericPrecision({ kind, name, length, unsigned }: SqlType): number | undefined {
  if (kind === "integer") return name === "bigint" && unsigned ? 20 : INTEGER_DIGITS[name];
  return kind === "decimal" || kind === "double" || kind === "bit" ? length : undefined;
}

function numericScale({ kind, scale }: SqlType): number | undefined {
  const hasScale = kind === "integer" || kind === "decimal" || kind === "double";
  return hasScale && scale !== FLOATING_SCALE ? scale : undefined;
}

function datetimePrecision({ kind, scale }: SqlType): number | undefined {
  return kind === "datetime" || kind === "time" ? scale : undefined;
}

/** A procedure has no type. */
export const TYPE_FACTS: Columns<{ readonly type?: SqlType }> = {
  DATA_TYPE: [CASE_BLIND_TEXT, ({ type }) => type?.name ?? ""],
  CHARACTER_MAXIMUM_LENGTH: [nullable(BIGINT), ({ type }) => type && characterLength(type)],
  CHARACTER_OCTET_LENGTH: [nullable(BIGINT), ({ type }) => type && octetLength(type)],
  NUMERIC_PRECISION: [nullable(UNSIGNED_BIGINT), ({ type }) => type && numericPrecision(type)],
  NUMERIC_SCALE: [nullable(UNSIGNED_BIGINT), ({ type }) => type && numericScale(type)],
  DATETIME_PRECISION: [nullable(UNSIGNED_INT), ({ type }) => type && datetimePrecision(type)],
  CHARACTER_SET_NAME: [
    nullable(NAME),
    ({ type }) => type && collationOf(type) && charsetOf(type.collation),
  ],
  COLLATION_NAME: [nullable(NAME), ({ type }) => type && collationOf(type)],
};
