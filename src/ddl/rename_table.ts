/** RENAME TABLE, and how definitions follow a table to its new name. */
import {
  checkName,
  getDatabase,
  isSameObject,
  type QualifiedName,
  qualify,
} from "../authorization/object_names.ts";
import type { Task } from "../base/task.ts";
import type { TableDefinition } from "../catalog/definitions.ts";
import { objectPath, tablePath } from "../catalog/file_names.ts";
import type { Redefinition } from "../catalog/redefinitions.ts";
import { parentOf } from "../catalog/references.ts";
import { Table } from "../catalog/table.ts";
import {
  ER_FORBID_SCHEMA_CHANGE,
  ER_TABLE_EXISTS_ERROR,
  ER_TRG_IN_WRONG_SCHEMA,
} from "../errors/schema.ts";
import { ER_FK_DUP_NAME } from "../errors/schema_keys.ts";
import { ER_BAD_DB_ERROR, ER_NO_SUCH_TABLE, ER_OPEN_AS_READONLY } from "../errors/session.ts";
import type { Execution } from "../execution/execution.ts";
import { DONE, type Outcome } from "../execution/results.ts";
import type { RenameTable } from "../sql/mod.ts";
import type { FileChange } from "../transaction/mod.ts";
import { numberAfter } from "./definition/draft.ts";
import { CHECK_INFIX } from "./definition/expressions.ts";
import { FOREIGN_KEY_INFIX } from "./definition/foreign_keys.ts";
import { parentsOf, type SchemaLocks, withSchemaLocks } from "./locking.ts";
import { findTemporary } from "./temporary.ts";

export interface Move {
  readonly from: QualifiedName;
  readonly to: QualifiedName;
}

/** What a statement does to one object, from its first name to its last. */
interface Journey extends Move {
  to: QualifiedName;
  readonly extension: "tbl" | "view";
}

export function checkNewName(execution: Execution, { database, name }: QualifiedName): void {
  checkName("table", name);
  getDatabase(execution, database);
}

export function* renameTable(
  execution: Execution,
  statement: Pick<RenameTable, "renames">,
): Task<Outcome> {
  const moves = statement.renames.map(({ from, to }) => ({
    from: qualify(execution, from),
    to: qualify(execution, to),
  }));
  for (const { to } of moves) checkNewName(execution, to);
  if (findTemporary(execution, moves[0].from) !== undefined) renameTemporaries(execution, moves);
  else yield* withSchemaLocks(execution, (locks) => renameStored(locks, moves));
  return DONE;
}

function renameTemporaries(execution: Execution, moves: readonly Move[]): void {
  const { temporaryTables } = execution;
  const done: Move[] = [];
  const move = (from: QualifiedName, to: QualifiedName): void => {
    const table = findTemporary(execution, from);
    if (table === undefined) throw ER_NO_SUCH_TABLE({ database: from.database, table: from.name });
    if (findTemporary(execution, to) !== undefined) throw ER_TABLE_EXISTS_ERROR({ table: to.name });
    temporaryTables.remove(table);
    temporaryTables.add(new Table(to.database, to.name, table.definition, table.store, true));
  };
  try {
    for (const step of moves) {
      move(step.from, step.to);
      done.unshift(step);
    }
  } catch (error) {
    for (const { from, to } of done) move(to, from);
    throw error;
  }
}

function* renameStored(locks: SchemaLocks, steps: readonly Move[]): Task {
  const isPassedThrough = ({ from }: Move, at: number): boolean =>
    steps.slice(0, at).some(({ to }) => isSameObject(to, from));
  const sources = steps.filter((step, at) => !isPassedThrough(step, at)).map((step) => step.from);
  yield* locks.lockNames(sources);
  yield* locks.lockNewNames(steps.map((step) => step.to));
  const { files, journeys } = followSteps(locks, steps);
  const moves = journeys.filter((journey) => journey.extension === "tbl");

  for (const { from, extension } of journeys) {
    if (extension === "view") yield* locks.lockObject("VIEW", from);
  }
  for (const { from } of moves) {
    const table = locks.catalog.findReadableTable(from.database, from.name);
    if (table !== undefined) {
      yield* locks.lockParents(parentsOf(table, table.definition), "noWrite");
    }
  }
  const concerned = new Set<Table>();
  for (const { from } of moves) {
    const table = yield* locks.lockTable(from, "exclusive");
    if (table !== undefined) concerned.add(table);
  }
  for (const { from } of moves) {
    for (const { child } of yield* locks.lockChildren(from)) concerned.add(child);
  }
  const redefinitions = [...concerned].flatMap((table) => {
    const moved = followMoves(table, table.definition, moves);
    checkForeignKeyNames(locks, moved, moves.map((move) => move.from));
    return redefinitionOf(table, moved);
  });
  yield* locks.change({ files, redefinitions });
  moveLocks(locks.execution, journeys);
}

/** Plays the steps through, left to right, without changing anything. */
function followSteps(
  { catalog }: SchemaLocks,
  steps: readonly Move[],
): { files: FileChange[]; journeys: Journey[] } {
  const journeys: Journey[] = [];
  const arrivalAt = (name: QualifiedName): Journey | undefined =>
    journeys.find((journey) => isSameObject(journey.to, name));
  const hasLeft = (name: QualifiedName): boolean =>
    journeys.some((journey) => isSameObject(journey.from, name));
  const start = (from: QualifiedName): Journey => {
    const { database, name } = from;
    const isView = catalog.hasView(database, name);
    if (hasLeft(from) || !(isView || catalog.hasTable(database, name))) {
      throw catalog.findDatabase(database)
        ? ER_NO_SUCH_TABLE({ database, table: name })
        : ER_BAD_DB_ERROR({ database });
    }
    const journey: Journey = { from, to: from, extension: isView ? "view" : "tbl" };
    journeys.push(journey);
    return journey;
  };
  const files = steps.map(({ from, to }): FileChange => {
    const journey = arrivalAt(from) ?? start(from);
    const { extension } = journey;
    if (arrivalAt(to) || (!hasLeft(to) && catalog.isNameTaken(to.database, to.name))) {
      throw ER_TABLE_EXISTS_ERROR({ table: to.name });
    }
    if (extension === "view" && from.database !== to.database) {
      throw ER_FORBID_SCHEMA_CHANGE({ from: from.database, to: to.database });
    }
    journey.to = to;
    const pathOf = ({ database, name }: QualifiedName): string =>
      objectPath(database, name, extension);
    return { kind: "rename", from: pathOf(from), to: pathOf(to) };
  });
  return { files, journeys };
}

function destinationOf({ database, name }: QualifiedName, moves: readonly Move[]): QualifiedName {
  return moves.find(({ from }) => isSameObject(from, { database, name }))?.to ?? { database, name };
}

/** A table's name and definition once it, or the tables it refers to, have moved. */
export function followMoves(
  table: QualifiedName,
  definition: TableDefinition,
  moves: readonly Move[],
): Redefinition {
  const { database, name } = destinationOf(table, moves);
  if (database !== table.database && definition.triggers.length > 0) throw ER_TRG_IN_WRONG_SCHEMA();
  const followName = (constraint: string, infix: string): string => {
    const number = numberAfter(table.name + infix, constraint);
    return number === undefined || name === table.name ? constraint : name + infix + number;
  };
  const foreignKeys = definition.foreignKeys.map((foreignKey) => {
    const parent = destinationOf(parentOf(table.database, foreignKey), moves);
    return {
      ...foreignKey,
      name: followName(foreignKey.name, FOREIGN_KEY_INFIX),
      parentDatabase: parent.database === database ? undefined : parent.database,
      parentTable: parent.name,
    };
  });
  const checks = definition.checks.map((check) => ({
    ...check,
    name: followName(check.name, CHECK_INFIX),
  }));
  return { database, name, definition: { ...definition, foreignKeys, checks } };
}

export function isSameDefinition(left: TableDefinition, right: TableDefinition): boolean {
  const byKey = (_key: string, value: unknown): unknown =>
    typeof value === "object" && value !== null && !Array.isArray(value)
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => a < b ? -1 : 1))
      : value;
  return JSON.stringify(left, byKey) === JSON.stringify(right, byKey);
}

/** Nothing, if the table's definition stays as it is. */
export function redefinitionOf(table: Table, changed: Redefinition): Redefinition[] {
  if (isSameDefinition(table.definition, changed.definition)) return [];
  if (table.store.readOnly) throw ER_OPEN_AS_READONLY({ table: table.name });
  return [changed];
}

/** No two foreign keys of a database share a name. Those of `replaced` tables do not count. */
export function checkForeignKeyNames(
  { catalog }: SchemaLocks,
  table: Redefinition,
  replaced: readonly QualifiedName[],
): void {
  const ignored = new Set(
    [table, ...replaced].map(({ database, name }) => tablePath(database, name)),
  );
  const before = catalog.findReadableTable(table.database, table.name)?.definition.foreignKeys ??
    [];
  for (const { name } of table.definition.foreignKeys) {
    // A copied file may have brought a second of a name, which is no reason to refuse more.
    if (before.some((foreignKey) => foreignKey.name === name)) continue;
    const namesakes = catalog.foreignKeysNamed(table.database, name);
    if (namesakes.some(({ child }) => !ignored.has(child.store.path))) {
      throw ER_FK_DUP_NAME({ name });
    }
  }
}

/** What LOCK TABLES holds stays locked under its new name. */
export function moveLocks({ transaction }: Execution, moves: readonly Move[]): void {
  transaction.lockedTables = transaction.lockedTables?.map((entry) => {
    const moved = destinationOf(entry, moves);
    return { ...entry, ...moved, alias: entry.alias === entry.name ? moved.name : entry.alias };
  });
}
