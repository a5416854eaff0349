/** The partitions of a table that CREATE TABLE or ALTER TABLE has otherwise finished. */
import type { ColumnDefinition, TableDefinition } from "../../catalog/definitions.ts";
import {
  LEAF_ID_TYPE,
  PARTITION_COLUMN,
  type PartitioningDefinition,
} from "../../catalog/partitions/definition.ts";
import type { TableShape } from "../../catalog/table_shape.ts";
import * as errors from "../../errors/partitions.ts";
import { SqlError } from "../../errors/sql_error.ts";
import type { Execution } from "../../execution/execution.ts";
import { allows } from "../../values/dialect.ts";
import type { TableDraft } from "../definition/draft.ts";
import { definePartitioning } from "./define.ts";
import { checkPartitioning, checkTable, type Subject } from "./rules.ts";

const LEAF_ID: ColumnDefinition = {
  name: PARTITION_COLUMN,
  type: LEAF_ID_TYPE,
  default: { kind: "literal", text: "0" },
  hidden: "internal",
};

/** The column for the leaf's id comes last, in the draft too. */
export function withPartitions(draft: TableDraft, definition: TableDefinition): TableDefinition {
  const subject = { execution: draft.execution, name: draft.table.name, definition };
  const partitioning = askedPartitioning(draft, subject) ?? keptPartitioning(draft, subject);
  if (partitioning === undefined) return definition;
  const column = draft.originalColumns.find((each) => each.definition.name === PARTITION_COLUMN);
  draft.columns.push(column ?? { definition: LEAF_ID, isDeclared: false });
  return { ...definition, columns: [...definition.columns, LEAF_ID], partitioning };
}

function askedPartitioning(
  draft: TableDraft,
  subject: Subject,
): PartitioningDefinition | undefined {
  const { execution, table, partitionBy } = draft;
  if (partitionBy === undefined) return undefined;
  try {
    if (partitionBy.clause !== undefined) {
      if (draft.isTemporary) throw errors.ER_PARTITION_NO_TEMPORARY();
      checkTable(subject.definition);
      if (execution.instance.catalog.foreignKeysTo(table.database, table.name).length > 0) {
        throw errors.ER_FOREIGN_KEY_ON_PARTITIONED();
      }
      const partitioning = definePartitioning(
        subject,
        partitionBy.clause,
        partitionBy.isEngineNamed,
      );
      checkPartitioning(subject, partitioning);
      return partitioning;
    }
  } catch (error) {
    if (!(error instanceof SqlError) || !draft.allows("faulty PARTITION BY is ignored")) {
      throw error;
    }
    execution.note(error, "Warning");
  }
  execution.note(errors.WARN_NOT_PARTITIONED({ table: table.name }), "Warning");
  return undefined;
}

function keptPartitioning(draft: TableDraft, subject: Subject): PartitioningDefinition | undefined {
  const { partitioning } = subject.definition;
  if (partitioning === undefined) return undefined;
  for (const column of [...partitioning.scheme.columns, ...partitioning.subscheme?.columns ?? []]) {
    if (draft.findByOldName(column) !== (draft.findColumn(column) ?? null)) {
      throw errors.ER_DEPENDENT_BY_PARTITION_FUNC({ column });
    }
  }
  checkTable(subject.definition);
  checkPartitioning(subject, partitioning);
  return partitioning;
}

export function removePartitioning(draft: TableDraft): void {
  const { partitioning, ...traits } = draft.traits;
  if (partitioning === undefined && !draft.allows("faulty PARTITION BY is ignored")) {
    throw errors.ER_PARTITION_MGMT_ON_NONPARTITIONED();
  }
  draft.traits = traits;
}

/** For a temporary table that is made LIKE another. */
export function withoutPartitions(
  execution: Execution,
  table: string,
  { partitioning, ...definition }: TableDefinition,
): TableDefinition {
  if (partitioning === undefined) return definition;
  if (!allows(execution.sqlMode, "faulty PARTITION BY is ignored")) {
    throw errors.ER_PARTITION_NO_TEMPORARY();
  }
  execution.note(errors.WARN_NOT_PARTITIONED({ table }), "Warning");
  return { ...definition, columns: definition.columns.slice(0, -1) };
}

/** Whether a row that stays as it is may yet belong elsewhere. The hash of KEY goes by the type. */
export function changesPlacement(
  before: TableShape,
  after: TableShape,
  draft: TableDraft,
): boolean {
  const placementIn = (
    { partitioning, columns }: TableShape,
    sourceOf: (column: number) => unknown,
  ): string =>
    JSON.stringify(
      partitioning?.levels.map((level) =>
        level.columns.map((at) => [sourceOf(at), { ...columns[at].type, nullable: true }])
      ),
    );
  return placementIn(before, (column) => column) !==
    placementIn(after, (column) => draft.columns[column].source);
}
