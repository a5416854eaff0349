/** CREATE TABLE: from a list of columns, like another table, or from a query. */
import {
  getDatabase,
  type QualifiedName,
  qualify,
  sameName,
} from "../authorization/object_names.ts";
import type { Task } from "../base/task.ts";
import { columnStore } from "../catalog/column_values.ts";
import { type TableDefinition, withOneRowVersion } from "../catalog/definitions.ts";
import { tablePath } from "../catalog/file_names.ts";
import { TableShape } from "../catalog/table_shape.ts";
import { describeQuery, queriesInto, runQuery } from "../dml/mod.ts";
import { ER_DUP_FIELDNAME, ER_TABLE_EXISTS_ERROR } from "../errors/schema.ts";
import { ER_CREATED_TEMPORARY_TABLE_STAYS } from "../errors/session.ts";
import type { Execution } from "../execution/execution.ts";
import { affected, DONE, type Outcome, type ResultColumn } from "../execution/results.ts";
import type { AlterAction, Constraint, CreateTable, ObjectName, Query } from "../sql/mod.ts";
import type { TableBuilder } from "../transaction/mod.ts";
import { toExact } from "../values/exact.ts";
import { isStrict, SqlMode } from "../values/sql_mode.ts";
import type { Value } from "../values/types.ts";
import { BulkLoader } from "./bulk/bulk_loader.ts";
import { type ColumnSource, rowFeeder } from "./bulk/row_conversion.ts";
import { excuse } from "./databases.ts";
import { addConstraint, applyActions, constraintsOf } from "./definition/actions.ts";
import { columnOfResult, defineColumn } from "./definition/columns.ts";
import { emptyDefinition, TableDraft } from "./definition/draft.ts";
import { CHECK_INFIX } from "./definition/expressions.ts";
import { finishDraft } from "./definition/finish.ts";
import { checkParent } from "./definition/foreign_keys.ts";
import { MANUAL_COLLATION } from "./definition/manual_rules.ts";
import { requirePrimaryKey, supplyPrimaryKey } from "./definition/primary_key_rules.ts";
import { refuseOrphans } from "./drop_table.ts";
import {
  childrenOf,
  noSuchTable,
  parentsOf,
  type SchemaLocks,
  withSchemaLocks,
} from "./locking.ts";
import { withoutPartitions } from "./partitions/settle.ts";
import { checkForeignKeyNames, checkNewName } from "./rename_table.ts";
import { findTemporary, installTemporary } from "./temporary.ts";

export function* createTable(execution: Execution, statement: CreateTable): Task<Outcome> {
  const name = qualify(execution, statement.table);
  checkNewName(execution, name);
  if (!statement.temporary) {
    return yield* withSchemaLocks(
      execution,
      (locks) => createStored(execution, statement, name, locks),
    );
  }
  execution.transaction.checkTemporaryUse();
  const replaced = findTemporary(execution, name);
  if (replaced !== undefined && !statement.orReplace) return alreadyExists(execution, statement);
  const definition = yield* defineTable(execution, statement, name);
  return yield* fillTable(execution, statement, name, definition, (builder) => {
    installTemporary(execution, name, definition, builder, replaced);
    execution.transaction.noteIrreversible(ER_CREATED_TEMPORARY_TABLE_STAYS);
  });
}

function alreadyExists(execution: Execution, { table, ifNotExists }: CreateTable): Outcome {
  return excuse(execution, ifNotExists, ER_TABLE_EXISTS_ERROR({ table: table.name }));
}

function* createStored(
  execution: Execution,
  statement: CreateTable,
  name: QualifiedName,
  locks: SchemaLocks,
): Task<Outcome> {
  const { catalog } = locks;
  yield* locks.lockNames([name]);
  if (statement.orReplace && catalog.hasTable(name.database, name.name)) {
    yield* locks.lockTable(name, "exclusive");
    refuseOrphans(execution, [name], () => false);
  } else if (catalog.isNameTaken(name.database, name.name)) {
    return alreadyExists(execution, statement);
  }
  const constraints = statement.elements.filter((element) => element.kind !== "columnDefinition");
  yield* locks.lockParents(parentsNamedIn(execution, name, constraints), "noWrite");
  const definition = yield* defineTable(execution, statement, name);
  checkForeignKeyNames(locks, { ...name, definition }, []);
  adoptOrphans(execution, name, definition);
  const path = tablePath(name.database, name.name);
  const install = (builder: TableBuilder): Task =>
    locks.change({ files: [{ kind: "install", builder, path }] });
  return yield* fillTable(execution, statement, name, definition, install);
}

/** The other tables that new foreign keys refer to. */
export function parentsNamedIn(
  execution: Execution,
  child: QualifiedName,
  constraints: readonly Constraint[],
): QualifiedName[] {
  if (execution.sqlMode & SqlMode.MYSQL321) return [];
  const foreignKeys = constraints.filter((constraint) => constraint.kind === "foreignKeyDefinition")
    .map(({ references }) => references.table)
    .map(({ database, name }) => ({ parentDatabase: database, parentTable: name }));
  return parentsOf(child, { foreignKeys });
}

/** The table must suit the foreign keys that have been waiting for one of its name. */
function adoptOrphans(
  execution: Execution,
  name: QualifiedName,
  definition: TableDefinition,
): void {
  if (!execution.settings.foreignKeyChecks) return;
  for (const { child, foreignKey } of childrenOf(execution.instance.catalog, name)) {
    const columns = foreignKey.columns.map((column) => child.columns[child.findColumn(column)]);
    checkParent(foreignKey, columns, new TableShape(definition));
  }
}

export function* defineTable(
  execution: Execution,
  statement: CreateTable,
  name: QualifiedName,
): Task<TableDefinition> {
  const createdAt = Math.floor(execution.startedAt / 1000);
  if (statement.like !== undefined) {
    const definition = { ...likeness(execution, statement.like, name), createdAt };
    return statement.temporary ? withoutPartitions(execution, name.name, definition) : definition;
  }
  const collation = execution.sqlMode & SqlMode.MYSQL321
    ? MANUAL_COLLATION
    : getDatabase(execution, name.database).collation;
  const engine = statement.options.engine ?? execution.variables.text(
    statement.temporary ? "default_tmp_storage_engine" : "default_storage_engine",
  );
  const draft = new TableDraft(
    execution,
    name,
    emptyDefinition(collation, "InnoDB", createdAt),
    statement.temporary,
  );
  const options: AlterAction[] = [{
    kind: "setOptions",
    options: { ...statement.options, engine },
  }];
  yield* applyActions(draft, options);
  const isEngineNamed = statement.options.engine !== undefined;
  draft.partitionBy = statement.partitionBy &&
    { clause: statement.partitionBy.clause, isEngineNamed };
  for (const element of statement.elements) {
    if (element.kind !== "columnDefinition") continue;
    draft.columns.push({ definition: yield* defineColumn(draft, element), isDeclared: true });
  }
  if (statement.query !== undefined) {
    addResultColumns(draft, describeQuery(execution, statement.query));
  }
  for (const element of statement.elements) {
    const constraints = element.kind === "columnDefinition" ? constraintsOf(element) : [element];
    for (const constraint of constraints) addConstraint(draft, constraint);
  }
  supplyPrimaryKey(draft, statement.partitionBy !== undefined);
  return finishDraft(draft);
}

/** LIKE leaves out foreign keys, triggers and histograms, and names the checks anew. */
function likeness(
  execution: Execution,
  written: ObjectName,
  { name }: QualifiedName,
): TableDefinition {
  const source = qualify(execution, written);
  const definition = execution.findTable(source.database, source.name)?.definition;
  if (definition === undefined) throw noSuchTable(execution.instance.catalog, source);
  requirePrimaryKey(execution, definition);
  return {
    ...withOneRowVersion(definition),
    indexes: definition.indexes.map((index) => ({ ...index, implicit: undefined })),
    checks: definition.checks.map((check, at) => ({
      ...check,
      name: name + CHECK_INFIX + (at + 1),
    })),
    foreignKeys: [],
    triggers: [],
    histograms: undefined,
  };
}

/** The query's columns come last, in its order. One that was also declared keeps its declaration. */
function addResultColumns(draft: TableDraft, results: readonly ResultColumn[]): void {
  for (const [at, result] of results.entries()) {
    if (results.findIndex((other) => sameName(other.name, result.name)) < at) {
      throw ER_DUP_FIELDNAME({ column: result.name });
    }
    const column = draft.findColumn(result.name) ??
      { definition: columnOfResult(result), isDeclared: true };
    draft.columns = [...draft.columns.filter((other) => other !== column), column];
  }
}

function* fillTable(
  execution: Execution,
  statement: CreateTable,
  name: QualifiedName,
  definition: TableDefinition,
  install: (builder: TableBuilder) => Task | void,
): Task<Outcome> {
  const { query, onDuplicate } = statement;
  const verifies = query !== undefined && execution.settings.foreignKeyChecks;
  const loader = new BulkLoader(execution, name, new TableShape(definition, name.database), {
    onDuplicate,
    warnsOfDuplicates: true,
    foreignKeys: verifies ? definition.foreignKeys : [],
    nextAutoIncrement: toExact(statement.options.autoIncrement || 1n),
  });
  try {
    if (query !== undefined) yield* loadQuery(execution, query, loader, onDuplicate === "ignore");
    if (statement.startsTransaction) {
      yield* execution.session.replay.table?.rows?.fill(loader) ?? [];
    }
    yield* loader.finish();
    yield* install(loader.builder) ?? [];
  } finally {
    loader.discard();
  }
  if (query === undefined) return DONE;
  const { records, duplicates } = loader;
  const count = onDuplicate === "replace" ? records + duplicates : records - duplicates;
  return affected(count, describeCopy(execution, records, duplicates));
}

/** The text of `mysql_info()`. */
export function describeCopy(execution: Execution, records: number, duplicates: number): string {
  return `Records: ${records}  Duplicates: ${duplicates}  Warnings: ${execution.diagnostics.count}`;
}

function* loadQuery(
  execution: Execution,
  query: Query,
  loader: BulkLoader,
  ignore: boolean,
): Task {
  const plans = queriesInto(loader.shape.columns);
  const results = plans.planFor(execution, query).compiled.columns;
  const sources = loader.shape.columns.map((column): ColumnSource => {
    const position = results.findIndex((result) => sameName(result.name, column.name));
    if (position < 0) return () => undefined;
    const store = columnStore(results[position].type, column);
    return (row) => store(row[position], execution);
  });
  const feed = rowFeeder(loader.run, loader, sources, { ignore });
  execution.strict = isStrict(execution.sqlMode) && !ignore;
  let count = 0;
  yield* runQuery(execution, query, (row: readonly Value[]): Task | void => {
    execution.rowNumber = ++count;
    return feed(row);
  }, plans);
}
