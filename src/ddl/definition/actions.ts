/**
 * Applies the actions of an ALTER TABLE to a draft.
 *
 * As in MySQL they do not run one after another. Options come first, then what is dropped, then
 * columns, then constraints; and a column to change is found by the name it had before the
 * statement, so two columns can swap names.
 *
 * @module
 */
import { checkName } from "../../authorization/object_names.ts";
import type { Task } from "../../base/task.ts";
import { ER_BAD_FIELD_ERROR } from "../../errors/queries.ts";
import { ER_CANT_DROP_FIELD_OR_KEY, ER_DUP_FIELDNAME } from "../../errors/schema.ts";
import * as errors from "../../errors/schema_keys.ts";
import type { SqlError } from "../../errors/sql_error.ts";
import type * as Syntax from "../../sql/mod.ts";
import { removePartitioning } from "../partitions/settle.ts";
import { convertColumn, defineColumn, defineDefault } from "./columns.ts";
import {
  type DraftColumn,
  type DraftIndex,
  isInternal,
  reviseColumn,
  type TableDraft,
} from "./draft.ts";
import { addCheck, followColumns } from "./expressions.ts";
import { addForeignKey, keepForeignKeyColumns } from "./foreign_keys.ts";
import { addKey, checkIndexName, PRIMARY, pruneKeys } from "./keys.ts";
import { collationNamed, setOptions } from "./options.ts";

type Action = Syntax.AlterAction;

export function* applyActions(draft: TableDraft, written: readonly Action[]): Task {
  for (const action of written) applyOptions(draft, action);
  for (const action of written) applyDrop(draft, action);
  const actions = written.filter((action) => !isSkipped(draft, action));
  const changed = new Map<Action, DraftColumn>();
  for (const action of actions) {
    const column = yield* changeColumn(draft, action, [...changed.values()]);
    if (column !== undefined) changed.set(action, column);
  }
  for (const action of actions) yield* placeColumn(draft, action, changed.get(action));
  for (const action of actions) yield* adjustColumn(draft, action);

  keepForeignKeyColumns(draft);
  pruneKeys(draft);
  if (draft.original.columns.length > 0) followColumns(draft);
  for (const action of actions) adjustConstraint(draft, action);
  for (const action of actions) addConstraints(draft, action);
}

function applyOptions(draft: TableDraft, action: Action): void {
  if (action.kind === "setOptions") setOptions(draft, action.options);
  else if (action.kind === "convertCharset") {
    draft.traits = { ...draft.traits, collation: collationNamed(draft, action) };
  } else if (action.kind === "partitionBy") {
    draft.partitionBy = { clause: action.clause, isEngineNamed: true };
  } else if (action.kind === "removePartitioning") removePartitioning(draft);
}

function remove<Item>(items: Item[], item: Item | undefined): boolean {
  if (item !== undefined) items.splice(items.indexOf(item), 1);
  return item !== undefined;
}

function applyDrop(draft: TableDraft, action: Action): void {
  if (action.kind === "dropPrimaryKey") {
    const key = draft.findIndex(PRIMARY) ??
      draft.indexes.find((index) => draft.followsManual && index.traits.kind === "unique");
    if (!remove(draft.indexes, key)) throw ER_CANT_DROP_FIELD_OR_KEY({ name: PRIMARY });
  } else if (action.kind !== "changeColumn" && "ifExists" in action) {
    const error = drop(draft, action.kind, action.name);
    if (error === undefined) return;
    if (!action.ifExists) throw error;
    draft.execution.note(error);
  }
}

/** Returns the error if there is no such thing. */
function drop(draft: TableDraft, kind: Action["kind"], name: string): SqlError | undefined {
  const missing = (): SqlError => ER_CANT_DROP_FIELD_OR_KEY({ name });
  switch (kind) {
    case "dropColumn":
      return remove(draft.columns, findOldColumn(draft, name)) ? undefined : missing();
    case "dropIndex":
      return remove(draft.indexes, draft.findIndex(name)) ? undefined : missing();
    case "dropForeignKey":
      if (remove(draft.foreignKeys, draft.findForeignKey(name))) return undefined;
      return draft.followsManual ? undefined : missing();
    case "dropCheck":
      if (remove(draft.checks, draft.findCheck(name))) return undefined;
      return draft.followsManual ? undefined : errors.ER_CHECK_CONSTRAINT_NOT_FOUND({ name });
    default:
      return dropConstraint(draft, name);
  }
}

function dropConstraint(draft: TableDraft, name: string): SqlError | undefined {
  const index = draft.findIndex(name);
  const isUnique = index?.traits.kind === "primary" || index?.traits.kind === "unique";
  const dropped = Number(remove(draft.indexes, isUnique ? index : undefined)) +
    Number(remove(draft.foreignKeys, draft.findForeignKey(name))) +
    Number(remove(draft.checks, draft.findCheck(name)));
  if (dropped > 1) throw errors.ER_MULTIPLE_CONSTRAINTS_WITH_SAME_NAME({ name });
  return dropped === 0 ? errors.ER_CONSTRAINT_NOT_FOUND({ name }) : undefined;
}

function findOldColumn(draft: TableDraft, name: string): DraftColumn | undefined {
  const column = draft.findByOldName(name);
  return column === undefined || isInternal(column) ? undefined : column;
}

function unknownColumn(draft: TableDraft, column: string): SqlError {
  return ER_BAD_FIELD_ERROR({ column, clause: draft.table.name });
}

/** Whether IF EXISTS or IF NOT EXISTS turns the action into a note. */
function isSkipped(draft: TableDraft, action: Action): boolean {
  let reason: SqlError | undefined;
  if (action.kind === "changeColumn" && action.ifExists) {
    if (!findOldColumn(draft, action.name)) reason = unknownColumn(draft, action.name);
  } else if (action.kind === "addColumn" && action.ifNotExists) {
    const column = action.column.name;
    if (draft.findColumn(column)) reason = ER_DUP_FIELDNAME({ column });
  } else if (action.kind === "addConstraint" && action.ifNotExists) {
    reason = duplicateConstraint(draft, action.constraint);
  }
  if (reason !== undefined) draft.execution.note(reason);
  return reason !== undefined;
}

function duplicateConstraint(draft: TableDraft, written: Syntax.Constraint): SqlError | undefined {
  if (written.kind === "checkDefinition") {
    const { name = "" } = written;
    return draft.findCheck(name) && errors.ER_CHECK_CONSTRAINT_DUP_NAME({ name });
  }
  if (written.kind === "foreignKeyDefinition") {
    const name = written.name ?? written.indexName ?? "";
    return draft.findForeignKey(name) && errors.ER_FK_DUP_NAME({ name });
  }
  const name = written.type === "primary" ? PRIMARY : written.name ?? written.parts[0].column ?? "";
  return draft.findIndex(name) && errors.ER_DUP_KEYNAME({ name });
}

/** Changes a column of the original table where it stands, and returns it. */
function* changeColumn(
  draft: TableDraft,
  action: Action,
  alreadyChanged: readonly DraftColumn[],
): Task<DraftColumn | undefined> {
  if (action.kind !== "changeColumn" && action.kind !== "renameColumn") return undefined;
  const name = action.kind === "changeColumn" ? action.name : action.from;
  const column = findOldColumn(draft, name);
  if (column === undefined || alreadyChanged.includes(column)) throw unknownColumn(draft, name);
  if (action.kind === "changeColumn") {
    column.definition = yield* defineColumn(draft, action.column);
    column.isDeclared = true;
  } else if (action.kind === "renameColumn") {
    checkName("column", action.to);
    reviseColumn(column, { name: action.to });
  }
  return column;
}

/** Adds a column, or moves a changed one. */
function* placeColumn(draft: TableDraft, action: Action, changed: DraftColumn | undefined): Task {
  if (action.kind !== "addColumn" && action.kind !== "changeColumn") return;
  const { position } = action;
  if (changed !== undefined && position === undefined) return;
  remove(draft.columns, changed);
  const column = changed ??
    { definition: yield* defineColumn(draft, action.column), isDeclared: true };
  let at = position === "first" ? 0 : draft.columns.length;
  if (typeof position === "object") {
    const before = draft.findColumn(position.after);
    if (before === undefined) throw unknownColumn(draft, position.after);
    at = draft.columns.indexOf(before) + 1;
  }
  draft.columns.splice(at, 0, column);
}

function* adjustColumn(draft: TableDraft, action: Action): Task {
  if (action.kind === "convertCharset") {
    const collation = collationNamed(draft, action);
    for (const column of draft.columns) {
      column.definition = convertColumn(draft, column.definition, collation);
    }
  }
  if (action.kind !== "setDefault" && action.kind !== "setColumnVisibility") return;
  const column = draft.findColumn(action.name) ?? findOldColumn(draft, action.name);
  if (column === undefined || isInternal(column)) throw unknownColumn(draft, action.name);
  if (action.kind === "setDefault") {
    reviseColumn(column, {
      default: yield* defineDefault(draft, column.definition, action.default),
      lacksDefault: action.default === undefined || undefined,
    });
  } else {
    reviseColumn(column, { hidden: action.invisible ? "invisible" : undefined });
  }
}

function getOldIndex(draft: TableDraft, key: string): DraftIndex {
  const wanted = key.toLowerCase();
  const index = draft.indexes.find((index) => index.source?.name.toLowerCase() === wanted);
  if (index === undefined) throw errors.ER_KEY_DOES_NOT_EXITS({ key, table: draft.table.name });
  return index;
}

function adjustConstraint(draft: TableDraft, action: Action): void {
  if (action.kind === "renameIndex") {
    const index = getOldIndex(draft, action.from);
    checkIndexName(action.from);
    checkIndexName(action.to);
    index.name = action.to;
    index.traits = { ...index.traits, implicit: undefined };
  } else if (action.kind === "setIndexVisibility") {
    const index = getOldIndex(draft, action.name);
    index.traits = { ...index.traits, invisible: action.invisible || undefined };
  } else if (action.kind === "setEnforcement") {
    const check = draft.findCheck(action.name);
    if (check === undefined) throw errors.ER_CHECK_CONSTRAINT_NOT_FOUND({ name: action.name });
    check.isNew = !check.definition.enforced;
    check.definition = { ...check.definition, enforced: action.enforced };
  }
}

function addConstraints(draft: TableDraft, action: Action): void {
  if (action.kind === "addConstraint") addConstraint(draft, action.constraint);
  else if (action.kind === "addColumn" || action.kind === "changeColumn") {
    for (const constraint of constraintsOf(action.column)) addConstraint(draft, constraint);
  }
}

export function addConstraint(draft: TableDraft, constraint: Syntax.Constraint): void {
  if (constraint.kind === "keyDefinition") return addKey(draft, constraint);
  // The manual's server read foreign keys and checks, and forgot them.
  if (draft.followsManual) return;
  if (constraint.kind === "checkDefinition") addCheck(draft, constraint);
  else addForeignKey(draft, constraint);
}

/** The constraints that are written as part of a column. */
export function constraintsOf(column: Syntax.ColumnDefinition): Syntax.Constraint[] {
  const parts = [{ column: column.name, descending: false }];
  const key = { kind: "keyDefinition", parts, invisible: false } as const;
  const constraints: Syntax.Constraint[] = [...column.checks];
  if (column.primaryKey) constraints.push({ ...key, type: "primary" });
  if (column.unique) constraints.push({ ...key, type: "unique" });
  return constraints;
}
