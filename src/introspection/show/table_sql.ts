/** CREATE TABLE, in the layout of MySQL 8: tools parse it line by line. */
import type { Catalog } from "../../catalog/catalog.ts";
import {
  type CheckDefinition,
  type ColumnDefinition,
  engineOf,
  type ForeignKeyDefinition,
  type IndexDefinition,
  type IndexPart,
  type TableDefinition,
} from "../../catalog/definitions.ts";
import type { Table } from "../../catalog/table.ts";
import type { TableShape } from "../../catalog/table_shape.ts";
import type { Execution } from "../../execution/execution.ts";
import { OWN_COMMENT_VERSION } from "../../sql/lexer/lexer.ts";
import { quoteIdentifier } from "../../sql/mod.ts";
import { quoteQualified } from "../../sql/printer/quoting.ts";
import { SqlMode } from "../../values/sql_mode.ts";
import { getCollation } from "../../values/text/mod.ts";
import { type Exact, isByteString, isLargeObject, type SqlType } from "../../values/types.ts";
import { currentTimestamp, defaultText } from "../information_schema/columns.ts";
import { keyExpressionOf } from "../information_schema/indexes.ts";
import { hidesGeneratedKey, sortedByName } from "../information_schema/objects.ts";
import { compressionOf, nextAutoIncrement, portableOptions } from "../information_schema/tables.ts";
import { charsetOf, collationOf, declaredType } from "../information_schema/type_facts.ts";
import { shownExpression } from "../stored_expressions.ts";
import { partitioningSql } from "./partition_sql.ts";
import { quoteText, requote } from "./quoting.ts";

const KEY_WORDS = {
  primary: "PRIMARY KEY",
  unique: "UNIQUE KEY",
  plain: "KEY",
  fulltext: "FULLTEXT KEY",
  spatial: "SPATIAL KEY",
} as const;
const PRINTABLE = /^[ -~]*$/;

/** Joins the clauses that are present. */
export function words(...clauses: (string | false | undefined)[]): string {
  return clauses.filter(Boolean).join(" ");
}

/** Servers disagree on the default collation of utf8mb4, so that one is always named. */
export function needsCollateClause(collation: string): boolean {
  const { isDefault, charset } = getCollation(collation);
  return !isDefault || charset.name === "utf8mb4";
}

function collationClauses(type: SqlType, tableCollation: string): string | undefined {
  const { kind, collation } = type;
  if (collationOf(type) === undefined && kind !== "enum" && kind !== "set") return undefined;
  if (collation !== tableCollation) {
    return `CHARACTER SET ${charsetOf(collation)} COLLATE ${collation}`;
  }
  const isUsual = getCollation(collation).isDefault || collation === "utf8mb4_0900_ai_ci";
  return isUsual ? undefined : `COLLATE ${collation}`;
}

function defaultSql(column: ColumnDefinition, execution: Execution): string | undefined {
  const { type, default: fallback } = column;
  if (fallback === undefined) {
    const isShown = type.nullable && !column.generated && !column.lacksDefault;
    return isShown && !isLargeObject(type) ? "NULL" : undefined;
  }
  if (fallback.kind === "expression") return `(${shownExpression(fallback.sql)})`;
  const text = defaultText(column, execution)!;
  if (fallback.kind === "now" || type.kind === "bit") return text;
  if (!isByteString(type)) return quoteText(text);
  return PRINTABLE.test(fallback.text.replaceAll("\0", "")) ? quoteText(fallback.text) : text;
}

/** The manual's mode gives a column these unasked. In any other they must be spelled out. */
function manualAttributes(column: ColumnDefinition, { sqlMode }: Execution): string | undefined {
  if (sqlMode & SqlMode.MYSQL321) return undefined;
  const attributes = words(
    column.type.flavor === "compact" && `DISPLAY SIZE ${column.type.length}`,
    column.nullMeansNow && !column.type.nullable && "ON NULL CURRENT_TIMESTAMP",
    column.trimsSpaces && column.type.name === "varchar" && "TRIM TRAILING",
  );
  return attributes && `/*!${OWN_COMMENT_VERSION} ${attributes} */`;
}

export function columnSql(
  column: ColumnDefinition,
  tableCollation: string,
  execution: Execution,
): string {
  const { type, generated, srid, comment } = column;
  const fallback = defaultSql(column, execution);
  return words(
    quoteIdentifier(column.name),
    // MariaDB knows only the long name.
    type.name === "geomcollection" ? "geometrycollection" : declaredType(type, execution),
    collationClauses(type, tableCollation),
    generated &&
      `GENERATED ALWAYS AS (${shownExpression(generated.sql)}) ${
        generated.stored ? "STORED" : "VIRTUAL"
      }`,
    type.nullable ? type.name === "timestamp" && !generated && "NULL" : "NOT NULL",
    srid !== undefined && `/*!80003 SRID ${srid} */`,
    fallback && `DEFAULT ${fallback}`,
    column.onUpdateNow && `ON UPDATE ${currentTimestamp(type)}`,
    column.autoIncrement && "AUTO_INCREMENT",
    column.hidden === "invisible" && "/*!80023 INVISIBLE */",
    comment && `COMMENT ${quoteText(comment)}`,
    attributeSql(column, " "),
    manualAttributes(column, execution),
  );
}

function keyPartSql({ column, prefixLength, descending }: IndexPart, table: TableShape): string {
  const expression = keyExpressionOf(table.columns[column]);
  const name = quoteIdentifier(table.columns[column].name);
  const part = expression
    ? `(${shownExpression(expression)})`
    : prefixLength
    ? `${name}(${prefixLength})`
    : name;
  return words(part, descending && "DESC");
}

function attributeSql(
  { secondaryAttribute }: { readonly secondaryAttribute?: string },
  separator: string,
): string | undefined {
  // A server that skips the comment must not find its end in the text.
  const text = secondaryAttribute && quoteText(secondaryAttribute).replaceAll("*/", "*\\/");
  return text && `/*!80021 SECONDARY_ENGINE_ATTRIBUTE${separator}${text} */`;
}

export function indexSql(index: IndexDefinition, table: TableShape): string {
  const { kind, algorithm, comment } = index;
  return words(
    KEY_WORDS[kind],
    kind !== "primary" && quoteIdentifier(index.name),
    `(${index.parts.map((part) => keyPartSql(part, table)).join(",")})`,
    algorithm && `USING ${algorithm.toUpperCase()}`,
    index.parser && `/*!50100 WITH PARSER ${quoteIdentifier(index.parser)} */ `,
    comment && `COMMENT ${quoteText(comment)}`,
    index.invisible && "/*!80000 INVISIBLE */",
    attributeSql(index, " "),
  );
}

export function foreignKeySql(
  catalog: Catalog,
  ownDatabase: string,
  key: ForeignKeyDefinition,
): string {
  const database = key.parentDatabase && catalog.spellingOf(key.parentDatabase);
  const parent = catalog.spellingOf(key.parentDatabase ?? ownDatabase, key.parentTable);
  const list = (names: readonly string[]): string => `(${names.map(quoteIdentifier).join(", ")})`;
  return words(
    `CONSTRAINT ${quoteIdentifier(key.name)} FOREIGN KEY ${list(key.columns)}`,
    `REFERENCES ${quoteQualified(database, parent)} ${list(key.parentColumns)}`,
    key.onDelete !== "NO ACTION" && `ON DELETE ${key.onDelete}`,
    key.onUpdate !== "NO ACTION" && `ON UPDATE ${key.onUpdate}`,
  );
}

export function checkSql({ name, sql, enforced }: CheckDefinition): string {
  return words(
    `CONSTRAINT ${quoteIdentifier(name)} CHECK (${shownExpression(sql)})`,
    !enforced && "/*!80016 NOT ENFORCED */",
  );
}

export function optionsSql(definition: TableDefinition, counter: Exact): string {
  const { collation, comment } = definition;
  const engine = engineOf(definition);
  const compression = compressionOf(definition);
  return words(
    `ENGINE=${/^[a-z]\w*$/i.test(engine) ? engine : quoteText(engine)}`,
    counter > 1 && `AUTO_INCREMENT=${counter}`,
    `DEFAULT CHARSET=${charsetOf(collation)}`,
    needsCollateClause(collation) && `COLLATE=${collation}`,
    ...portableOptions(definition).map(([name, value]) => `${name}=${value}`),
    compression && `COMPRESSION=${quoteText(compression)}`,
    comment && `COMMENT=${quoteText(comment)}`,
    attributeSql(definition, "="),
  );
}

function layOut(name: string, isTemporary: boolean, lines: string[], options: string): string {
  const head = words("CREATE", isTemporary && "TEMPORARY", "TABLE", quoteIdentifier(name));
  return `${head} (\n  ${lines.join(",\n  ")}\n) ${options}`;
}

export function createTableSql(execution: Execution, table: Table): string {
  const { catalog } = execution.instance;
  const { columns, indexes, foreignKeys, checks, collation, partitioning } = table.definition;
  const hidden = Number(hidesGeneratedKey(execution, table.definition));
  const lines = [
    ...columns.slice(hidden).filter((column) => column.hidden !== "internal")
      .map((column) => columnSql(column, collation, execution)),
    ...indexes.slice(hidden).map((index) => indexSql(index, table)),
    ...sortedByName(foreignKeys).map((key) => foreignKeySql(catalog, table.database, key)),
    ...sortedByName(checks).map(checkSql),
  ];
  return requote(
    layOut(
      catalog.spellingOf(table.database, table.name),
      table.isTemporary,
      lines,
      optionsSql(table.definition, nextAutoIncrement(table, execution) ?? 1) +
        (partitioning ? `\n${partitioningSql(partitioning)}` : ""),
    ),
    execution,
  );
}

/** A system table is shown as the temporary table that would hold its rows. */
export function createSystemTableSql(
  execution: Execution,
  { name, columns }: { readonly name: string; readonly columns: readonly ColumnDefinition[] },
): string {
  const lines = columns.map((column) => columnSql(column, "utf8mb3_general_ci", execution));
  return requote(layOut(name, true, lines, "ENGINE=MEMORY DEFAULT CHARSET=utf8mb3"), execution);
}
