/** CREATE, ALTER and DROP VIEW. */
import {
  checkName,
  isSameObject,
  type QualifiedName,
  qualify,
  sameName,
} from "../authorization/object_names.ts";
import type { Task } from "../base/task.ts";
import type { ViewDefinition } from "../catalog/definitions.ts";
import { isValidName, objectPath } from "../catalog/file_names.ts";
import { defineView } from "../dml/mod.ts";
import { ER_VIEW_WRONG_LIST } from "../errors/queries.ts";
import {
  ER_DUP_FIELDNAME,
  ER_TABLE_EXISTS_ERROR,
  ER_VIEW_NONUPD_CHECK,
  ER_VIEW_SELECT_TMPTABLE,
  ER_VIEW_SELECT_VARIABLE,
  ER_WARN_VIEW_MERGE,
  ER_WRONG_OBJECT,
} from "../errors/schema.ts";
import { ER_NO_SUCH_TABLE } from "../errors/session.ts";
import type { Execution } from "../execution/execution.ts";
import { DONE, type Outcome, type ResultColumn } from "../execution/results.ts";
import { beginPlanning, bindStatementQuery } from "../query/planner.ts";
import {
  type CreateView,
  type DropView,
  type NamedTable,
  parseQuery,
  type Query,
  type SelectExpression,
  type With,
} from "../sql/mod.ts";
import { findNodes, hasVariables, replaceColumns } from "../sql/search.ts";
import { authorshipOf, noteMissingDefiner } from "./authorship.ts";
import { excuse } from "./databases.ts";
import { qualifyEach, reportMissing } from "./drop_table.ts";
import { type SchemaLocks, withSchemaLocks } from "./locking.ts";
import { checkNewName } from "./rename_table.ts";

export function createView(execution: Execution, statement: CreateView): Task<Outcome> {
  const view = qualify(execution, statement.view);
  const { database, name } = view;
  checkNewName(execution, view);
  return withSchemaLocks(execution, function* (locks: SchemaLocks): Task<Outcome> {
    const { catalog } = locks;
    yield* locks.lockNewNames([view]);
    if (statement.mode === "create" && catalog.isNameTaken(database, name)) {
      return excuse(execution, statement.ifNotExists, ER_TABLE_EXISTS_ERROR({ table: name }));
    }
    const exists = catalog.hasView(database, name);
    if (!exists && catalog.isNameTaken(database, name)) throw notAView(view);
    if (!exists && statement.mode === "alter") throw ER_NO_SUCH_TABLE({ database, table: name });
    if (exists) yield* locks.lockObject("VIEW", view);
    const previous = statement.mode === "alter" ? catalog.findView(database, name) : undefined;
    const definition = yield* describeView(execution, statement, view, previous);
    yield* catalog.saveView(database, name, definition);
    noteMissingDefiner(execution, definition);
    return DONE;
  });
}

function notAView({ database, name }: QualifiedName): Error {
  return ER_WRONG_OBJECT({ database, name, type: "VIEW" });
}

/** ALTER VIEW keeps the definer and the security that it does not name. */
function* describeView(
  execution: Execution,
  statement: CreateView,
  view: QualifiedName,
  previous: ViewDefinition | undefined,
): Task<ViewDefinition> {
  const { query, algorithm, security, checkOption = "none" } = statement;
  if (hasVariables(query)) throw ER_VIEW_SELECT_VARIABLE();
  for (const { database, name } of tablesOf(query, execution.database ?? view.database)) {
    if (execution.temporaryTables.find(database, name)) {
      throw ER_VIEW_SELECT_TMPTABLE({ table: name });
    }
  }
  // Each step walks the whole query, which may be long.
  yield;
  const local = withoutOwnDatabase(query, view.database);
  yield;
  const { sql, columns } = defineView(execution, local, view.database);
  yield;
  const details = { database: view.database, view: view.name };
  if (reaches(execution, sql, view.database, view, [])) {
    // While a view is being replaced, MySQL takes it to be gone.
    throw ER_NO_SUCH_TABLE({ database: view.database, table: view.name });
  }
  if (checkOption !== "none" && (algorithm === "temptable" || !isUpdatable(execution, query))) {
    throw ER_VIEW_NONUPD_CHECK(details);
  }
  const cannotMerge = algorithm === "merge" && !isUpdatable(execution, query);
  if (cannotMerge) execution.note(ER_WARN_VIEW_MERGE(), "Warning");
  return {
    ...authorshipOf(execution, statement.definer ?? previous?.definer),
    sql,
    columns: nameColumns(statement, columns),
    algorithm: cannotMerge ? "UNDEFINED" : inCapitals(algorithm),
    security: security === undefined ? previous?.security ?? "DEFINER" : inCapitals(security),
    checkOption: inCapitals(checkOption),
  };
}

/** Whether each row of the result stands for rows of its tables. */
function isUpdatable(execution: Execution, query: Query): boolean {
  const block = bindStatementQuery(beginPlanning(execution, query), query);
  return query.body.kind === "select" && block.from.members.length > 0 && !block.isDistinct &&
    block.grouping === undefined && block.having.length === 0 && block.windows.length === 0 &&
    block.limit === undefined;
}

/** Columns do not name the view's own database, so that a copy of it keeps to the copy. */
function withoutOwnDatabase(query: Query, database: string): Query {
  const tables = tablesOf(query, database);
  const isAmbiguous = (name: string | undefined): boolean =>
    tables.some((table) => table.name === name && table.database !== database);
  return replaceColumns(
    query,
    (column) =>
      column.database === database && !isAmbiguous(column.table)
        ? { ...column, database: undefined }
        : column,
  );
}

function inCapitals<Word extends string>(word: Word): Uppercase<Word> {
  return word.toUpperCase() as Uppercase<Word>;
}

/** The tables and views that a query names. Its common table expressions are neither. */
function tablesOf(query: Query, defaultDatabase: string): QualifiedName[] {
  const clauses = findNodes<Query>(query, "query").flatMap((node): With[] =>
    node.with ? [node.with] : []
  );
  const common = new Set(clauses.flatMap((clause) => clause.tables.map((table) => table.name)));
  return findNodes<NamedTable>(query, "table")
    .filter(({ table }) => table.database !== undefined || !common.has(table.name))
    .map(({ table }) => ({ database: table.database ?? defaultDatabase, name: table.name }));
}

/** Whether a view's query reads `goal`, directly or through other views. */
function reaches(
  execution: Execution,
  sql: string,
  database: string,
  goal: QualifiedName,
  visited: ViewDefinition[],
): boolean {
  return tablesOf(parseQuery(sql, 0), database).some((name) => {
    if (isSameObject(name, goal)) return true;
    const view = execution.instance.catalog.findView(name.database, name.name);
    if (view === undefined || visited.includes(view)) return false;
    visited.push(view);
    return reaches(execution, view.sql, name.database, goal, visited);
  });
}

/** An expression whose text cannot be its column's name is called after its position. */
function nameColumns(
  { columns: written, query }: CreateView,
  results: readonly ResultColumn[],
): readonly string[] {
  if (written !== undefined && written.length !== results.length) throw ER_VIEW_WRONG_LIST();
  const items = findNodes<SelectExpression>(query, "expression");
  const isChosen = ({ name, origin }: ResultColumn): boolean =>
    origin !== undefined ||
    items.some(({ alias, expression }) =>
      sameName(alias ?? (expression.kind === "column" ? expression.name : undefined), name)
    );
  const names = [...written ?? []];
  for (const [at, result] of (written === undefined ? results : []).entries()) {
    const isFree = (name: string): boolean => !names.some((other) => sameName(other, name));
    let { name } = result;
    for (let attempt = 0; !isChosen(result) && isValidName(name) && !isFree(name); attempt++) {
      name = attempt === 0 ? `Name_exp_${result.name}` : `Name_exp_${attempt}_${result.name}`;
    }
    names.push(isValidName(name) || isChosen(result) ? name : `Name_exp_${at + 1}`);
  }
  for (const [at, name] of names.entries()) {
    checkName("column", name);
    if (names.findIndex((other) => sameName(other, name)) < at) {
      throw ER_DUP_FIELDNAME({ column: name });
    }
  }
  return names;
}

/** Drops all of the views or none. */
export function dropView(execution: Execution, statement: DropView): Task<Outcome> {
  const names = qualifyEach(execution, statement.views);
  return withSchemaLocks(execution, function* (locks: SchemaLocks): Task<Outcome> {
    const { catalog } = locks;
    yield* locks.lockNewNames(names);
    const exists = ({ database, name }: QualifiedName): boolean => catalog.hasView(database, name);
    const table = names.find(({ database, name }) => catalog.hasTable(database, name));
    if (table !== undefined && !statement.ifExists) throw notAView(table);
    reportMissing(execution, names.filter((name) => !exists(name)), statement.ifExists);
    const paths = names.filter(exists).map(({ database, name }) =>
      objectPath(database, name, "view")
    );
    if (paths.length === 0) return DONE;
    for (const view of names.filter(exists)) yield* locks.lockObject("VIEW", view);
    yield* locks.change({ files: paths.map((path) => ({ kind: "remove", path })) });
    return DONE;
  });
}
