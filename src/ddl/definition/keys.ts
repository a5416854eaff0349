/** The keys of a table: their parts, names, limits and order. */
import { assertExists } from "@std/assert";
import { checkName, MAX_NAME_LENGTH, sameName } from "../../authorization/object_names.ts";
import { characterBytes } from "../../catalog/data_types.ts";
import { isUnbounded, sizeInKey } from "../../catalog/sizes.ts";
import { ER_DUP_INDEX } from "../../errors/deprecations.ts";
import { ER_TOO_LONG_KEY, ER_WRONG_USAGE } from "../../errors/general.ts";
import { ER_SPATIAL_UNIQUE_INDEX } from "../../errors/geometry.ts";
import { EXPLICIT_INDEX_ORDER, UNORDERED_INDEX } from "../../errors/phrases.ts";
import { ER_DUP_FIELDNAME, ER_FUNCTION_NOT_DEFINED } from "../../errors/schema.ts";
import * as errors from "../../errors/schema_keys.ts";
import type { SqlError } from "../../errors/sql_error.ts";
import type * as Syntax from "../../sql/mod.ts";
import { parseExpression, printExpression } from "../../sql/mod.ts";
import { DEFAULT_TOKEN_SIZE, type ParserSettings } from "../../values/fulltext/parsers.ts";
import { isStrict } from "../../values/sql_mode.ts";
import { BINARY_COLLATION, JSON_TYPE, NULL_TYPE, nullable } from "../../values/types.ts";
import { checkArrayParts, memberTypeOf } from "./array_parts.ts";
import { limitComment, storableType } from "./columns.ts";
import {
  type DraftColumn,
  type DraftIndex,
  type DraftKeyPart,
  isInternal,
  makeNotNull,
  reviseColumn,
  settledName,
  type TableDraft,
} from "./draft.ts";
import { canonicalSql, examine } from "./expressions.ts";
import { refuseGeometryPrefix, settleSpatialKey } from "./spatial.ts";

export const PRIMARY = "PRIMARY";
const MAX_KEYS = 64;
const MAX_KEY_PARTS = 16;
const MAX_KEY_BYTES = 3072;
const MAX_COMMENT_LENGTH = 1024;

export function checkIndexName(name: string): void {
  checkName("index", name);
  if (sameName(name, PRIMARY)) throw errors.ER_WRONG_NAME_FOR_INDEX({ name });
}

export function addKey(draft: TableDraft, written: Syntax.KeyDefinition): void {
  const kind = written.type === "index" ? plainKindOf(draft, written) : written.type;
  const name = kind === "primary" ? PRIMARY : written.name;
  if (kind !== "primary" && name !== undefined) checkIndexName(name);
  if (kind === "primary" && draft.findIndex(PRIMARY)) throw errors.ER_MULTIPLE_PRI_KEY();
  const limit = MAX_COMMENT_LENGTH;
  const tooLong = (): SqlError => errors.ER_TOO_LONG_INDEX_COMMENT({ name: name ?? "", limit });
  const traits = {
    kind,
    invisible: written.invisible || undefined,
    ...parserSettings(draft, written),
    secondaryAttribute: written.secondaryAttribute,
    algorithm: algorithmOf(draft, written),
    comment: limitComment(draft.execution, written.comment ?? "", limit, tooLong) || undefined,
  } as const;
  const columnOf = ({ column, expression }: Syntax.KeyPart): DraftColumn => {
    if (expression !== undefined) return addInternalColumn(draft, written, expression);
    assertExists(column, "A key part is a column or an expression");
    return draft.getKeyColumn(column);
  };
  const parts = written.parts.map((part) => ({
    column: columnOf(part),
    prefixLength: part.prefixLength,
    descending: part.descending || undefined,
  }));
  draft.indexes.push({ name, parts, traits });
}

/** A key keeps these, since its entries are removed by the rules that made them. */
function parserSettings(draft: TableDraft, { type, parser }: Syntax.KeyDefinition): ParserSettings {
  if (type !== "fulltext") return {};
  const { variables } = draft.execution;
  const keepsStopWords = variables.get("innodb_ft_enable_stopword") === 0 || undefined;
  if (parser === undefined) return { keepsStopWords };
  if (!sameName(parser, "ngram")) throw ER_FUNCTION_NOT_DEFINED({ name: parser });
  const size = Number(variables.get("ngram_token_size"));
  const tokenSize = size === DEFAULT_TOKEN_SIZE ? undefined : size;
  return { parser: "ngram", tokenSize, keepsStopWords };
}

/** As in MySQL, only a MEMORY table remembers that a hash was asked for. */
function algorithmOf(draft: TableDraft, { using }: Syntax.KeyDefinition): string | undefined {
  if (using !== "hash" || draft.traits.engine === "MEMORY") return using?.toUpperCase();
  draft.execution.note(errors.ER_UNSUPPORTED_INDEX_ALGORITHM({ algorithm: "HASH" }));
  return undefined;
}

/** An index on a whole geometry is a spatial one, without that word. */
function plainKindOf(draft: TableDraft, { parts }: Syntax.KeyDefinition): "plain" | "spatial" {
  const isSpatial = ({ column = "", prefixLength }: Syntax.KeyPart): boolean =>
    draft.findColumn(column)?.definition.type.kind === "geometry" && prefixLength === undefined;
  return parts.some(isSpatial) ? "spatial" : "plain";
}

/** Its name and type are settled with the key's. */
function addInternalColumn(
  draft: TableDraft,
  key: Syntax.KeyDefinition,
  expression: Syntax.Expression,
): DraftColumn {
  if (key.type === "primary") throw errors.ER_FUNCTIONAL_INDEX_PRIMARY_KEY();
  if (key.type === "fulltext") throw errors.ER_FULLTEXT_FUNCTIONAL_INDEX();
  if (key.type === "spatial") throw errors.ER_SPATIAL_FUNCTIONAL_INDEX();
  if (expression.kind === "column") throw errors.ER_FUNCTIONAL_INDEX_ON_FIELD();
  const generated = { sql: canonicalSql(expression), stored: false };
  const isArray = expression.kind === "cast" && expression.isArray;
  const memberType = isArray ? memberTypeOf(draft, expression.target) : undefined;
  const definition = {
    name: "",
    type: NULL_TYPE,
    generated,
    memberType,
    hidden: "internal",
  } as const;
  const column = { definition, isDeclared: false };
  draft.columns.push(column);
  return column;
}

/**
 * Takes dropped columns out of the keys, and drops what backed a dropped key. A column that is
 * dropped and added again keeps its place in them.
 */
export function pruneKeys(draft: TableDraft): void {
  for (const index of draft.indexes) {
    for (const part of index.parts) {
      const namesake = draft.findColumn(part.column.definition.name);
      const isReplaced = namesake !== undefined && namesake.source === undefined;
      if (isReplaced && !draft.columns.includes(part.column)) part.column = namesake;
    }
    index.parts = index.parts.filter((part) => draft.columns.includes(part.column));
  }
  draft.indexes = draft.indexes.filter((index) => index.parts.length > 0);
  const indexed = new Set(draft.indexes.flatMap(columnsOf));
  draft.columns = draft.columns.filter((column) => !isInternal(column) || indexed.has(column));
}

function columnsOf(index: DraftIndex): DraftColumn[] {
  return index.parts.map((part) => part.column);
}

function isOrdered(index: DraftIndex): boolean {
  return index.traits.kind !== "fulltext" && index.traits.kind !== "spatial";
}

/** Whether the index can find rows by these columns. */
export function startsWith(index: DraftIndex, columns: readonly DraftColumn[]): boolean {
  return isOrdered(index) &&
    columns.every((column, at) =>
      index.parts[at]?.column === column && index.parts[at].prefixLength === undefined
    );
}

/** Completes the keys once all columns are known, and checks them. */
export function settleKeys(draft: TableDraft): void {
  dropNeedlessImplicitKeys(draft);
  nameKeys(draft);
  if (draft.indexes.length > MAX_KEYS) throw errors.ER_TOO_MANY_KEYS({ limit: MAX_KEYS });
  const primaryKey = draft.findIndex(PRIMARY);
  for (const part of primaryKey?.parts ?? []) makeNotNull(part.column);
  for (const index of draft.indexes) {
    settleInternalColumns(draft, index);
    checkParts(index);
    refuseGeometryPrefix(draft, index);
    checkArrayParts(draft, index);
    if (isOrdered(index)) settleOrderedKey(draft, index);
    else if (index.traits.kind === "fulltext") settleFullTextKey(index);
    else settleSpatialKey(draft, index);
  }
  const counters = draft.columns.filter((column) => column.definition.autoIncrement);
  const isKeyed = draft.indexes.some((index) => startsWith(index, counters));
  if (counters.length > 1 || (counters.length === 1 && !isKeyed)) throw errors.ER_WRONG_AUTO_KEY();
  warnOfRepeatedKeys(draft);
  draft.indexes.sort((left, right) => rankOf(left) - rankOf(right));
}

function warnOfRepeatedKeys({ indexes, table, execution }: TableDraft): void {
  const isRepeat = (index: DraftIndex, other: DraftIndex): boolean =>
    index.traits.kind === other.traits.kind && index.parts.length === other.parts.length &&
    index.parts.every(({ column, prefixLength, descending }, at) => {
      const part = other.parts[at];
      return part.column === column && part.prefixLength === prefixLength &&
        !part.descending === !descending;
    });
  for (const [at, index] of indexes.entries()) {
    if (index.source !== undefined) continue;
    if (!indexes.slice(0, at).some((earlier) => isRepeat(index, earlier))) continue;
    const details = { name: String(index.name), database: table.database, table: table.name };
    execution.note(ER_DUP_INDEX(details), "Warning");
  }
}

function dropNeedlessImplicitKeys(draft: TableDraft): void {
  // Of two that are alike, the older stays.
  for (const index of draft.indexes.toReversed()) {
    if (!index.traits.implicit) continue;
    const others = draft.indexes.filter((other) => other !== index);
    const replaces = (other: DraftIndex): boolean =>
      startsWith(other, columnsOf(index)) &&
      !other.parts.slice(0, index.parts.length).some((part) => part.descending);
    if (others.some(replaces)) draft.indexes = others;
  }
}

/** A key without a name takes that of its first column, with `_2`, `_3`… to make it unique. */
function nameKeys(draft: TableDraft): void {
  for (const index of draft.indexes) {
    const { name } = index;
    if (name !== undefined && draft.findIndex(name) !== index) {
      throw errors.ER_DUP_KEYNAME({ name });
    }
  }
  for (const index of draft.indexes) {
    if (index.name !== undefined) continue;
    const { column } = index.parts[0];
    const stem = isInternal(column) ? "functional_index" : column.definition.name;
    let name = stem;
    for (let number = 2; draft.findIndex(name) || sameName(name, PRIMARY); number++) {
      name = `${stem.slice(0, MAX_NAME_LENGTH - 3)}_${number}`;
    }
    index.name = name;
  }
}

function settleInternalColumns(draft: TableDraft, index: DraftIndex): void {
  const name = settledName(index);
  for (const [position, { column }] of index.parts.entries()) {
    const { generated, memberType } = column.definition;
    if (!isInternal(column) || generated === undefined) continue;
    const expression = parseExpression(generated.sql, 0);
    const isArray = expression.kind === "cast" && expression.isArray;
    const sql = isArray ? printExpression(expression.operand) : generated.sql;
    const facts = examine(draft, draft.columnShape(), sql, "functional index");
    if (!facts.isSelfContained || !facts.isDeterministic) {
      throw errors.ER_FUNCTIONAL_INDEX_FUNCTION_IS_NOT_ALLOWED({ name });
    }
    if (facts.readsAutoIncrement) throw errors.ER_FUNCTIONAL_INDEX_REF_AUTO_INCREMENT({ name });
    const type = memberType ?? { ...storableType(facts.type), nullable: true };
    if (type.kind === "json" || type.kind === "geometry") {
      throw errors.ER_FUNCTIONAL_INDEX_ON_JSON_OR_GEOMETRY_FUNCTION();
    }
    if (isUnbounded(type)) throw errors.ER_FUNCTIONAL_INDEX_ON_LOB();
    reviseColumn(column, {
      name: `!hidden!${name}!${position}`,
      type: memberType === undefined ? type : nullable(JSON_TYPE),
    });
  }
}

function checkParts(index: DraftIndex): void {
  const limit = index.traits.kind === "spatial" ? 1 : MAX_KEY_PARTS;
  if (index.parts.length > limit) throw errors.ER_TOO_MANY_KEY_PARTS({ limit });
  const columns = columnsOf(index);
  const repeated = columns.find((column, at) => columns.indexOf(column) < at);
  if (repeated !== undefined) throw ER_DUP_FIELDNAME({ column: repeated.definition.name });
  if (index.traits.kind === "primary" && index.traits.invisible) {
    throw errors.ER_PK_INDEX_CANT_BE_INVISIBLE();
  }
  if (!isOrdered(index) && index.parts.some((part) => part.descending)) {
    throw ER_WRONG_USAGE({ first: UNORDERED_INDEX, second: EXPLICIT_INDEX_ORDER });
  }
}

function settleOrderedKey(draft: TableDraft, index: DraftIndex): void {
  const { execution } = draft;
  const mayShorten = index.traits.kind === "plain" && !isStrict(execution.sqlMode);
  let bytes = 0;
  for (const part of index.parts) {
    const { memberType, type: ownType } = part.column.definition;
    const type = memberType ?? ownType;
    if (memberType === undefined) settlePrefix(part, index.source === undefined);
    if (mayShorten && sizeInKey(type, part.prefixLength) > MAX_KEY_BYTES) {
      execution.note(ER_TOO_LONG_KEY({ limit: MAX_KEY_BYTES }), "Warning");
      part.prefixLength = Math.floor(MAX_KEY_BYTES / characterBytes(type.collation));
    }
    bytes += sizeInKey(type, part.prefixLength);
  }
  if (bytes > MAX_KEY_BYTES) throw ER_TOO_LONG_KEY({ limit: MAX_KEY_BYTES });
}

/** An old key gives up a prefix that its changed column has no use for. */
function settlePrefix(part: DraftKeyPart, isNew: boolean): void {
  const { name: column, type } = part.column.definition;
  const { prefixLength } = part;
  if (type.kind === "json") throw errors.ER_JSON_USED_AS_KEY({ column });
  if (prefixLength === 0) throw errors.ER_KEY_PART_0({ column });
  if (isUnbounded(type)) {
    if (prefixLength === undefined && type.kind === "geometry") throw ER_SPATIAL_UNIQUE_INDEX();
    if (prefixLength === undefined) throw errors.ER_BLOB_KEY_WITHOUT_LENGTH({ column });
    return;
  }
  if (type.kind === "string" && type.length === 0) throw errors.ER_WRONG_KEY_COLUMN({ column });
  if (prefixLength === undefined || (type.kind === "string" && prefixLength < type.length)) return;
  const wholeLength = type.kind === "string" ? type.length : sizeInKey(type);
  if (isNew && prefixLength !== wholeLength) throw errors.ER_WRONG_SUB_KEY();
  part.prefixLength = undefined;
}

function settleFullTextKey(index: DraftIndex): void {
  const { collation } = index.parts[0].column.definition.type;
  for (const part of index.parts) {
    const { name: column, type } = part.column.definition;
    if (type.kind !== "string" || type.collation !== collation || collation === BINARY_COLLATION) {
      throw errors.ER_BAD_FT_COLUMN({ column });
    }
    part.prefixLength = undefined;
  }
}

/** MySQL lists the keys that best identify a row first. */
function rankOf({ traits: { kind }, parts }: DraftIndex): number {
  if (kind === "plain" && parts.some((part) => isInternal(part.column))) return 6;
  if (kind !== "unique") return { primary: 0, plain: 5, spatial: 5, fulltext: 7 }[kind];
  const isNullable = parts.some((part) => part.column.definition.type.nullable);
  const hasPrefix = parts.some((part) => part.prefixLength !== undefined);
  return 1 + (isNullable ? 2 : 0) + (hasPrefix ? 1 : 0);
}
