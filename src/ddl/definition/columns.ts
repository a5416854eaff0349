/** From a column as it is written, or as a query gives it, to a column of a table. */
import { assertExists } from "@std/assert";
import { checkName } from "../../authorization/object_names.ts";
import type { Task } from "../../base/task.ts";
import { columnStore } from "../../catalog/column_values.ts";
import {
  characterBytes,
  largeObjectType,
  MAX_VARCHAR_BYTES,
  resolveDataType,
  timestampOfSize,
} from "../../catalog/data_types.ts";
import type { ColumnDefault, ColumnDefinition } from "../../catalog/definitions.ts";
import { isUnbounded } from "../../catalog/sizes.ts";
import { evaluate } from "../../dml/mod.ts";
import { ER_WRONG_USAGE } from "../../errors/general.ts";
import { GENERATED_COLUMN } from "../../errors/phrases.ts";
import {
  ER_INVALID_DEFAULT,
  ER_INVALID_ON_UPDATE,
  ER_TOO_LONG_FIELD_COMMENT,
  ER_WRONG_FIELD_SPEC,
} from "../../errors/schema.ts";
import { WARN_INLINE_REFERENCES_IGNORED } from "../../errors/schema_keys.ts";
import { SqlError } from "../../errors/sql_error.ts";
import type { Execution } from "../../execution/execution.ts";
import type { ResultColumn } from "../../execution/results.ts";
import type * as Syntax from "../../sql/mod.ts";
import { AdjustedContext } from "../../values/context.ts";
import { displayLength, formatter, zeroValue } from "../../values/conversion/mod.ts";
import { isStrict } from "../../values/sql_mode.ts";
import { characterLength } from "../../values/text/mod.ts";
import {
  BINARY_COLLATION,
  DOUBLE,
  FLOATING_SCALE,
  isLargeObject,
  makeType,
  type Present,
  type SqlType,
  stringType,
  type TypedValue,
  withNullability,
} from "../../values/types.ts";
import type { TableDraft } from "./draft.ts";
import { canonicalSql } from "./expressions.ts";
import { admitsDefault, checkWrittenColumn } from "./mysql_rules.ts";
import { checkSrid } from "./spatial.ts";

const MAX_COMMENT_LENGTH = 1024;
/** A longer computed string becomes a TEXT or BLOB column. */
const MAX_COMPUTED_VARCHAR = 512;
const MAX_INT_DIGITS = 9;
/** Enough to tell any two single-precision numbers apart. */
const FLOAT_DIGITS = 9;
const DOUBLE_DIGITS = 17;

/** Refuses a comment that is too long or, outside the strict modes, cuts it. */
export function limitComment(
  execution: Execution,
  comment: string,
  limit: number,
  complaint: () => SqlError,
): string {
  if (characterLength(comment) <= limit) return comment;
  if (isStrict(execution.sqlMode)) throw complaint();
  execution.note(complaint(), "Warning");
  return Array.from(comment).slice(0, limit).join("");
}

function resolveType(draft: TableDraft, name: string, type: Syntax.DataType): SqlType {
  const { execution, traits: { collation } } = draft;
  const note = (error: SqlError): void => execution.note(error);
  const { sqlMode, settings: defaults } = execution;
  return resolveDataType(type, { collation, sqlMode, defaults, name, note });
}

/** Each of the attributes that spell the manual's columns suits one type. */
function applyManualAttributes(type: SqlType, written: Syntax.ColumnDefinition): SqlType {
  const { displaySize, nullMeansNow, trimsSpaces } = written;
  const isTimestamp = type.name === "timestamp";
  const isMisplaced = (displaySize !== undefined && (!isTimestamp || type.scale > 0)) ||
    (nullMeansNow && (!isTimestamp || written.nullable || written.generated !== undefined)) ||
    (trimsSpaces && type.name !== "varchar");
  if (isMisplaced) throw ER_WRONG_FIELD_SPEC({ column: written.name });
  return displaySize === undefined ? type : timestampOfSize(displaySize);
}

export function* defineColumn(
  draft: TableDraft,
  written: Syntax.ColumnDefinition,
): Task<ColumnDefinition> {
  const { name, generated, autoIncrement } = written;
  checkName("column", name);
  const type = applyManualAttributes(resolveType(draft, name, written.type), written);
  if (autoIncrement && type.kind !== "integer" && type.kind !== "double") {
    throw ER_WRONG_FIELD_SPEC({ column: name });
  }
  checkWrittenColumn(draft, written, type);
  const onUpdateNow = written.onUpdateNow !== undefined;
  if (onUpdateNow && type.kind !== "datetime") throw ER_INVALID_ON_UPDATE({ column: name });
  if (generated !== undefined && (autoIncrement || onUpdateNow)) {
    const first = autoIncrement ? "AUTO_INCREMENT" : "ON UPDATE";
    throw ER_WRONG_USAGE({ first, second: GENERATED_COLUMN });
  }
  if (written.srid !== undefined) checkSrid(draft, written.srid, type);
  if (written.references !== undefined && !draft.followsManual) {
    draft.execution.note(WARN_INLINE_REFERENCES_IGNORED({ column: name }), "Warning");
  }
  const limit = MAX_COMMENT_LENGTH;
  const tooLong = (): SqlError => ER_TOO_LONG_FIELD_COMMENT({ name, limit });
  const isImplicitlyRequired = type.name === "timestamp" && !generated &&
    draft.hasImplicitTimestamps;
  const isNullable = !autoIncrement && !written.nullMeansNow &&
    (written.nullable ?? !isImplicitlyRequired);
  const column: ColumnDefinition = {
    name,
    type: withNullability(type, isNullable),
    autoIncrement: autoIncrement || undefined,
    onUpdateNow: onUpdateNow || undefined,
    nullMeansNow: written.nullMeansNow,
    trimsSpaces: written.trimsSpaces,
    generated: generated && { sql: canonicalSql(generated.expression), stored: generated.stored },
    hidden: written.invisible ? "invisible" : undefined,
    srid: written.srid,
    secondaryAttribute: written.secondaryAttribute,
    comment: limitComment(draft.execution, written.comment ?? "", limit, tooLong) || undefined,
  };
  return { ...column, default: yield* defineDefault(draft, column, written.default) };
}

export function* defineDefault(
  draft: TableDraft,
  column: ColumnDefinition,
  written: Syntax.ColumnDefault | undefined,
): Task<ColumnDefault | undefined> {
  if (written === undefined) return undefined;
  if (column.generated) throw ER_WRONG_USAGE({ first: "DEFAULT", second: GENERATED_COLUMN });
  if (!admitsDefault(draft, column, written)) return undefined;
  const constant = written.kind === "constant"
    ? yield* evaluate(draft.execution, written.expression)
    : undefined;
  if (column.autoIncrement) {
    // Dumps of the manual's time give such a column DEFAULT '0'.
    if (constant?.value === null || draft.followsManual) return undefined;
    throw ER_INVALID_DEFAULT({ column: column.name });
  }
  if (written.kind === "now") {
    if (column.type.kind === "datetime") return { kind: "now" };
    return { kind: "expression", sql: `now(${written.precision || ""})` };
  }
  const literal = constant && literalDefault(draft, column, constant);
  if (constant?.value === null) return undefined;
  // MySQL lets a TEXT have a default only as an expression; MariaDB's dumps write a plain one.
  if (literal !== undefined && !isUnbounded(column.type)) return literal;
  return { kind: "expression", sql: canonicalSql(written.expression) };
}

function literalDefault(
  draft: TableDraft,
  column: ColumnDefinition,
  { type, value }: TypedValue,
): ColumnDefault | undefined {
  if (value === null) {
    if (column.type.nullable) return undefined;
    throw ER_INVALID_DEFAULT({ column: column.name });
  }
  const context = new AdjustedContext(draft.execution, !draft.followsManual);
  try {
    const stored = columnStore(type, column)(value, context);
    assertExists(stored, "Only NULL is stored as NULL");
    return storedDefault(column.type, stored);
  } catch (error) {
    throw error instanceof SqlError ? ER_INVALID_DEFAULT({ column: column.name }) : error;
  }
}

function storedDefault(type: SqlType, value: Present): ColumnDefault {
  const format = type.kind === "bit" ? String : formatter({ ...type, flavor: "plain" });
  const text = format(value as never);
  // A FLOAT is shown with six digits, but holds more.
  const isRounded = type.name === "float" && Math.fround(Number(text)) !== value;
  return { kind: "literal", text: isRounded ? (value as number).toPrecision(FLOAT_DIGITS) : text };
}

export function zeroDefault(type: SqlType): ColumnDefault {
  return storedDefault(type, zeroValue(type));
}

/** CONVERT TO CHARACTER SET: the column holds as many characters as before. */
export function convertColumn(
  draft: TableDraft,
  column: ColumnDefinition,
  collation: string,
): ColumnDefinition {
  const { type: old } = column;
  if (old.collation === BINARY_COLLATION || old.kind === "json") return column;
  const characters = Math.floor(old.length / characterBytes(old.collation));
  const type = isLargeObject(old)
    ? largeObjectType(Math.max(old.length, characters * characterBytes(collation)), collation)
    : resolveType(draft, column.name, { ...old, collation });
  const converted = { ...column, type: withNullability(type, old.nullable) };
  if (column.default?.kind !== "literal") return converted;
  const { text } = column.default;
  const value = { type: stringType(text.length, old.collation), value: text };
  return { ...converted, default: literalDefault(draft, converted, value) };
}

/** The type of a column that holds the values of an expression. */
export function storableType(computed: SqlType, longestVarchar = MAX_VARCHAR_BYTES): SqlType {
  const { kind, length, collation, nullable } = computed;
  if (kind === "null") return makeType("binary", { nullable: true });
  if (kind === "double" && computed.scale !== FLOATING_SCALE) {
    return { ...DOUBLE, length: DOUBLE_DIGITS + computed.scale, scale: computed.scale, nullable };
  }
  if (kind === "string") {
    const bytes = isLargeObject(computed) ? length : length * characterBytes(collation);
    if (isLargeObject(computed) || length > longestVarchar || bytes > MAX_VARCHAR_BYTES) {
      return { ...largeObjectType(bytes, collation), nullable };
    }
    const name = collation === BINARY_COLLATION ? "varbinary" : "varchar";
    return makeType(name, { length, collation, nullable });
  }
  const isShort = computed.name === "bigint" && displayLength(computed) <= MAX_INT_DIGITS;
  const traits = { ...computed, coercibility: undefined, flavor: undefined };
  if (kind !== "integer") return makeType(computed.name, traits);
  const name = isShort ? "int" : computed.name;
  const written = { name, unsigned: computed.unsigned };
  return { ...resolveDataType(written, { collation, sqlMode: 0, name: "" }), nullable };
}

/** The column that CREATE TABLE … SELECT makes for a column of the result. */
export function columnOfResult({ name, type: resultType, origin }: ResultColumn): ColumnDefinition {
  checkName("column", name);
  if (origin === undefined) {
    const type = storableType(resultType, MAX_COMPUTED_VARCHAR);
    const needsDefault = !type.nullable && !isUnbounded(type);
    return { name, type, default: needsDefault ? zeroDefault(type) : undefined };
  }
  const source = origin.table.columns[origin.column];
  const type = withNullability(source.type, source.type.nullable || resultType.nullable);
  // An expression may name columns that the new table does not have.
  const keptDefault = source.default?.kind === "expression" ? undefined : source.default;
  return {
    ...source,
    name,
    type,
    default: source.autoIncrement ? zeroDefault(type) : keptDefault,
    autoIncrement: undefined,
    generated: undefined,
    hidden: undefined,
  };
}
