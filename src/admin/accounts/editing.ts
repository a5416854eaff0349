/**
 * How an account statement changes the grant tables. It edits a copy of their rows, and the
 * difference is then written by ordinary statements in one transaction.
 *
 * @module
 */
import {
  DB_TABLE,
  type Fields,
  type GrantTable,
  PROCS_PRIV_TABLE,
  TABLES_PRIV_TABLE,
  USER_TABLE,
} from "../../access/grant_rows.ts";
import { type Grants, readGrants } from "../../access/grants.ts";
import { SYSTEM_DATABASE } from "../../access/mod.ts";
import type { Task } from "../../base/task.ts";
import type { StatementContext, StatementHandler } from "../../execution/handler.ts";
import { DONE, type Outcome } from "../../execution/results.ts";
import type { Session } from "../../session/session.ts";
import { defaultSettings } from "../../session/settings.ts";
import { type AccountStatement, parseStatement, quoteIdentifier } from "../../sql/mod.ts";
import { stringType } from "../../values/types.ts";

/** A row is changed by putting another in its place. */
export type Draft = { -readonly [Table in keyof Grants]: Grants[Table] };

const EDITING_LOCK = "#accounts";
const FIELD_TYPE = stringType(1024, "utf8mb4_bin");

export function* runSql(context: StatementContext, sql: string, values: readonly string[]): Task {
  const { statement } = parseStatement(sql, { sqlMode: 0 });
  yield* context.run(statement, { values, types: values.map(() => FIELD_TYPE) }, context.sink);
}

function equalities(columns: readonly string[], separator: string): string {
  return columns.map((column) => `${quoteIdentifier(column)} = ?`).join(separator);
}

function* writeDifference<Row>(
  context: StatementContext,
  table: GrantTable<Row>,
  before: readonly Row[],
  after: readonly Row[],
): Task {
  if (before === after) return;
  const name = `${SYSTEM_DATABASE}.${quoteIdentifier(table.name)}`;
  const keyOf = (fields: Fields): string[] => table.key.map((column) => fields[column]);
  const added = [...new Set(after).difference(new Set(before))].map(table.write);
  const removed = [...new Set(before).difference(new Set(after))].map(table.write);
  const keptKeys = new Set(added.map((fields) => keyOf(fields).join("\0")));
  for (const key of removed.map(keyOf)) {
    if (keptKeys.has(key.join("\0"))) continue;
    yield* runSql(context, `DELETE FROM ${name} WHERE ${equalities(table.key, " AND ")}`, key);
  }
  for (const fields of added) {
    const assignments = equalities(Object.keys(fields), ", ");
    const sql = `INSERT INTO ${name} SET ${assignments} ON DUPLICATE KEY UPDATE ${assignments}`;
    yield* runSql(context, sql, [...Object.values(fields), ...Object.values(fields)]);
  }
}

/** With the owner's rights, and out of reach of the connection's settings and temporary tables. */
function* save(context: StatementContext, before: Grants, after: Grants): Task {
  const { session } = context;
  const { rights, settings, temporaryTables, transaction } = session;
  const ownSettings = { ...settings };
  const hiding = [USER_TABLE, DB_TABLE, TABLES_PRIV_TABLE, PROCS_PRIV_TABLE]
    .flatMap(({ name }) => temporaryTables.find(SYSTEM_DATABASE, name) ?? []);
  for (const table of hiding) temporaryTables.remove(table);
  Object.assign(settings, defaultSettings(), { transactionReadOnly: transaction.isReadOnly });
  session.rights = session.instance.access.ownerRights;
  transaction.nesting++;
  try {
    yield* writeDifference(context, USER_TABLE, before.accounts, after.accounts);
    yield* writeDifference(context, DB_TABLE, before.databases, after.databases);
    yield* writeDifference(context, TABLES_PRIV_TABLE, before.tables, after.tables);
    yield* writeDifference(context, PROCS_PRIV_TABLE, before.routines, after.routines);
  } finally {
    transaction.nesting--;
    session.rights = rights;
    Object.assign(settings, ownSettings);
    for (const table of hiding) temporaryTables.add(table);
  }
  yield* transaction.commit();
}

export function* editGrants(context: StatementContext, edit: (draft: Draft) => void): Task {
  const { session } = context;
  const { access, catalog } = session.instance;
  const locks = catalog.nameLocksOf(session.transaction.locks);
  yield* locks.acquire(EDITING_LOCK, -1);
  try {
    const before = readGrants(catalog);
    const draft = { ...before };
    edit(draft);
    yield* save(context, before, draft);
    access.reload();
  } finally {
    locks.release(EDITING_LOCK);
  }
}

export function editingGrants<Kind extends AccountStatement>(
  edit: (session: Session, draft: Draft, statement: Kind) => void,
): StatementHandler<Kind> {
  return {
    commits: true,
    *run(context, statement): Task<Outcome> {
      yield* editGrants(context, (draft) => edit(context.session, draft, statement));
      const rest = statement.kind === "setPassword" ? statement.rest : undefined;
      return rest ? yield* context.run(rest, context.inputs, context.sink) : DONE;
    },
  };
}
