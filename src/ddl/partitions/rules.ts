/** What a table must be like to have partitions, and what they must be like. */
import { checkNameLength } from "../../authorization/object_names.ts";
import type { IndexDefinition, TableDefinition } from "../../catalog/definitions.ts";
import type {
  PartitioningDefinition,
  SchemeDefinition,
} from "../../catalog/partitions/definition.ts";
import {
  columnsOfScheme,
  Partitioning,
  partitionKeyOf,
} from "../../catalog/partitions/partitioning.ts";
import { isUnbounded, sizeInKey } from "../../catalog/sizes.ts";
import { TableShape } from "../../catalog/table_shape.ts";
import * as errors from "../../errors/partitions.ts";
import { ER_CHECK_NOT_IMPLEMENTED } from "../../errors/statements.ts";
import type { Execution } from "../../execution/execution.ts";
import type { SqlType } from "../../values/types.ts";
import { checkExpression } from "./expressions.ts";
import { checkValues } from "./values.ts";

export const MAX_LEAVES = 8192;
const MAX_COLUMNS = 16;
const MAX_COLUMN_BYTES = 3072;

/** A table, apart from its partitions. */
export interface Subject {
  readonly execution: Execution;
  readonly name: string;
  readonly definition: TableDefinition;
}

export function checkTable({ engine, columns, indexes, foreignKeys }: TableDefinition): void {
  if (engine !== "InnoDB") {
    throw ER_CHECK_NOT_IMPLEMENTED({ feature: "native partitioning" });
  }
  if (columns.some(({ type }) => type.kind === "geometry")) {
    throw ER_CHECK_NOT_IMPLEMENTED({ feature: "GEOMETRY" });
  }
  if (indexes.some(({ kind }) => kind === "fulltext")) throw errors.ER_TABLE_CANT_HANDLE_FT();
  if (foreignKeys.length > 0) throw errors.ER_FOREIGN_KEY_ON_PARTITIONED();
}

function canBeCompared({ kind, name }: SqlType): boolean {
  return ["integer", "string", "date", "time", "datetime"].includes(kind) && name !== "year" &&
    name !== "timestamp";
}

/** Returns whether the level has an expression that cannot be negative. */
export function checkScheme(
  { execution, definition }: Subject,
  scheme: SchemeDefinition,
  clause: "PARTITION" | "SUBPARTITION",
): boolean {
  const { expression, method } = scheme;
  if (expression === undefined && scheme.columns.length > MAX_COLUMNS) {
    throw errors.ER_TOO_MANY_PARTITION_FUNC_FIELDS_ERROR();
  }
  const columns = columnsOfScheme(definition, scheme).map((column) => definition.columns[column]);
  if (columns.some(({ type }) => isUnbounded(type))) {
    throw errors.ER_BLOB_FIELD_IN_PART_FUNC_ERROR();
  }
  if (expression !== undefined) {
    return checkExpression(execution, new TableShape(definition), expression, clause).unsigned;
  }
  for (const [at, column] of columns.entries()) {
    const { name, type } = column;
    if (columns.indexOf(column) < at) throw errors.ER_SAME_NAME_PARTITION_FIELD({ name });
    if (method !== "KEY" && !canBeCompared(type)) {
      throw errors.ER_FIELD_TYPE_NOT_ALLOWED_AS_PARTITION_FIELD({ name });
    }
  }
  if (columns.reduce((size, { type }) => size + sizeInKey(type), 0) > MAX_COLUMN_BYTES) {
    throw errors.ER_PARTITION_FIELDS_TOO_LONG();
  }
  return false;
}

export function checkPartitioning(subject: Subject, definition: PartitioningDefinition): void {
  const { scheme, subscheme, partitions } = definition;
  const isUnsigned = checkScheme(subject, scheme, "PARTITION");
  if (subscheme !== undefined) checkScheme(subject, subscheme, "SUBPARTITION");
  checkNames(definition);
  const { levels, leaves, columns } = new Partitioning(definition, subject.definition);
  if (leaves.length > MAX_LEAVES) throw errors.ER_TOO_MANY_PARTITIONS_ERROR();
  checkValues(levels[0], partitions, isUnsigned);
  checkUniqueKeys(subject.definition, columns);
}

function checkNames({ subscheme, partitions }: PartitioningDefinition): void {
  const seen = new Set<string>();
  for (
    const { name } of partitions.flatMap((
      partition,
    ) => [partition, ...subscheme ? partition.leaves : []])
  ) {
    if (name === "" || name.endsWith(" ")) throw errors.ER_WRONG_PARTITION_NAME();
    checkNameLength(name);
    if (seen.has(partitionKeyOf(name))) throw errors.ER_SAME_NAME_PARTITION({ name });
    seen.add(partitionKeyOf(name));
  }
}

/** A key is unique within each leaf, which is enough only if equal keys go to the same one. */
function checkUniqueKeys({ indexes, columns }: TableDefinition, needed: readonly number[]): void {
  const unique = indexes.filter(({ kind }) => kind === "primary" || kind === "unique");
  const lacksColumn = ({ parts }: IndexDefinition): boolean =>
    !needed.every((column) => parts.some((part) => part.column === column && !part.prefixLength));
  const faulty = unique.find(lacksColumn);
  if (faulty === undefined) return;
  const servesAsPrimary = faulty === unique[0] &&
    faulty.parts.every(({ column }) => !columns[column].type.nullable);
  throw errors.ER_UNIQUE_KEY_NEED_ALL_FIELDS_IN_PF({
    key: servesAsPrimary ? "PRIMARY KEY" : "UNIQUE INDEX",
  });
}
