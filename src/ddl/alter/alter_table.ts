/**
 * ALTER TABLE. Readers, and where they can writers, go on while it works on the rows. It takes the
 * table alone only to put the result in place.
 *
 * @module
 */
import { isSameObject, type QualifiedName, qualify } from "../../authorization/object_names.ts";
import type { Task } from "../../base/task.ts";
import type { Redefinition } from "../../catalog/redefinitions.ts";
import type { Table } from "../../catalog/table.ts";
import { ER_CANT_REMOVE_ALL_FIELDS, ER_TABLE_EXISTS_ERROR } from "../../errors/schema.ts";
import type { Execution } from "../../execution/execution.ts";
import { affected, type Outcome } from "../../execution/results.ts";
import type { AlterTable, ObjectName } from "../../sql/mod.ts";
import { isStrict } from "../../values/sql_mode.ts";
import { describeCopy, parentsNamedIn } from "../create_table.ts";
import { excuse } from "../databases.ts";
import { applyActions } from "../definition/actions.ts";
import { isInternal, TableDraft } from "../definition/draft.ts";
import { guardPrimaryKey } from "../definition/primary_key_rules.ts";
import {
  childrenOf,
  noSuchTable,
  parentsOf,
  type SchemaLocks,
  withSchemaLocks,
} from "../locking.ts";
import { alterPartitions } from "../partitions/alter_partitions.ts";
import { checkForeignKeyNames, checkNewName, moveLocks, renameTable } from "../rename_table.ts";
import { findTemporary, installTemporary } from "../temporary.ts";
import { Alteration } from "./alteration.ts";
import { InPlace } from "./in_place.ts";
import { countsRows, lockWhileWorking, refuseContradiction, requireAlgorithm } from "./method.ts";
import { Rebuild } from "./rebuild.ts";
import { ReworkRun } from "./rework.ts";

export function* alterTable(execution: Execution, statement: AlterTable): Task<Outcome> {
  const { catalog } = execution.instance;
  refuseContradiction(statement);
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
  const [first] = statement.actions;
  if (first?.kind === "alterPartitions") {
    return yield* alterPartitions(execution, statement, first.action);
  }
  const onlyRenames = statement.actions.every((action) => action.kind === "renameTo");
  if (isMoved && onlyRenames && statement.algorithm !== "copy") {
    return yield* renameTable(execution, { renames: [{ from: name, to: target }] });
  }
  if (isMoved) checkNewName(execution, target);
  if (temporary !== undefined) {
    if (isMoved && findTemporary(execution, target)) {
      throw ER_TABLE_EXISTS_ERROR({ table: target.name });
    }
    return yield* alterTemporary(yield* planAlteration(execution, statement, temporary, target));
  }
  return yield* withSchemaLocks(execution, function* (locks: SchemaLocks): Task<Outcome> {
    yield* locks.lockNames([name]);
    yield* locks.lockNewNames([target]);
    const table = yield* locks.lockWritableTable(name, "read");
    if (isMoved && catalog.isNameTaken(target.database, target.name)) {
      throw ER_TABLE_EXISTS_ERROR({ table: target.name });
    }
    const added = statement.actions.filter((action) => action.kind === "addConstraint");
    const constraints = added.map((action) => action.constraint);
    yield* locks.lockParents(parentsNamedIn(execution, name, constraints), "read");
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

export function* planAlteration(
  execution: Execution,
  statement: AlterTable,
  table: Table,
  target: QualifiedName,
): Task<Alteration> {
  const draft = new TableDraft(execution, table, table.definition, table.isTemporary);
  yield* applyActions(draft, statement.actions);
  if (draft.columns.every(isInternal)) throw ER_CANT_REMOVE_ALL_FIELDS();
  guardPrimaryKey(draft);
  const alteration = new Alteration(table, target, draft, statement);
  requireAlgorithm(alteration);
  execution.strict = isStrict(execution.sqlMode) && !statement.ignore;
  return alteration;
}

function* alterTemporary(alteration: Alteration): Task<Outcome> {
  const { table, target, shape, draft: { execution } } = alteration;
  const rebuild = new Rebuild(alteration, () => {});
  const moment = execution.instance.store.takeMoment();
  try {
    yield* rebuild.build(moment);
    rebuild.settleCounters();
    installTemporary(execution, target, shape.definition, rebuild.loader.builder, table);
  } finally {
    moment.close();
    rebuild.discard();
  }
  return outcomeOf(alteration, rebuild.loader);
}

function* alterStored(locks: SchemaLocks, alteration: Alteration): Task<Outcome> {
  const { catalog, execution: { session } } = locks;
  const { table, target, shape: { definition } } = alteration;
  checkForeignKeyNames(locks, { ...target, definition }, [table]);
  alteration.followInChildren(childrenOf(catalog, table));
  yield* locks.lockTable(table, lockWhileWorking(alteration));
  const run = new ReworkRun(
    alteration,
    (observe) =>
      alteration.keepsRows ? new InPlace(alteration, observe) : new Rebuild(alteration, observe),
  );
  try {
    yield* run.run();
    const redefinitions = yield* lockForInstalling(locks, alteration);
    session.progress = () => "committing alter table to storage engine";
    yield* run.finish();
    const { rework } = run;
    const records = table.store.rowCount;
    yield* rework.install(locks, redefinitions);
    return outcomeOf(
      alteration,
      rework instanceof Rebuild ? rework.loader : { records, duplicates: 0 },
    );
  } finally {
    session.progress = undefined;
    run.discard();
  }
}

function outcomeOf(
  alteration: Alteration,
  { records, duplicates }: { readonly records: number; readonly duplicates: number },
): Outcome {
  const count = countsRows(alteration) ? records : 0;
  return affected(count, describeCopy(alteration.draft.execution, count, duplicates));
}

/** Shuts everyone out, and returns what must change in the tables that refer to this one. */
function* lockForInstalling(locks: SchemaLocks, alteration: Alteration): Task<Redefinition[]> {
  const { table, target, shape: { definition } } = alteration;
  const keepsKeys = isSameObject(table, target) &&
    JSON.stringify(definition.foreignKeys) === JSON.stringify(table.definition.foreignKeys);
  if (!keepsKeys) {
    const parents = [...parentsOf(table, table.definition), ...parentsOf(target, definition)];
    yield* locks.lockParents(parents, "noWrite");
  }
  yield* locks.lockTable(table, "exclusive");
  // Another table may have come to refer to this one meanwhile.
  if (alteration.followInChildren(childrenOf(locks.catalog, table)).length === 0) return [];
  return alteration.followInChildren(yield* locks.lockChildren(table));
}
