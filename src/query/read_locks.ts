/**
 * When a statement takes shared locks on the tables that it only reads. The rules are InnoDB's, and
 * the same for its subqueries, views and joins.
 *
 * @module
 */
import type { Execution } from "../execution/execution.ts";
import { locksGapsAt } from "../transaction/mod.ts";

export type ReadLockRule = (execution: Execution) => boolean;

/** A transaction of one statement that only reads is serializable by its snapshot. */
export function asQuery(execution: Execution): boolean {
  const { isolation, spansStatements } = execution.transaction;
  return isolation === "serializable" && (spansStatements || execution.isInLockingStatement);
}

/** INSERT … SELECT, CREATE … SELECT and an UPDATE of one table. */
export function asCopy({ transaction }: Execution): boolean {
  return locksGapsAt(transaction.isolation);
}

/** Every other change. */
export function asChange(): boolean {
  return true;
}

/** SET, DO, IF, RETURN and the like. In a function or trigger, the statement around it decides. */
export function asExpression(execution: Execution): boolean {
  return execution.nesting === 0 || execution.isInLockingStatement || asQuery(execution);
}
