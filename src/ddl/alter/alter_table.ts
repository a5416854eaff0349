/**
 * ALTER TABLE. Readers go on while it works on the rows, and writers wait. Only to put the result
 * in place does it wait for the readers too.
 *
 * @module
 */
import { isSameObject, type QualifiedName, qualify } from "../../authorization/object_names.ts";
import type { Task } from "../../base/task.ts";
import { tablePath } from "../../catalog/file_names.ts";
import type { Redefinition } from "../../catalog/redefinitions.ts";
import type { Reference } from "../../catalog/references.ts";
import { encodeDefinition } from "../../catalog/stored_json.ts";
import type { Table } from "../../catalog/table.ts";
import { describeForeignKey } from "../../catalog/violations.ts";
import { ER_ROW_IS_REFERENCED_2 } from "../../errors/changes.ts";
import { ER_CANT_REMOVE_ALL_FIELDS, ER_TABLE_EXISTS_ERROR } from "../../errors/schema.ts";
import type { Execution } from "../../execution/execution.ts";
import { affected, type Outcome } from "../../execution/results.ts";
import type { AlterTable, ObjectName } from "../../sql/mod.ts";
import type { FileChange } from "../../transaction/mod.ts";
import { isStrict } from "../../values/sql_mode.ts";
import { BulkLoader } from "../bulk/bulk_loader.ts";
import { describeCopy, lockParents } from "../create_table.ts";
import { excuse } from "../databases.ts";
import { applyActions } from "../definition/actions.ts";
import { isInternal, TableDraft } from "../definition/draft.ts";
import { followParentColumns, keepParentSound } from "../definition/foreign_keys.ts";
import { childrenOf, noSuchTable, type SchemaLocks, withSchemaLocks } from "../locking.ts";
import {
  checkForeignKeyNames,
  checkNewName,
  followMoves,
  moveLocks,
  redefinitionOf,
  renameTable,
} from "../rename_table.ts";
import { findTemporary, installTemporary } from "../temporary.ts";
import { Alteration } from "./alteration.ts";
import { copyRows, indexRows } from "./copy_rows.ts";

export function* alterTable(execution: Execution, statement: AlterTable): Task<Outcome> {
  const { catalog } = execution.instance;
  const name = qualify(execution, statement.table);
  const newName = statement.actions.findLast((action) => action.kind === "renameTo")?.table;
  const target = newName === undefined ? name : qualify(execution, newName);
  const isMoved = !isSameObject(name, target);
  const temporary = findTemporary(execution, name);
  if (
    statement.ifExists && temporary === undefined && !catalog.hasTable(name.database, name.name)
  ) {
    return excuse(execution, true, noSuchTable(catalog, name));
  }
  if (isMoved && statement.actions.every((action) => action.kind === "renameTo")) {
    return yield* renameTable(execution, { renames: [{ from: name, to: target }] });
  }
  if (isMoved) checkNewName(execution, target);
  if (temporary !== undefined) {
    if (isMoved && findTemporary(execution, target)) {
      throw ER_TABLE_EXISTS_ERROR({ table: target.name });
    }
    const alteration = yield* planAlteration(execution, statement, temporary, target);
    return yield* copyTable(alteration, ({ builder, shape }) => {
      installTemporary(execution, target, shape.definition, builder, temporary);
    });
  }
  return yield* withSchemaLocks(execution, function* (locks: SchemaLocks): Task<Outcome> {
    yield* locks.lockNames([name]);
    yield* locks.lockNewNames([target]);
    const table = yield* locks.lockWritableTable(name, "noWrite");
    if (isMoved && catalog.isNameTaken(target.database, target.name)) {
      throw ER_TABLE_EXISTS_ERROR({ table: target.name });
    }
    const added = statement.actions.filter((action) => action.kind === "addConstraint");
    yield* lockParents(locks, name, added.map((action) => action.constraint));
    const outcome = yield* alterStored(
      locks,
      yield* planAlteration(execution, statement, table, target),
    );
    moveLocks(execution, [{ from: name, to: target }]);
    return outcome;
  });
}

/** Copies a table into a new file with full pages and fresh indexes, as OPTIMIZE TABLE does. */
export function rebuildTable(execution: Execution, table: ObjectName): Task<Outcome> {
  const actions = [{ kind: "force" }] as const;
  const flags = { ignore: false, ifExists: false, indexStatement: false };
  return alterTable(execution, { kind: "alterTable", table, actions, ...flags });
}

function* planAlteration(
  execution: Execution,
  statement: AlterTable,
  table: Table,
  target: QualifiedName,
): Task<Alteration> {
  const draft = new TableDraft(execution, table, table.definition, table.isTemporary);
  yield* applyActions(draft, statement.actions);
  if (draft.columns.every(isInternal)) throw ER_CANT_REMOVE_ALL_FIELDS();
  const alteration = new Alteration(table, target, draft, statement);
  execution.strict = isStrict(execution.sqlMode) && !statement.ignore;
  return alteration;
}

function* alterStored(locks: SchemaLocks, alteration: Alteration): Task<Outcome> {
  const { catalog, execution } = locks;
  const { table, target, shape: { definition } } = alteration;
  checkForeignKeyNames(locks, { ...target, definition }, [table]);
  const changesOthers = followInChildren(alteration, childrenOf(catalog, table)).length > 0;
  const path = tablePath(target.database, target.name);
  const isMoved = path !== table.store.path;
  // A revision of the trees commits by itself, so it cannot be one step with other changes.
  if (!alteration.keepsRows || (alteration.changesTrees && (isMoved || changesOthers))) {
    return yield* copyTable(alteration, function* ({ builder, duplicates }: BulkLoader): Task {
      const redefinitions = yield* lockForInstalling(locks, alteration);
      if (duplicates > 0) refuseToLoseParents(execution, table);
      const files: FileChange[] = [{ kind: "install", builder, path }];
      if (isMoved) files.push({ kind: "remove", path: table.store.path });
      yield* locks.change({ files, redefinitions });
    });
  }

  const revision = execution.instance.store.reviseTable(table.store);
  try {
    yield* indexRows(alteration, revision);
    const redefinitions = yield* lockForInstalling(locks, alteration);
    if (alteration.changesTrees) {
      for (const tree of alteration.droppedTrees) revision.dropTree(tree);
      revision.nextAutoIncrement = alteration.nextAutoIncrement;
      revision.setDefinition(encodeDefinition(definition));
      yield* catalog.finishRevision(table, revision);
    } else {
      redefinitions.push(...redefinitionOf(table, { ...target, definition }));
    }
    const files: FileChange[] = isMoved
      ? [{ kind: "rename", from: table.store.path, to: path }]
      : [];
    if (files.length + redefinitions.length > 0) yield* locks.change({ files, redefinitions });
  } finally {
    revision.discard();
  }
  return affected(0, describeCopy(execution, 0, 0));
}

function* copyTable(
  alteration: Alteration,
  install: (loader: BulkLoader) => Task | void,
): Task<Outcome> {
  const { execution } = alteration.draft;
  const loader = new BulkLoader(execution, alteration.target, alteration.shape, {
    onDuplicate: alteration.ignore ? "ignore" : "error",
    inKeyOrder: alteration.keepsRowOrder,
    foreignKeys: alteration.newForeignKeys,
    nextAutoIncrement: alteration.nextAutoIncrement,
  });
  try {
    yield* copyRows(alteration, loader);
    yield* install(loader) ?? [];
  } finally {
    loader.discard();
  }
  return affected(loader.records, describeCopy(execution, loader.records, loader.duplicates));
}

/** Shuts out the readers, and returns what must change in the tables that refer to this one. */
function* lockForInstalling(locks: SchemaLocks, alteration: Alteration): Task<Redefinition[]> {
  const { table } = alteration;
  yield* locks.lockTable(table, "exclusive");
  // Another table may have come to refer to this one meanwhile.
  if (followInChildren(alteration, childrenOf(locks.catalog, table)).length === 0) return [];
  return followInChildren(alteration, yield* locks.lockChildren(table));
}

/** Checks that the table still serves its children, whose keys follow its names. */
function followInChildren(
  { draft, shape, moves }: Alteration,
  references: readonly Reference[],
): Redefinition[] {
  const children = new Set(references.map((reference) => reference.child));
  return [...children].flatMap((child) => {
    const foreignKeys = child.definition.foreignKeys.map((before) => {
      if (!references.some((reference) => reference.foreignKey === before)) return before;
      const parentColumns = followParentColumns(
        draft,
        before.name,
        before.parentColumns,
        child.name,
      );
      const after = { ...before, parentColumns };
      const columns = before.columns.map((name) => child.columns[child.findColumn(name)]);
      keepParentSound(draft, after, columns, shape);
      return after;
    });
    return redefinitionOf(child, followMoves(child, { ...child.definition, foreignKeys }, moves));
  });
}

/** IGNORE must not take rows that others may refer to. */
function refuseToLoseParents(execution: Execution, table: Table): void {
  if (!execution.settings.foreignKeyChecks) return;
  const [reference] = execution.instance.catalog.foreignKeysTo(table.database, table.name);
  if (reference === undefined) return;
  const constraint = describeForeignKey(reference.child, reference.foreignKey);
  throw ER_ROW_IS_REFERENCED_2({ constraint });
}
