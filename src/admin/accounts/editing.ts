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
import type { Execution } from "../../execution/execution.ts";
import type { StatementHandler } from "../../execution/handler.ts";
import { DONE, type Outcome } from "../../execution/results.ts";
import { TemporaryTables } from "../../session/temporary_tables.ts";
import { type AccountStatement, parseStatement, quoteIdentifier } from "../../sql/mod.ts";
import { stringType } from "../../values/types.ts";
import { VariableValues } from "../../variables/mod.ts";

/** A row is changed by putting another in its place. */
export type Draft = { -readonly [Table in keyof Grants]: Grants[Table] };

const EDITING_LOCK = "#accounts";
const FIELD_TYPE = stringType(1024, "utf8mb4_bin");

export function* runSql(execution: Execution, sql: string, values: readonly string[]): Task {
  const { statement } = parseStatement(sql, { sqlMode: 0 });
  yield* execution.run(statement, { inputs: { values, types: values.map(() => FIELD_TYPE) } });
}

function equalities(columns: readonly string[], separator: string): string {
  return columns.map((column) => `${quoteIdentifier(column)} = ?`).join(separator);
}

function* writeDifference<Row>(
  execution: Execution,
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
    yield* runSql(execution, `DELETE FROM ${name} WHERE ${equalities(table.key, " AND ")}`, key);
  }
  for (const fields of added) {
    const assignments = equalities(Object.keys(fields), ", ");
    const sql = `INSERT INTO ${name} SET ${assignments} ON DUPLICATE KEY UPDATE ${assignments}`;
    yield* runSql(execution, sql, [...Object.values(fields), ...Object.values(fields)]);
  }
}

/** With the owner's rights, and out of reach of the connection's settings and temporary tables. */
function* save(execution: Execution, before: Grants, after: Grants): Task {
  const owner = execution.child({
    rights: execution.instance.access.ownerRights,
    variables: VariableValues.global(new Map()),
    temporaryTables: new TemporaryTables(),
    nesting: execution.nesting + 1,
  });
  yield* writeDifference(owner, USER_TABLE, before.accounts, after.accounts);
  yield* writeDifference(owner, DB_TABLE, before.databases, after.databases);
  yield* writeDifference(owner, TABLES_PRIV_TABLE, before.tables, after.tables);
  yield* writeDifference(owner, PROCS_PRIV_TABLE, before.routines, after.routines);
  yield* execution.commit();
}

export function* editGrants(execution: Execution, edit: (draft: Draft) => void | Task): Task {
  const { access, catalog } = execution.instance;
  const locks = catalog.nameLocksOf(execution.transaction.locks);
  yield* locks.acquire(EDITING_LOCK, -1);
  try {
    const before = readGrants(catalog);
    const draft = { ...before };
    yield* edit(draft) ?? [];
    yield* save(execution, before, draft);
    access.reload();
  } finally {
    locks.release(EDITING_LOCK);
  }
}

export function editingGrants<Kind extends AccountStatement>(
  edit: (execution: Execution, draft: Draft, statement: Kind) => void | Task,
): StatementHandler<Kind> {
  return {
    commits: true,
    *run(execution, statement): Task<Outcome> {
      yield* editGrants(execution, (draft) => edit(execution, draft, statement));
      const rest = statement.kind === "setPassword" ? statement.rest : undefined;
      return rest ? yield* execution.run(rest) : DONE;
    },
  };
}
