/**
 * How an account statement changes the grant tables. It edits a copy of their rows, and the
 * difference is then written by ordinary statements in one transaction.
 *
 * @module
 */
import type { GrantTable } from "../../access/grant_rows.ts";
import {
  findAccount,
  GRANT_TABLES,
  type Grants,
  type Part,
  PARTS,
  readGrants,
} from "../../access/grants.ts";
import { type Account, isSameAccount, SYSTEM_DATABASE } from "../../access/mod.ts";
import type { Task } from "../../base/task.ts";
import type { AccountName } from "../../catalog/definitions.ts";
import type { Execution } from "../../execution/execution.ts";
import type { StatementHandler } from "../../execution/handler.ts";
import { DONE, type Outcome } from "../../execution/results.ts";
import { TemporaryTables } from "../../session/temporary_tables.ts";
import { type AccountStatement, parseStatement, quoteIdentifier } from "../../sql/mod.ts";
import { nullable, stringType } from "../../values/types.ts";
import { VariableValues } from "../../variables/mod.ts";
import {
  GENERATED_PASSWORD_COLUMNS,
  type GeneratedPassword,
  generatesPasswords,
  sendGeneratedPasswords,
} from "./random_passwords.ts";

/** A row is changed by putting another in its place. */
export type Draft = { -readonly [Table in keyof Grants]: Grants[Table] };

const EDITING_LOCK = "#accounts";
const FIELD_TYPE = nullable(stringType(0xff_ffff, "utf8mb4_bin"));
const ROWS_PER_STATEMENT = 100;

export function putAccount(draft: Draft, account: Account): void {
  draft.accounts = [...draft.accounts.filter((other) => !isSameAccount(other, account)), account];
  if (!account.impliesDynamic) return;
  // Once a statement has changed the account, its dynamic privileges have rows of their own.
  draft.dynamic = draft.dynamic.map((row) => isSameAccount(row, account) ? { ...row } : row);
  putAccount(draft, { ...account, impliesDynamic: false });
}

export function closeOpenRows(draft: Draft, name: AccountName): void {
  const account = findAccount(draft, name);
  if (account?.sharesOpenRows) putAccount(draft, { ...account, sharesOpenRows: false });
}

/** Gives each of those parts the rows that `change` makes of them. */
export function changeParts(
  draft: Draft,
  parts: readonly Part[],
  change: <Row extends AccountName>(rows: readonly Row[]) => readonly Row[],
): void {
  for (const part of parts) Object.assign(draft, { [part]: change<AccountName>(draft[part]) });
}

export function removeRowsOf(draft: Draft, parts: readonly Part[], name: AccountName): void {
  changeParts(draft, parts, (rows) => rows.filter((row) => !isSameAccount(row, name)));
}

export function* runSql(
  execution: Execution,
  sql: string,
  values: readonly (string | null)[],
): Task {
  const { statement } = parseStatement(sql, { sqlMode: 0 });
  yield* execution.run(statement, { inputs: { values, types: values.map(() => FIELD_TYPE) } });
}

function* inBatches<Item>(items: readonly Item[]): Iterable<Item[]> {
  for (let start = 0; start < items.length; start += ROWS_PER_STATEMENT) {
    yield items.slice(start, start + ROWS_PER_STATEMENT);
  }
}

function* writeDifference<Row>(
  execution: Execution,
  table: GrantTable<Row>,
  before: readonly Row[],
  after: readonly Row[],
): Task {
  if (before === after) return;
  const name = `${SYSTEM_DATABASE}.${quoteIdentifier(table.name)}`;
  const removed = [...new Set(before).difference(new Set(after))].map(table.write);
  const added = [...new Set(after).difference(new Set(before))].map(table.write);
  const hasKey = table.key.map((column) => `${quoteIdentifier(column)} = ?`).join(" AND ");
  for (const rows of inBatches(removed)) {
    const keys = rows.flatMap((fields) => table.key.map((column) => fields[column]));
    yield* runSql(
      execution,
      `DELETE FROM ${name} WHERE ${rows.map(() => hasKey).join(" OR ")}`,
      keys,
    );
  }
  for (const rows of inBatches(added)) {
    const columns = Object.keys(rows[0]).map(quoteIdentifier);
    const places = rows.map(() => `(${columns.map(() => "?")})`);
    const values = rows.flatMap((fields) => Object.values(fields));
    yield* runSql(execution, `REPLACE INTO ${name} (${columns}) VALUES ${places}`, values);
  }
}

/** With the owner's rights, and out of reach of the connection's settings and temporary tables. */
function* save(execution: Execution, before: Grants, after: Grants): Task {
  const owner = execution.child({
    rights: execution.instance.access.ownerRights,
    variables: VariableValues.global(new Map([["time_zone", "+00:00"]])),
    temporaryTables: new TemporaryTables(),
    nesting: execution.nesting + 1,
  });
  for (const part of PARTS) {
    yield* writeDifference<AccountName>(owner, GRANT_TABLES[part], before[part], after[part]);
  }
  yield* execution.commit();
}

const drafts = new WeakMap<Execution, Grants>();

/** The grants as a statement is about to store them. The binary log takes its hashes from there. */
export function editedGrants(execution: Execution): Grants {
  return drafts.get(execution) ?? readGrants(execution.instance.catalog);
}

export function* editGrants(execution: Execution, edit: (draft: Draft) => void | Task): Task {
  const { access, catalog } = execution.instance;
  const locks = catalog.nameLocksOf(execution.transaction.locks);
  yield* locks.acquire(EDITING_LOCK, -1);
  try {
    const before = readGrants(catalog);
    const draft = { ...before };
    yield* edit(draft) ?? [];
    drafts.set(execution, draft);
    yield* save(execution, before, draft);
    access.reload();
  } finally {
    locks.release(EDITING_LOCK);
  }
}

/** What may be done only once the changes are stored. */
export interface Sequel {
  readonly generatedPasswords: GeneratedPassword[];
  /** The accounts whose failed logins are forgotten, and those whose hourly counts are. */
  readonly unblocked: AccountName[];
  readonly unburdened: AccountName[];
}

export function editingGrants<Kind extends AccountStatement>(
  edit: (execution: Execution, draft: Draft, statement: Kind, sequel: Sequel) => void | Task,
): StatementHandler<Kind> {
  return {
    commits: true,
    describe: (_, statement) => generatesPasswords(statement) ? GENERATED_PASSWORD_COLUMNS : [],
    *run(execution, statement): Task<Outcome> {
      const { access } = execution.instance;
      const sequel: Sequel = { generatedPasswords: [], unblocked: [], unburdened: [] };
      yield* editGrants(execution, (draft) => edit(execution, draft, statement, sequel));
      for (const account of sequel.unblocked) access.useOf(account).forgetFailures();
      for (const account of sequel.unburdened) access.useOf(account).forgetUse();
      execution.session.gate?.accountsChanged();
      const rest = statement.kind === "setPassword" ? statement.rest : undefined;
      const outcome = rest ? yield* execution.run(rest) : DONE;
      if (!generatesPasswords(statement)) return outcome;
      return yield* sendGeneratedPasswords(execution, sequel.generatedPasswords);
    },
  };
}
