/**
 * Keeps the grant tables in their shape, whoever asks. Their rows may be changed freely.
 *
 * A dump drops each table, if it exists, and creates it anew. That is let through in appearance: a
 * table of our own shape is emptied for the rows that follow, and any other is an `Arrival`.
 *
 * @module
 */
import { defineGrantTables, isGrantTable } from "../../access/grant_table_definitions.ts";
import { SYSTEM_DATABASE } from "../../access/mod.ts";
import { isTemporary } from "../../authorization/requirements.ts";
import type { Task } from "../../base/task.ts";
import { ER_GRANT_TABLES_KEPT, ER_NO_SYSTEM_TABLE_ACCESS } from "../../errors/access.ts";
import type { StatementContext, StatementHandler } from "../../session/context.ts";
import { DONE, type Outcome } from "../../session/results.ts";
import type { Session } from "../../session/session.ts";
import type { CreateTable, ObjectName, Statement } from "../../sql/mod.ts";
import { Arrival } from "./arrival.ts";
import { runSql } from "./editing.ts";
import { FOREIGN_ACCOUNT_TABLES } from "./foreign_accounts.ts";

/** Runs a statement as if there were no guard. */
type Proceed<Kind> = (statement: Kind) => Task<Outcome>;
type Guard<Kind> = (
  context: StatementContext,
  statement: Kind,
  proceed: Proceed<Kind>,
) => Task<Outcome>;
type Guards = { readonly [Kind in Statement["kind"]]?: Guard<Extract<Statement, { kind: Kind }>> };

/** MySQL's dumps fill these without creating them, and so they need as many columns as there. */
const STATISTICS_WIDTHS = new Map([["innodb_table_stats", 6], ["innodb_index_stats", 8]]);
const STAGED_TABLES = [...FOREIGN_ACCOUNT_TABLES, ...STATISTICS_WIDTHS.keys(), "proc", "event"];

function isGuarded(session: Session, table: ObjectName): boolean {
  return isGrantTable(table.database ?? session.database, table.name);
}

function refuse(session: Session, ...tables: readonly ObjectName[]): void {
  const table = tables.find((table) => isGuarded(session, table))?.name;
  if (table !== undefined) throw ER_NO_SYSTEM_TABLE_ACCESS({ database: SYSTEM_DATABASE, table });
}

function seemsDropped(session: Session, table: ObjectName): boolean {
  return isGuarded(session, table) && (Arrival.find(session)?.dropped.has(table.name) ?? false);
}

function hasOwnShape({ table, elements }: CreateTable): boolean {
  const own = defineGrantTables().get(table.name)?.columns ?? [];
  const columns = elements.filter((element) => element.kind === "columnDefinition");
  return columns.length === own.length && columns.every(({ name }, at) => name === own[at].name);
}

function* stage(
  context: StatementContext,
  statement: CreateTable,
  proceed: Proceed<CreateTable>,
): Task<Outcome> {
  const { session } = context;
  const { staged } = Arrival.of(session);
  session.rights.require("INSERT", SYSTEM_DATABASE);
  for (const [name, width] of staged.size === 0 ? STATISTICS_WIDTHS : []) {
    const columns = Array.from({ length: width }, (_, position) => `column${position} TEXT`);
    const table = `${SYSTEM_DATABASE}.${name}`;
    yield* runSql(context, `CREATE TEMPORARY TABLE IF NOT EXISTS ${table} (${columns})`, []);
    staged.add(name);
  }
  const outcome = yield* proceed({ ...statement, temporary: true, orReplace: true });
  staged.add(statement.table.name);
  return outcome;
}

const GUARDS: Guards = {
  *createTable(context, statement, proceed): Task<Outcome> {
    const { session } = context;
    const { table } = statement;
    if (statement.temporary || session.databaseOf(table) !== SYSTEM_DATABASE) {
      return yield* proceed(statement);
    }
    if (!isGuarded(session, table)) {
      const isStaged = STAGED_TABLES.includes(table.name) && Arrival.find(session)?.staged.size;
      return yield* isStaged ? stage(context, statement, proceed) : proceed(statement);
    }
    const exists = session.instance.catalog.hasTable(SYSTEM_DATABASE, table.name);
    const replaces = statement.orReplace || seemsDropped(session, table);
    if (exists && !replaces) return yield* proceed(statement);
    if (statement.query !== undefined || statement.like !== undefined) refuse(session, table);
    if (!hasOwnShape(statement)) return yield* stage(context, statement, proceed);
    Arrival.find(session)?.dropped.delete(table.name);
    if (!exists) return yield* proceed(statement);
    return yield* context.run({ kind: "truncateTable", table }, context.inputs, context.sink);
  },

  *dropTable({ session }, statement, proceed): Task<Outcome> {
    const kept = statement.tables.filter((table) =>
      !statement.temporary && isGuarded(session, table) && !isTemporary(session, table)
    );
    if (!statement.ifExists) refuse(session, ...kept);
    const tables = statement.tables.filter((table) => !kept.includes(table));
    const outcome = yield* proceed({ ...statement, tables });
    for (const { name } of kept) {
      Arrival.of(session).dropped.add(name);
      session.note(ER_GRANT_TABLES_KEPT({ name: `${SYSTEM_DATABASE}.${name}` }), "Warning");
    }
    return outcome;
  },

  *dropDatabase({ session }, statement, proceed): Task<Outcome> {
    const { name, ifExists } = statement;
    Arrival.find(session)?.furnished.delete(name);
    if (name !== SYSTEM_DATABASE || !ifExists) return yield* proceed(statement);
    for (const table of defineGrantTables().keys()) Arrival.of(session).dropped.add(table);
    session.note(ER_GRANT_TABLES_KEPT({ name }), "Warning");
    return DONE;
  },

  *alterTable({ session }, statement, proceed): Task<Outcome> {
    const { table, actions } = statement;
    const isIdle = actions.every(({ kind }) => kind === "disableKeys" || kind === "enableKeys");
    if (!isIdle && !isTemporary(session, table)) refuse(session, table);
    for (const action of actions) if (action.kind === "renameTo") refuse(session, action.table);
    return yield* proceed(statement);
  },

  *renameTable({ session }, statement, proceed): Task<Outcome> {
    for (const { from, to } of statement.renames) refuse(session, from, to);
    return yield* proceed(statement);
  },

  *createTrigger({ session }, statement, proceed): Task<Outcome> {
    const { table, name } = statement;
    refuse(session, { database: table.database ?? name.database, name: table.name });
    return yield* proceed(statement);
  },

  // MariaDB's `user` is a view of its `global_priv`.
  *createView({ session }, statement, proceed): Task<Outcome> {
    if (seemsDropped(session, statement.view)) return DONE;
    refuse(session, statement.view);
    return yield* proceed(statement);
  },

  *dropView({ session }, statement, proceed): Task<Outcome> {
    const views = statement.views.filter((view) => !seemsDropped(session, view));
    return yield* proceed({ ...statement, views });
  },

  *use(context, statement, proceed): Task<Outcome> {
    const outcome = yield* proceed(statement);
    if (statement.database !== SYSTEM_DATABASE) yield* settleArrival(context);
    return outcome;
  },

  *flush(context, statement, proceed): Task<Outcome> {
    if (statement.targets.includes("PRIVILEGES")) yield* settleArrival(context);
    return yield* proceed(statement);
  },
};

function* settleArrival(context: StatementContext): Task {
  const arrival = Arrival.find(context.session);
  if (arrival !== undefined) yield* arrival.settle(context);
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
    run: (context, statement) =>
      guard(context, statement, function* (allowed): Task<Outcome> {
        const work = handler.run(context, allowed);
        return "hasRows" in work ? work : yield* work;
      }),
  };
}
