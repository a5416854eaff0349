/**
 * A table's definition as SQL that MySQL takes. What only we have stands beside MySQL's nearest, in
 * a comment that only we read.
 *
 * @module
 */
import { Buffer } from "node:buffer";
import type { QualifiedName } from "../../../authorization/object_names.ts";
import {
  type CheckDefinition,
  type ColumnDefinition,
  type TableDefinition,
  withOneRowVersion,
} from "../../../catalog/definitions.ts";
import { isUnbounded } from "../../../catalog/sizes.ts";
import { TableShape } from "../../../catalog/table_shape.ts";
import { isCondition } from "../../../ddl/definition/mysql_rules.ts";
import type { Execution } from "../../../execution/execution.ts";
import { partitioningSql } from "../../../introspection/show/partition_sql.ts";
import { quoteText } from "../../../introspection/show/quoting.ts";
import {
  checkSql,
  columnSql,
  foreignKeySql,
  indexSql,
  optionsSql,
  words,
} from "../../../introspection/show/table_sql.ts";
import { OWN_COMMENT_VERSION } from "../../../sql/lexer/lexer.ts";
import { parseExpression, quoteIdentifier } from "../../../sql/mod.ts";
import { SqlMode } from "../../../values/sql_mode.ts";
import { bytesOf, getCollation } from "../../../values/text/mod.ts";
import { type Exact, isByteString } from "../../../values/types.ts";
import { VariableValues } from "../../../variables/mod.ts";
import { portableCollation } from "../../format/encode/collations.ts";
import type { SqlPart } from "./script.ts";

/** The modes that decide what becomes of a value. Without the others, nothing is refused. */
const CONVERTING_MODES = SqlMode.NO_AUTO_VALUE_ON_ZERO | SqlMode.ALLOW_INVALID_DATES |
  SqlMode.PAD_CHAR_TO_FULL_LENGTH | SqlMode.TIME_TRUNCATE_FRACTIONAL;

/** Out of reach of the settings that change what SHOW CREATE prints, but for the time zone. */
export function printing(execution: Execution): Execution {
  const options = { sql_mode: "", time_zone: execution.variables.text("time_zone") };
  return execution.child({ variables: VariableValues.global(new Map(Object.entries(options))) });
}

function ownCollation(collation: string): string | false {
  return portableCollation(collation) !== collation &&
    `/*!${OWN_COMMENT_VERSION} COLLATE ${collation} */`;
}

export function collationClauses(collation: string): string {
  const clauses = `CHARACTER SET ${getCollation(collation).charset.name} COLLATE ${
    portableCollation(collation)
  }`;
  return words(`DEFAULT ${clauses}`, ownCollation(collation));
}

/** MySQL takes these defaults only as expressions. */
function portableDefault({ type, default: given }: ColumnDefinition): ColumnDefinition["default"] {
  if (given?.kind === "now" && type.kind !== "datetime") {
    return { kind: "expression", sql: "now()" };
  }
  if (given?.kind !== "literal" || !isUnbounded(type)) return given;
  const hex = (): string => `X'${Buffer.from(bytesOf(given.text)).toString("hex")}'`;
  return {
    kind: "expression",
    sql: isByteString(type) ? hex() : `_utf8mb4${quoteText(given.text)}`,
  };
}

function portableColumn(column: ColumnDefinition): ColumnDefinition {
  const { type, autoIncrement } = column;
  return {
    ...column,
    type: { ...type, collation: portableCollation(type.collation) },
    default: portableDefault(column),
    autoIncrement: autoIncrement && type.kind !== "double",
  };
}

function portableCheck(check: CheckDefinition): CheckDefinition {
  return isCondition(parseExpression(check.sql, 0))
    ? check
    : { ...check, sql: `(${check.sql}) <> 0` };
}

/** Whether it has what only we do, and yet accept in either dialect. */
export function hasOwnTraits({ collation, columns }: TableDefinition): boolean {
  return Boolean(ownCollation(collation)) ||
    columns.some(({ type, nullMeansNow, trimsSpaces }) =>
      ownCollation(type.collation) || type.flavor === "compact" || nullMeansNow || trimsSpaces
    );
}

/** Whether its text has a moment, which is written in the connection's time zone. */
export function namesMoment({ columns, partitioning }: TableDefinition): boolean {
  return columns.some(({ type, default: given }) =>
    type.name === "timestamp" &&
    (partitioning !== undefined || (given?.kind === "literal" && /[1-9]/.test(given.text)))
  );
}

export class PortableTable {
  readonly shape: TableShape;
  private readonly printer: Execution;

  constructor(
    private readonly execution: Execution,
    readonly table: QualifiedName,
    readonly definition: TableDefinition,
  ) {
    this.printer = printing(execution);
    this.shape = new TableShape(withOneRowVersion(definition), table.database);
  }

  /** Its statements are logged with its database as the current one. */
  get name(): string {
    return quoteIdentifier(this.table.name);
  }

  /** Its collation is always named. */
  column(column: ColumnDefinition): string {
    const { type, autoIncrement } = column;
    return words(
      columnSql(portableColumn(column), "", this.printer),
      ownCollation(type.collation),
      autoIncrement && type.kind === "double" && `/*!${OWN_COMMENT_VERSION} AUTO_INCREMENT */`,
    );
  }

  /** These three give each one's SQL by its name. */
  get indexes(): Map<string, string> {
    return new Map(
      this.definition.indexes.map((index) => [index.name, indexSql(index, this.shape)]),
    );
  }

  get foreignKeys(): Map<string, string> {
    const { execution: { instance: { catalog } }, table: { database }, definition } = this;
    return new Map(
      definition.foreignKeys.map((key) => [key.name, foreignKeySql(catalog, database, key)]),
    );
  }

  get checks(): Map<string, string> {
    return new Map(
      this.definition.checks.map((check) => [check.name, checkSql(portableCheck(check))]),
    );
  }

  get partitioning(): string | undefined {
    const { partitioning } = this.definition;
    return partitioning && partitioningSql(partitioning);
  }

  /** MySQL's other engines have limits that ours of those names do not. */
  options(nextAutoIncrement: Exact): string {
    const { definition, definition: { collation, discardsRows } } = this;
    const portable = {
      ...definition,
      engine: discardsRows ? "BLACKHOLE" : "InnoDB",
      collation: portableCollation(collation),
      options: definition.options.filter(([name]) => name !== "ROW_FORMAT"),
    };
    const counter = this.shape.autoIncrementColumn < 0 ? 1 : nextAutoIncrement;
    return words(optionsSql(portable, counter), ownCollation(collation));
  }

  creating(nextAutoIncrement: Exact, startsTransaction = false): SqlPart {
    const columns = this.definition.columns.filter(({ hidden }) => hidden !== "internal");
    const lines = [
      ...columns.map((column) => this.column(column)),
      ...[this.indexes, this.foreignKeys, this.checks].flatMap((named) => [...named.values()]),
    ];
    const sql = words(
      `CREATE TABLE ${this.name} (\n  ${lines.join(",\n  ")}\n)`,
      this.options(nextAutoIncrement),
      startsTransaction && "START TRANSACTION",
      this.partitioning,
    );
    return { ...this.part(sql), startsTransaction, needsZone: namesMoment(this.definition) };
  }

  dropping(): SqlPart {
    return this.part(`DROP TABLE IF EXISTS ${this.name}`);
  }

  part(sql: string): SqlPart {
    const sqlMode = this.execution.sqlMode & CONVERTING_MODES;
    return { sql, database: this.table.database, sqlMode, skipsForeignKeys: true };
  }
}
