/**
 * The definitions that only the dialect `mysql-8.4` refuses. Each rule looks at what the statement
 * adds, so a table that was made in the other dialect can still be altered.
 *
 * @module
 */
import { sameName } from "../../authorization/object_names.ts";
import { isUnbounded, sizeInKey } from "../../catalog/sizes.ts";
import { ER_TOO_LONG_KEY } from "../../errors/general.ts";
import * as refusals from "../../errors/refusals.ts";
import {
  ER_INVALID_DEFAULT,
  ER_INVALID_ON_UPDATE,
  ER_TOO_BIG_ROWSIZE,
  ER_WRONG_FIELD_SPEC,
} from "../../errors/schema.ts";
import { ER_CANNOT_ADD_FOREIGN, ER_CHECK_CONSTRAINT_DUP_NAME } from "../../errors/schema_keys.ts";
import type * as Syntax from "../../sql/mod.ts";
import { type ColumnReference, parseExpression } from "../../sql/mod.ts";
import { findNodes } from "../../sql/search.ts";
import { isStrict } from "../../values/sql_mode.ts";
import type { SqlType } from "../../values/types.ts";
import { type DraftColumn, type DraftForeignKey, isInternal, type TableDraft } from "./draft.ts";

const TESTING_FUNCTION =
  /^(IS|JSON_(VALID|CONTAINS|OVERLAPS|SCHEMA_VALID$)|MBR|MEMBER|REGEXP_LIKE|ST_|STRCMP)/i;
const MYISAM_KEY_BYTES = 1000;
const COMPACT_KEY_PART_BYTES = 767;
/** InnoDB fits two rows in a page. */
const PAGE_ROW_BYTES = 8126;
/** A row's header, and the columns that InnoDB adds to it. */
const ROW_OVERHEAD = 18;
/** How much of a long value stays in the page. */
const KEPT_BYTES = { dynamic: 40, compact: 788 };

export function checkWrittenColumn(
  draft: TableDraft,
  written: Syntax.ColumnDefinition,
  type: SqlType,
): void {
  const { name: column, autoIncrement, onUpdateNow = type.scale } = written;
  draft.written.push(written);
  if (
    autoIncrement && type.kind === "double" && !draft.allows("AUTO_INCREMENT on FLOAT and DOUBLE")
  ) {
    throw ER_WRONG_FIELD_SPEC({ column });
  }
  if (onUpdateNow !== type.scale && !draft.allows("DEFAULT NOW() of any type or precision")) {
    throw ER_INVALID_ON_UPDATE({ column });
  }
  if (
    written.primaryKey && !autoIncrement && hasNullDefault(written) &&
    !draft.allows("NULL column in a primary key")
  ) {
    throw ER_INVALID_DEFAULT({ column });
  }
}

function hasNullDefault({ default: written }: Syntax.ColumnDefinition): boolean {
  return written?.kind === "constant" && written.expression.kind === "literal" &&
    written.expression.type === "null";
}

/** Throws, or returns false for a default that is dropped with a warning. */
export function admitsDefault(
  draft: TableDraft,
  { name: column, type }: DraftColumn["definition"],
  written: Syntax.ColumnDefault,
): boolean {
  if (written.kind === "now") {
    const fits = type.kind === "datetime" && type.scale === written.precision;
    if (fits || draft.allows("DEFAULT NOW() of any type or precision")) return true;
    throw ER_INVALID_DEFAULT({ column });
  }
  if (
    written.kind !== "constant" || !isUnbounded(type) || draft.allows("DEFAULT literal on TEXT")
  ) return true;
  const literal = written.expression.kind === "literal" ? written.expression : undefined;
  if (literal?.type === "null") return true;
  const refusal = refusals.ER_BLOB_CANT_HAVE_DEFAULT({ column });
  if (literal?.text !== "" || isStrict(draft.execution.sqlMode)) throw refusal;
  draft.execution.note(refusal, "Warning");
  return false;
}

/** For a draft whose keys are settled. */
export function applyMySqlRules(draft: TableDraft): void {
  checkPrimaryKey(draft);
  checkChecks(draft);
  for (const foreignKey of draft.foreignKeys) checkForeignKey(draft, foreignKey);
  if (!draft.allows("one set of limits for all engines and row formats")) checkLimits(draft);
}

function isVirtual({ definition: { generated } }: DraftColumn): boolean {
  return generated !== undefined && !generated.stored;
}

function checkPrimaryKey(draft: TableDraft): void {
  const key = draft.indexes.find((index) => index.traits.kind === "primary");
  for (const { column } of key?.parts ?? []) {
    const written = draft.written.find(({ name }) => sameName(name, column.definition.name));
    const isNull = written !== undefined &&
      (written.nullable ?? hasNullDefault(written));
    if (isNull && !draft.allows("NULL column in a primary key")) {
      throw refusals.ER_PRIMARY_CANT_HAVE_NULL();
    }
    const isNew = column.isDeclared || key?.source === undefined;
    if (isNew && isVirtual(column) && !draft.allows("key on a virtual column as on any other")) {
      throw refusals.ER_VIRTUAL_PRIMARY_KEY();
    }
  }
}

function namesIn(expression: Syntax.Expression): string[] {
  return findNodes<ColumnReference>(expression, "column").map(({ name }) => name);
}

function reads(sql: string, { definition }: DraftColumn): boolean {
  return namesIn(parseExpression(sql, 0)).some((name) => sameName(name, definition.name));
}

export function isCondition(expression: Syntax.Expression): boolean {
  switch (expression.kind) {
    case "call":
      return TESTING_FUNCTION.test(expression.name);
    case "binary":
      return expression.operator === "xor";
    case "unary":
      return expression.operator === "not";
    case "literal":
      return expression.type === "boolean";
    default:
      return !["column", "case", "cast"].includes(expression.kind);
  }
}

function checkChecks(draft: TableDraft): void {
  const added = draft.checks.filter((check) => check.isNew).map((check) => check.definition);
  const valued = draft.allows("CHECK of any value")
    ? undefined
    : added.find(({ sql }) => !isCondition(parseExpression(sql, 0)));
  if (valued !== undefined) {
    throw refusals.ER_NON_BOOLEAN_EXPR_FOR_CHECK_CONSTRAINT({ name: valued.name });
  }
  if (!draft.allows("column CHECK on other columns")) {
    for (const { name: column, checks } of draft.written) {
      const stray = checks.find(({ expression }) =>
        namesIn(expression).some((name) => !sameName(name, column))
      );
      if (stray === undefined) continue;
      const name = stray.name ?? added[0]?.name ?? column;
      throw refusals.ER_COLUMN_CHECK_CONSTRAINT_REFERENCES_OTHER_COLUMN({ name });
    }
  }
  if (
    added.length === 0 || draft.isTemporary || draft.allows("CHECK name repeated in a database")
  ) return;
  const { execution: { instance: { catalog } }, table: { database, name: own } } = draft;
  for (const table of catalog.listTables(database).filter((name) => name !== own)) {
    const taken = catalog.findReadableTable(database, table)?.definition.checks ?? [];
    const repeated = added.find(({ name }) => taken.some((other) => sameName(other.name, name)));
    if (repeated !== undefined) throw ER_CHECK_CONSTRAINT_DUP_NAME({ name: repeated.name });
  }
}

function checkForeignKey(draft: TableDraft, { definition, columns, isNew }: DraftForeignKey): void {
  const { name, onDelete, onUpdate } = definition;
  const virtual = columns.find(isVirtual);
  if (isNew && virtual !== undefined && !draft.allows("key on a virtual column as on any other")) {
    throw refusals.ER_FK_CANNOT_USE_VIRTUAL_COLUMN({ name, column: virtual.definition.name });
  }
  if (draft.allows("foreign key that changes a checked or generated column")) return;
  const isChanging = onUpdate === "CASCADE" || onUpdate === "SET NULL";
  const action = isChanging
    ? `ON UPDATE ${onUpdate}`
    : onDelete === "SET NULL"
    ? "ON DELETE SET NULL"
    : undefined;
  for (const column of columns) {
    const isBase = isNew &&
      draft.columns.some(({ definition: { generated } }) =>
        generated?.stored && reads(generated.sql, column)
      );
    if (isBase && (action !== undefined || onDelete === "CASCADE")) throw ER_CANNOT_ADD_FOREIGN();
    if (action === undefined) continue;
    if (isNew && column.definition.generated) {
      throw refusals.ER_WRONG_FK_OPTION_FOR_GENERATED_COLUMN({ action });
    }
    const check = draft.checks.find((each) =>
      (isNew || each.isNew) && reads(each.definition.sql, column)
    );
    if (check === undefined) continue;
    const details = { column: column.definition.name, check: check.definition.name, name };
    throw refusals.ER_CHECK_CONSTRAINT_CLAUSE_USING_FK_REFER_ACTION_COLUMN(details);
  }
}

function checkLimits(draft: TableDraft): void {
  const { traits: { engine, options }, columns, table } = draft;
  const format = new Map(options).get("ROW_FORMAT")?.toUpperCase();
  const isInnoDb = engine === "InnoDB";
  const isCompact = isInnoDb && (format === "COMPACT" || format === "REDUNDANT");
  for (const { parts, source, traits: { kind } } of draft.indexes) {
    const isNew = source === undefined || parts.some(({ column }) => column.isDeclared);
    if (!isNew || kind === "fulltext" || kind === "spatial") continue;
    const sizes = parts.map(({ column: { definition }, prefixLength }) =>
      sizeInKey(definition.memberType ?? definition.type, prefixLength)
    );
    if (isCompact && Math.max(...sizes) > COMPACT_KEY_PART_BYTES) {
      throw ER_TOO_LONG_KEY({ limit: COMPACT_KEY_PART_BYTES });
    }
    if (engine === "MyISAM" && sizes.reduce((sum, size) => sum + size) > MYISAM_KEY_BYTES) {
      if (isStrict(draft.execution.sqlMode) || kind !== "plain") {
        throw ER_TOO_LONG_KEY({ limit: MYISAM_KEY_BYTES });
      }
    }
  }
  const declared = columns.filter((column) => column.isDeclared && !isInternal(column));
  if (declared.length === 0) return;
  if (engine === "MEMORY" && declared.some(({ definition }) => isUnbounded(definition.type))) {
    throw refusals.ER_TABLE_CANT_HANDLE_BLOB();
  }
  if (!isInnoDb) return;
  if (format === "FIXED" && draft.original.columns.length === 0) {
    throw refusals.ER_ILLEGAL_HA({ table: table.name });
  }
  const types = columns.filter((column) => !isVirtual(column)).map(({ definition }) =>
    definition.type
  );
  if (sizeInPage(types, KEPT_BYTES[isCompact ? "compact" : "dynamic"]) >= PAGE_ROW_BYTES) {
    throw ER_TOO_BIG_ROWSIZE({ limit: PAGE_ROW_BYTES });
  }
}

/** The most that InnoDB keeps of a row in its page. Only values of over 255 bytes can leave it. */
function sizeInPage(types: readonly SqlType[], keptBytes: number): number {
  const nullBytes = Math.ceil(types.filter((type) => type.nullable).length / 8);
  return types.reduce((sum, type) => {
    const size = isUnbounded(type) ? Infinity : sizeInKey(type);
    const lengthByte = Number(size > 255 || type.name.startsWith("var"));
    return sum + (size > 255 ? Math.min(size, keptBytes) : size) + lengthByte;
  }, ROW_OVERHEAD + nullBytes);
}
