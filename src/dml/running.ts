/** What surrounds the running of any plan: privileges, table locks, and undoing a failure. */
import type { Privilege, Rights } from "../access/mod.ts";
import { pace } from "../base/pace.ts";
import type { Task } from "../base/task.ts";
import type { ObjectLock } from "../catalog/object_locks.ts";
import { ER_COLUMNACCESS_DENIED_ERROR } from "../errors/access.ts";
import { ER_CANT_UPDATE_USED_TABLE_IN_SF_OR_TRG } from "../errors/changes.ts";
import { ER_VIEW_INVALID } from "../errors/queries.ts";
import type { SqlError } from "../errors/sql_error.ts";
import type { Execution } from "../execution/execution.ts";
import { Count } from "../metrics/counts.ts";
import type { Requirement, TableUse } from "../query/bind/planning.ts";
import type { Plan, PlanCache } from "../query/plan_cache.ts";
import { PlanRun } from "../query/runtime/plan_run.ts";
import type { TableLockMode } from "../transaction/mod.ts";

/** Some thousands of rows. */
const REFILLS_OF_SLOW_RUN = 10;

/** Checked at every run, since a plan outlives any grant. */
export function checkPrivileges(
  execution: Execution,
  { requirements }: Pick<Plan<unknown>, "requirements">,
): void {
  for (const requirement of requirements) {
    const { database, table, definer, view, privileges, isForUpdate } = requirement;
    const rights = definer === undefined
      ? execution.rights
      : execution.instance.access.rightsOfDefiner(definer);
    for (const privilege of privileges) {
      const kind = privilege === "EXECUTE" ? "FUNCTION" : undefined;
      if (rights.has(privilege, database, table, kind)) continue;
      const refusal = kind === undefined
        ? refusalByColumns(rights, privilege, requirement)
        : rights.refusal(privilege, database, table, kind);
      if (refusal !== undefined) throw view ? ER_VIEW_INVALID(view) : refusal;
    }
    if (isForUpdate) rights.requireRowLocks(database, table);
  }
}

/** For an account that lacks the privilege on the whole table. It must have it on some column. */
function refusalByColumns(
  rights: Rights,
  privilege: Privilege,
  { database, table, columns = [] }: Requirement,
): SqlError | undefined {
  if (!rights.hasOnColumn(privilege, database, table)) {
    return rights.refusal(privilege, database, table);
  }
  const denied = columns.find((use) =>
    use.needs(privilege) && !rights.hasOnColumn(privilege, database, table, use.name)
  );
  if (denied === undefined) return undefined;
  if (denied.isImplied) return rights.refusal(privilege, database, table);
  return ER_COLUMNACCESS_DENIED_ERROR({
    ...rights.client,
    command: privilege,
    column: denied.name,
    table,
  });
}

/** Returns the lock that has to be waited for, if there is one. */
function lockTables(
  execution: Execution,
  plan: Plan<unknown>,
): [TableUse, TableLockMode] | undefined {
  const control = execution.transaction;
  const { counts } = execution.session.meter;
  for (const use of plan.tables) {
    const { table, alias, writes } = use;
    // What triggers and functions use is locked as it is reached, as what views use is.
    control.checkUse(
      table,
      execution.nesting > 0 ? undefined : alias,
      writes || use.isForUpdate === true,
    );
    if (writes && execution.isUsedAround(table)) {
      throw ER_CANT_UPDATE_USED_TABLE_IN_SF_OR_TRG({ table: table.name });
    }
    const mode = writes ? "write" : "read";
    const isGranted = control.open().lockTable(table.store, mode);
    counts[isGranted ? Count.TABLE_LOCKS_AT_ONCE : Count.TABLE_LOCKS_AWAITED]++;
    if (!isGranted) return [use, mode];
  }
  return undefined;
}

/** Locks the views and functions, or returns the one that has to be waited for. */
function lockObjects({ transaction }: Execution, plan: Plan<unknown>): ObjectLock | undefined {
  for (const lock of plan.objectLocks) {
    if (!transaction.open().owner.lockTable(lock, "read")) return lock;
  }
  return undefined;
}

export type Body<Compiled, Result> = (
  compiled: Compiled,
  run: PlanRun,
) => Task<Result>;

/** Finds or makes the tree's plan, checks its privileges and locks its tables. */
function* readyPlan<Tree extends object, Compiled>(
  execution: Execution,
  cache: PlanCache<Tree, Compiled>,
  tree: Tree,
): Task<Plan<Compiled>> {
  while (true) {
    const plan = cache.find(execution, tree) ?? (yield* cache.make(execution, tree));
    checkPrivileges(execution, plan);
    const object = lockObjects(execution, plan);
    if (object !== undefined) {
      yield* execution.transaction.locks.waitForTable(object, "read");
      continue;
    }
    const blocked = lockTables(execution, plan);
    if (blocked === undefined) return plan;
    // Whoever holds the table may change it, so afterwards the plan is looked for again.
    yield* execution.transaction.open().waitForTable(blocked[0].table.store, blocked[1]);
  }
}

/** For a part of a running statement that is planned only when it is reached. */
export function* addPlan<Tree extends object, Compiled>(
  execution: Execution,
  cache: PlanCache<Tree, Compiled>,
  tree: Tree,
): Task<Compiled> {
  const plan = yield* readyPlan(execution, cache, tree);
  if (plan.runsPrograms) showToPrograms(execution, plan);
  return plan.compiled;
}

/** Finds or makes the tree's plan, and runs `body` on it as one atomic step. */
export function* runPlan<Tree extends object, Compiled, Result>(
  execution: Execution,
  cache: PlanCache<Tree, Compiled>,
  tree: Tree,
  body: Body<Compiled, Result>,
): Task<Result> {
  const plan = yield* readyPlan(execution, cache, tree);
  const control = execution.transaction;
  // A statement that is a transaction of its own is undone with it, and needs no savepoint.
  const isPartOfMore = control.spansStatements || execution.nesting > 0;
  const savepoint = plan.writes && isPartOfMore ? control.open().savepoint() : undefined;
  if (plan.runsPrograms) showToPrograms(execution, plan);
  const run = new PlanRun(execution);
  const { session } = execution;
  const isOutermost = session.running === undefined;
  if (isOutermost) {
    session.running = execution;
    execution.plan = plan;
  }
  const { refillCount } = pace;
  let hasFailed = true;
  try {
    const result = yield* body(plan.compiled, run);
    hasFailed = false;
    return result;
  } finally {
    if (pace.refillCount - refillCount > REFILLS_OF_SLOW_RUN) plan.isWatched = true;
    if (isOutermost) session.running = undefined;
    run.close();
    if (plan.runsPrograms) {
      execution.tablesInUse = [];
      execution.locksReads = false;
    }
    if (savepoint !== undefined) {
      if (hasFailed) control.current?.rollbackTo(savepoint);
      control.current?.release(savepoint);
    }
  }
}

function showToPrograms(execution: Execution, { tables, locksReads }: Plan<unknown>): void {
  execution.tablesInUse = tables.map((use) => use.table);
  execution.locksReads = locksReads(execution);
}
