/**
 * Keeps the grant tables in their shape, whoever asks. Their rows may be changed freely.
 *
 * A dump drops each table, if it exists, and creates it anew. That is let through in appearance: a
 * table of our own shape is emptied for the rows that follow, and any other is an `Arrival`.
 *
 * @module
 */
import {
  defineGrantTables,
  isGrantTable,
  isOwnShape,
} from "../../access/grant_table_definitions.ts";
import { SYSTEM_DATABASE } from "../../access/mod.ts";
import { isTemporary } from "../../authorization/requirements.ts";
import type { Task } from "../../base/task.ts";
import { ER_GRANT_TABLES_KEPT, ER_NO_SYSTEM_TABLE_ACCESS } from "../../errors/access.ts";
import type { Execution } from "../../execution/execution.ts";
import type { StatementHandler } from "../../execution/handler.ts";
import { DONE, type Outcome } from "../../execution/results.ts";
import type { CreateTable, ObjectName, Statement } from "../../sql/mod.ts";
import { runSql } from "./editing.ts";
import { Arrival } from "./foreign/arrival.ts";
import { FOREIGN_ACCOUNT_TABLES } from "./foreign/foreign_accounts.ts";

/** Runs a statement as if there were no guard. */
type Proceed<Kind> = (statement: Kind) => Task<Outcome>;
type Guard<Kind> = (
  execution: Execution,
  statement: Kind,
  proceed: Proceed<Kind>,
) => Task<Outcome>;
type Guards = { readonly [Kind in Statement["kind"]]?: Guard<Extract<Statement, { kind: Kind }>> };

/** MySQL's dumps fill these without creating them, and so they need as many columns as there. */
const STATISTICS_WIDTHS = new Map([["innodb_table_stats", 6], ["innodb_index_stats", 8]]);
const STAGED_TABLES = [...FOREIGN_ACCOUNT_TABLES, ...STATISTICS_WIDTHS.keys(), "proc", "event"];

function isGuarded(execution: Execution, table: ObjectName): boolean {
  return isGrantTable(table.database ?? execution.database, table.name);
}

function refuse(execution: Execution, ...tables: readonly ObjectName[]): void {
  const table = tables.find((table) => isGuarded(execution, table))?.name;
  if (table !== undefined) throw ER_NO_SYSTEM_TABLE_ACCESS({ database: SYSTEM_DATABASE, table });
}

function seemsDropped(execution: Execution, table: ObjectName): boolean {
  return isGuarded(execution, table) && (Arrival.find(execution)?.dropped.has(table.name) ?? false);
}

function hasOwnShape({ table, elements }: CreateTable): boolean {
  const columns = elements.filter((element) => element.kind === "columnDefinition");
  return isOwnShape(table.name, columns.map(({ name, type }) => ({ name, length: type.length })));
}

function* stage(
  execution: Execution,
  statement: CreateTable,
  proceed: Proceed<CreateTable>,
): Task<Outcome> {
  const { staged } = Arrival.of(execution);
  execution.rights.require("INSERT", SYSTEM_DATABASE);
  for (const [name, width] of staged.size === 0 ? STATISTICS_WIDTHS : []) {
    const columns = Array.from({ length: width }, (_, position) => `column${position} TEXT`);
    const table = `${SYSTEM_DATABASE}.${name}`;
    yield* runSql(execution, `CREATE TEMPORARY TABLE IF NOT EXISTS ${table} (${columns})`, []);
    staged.add(name);
  }
  const outcome = yield* proceed({ ...statement, temporary: true, orReplace: true });
  staged.add(statement.table.name);
  return outcome;
}

const GUARDS: Guards = {
  *createTable(execution, statement, proceed): Task<Outcome> {
    const { table } = statement;
    if (statement.temporary || execution.databaseOf(table) !== SYSTEM_DATABASE) {
      return yield* proceed(statement);
    }
    if (!isGuarded(execution, table)) {
      const isStaged = STAGED_TABLES.includes(table.name) && Arrival.find(execution)?.staged.size;
      return yield* isStaged ? stage(execution, statement, proceed) : proceed(statement);
    }
    const exists = execution.instance.catalog.hasTable(SYSTEM_DATABASE, table.name);
    const replaces = statement.orReplace || seemsDropped(execution, table);
    if (exists && !replaces) return yield* proceed(statement);
    if (statement.query !== undefined || statement.like !== undefined) refuse(execution, table);
    if (!hasOwnShape(statement)) return yield* stage(execution, statement, proceed);
    Arrival.find(execution)?.dropped.delete(table.name);
    if (!exists) return yield* proceed(statement);
    return yield* execution.run({ kind: "truncateTable", table });
  },

  *dropTable(execution, statement, proceed): Task<Outcome> {
    const kept = statement.tables.filter((table) =>
      !statement.temporary && isGuarded(execution, table) && !isTemporary(execution, table)
    );
    if (!statement.ifExists) refuse(execution, ...kept);
    const tables = statement.tables.filter((table) => !kept.includes(table));
    const outcome = yield* proceed({ ...statement, tables });
    for (const { name } of kept) {
      Arrival.of(execution).dropped.add(name);
      execution.note(ER_GRANT_TABLES_KEPT({ name: `${SYSTEM_DATABASE}.${name}` }), "Warning");
    }
    return outcome;
  },

  *dropDatabase(execution, statement, proceed): Task<Outcome> {
    const { name, ifExists } = statement;
    Arrival.find(execution)?.furnished.delete(name);
    if (name !== SYSTEM_DATABASE || !ifExists) return yield* proceed(statement);
    for (const table of defineGrantTables().keys()) Arrival.of(execution).dropped.add(table);
    execution.note(ER_GRANT_TABLES_KEPT({ name }), "Warning");
    return DONE;
  },

  *alterTable(execution, statement, proceed): Task<Outcome> {
    const { table, actions } = statement;
    const isIdle = actions.every(({ kind }) => kind === "disableKeys" || kind === "enableKeys");
    if (!isIdle && !isTemporary(execution, table)) refuse(execution, table);
    for (const action of actions) if (action.kind === "renameTo") refuse(execution, action.table);
    return yield* proceed(statement);
  },

  *renameTable(execution, statement, proceed): Task<Outcome> {
    for (const { from, to } of statement.renames) refuse(execution, from, to);
    return yield* proceed(statement);
  },

  *createTrigger(execution, statement, proceed): Task<Outcome> {
    const { table, name } = statement;
    refuse(execution, { database: table.database ?? name.database, name: table.name });
    return yield* proceed(statement);
  },

  // MariaDB's `user` is a view of its `global_priv`.
  *createView(execution, statement, proceed): Task<Outcome> {
    if (seemsDropped(execution, statement.view)) return DONE;
    refuse(execution, statement.view);
    return yield* proceed(statement);
  },

  *dropView(execution, statement, proceed): Task<Outcome> {
    const views = statement.views.filter((view) => !seemsDropped(execution, view));
    return yield* proceed({ ...statement, views });
  },

  *use(execution, statement, proceed): Task<Outcome> {
    const outcome = yield* proceed(statement);
    if (statement.database !== SYSTEM_DATABASE) yield* settleArrival(execution);
    return outcome;
  },

  *flush(execution, statement, proceed): Task<Outcome> {
    if (statement.targets.includes("PRIVILEGES")) yield* settleArrival(execution);
    return yield* proceed(statement);
  },
};

function* settleArrival(execution: Execution): Task {
  const arrival = Arrival.find(execution);
  if (arrival !== undefined) yield* arrival.settle(execution);
}

/** The handler of that kind of statement, behind its guard if it has one. */
export function guardGrantTables(
  kind: string,
  handler: StatementHandler<Statement>,
): StatementHandler<Statement> {
  const guard = GUARDS[kind as Statement["kind"]] as Guard<Statement> | undefined;
  if (guard === undefined) return handler;
  return {
    ...handler,
    run: (execution, statement) =>
      guard(execution, statement, function* (allowed): Task<Outcome> {
        const work = handler.run(execution, allowed);
        return "hasRows" in work ? work : yield* work;
      }),
  };
}
