/** What surrounds the running of any plan: privileges, table locks, and undoing a failure. */
import type { Task } from "../base/task.ts";
import { ER_CANT_UPDATE_USED_TABLE_IN_SF_OR_TRG } from "../errors/changes.ts";
import type { StatementContext } from "../execution/handler.ts";
import type { TableUse } from "../query/bind/planning.ts";
import type { CompiledQuery } from "../query/generate/compile.ts";
import type { Plan, PlanCache } from "../query/plan_cache.ts";
import { Execution } from "../query/runtime/plan_run.ts";
import { RowBuffer } from "../query/runtime/row_buffer.ts";
import type { Session } from "../session/session.ts";
import type { ReadView, TableLockMode } from "../transaction/mod.ts";

/** Checked at every run, since a plan outlives any grant. */
export function checkPrivileges(
  session: Session,
  { requirements }: Pick<Plan<unknown>, "requirements">,
): void {
  for (const { database, table, definer, privileges, isForUpdate } of requirements) {
    const rights = definer === undefined
      ? session.rights
      : session.instance.access.rightsOfDefiner(definer);
    for (const privilege of privileges) {
      rights.require(privilege, database, table, privilege === "EXECUTE" ? "FUNCTION" : undefined);
    }
    if (isForUpdate) rights.requireRowLocks(database, table!);
  }
}

/** A transaction of one statement that only reads is serializable by its snapshot. */
function isSerializing({ transaction }: Session, plan: Plan<unknown>): boolean {
  return transaction.isolation === "serializable" &&
    (transaction.spansStatements || plan.writes || transaction.nesting > 0);
}

/** SERIALIZABLE keeps other writers out of whole tables, which also keeps out phantoms. */
function lockModeOf({ reads, writes, isForUpdate }: TableUse, serializes: boolean): TableLockMode {
  if (serializes && reads) return writes || isForUpdate ? "soleWrite" : "noWrite";
  return writes ? "write" : "read";
}

/** Returns the lock that has to be waited for, if there is one. */
function lockTables(
  session: Session,
  plan: Plan<unknown>,
): [TableUse, TableLockMode] | undefined {
  const control = session.transaction;
  for (const use of plan.tables) {
    const { table, alias, writes } = use;
    control.checkUse(table, alias, writes || use.isForUpdate === true);
    if (writes && session.tablesInUse.includes(table)) {
      throw ER_CANT_UPDATE_USED_TABLE_IN_SF_OR_TRG({ table: table.name });
    }
    const mode = lockModeOf(use, isSerializing(session, plan));
    if (!control.open().lockTable(table.store, mode)) return [use, mode];
  }
  return undefined;
}

export type Body<Compiled, Result> = (
  compiled: Compiled,
  run: Execution,
  context: StatementContext,
) => Task<Result>;

/** Finds or makes the tree's plan, and runs `body` on it as one atomic step. */
export function* runPlan<Tree extends object, Compiled, Result>(
  context: StatementContext,
  cache: PlanCache<Tree, Compiled>,
  tree: Tree,
  body: Body<Compiled, Result>,
): Task<Result> {
  const { session, inputs } = context;
  let plan: Plan<Compiled>;
  while (true) {
    plan = cache.planFor(session, inputs, tree);
    checkPrivileges(session, plan);
    const blocked = lockTables(session, plan);
    if (blocked === undefined) break;
    // Whoever holds the table may change it, so afterwards the plan is looked for again.
    yield* session.transaction.open().waitForTable(blocked[0].table.store, blocked[1]);
  }

  const { transaction: control, tablesInUse } = session;
  const readsNewest = plan.takesRowLocks || plan.tables.some(isWritten);
  const view: ReadView = readsNewest ? "current" : "snapshot";
  // A statement that is a transaction of its own is undone with it, and needs no savepoint.
  const isPartOfMore = control.spansStatements || control.nesting > 0;
  const savepoint = plan.writes && isPartOfMore ? control.open().savepoint() : undefined;
  const inUseBefore = tablesInUse.length;
  if (plan.runsPrograms) tablesInUse.push(...plan.tables.map((use) => use.table));
  const run = new Execution(session, inputs, view);
  let hasFailed = true;
  try {
    const result = yield* body(plan.compiled, run, context);
    hasFailed = false;
    return result;
  } finally {
    run.close();
    if (plan.runsPrograms) tablesInUse.length = inUseBefore;
    if (savepoint !== undefined) {
      if (hasFailed) control.current?.rollbackTo(savepoint);
      control.current?.release(savepoint);
    }
  }
}

function isWritten(use: TableUse): boolean {
  return use.writes;
}

/** Runs a query that locks its rows, again and again until none has changed under it. */
export function* findAndLock(query: CompiledQuery, run: Execution): Task<RowBuffer> {
  const { diagnostics } = run.session;
  const { count, conditions: { length } } = diagnostics;
  while (true) {
    const rows = new RowBuffer(run);
    const attempt = new Execution(run.session, run.inputs, "current");
    try {
      yield* query(attempt, rows);
    } finally {
      attempt.close();
    }
    run.foundRows = attempt.foundRows;
    if (!attempt.isStale) return rows;
    rows.discard();
    diagnostics.count = count;
    diagnostics.conditions.length = length;
    yield;
  }
}
