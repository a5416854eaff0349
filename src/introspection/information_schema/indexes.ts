/** STATISTICS: a row for each part of each index. */
import type { ColumnDefinition, IndexPart } from "../../catalog/definitions.ts";
import type { Table } from "../../catalog/table.ts";
import type { Index } from "../../catalog/table_shape.ts";
import type { Execution } from "../../execution/execution.ts";
import { statisticsOf } from "../../query/optimize/statistics.ts";
import { describeRowExpression } from "../../query/planner.ts";
import { parseExpression } from "../../sql/mod.ts";
import { BIGINT, INT, nullable } from "../../values/types.ts";
import { listedExpression } from "../stored_expressions.ts";
import { type Listing, yesOrNo } from "./listing.ts";
import { hidesGeneratedKey, partsOfTables, relationsOf } from "./objects.ts";
import {
  CATALOG,
  COMMENT,
  exactVarchar,
  LONGTEXT,
  NAME,
  OBJECT_NAME,
  UNSIGNED_INT,
  varchar,
  YES_NO,
} from "./types.ts";

export interface IndexEntry {
  readonly table: Table;
  readonly index: Index;
  readonly part: IndexPart;
  readonly column: ColumnDefinition;
  /** From 1. */
  readonly position: number;
}

export function indexEntries(table: Table, execution: Execution): IndexEntry[] {
  return table.indexes.slice(Number(hidesGeneratedKey(execution, table.definition))).flatMap((
    index,
  ) =>
    index.definition.parts.map((part, at) => (
      { table, index, part, column: table.columns[part.column], position: at + 1 }
    ))
  );
}

/** The SQL of a key part that is no column. */
export function keyExpressionOf(column: ColumnDefinition): string | undefined {
  return column.hidden === "internal" ? column.generated?.sql : undefined;
}

function cardinality({ table, index, position }: IndexEntry, execution: Execution): number | null {
  // The table may have been dropped while earlier rows were being sent.
  if (table.isOutdated) return null;
  const { rowCount } = table.store;
  if (rowCount === 0 || !index.isOrdered) return rowCount;
  if (index.isUnique && position === index.parts.length) return rowCount;
  const distinct = statisticsOf(table, execution.instance.store).distinctPrefixes(index, position);
  return Math.min(Math.round(distinct), rowCount);
}

function mayBeNull({ table, column }: IndexEntry, execution: Execution): boolean {
  const sql = keyExpressionOf(column);
  if (sql === undefined || column.memberType !== undefined) return column.type.nullable;
  return describeRowExpression(execution, table, parseExpression(sql, 0), "").type.nullable;
}

/** MySQL shows the size of a box as the prefix of a spatial key. */
const SPATIAL_PREFIX = 32;

function direction({ index, part }: IndexEntry): string | null {
  if (index.definition.kind === "fulltext") return null;
  return part.descending ? "D" : "A";
}

function indexType({ index }: IndexEntry): string {
  return index.isOrdered || index.isMultiValued ? "BTREE" : index.definition.kind.toUpperCase();
}

export const STATISTICS: Listing<IndexEntry> = {
  relations: relationsOf,
  entries: (scan) => partsOfTables(scan, indexEntries),
  columns: {
    TABLE_CATALOG: CATALOG,
    TABLE_SCHEMA: [OBJECT_NAME, ({ table }) => table.database],
    TABLE_NAME: [OBJECT_NAME, ({ table }) => table.name],
    NON_UNIQUE: [INT, ({ index }) => Number(!index.isUnique)],
    INDEX_SCHEMA: [OBJECT_NAME, ({ table }) => table.database],
    INDEX_NAME: [NAME, ({ index }) => index.name],
    SEQ_IN_INDEX: [UNSIGNED_INT, ({ position }) => position],
    COLUMN_NAME: [nullable(NAME), ({ column }) => keyExpressionOf(column) ? null : column.name],
    COLLATION: [nullable(varchar(1)), direction],
    CARDINALITY: [nullable(BIGINT), cardinality],
    SUB_PART: [
      nullable(BIGINT),
      ({ index, part }) => index.definition.kind === "spatial" ? SPATIAL_PREFIX : part.prefixLength,
    ],
    PACKED: [varchar(10)],
    NULLABLE: [YES_NO, (entry, execution) => mayBeNull(entry, execution) ? "YES" : ""],
    INDEX_TYPE: [exactVarchar(11), indexType],
    COMMENT: [varchar(8), ""],
    INDEX_COMMENT: [COMMENT, ({ index }) => index.definition.comment ?? ""],
    IS_VISIBLE: [YES_NO, ({ index }) => yesOrNo(!index.definition.invisible)],
    EXPRESSION: [nullable(LONGTEXT), ({ column }) => {
      const sql = keyExpressionOf(column);
      return sql && listedExpression(sql);
    }],
  },
};
