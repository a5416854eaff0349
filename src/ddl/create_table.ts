/** CREATE TABLE: from a list of columns, like another table, or from a query. */
import {
  getDatabase,
  isSameObject,
  type QualifiedName,
  qualify,
  sameName,
} from "../authorization/object_names.ts";
import type { Task } from "../base/task.ts";
import { columnStore } from "../catalog/column_values.ts";
import type { TableDefinition } from "../catalog/definitions.ts";
import { tablePath } from "../catalog/file_names.ts";
import { parentOf } from "../catalog/references.ts";
import { TableShape } from "../catalog/table_shape.ts";
import { describeQuery, runQuery } from "../dml/mod.ts";
import { ER_DUP_FIELDNAME, ER_TABLE_EXISTS_ERROR } from "../errors/schema.ts";
import type { StatementContext } from "../execution/handler.ts";
import { affected, DONE, type Outcome, type ResultColumn } from "../execution/results.ts";
import type { Session } from "../session/session.ts";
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
import { engineNamed } from "./definition/options.ts";
import { refuseOrphans } from "./drop_table.ts";
import { childrenOf, noSuchTable, type SchemaLocks, withSchemaLocks } from "./locking.ts";
import { checkForeignKeyNames, checkNewName } from "./rename_table.ts";
import { findTemporary, installTemporary } from "./temporary.ts";

export function* createTable(context: StatementContext, statement: CreateTable): Task<Outcome> {
  const { session } = context;
  const name = qualify(session, statement.table);
  checkNewName(session, name);
  if (!statement.temporary) {
    return yield* withSchemaLocks(
      session,
      (locks) => createStored(context, statement, name, locks),
    );
  }
  const replaced = findTemporary(session, name);
  if (replaced !== undefined && !statement.orReplace) return alreadyExists(session, statement);
  const definition = yield* defineTable(context, statement, name);
  return yield* fillTable(context, statement, name, definition, (builder) => {
    installTemporary(session, name, definition, builder, replaced);
  });
}

function alreadyExists(session: Session, { table, ifNotExists }: CreateTable): Outcome {
  return excuse(session, ifNotExists, ER_TABLE_EXISTS_ERROR({ table: table.name }));
}

function* createStored(
  context: StatementContext,
  statement: CreateTable,
  name: QualifiedName,
  locks: SchemaLocks,
): Task<Outcome> {
  const { catalog, session } = locks;
  yield* locks.lockNames([name]);
  if (statement.orReplace && catalog.hasTable(name.database, name.name)) {
    yield* locks.lockTable(name, "exclusive");
    refuseOrphans(session, [name], () => false);
  } else if (catalog.isNameTaken(name.database, name.name)) {
    return alreadyExists(session, statement);
  }
  const constraints = statement.elements.filter((element) => element.kind !== "columnDefinition");
  yield* lockParents(locks, name, constraints);
  const definition = yield* defineTable(context, statement, name);
  checkForeignKeyNames(locks, { ...name, definition }, []);
  adoptOrphans(session, name, definition);
  const path = tablePath(name.database, name.name);
  const install = (builder: TableBuilder): Task =>
    locks.change({ files: [{ kind: "install", builder, path }] });
  return yield* fillTable(context, statement, name, definition, install);
}

/** Until a new foreign key is in place, a write to its parent would not honour it. */
export function* lockParents(
  locks: SchemaLocks,
  child: QualifiedName,
  constraints: readonly Constraint[],
): Task {
  if (locks.session.sqlMode & SqlMode.MYSQL321) return;
  for (const constraint of constraints) {
    if (constraint.kind !== "foreignKeyDefinition") continue;
    const { database: parentDatabase, name: parentTable } = constraint.references.table;
    const parent = parentOf(child.database, { parentDatabase, parentTable });
    if (!isSameObject(parent, child)) yield* locks.lockTable(parent, "noWrite");
  }
}

/** The table must suit the foreign keys that have been waiting for one of its name. */
function adoptOrphans(session: Session, name: QualifiedName, definition: TableDefinition): void {
  if (!session.settings.foreignKeyChecks) return;
  for (const { child, foreignKey } of childrenOf(session.instance.catalog, name)) {
    const columns = foreignKey.columns.map((column) => child.columns[child.findColumn(column)]);
    checkParent(foreignKey, columns, new TableShape(definition));
  }
}

function* defineTable(
  context: StatementContext,
  statement: CreateTable,
  name: QualifiedName,
): Task<TableDefinition> {
  const { session } = context;
  const createdAt = Math.floor(session.startedAt / 1000);
  if (statement.like !== undefined) {
    return { ...likeness(session, statement.like, name), createdAt };
  }
  const collation = session.sqlMode & SqlMode.MYSQL321
    ? MANUAL_COLLATION
    : getDatabase(session, name.database).collation;
  const engine = engineNamed(session.variables.text("default_storage_engine"));
  const draft = new TableDraft(
    context,
    name,
    emptyDefinition(collation, engine, createdAt),
    statement.temporary,
  );
  const options: AlterAction[] = [{ kind: "setOptions", options: statement.options }];
  yield* applyActions(
    draft,
    statement.partitioned ? [...options, { kind: "partitionBy" }] : options,
  );
  for (const element of statement.elements) {
    if (element.kind !== "columnDefinition") continue;
    draft.columns.push({ definition: yield* defineColumn(draft, element), isDeclared: true });
  }
  if (statement.query !== undefined) {
    addResultColumns(draft, describeQuery(context, statement.query));
  }
  for (const element of statement.elements) {
    const constraints = element.kind === "columnDefinition" ? constraintsOf(element) : [element];
    for (const constraint of constraints) addConstraint(draft, constraint);
  }
  return finishDraft(draft);
}

/** LIKE leaves out foreign keys and triggers, and names the checks anew. */
function likeness(session: Session, written: ObjectName, { name }: QualifiedName): TableDefinition {
  const source = qualify(session, written);
  const definition = session.findTable(source.database, source.name)?.definition;
  if (definition === undefined) throw noSuchTable(session.instance.catalog, source);
  return {
    ...definition,
    indexes: definition.indexes.map((index) => ({ ...index, implicit: undefined })),
    checks: definition.checks.map((check, at) => ({
      ...check,
      name: name + CHECK_INFIX + (at + 1),
    })),
    foreignKeys: [],
    triggers: [],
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
  context: StatementContext,
  statement: CreateTable,
  name: QualifiedName,
  definition: TableDefinition,
  install: (builder: TableBuilder) => Task | void,
): Task<Outcome> {
  const { session } = context;
  const { query, onDuplicate } = statement;
  const verifies = query !== undefined && session.settings.foreignKeyChecks;
  const loader = new BulkLoader(session, name, new TableShape(definition), {
    onDuplicate,
    warnsOfDuplicates: true,
    foreignKeys: verifies ? definition.foreignKeys : [],
    nextAutoIncrement: toExact(statement.options.autoIncrement || 1n),
  });
  try {
    if (query !== undefined) yield* loadQuery(context, query, loader, onDuplicate === "ignore");
    yield* loader.finish();
    yield* install(loader.builder) ?? [];
  } finally {
    loader.discard();
  }
  if (query === undefined) return DONE;
  const { records, duplicates } = loader;
  const count = onDuplicate === "replace" ? records + duplicates : records - duplicates;
  return affected(count, describeCopy(session, records, duplicates));
}

/** The text of `mysql_info()`. */
export function describeCopy(session: Session, records: number, duplicates: number): string {
  return `Records: ${records}  Duplicates: ${duplicates}  Warnings: ${session.diagnostics.count}`;
}

function* loadQuery(
  context: StatementContext,
  query: Query,
  loader: BulkLoader,
  ignore: boolean,
): Task {
  const { session } = context;
  const results = describeQuery(context, query);
  const sources = loader.shape.columns.map((column): ColumnSource => {
    const position = results.findIndex((result) => sameName(result.name, column.name));
    if (position < 0) return () => undefined;
    const store = columnStore(results[position].type, column);
    return (row) => store(row[position], session);
  });
  const zeroAsks = (session.sqlMode & SqlMode.NO_AUTO_VALUE_ON_ZERO) === 0;
  const feed = rowFeeder(session, loader, sources, { zeroAsks, ignore });
  session.strict = isStrict(session.sqlMode) && !ignore;
  let count = 0;
  yield* runQuery(context, query, (row: readonly Value[]): Task | void => {
    session.rowNumber = ++count;
    return feed(row);
  });
}
