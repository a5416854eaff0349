/** Defining foreign keys, and keeping those that a table takes part in sound as it changes. */
import { checkNameLength, isSameObject } from "../../authorization/object_names.ts";
import type {
  ColumnDefinition,
  ForeignKeyDefinition,
  ReferentialAction,
} from "../../catalog/definitions.ts";
import { parentOf } from "../../catalog/references.ts";
import type { TableShape } from "../../catalog/table_shape.ts";
import { ER_FOREIGN_KEY_ON_PARTITIONED } from "../../errors/partitions.ts";
import * as errors from "../../errors/schema_keys.ts";
import type * as Syntax from "../../sql/mod.ts";
import { storageClassOf } from "../../values/encoding/storage_class.ts";
import type { SqlType } from "../../values/types.ts";
import {
  type DraftColumn,
  type DraftForeignKey,
  nextNumberedName,
  type TableDraft,
} from "./draft.ts";
import { checkIndexName, startsWith } from "./keys.ts";

export const FOREIGN_KEY_INFIX = "_ibfk_";

function actionOf(written: Syntax.ReferenceAction = "no action"): ReferentialAction {
  return written.toUpperCase() as ReferentialAction;
}

/** The key comes with an index, which is dropped again if another can serve. */
export function addForeignKey(draft: TableDraft, written: Syntax.ForeignKeyDefinition): void {
  if (draft.isTemporary) throw errors.ER_CANNOT_ADD_FOREIGN();
  const { table, references } = { table: draft.table, ...written };
  const taken = [...draft.original.foreignKeys, ...draft.foreignKeys.map((key) => key.definition)];
  const name = written.name ??
    nextNumberedName(table.name + FOREIGN_KEY_INFIX, taken.map((key) => key.name));
  checkNameLength(name);
  if (draft.findForeignKey(name) !== undefined) throw errors.ER_FK_DUP_NAME({ name });
  const columns = written.columns.map((column) => draft.getKeyColumn(column));
  const isImplied = references.columns.length === 0 && draft.allows("REFERENCES without columns");
  if (!isImplied && references.columns.length !== columns.length) {
    throw errors.ER_WRONG_FK_DEF({ name: written.name ?? "foreign key without name" });
  }
  const { database } = references.table;
  const definition = {
    name,
    parentDatabase: database === table.database ? undefined : database,
    parentTable: references.table.name,
    parentColumns: references.columns,
    onDelete: actionOf(references.onDelete),
    onUpdate: actionOf(references.onUpdate),
  };
  draft.foreignKeys.push({ definition, columns, isNew: true });
  const indexName = written.name ?? written.indexName;
  if (indexName !== undefined) checkIndexName(indexName);
  const parts = columns.map((column) => ({ column }));
  draft.indexes.push({ name: indexName, parts, traits: { kind: "plain", implicit: true } });
}

/** Runs before the keys lose their dropped columns. */
export function keepForeignKeyColumns(draft: TableDraft): void {
  for (const foreignKey of draft.foreignKeys) {
    const { name, parentColumns } = foreignKey.definition;
    const dropped = foreignKey.columns.find((column) => !draft.columns.includes(column));
    if (dropped) throw errors.ER_FK_COLUMN_CANNOT_DROP({ column: dropped.definition.name, name });
    if (!refersToItself(draft, foreignKey)) continue;
    const followed = followParentColumns(draft, name, parentColumns, draft.table.name);
    foreignKey.definition = { ...foreignKey.definition, parentColumns: followed };
  }
}

/** The new names of the columns that a foreign key of `child` refers to. */
export function followParentColumns(
  draft: TableDraft,
  name: string,
  columns: readonly string[],
  child: string,
): string[] {
  return columns.map((column) => {
    const kept = draft.findByOldName(column);
    if (kept !== undefined) return kept.definition.name;
    const existed = draft.original.columns.some((original) => original.name === column);
    if (existed) throw errors.ER_FK_COLUMN_CANNOT_DROP_CHILD({ column, name, table: child });
    return column;
  });
}

function refersToItself(draft: TableDraft, foreignKey: DraftForeignKey): boolean {
  return isSameObject(parentOf(draft.table.database, foreignKey.definition), draft.table);
}

/** `shape` is the finished table, but for its foreign keys. */
export function settleForeignKey(
  draft: TableDraft,
  foreignKey: DraftForeignKey,
  shape: TableShape,
): ForeignKeyDefinition {
  const { execution } = draft;
  const { name, parentTable, parentColumns, onDelete, onUpdate } = foreignKey.definition;
  const columns = foreignKey.columns.map((column) => column.definition);
  const definition = { ...foreignKey.definition, columns: columns.map((column) => column.name) };
  requireIndex(draft, foreignKey.columns);
  const required = columns.find((column) => !column.type.nullable);
  if (required !== undefined && (onDelete === "SET NULL" || onUpdate === "SET NULL")) {
    throw errors.ER_FK_COLUMN_NOT_NULL({ column: required.name, name });
  }
  const { database } = parentOf(draft.table.database, definition);
  const isOwn = refersToItself(draft, foreignKey);
  const parent = isOwn ? shape : execution.instance.catalog.findTable(database, parentTable);
  if (draft.traits.partitioning !== undefined) throw ER_FOREIGN_KEY_ON_PARTITIONED();
  if (!foreignKey.isNew) {
    if (isOwn) keepParentSound(draft, definition, columns, shape);
    else if (parent && execution.settings.foreignKeyChecks) checkTypes(definition, columns, parent);
    return definition;
  }

  // Without a list, the key refers to the parent's primary key.
  const names = parentColumns.length > 0
    ? parentColumns
    : parent?.primaryKey?.columns.map((column) => parent.columns[column].name) ?? [];
  if (names.length !== columns.length) throw errors.ER_WRONG_FK_DEF({ name });
  if (parent === undefined) {
    if (!execution.settings.foreignKeyChecks) return definition;
    throw errors.ER_FK_CANNOT_OPEN_PARENT({ table: parentTable });
  }
  const positions = checkParent({ ...definition, parentColumns: names }, columns, parent);
  if (
    execution.variables.number("restrict_fk_on_non_standard_key") && !isUniqueKey(parent, positions)
  ) {
    throw errors.ER_FK_NO_INDEX_PARENT({ name, table: parentTable });
  }
  return { ...definition, parentColumns: positions.map((at) => parent.columns[at].name) };
}

function isUniqueKey(table: TableShape, positions: readonly number[]): boolean {
  return table.indexes.some(({ isUnique, columns }) =>
    isUnique && columns.join() === positions.join()
  );
}

/** Checks that a table can be a foreign key's parent, and returns the referenced positions. */
export function checkParent(
  foreignKey: ForeignKeyDefinition,
  columns: readonly ColumnDefinition[],
  parent: TableShape,
): number[] {
  if (parent.partitionColumn >= 0) throw ER_FOREIGN_KEY_ON_PARTITIONED();
  const { name, parentTable: table } = foreignKey;
  const positions = foreignKey.parentColumns.map((column) => {
    const position = parent.findColumn(column);
    if (position < 0) throw errors.ER_FK_NO_COLUMN_PARENT({ column, name, table });
    return position;
  });
  checkTypes(foreignKey, columns, parent);
  if (!parent.findIndexOn(positions)) throw errors.ER_FK_NO_INDEX_PARENT({ name, table });
  return positions;
}

/** Checks that the altered table still serves a foreign key that refers to it. */
export function keepParentSound(
  draft: TableDraft,
  foreignKey: ForeignKeyDefinition,
  childColumns: readonly ColumnDefinition[],
  shape: TableShape,
): void {
  if (!draft.execution.settings.foreignKeyChecks) return;
  checkTypes(foreignKey, childColumns, shape);
  const columns = foreignKey.parentColumns.map((name) => draft.findColumn(name));
  if (columns.every((column) => column !== undefined)) requireIndex(draft, columns);
}

/** Refuses to drop the last index that starts with these columns. */
function requireIndex(draft: TableDraft, columns: readonly DraftColumn[]): void {
  if (draft.indexes.some((index) => startsWith(index, columns))) return;
  const lost = draft.original.indexes.find(({ parts }) =>
    columns.every((column, at) => at < parts.length && parts[at].column === column.source)
  );
  if (lost !== undefined) throw errors.ER_DROP_INDEX_FK({ name: lost.name });
}

function checkTypes(
  { name, parentColumns }: ForeignKeyDefinition,
  columns: readonly ColumnDefinition[],
  parent: TableShape,
): void {
  for (const [at, column] of columns.entries()) {
    const referenced = parent.columns[parent.findColumn(parentColumns[at])];
    if (referenced === undefined || areCompatible(column.type, referenced.type)) continue;
    const details = { column: column.name, parentColumn: referenced.name, name };
    throw errors.ER_FK_INCOMPATIBLE_COLUMNS(details);
  }
}

/** Whether a value of either type is, as it stands, a key of the other. */
export function areCompatible(left: SqlType, right: SqlType): boolean {
  if (left.kind !== right.kind) return false;
  if (left.kind === "string") return left.collation === right.collation;
  return left.name === right.name && (left.kind === "double" || left.scale === right.scale) &&
    left.unsigned === right.unsigned && storageClassOf(left).width === storageClassOf(right).width;
}
