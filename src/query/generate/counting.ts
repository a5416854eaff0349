/** Writes the code that counts what a plan does, for SHOW STATUS and `performance_schema`. */
import type { Table } from "../../catalog/table.ts";
import { Count } from "../../metrics/counts.ts";
import type { IndexUsage } from "../../metrics/table_usage.ts";
import {
  type DirectAccess,
  findsOneRow,
  indexesOf,
  type Operator,
  operatorsIn,
  readsIn,
} from "../plan/operators.ts";
import type { Code, ColumnReader } from "./code.ts";

/** Whether it goes through all of a table or an index. */
function readsAll(access: DirectAccess): boolean {
  if (access.kind !== "index") return access.kind === "scan";
  return access.values.length === 0 && access.skipping === undefined &&
    access.ranges.shapes.every(({ equalities, lower, upper }) =>
      equalities.length === 0 && lower === "open" && upper === "open"
    );
}

/** The rows of a merge count for its first index. */
export function usageOf({ usage }: Table, access: DirectAccess): IndexUsage {
  return usage.of(indexesOf(access)[0]?.name ?? null);
}

function countOfRows(access: DirectAccess): Count {
  if (access.kind !== "index") return access.kind === "scan" ? Count.READ_SCANNED : Count.READ_NEXT;
  if (findsOneRow(access)) return Count.READ_UNIQUE;
  return access.backward ? Count.READ_PREVIOUS : Count.READ_NEXT;
}

/** Makes an iteration over a stored table count each start, and each row. */
export function counted<Steps extends { readonly first: string; enter(): ColumnReader }>(
  code: Code,
  table: Table,
  access: DirectAccess,
  steps: Steps,
): Steps {
  const usage = code.constant(usageOf(table, access));
  const atStart = [code.count(Count.SEARCHES), `${usage}.searches++`];
  for (const branch of access.kind === "merge" ? access.branches.slice(1) : []) {
    atStart.push(code.count(Count.SEARCHES), `${code.constant(usageOf(table, branch))}.searches++`);
  }
  if (readsAll(access)) {
    const isBackward = access.kind === "index" && access.backward;
    atStart.push(code.count(isBackward ? Count.FROM_LAST : Count.FROM_FIRST));
  }
  const count = countOfRows(access);
  const forRow = count === Count.READ_UNIQUE
    ? `${code.count(count)}; ${usage}.fetched++;`
    : `${code.once({}, () => `run.tallyLoop(${count}, ${usage})`)}.rows++;`;
  const enter = (): ColumnReader => {
    code.line(forRow);
    return steps.enter();
  };
  return { ...steps, first: `(${atStart.join(", ")}, ${steps.first})`, enter };
}

function countsOfJoin(plan: Operator): Count[] {
  if (operatorsIn(plan).some(({ kind }) => kind === "extremes")) return [];
  const append = operatorsIn(plan).find((operator) => operator.kind === "append");
  if (append !== undefined) return append.inputs.flatMap(countsOfJoin);
  const accesses = readsIn(plan).filter(({ source }) => source.table !== undefined)
    .map(({ access }) => access);
  // Lookups of single rows that come first are constants, and lead nothing.
  const leader = accesses.findIndex((access) => access.kind !== "index" || !findsOneRow(access));
  return accesses.flatMap((access, position): Count[] => {
    const noIndex = access.kind === "scan" ? [Count.NO_INDEX_USED] : [];
    const leads = position === leader;
    if (readsAll(access)) return [leads ? Count.SELECT_SCAN : Count.FULL_JOIN, ...noIndex];
    if (access.kind === "search" || (access.kind === "index" && access.ranges.isLookup)) return [];
    return [leads ? Count.SELECT_RANGE : Count.RANGE_JOIN];
  });
}

/** Counts how a block is worked out, once in a run however often the block is reached. */
export function countBlock(code: Code, plan: Operator): void {
  const gathering = operatorsIn(plan).filter((operator) =>
    operator.kind === "distinct" || operator.kind === "window" ||
    (operator.kind === "group" && !operator.isOrdered && operator.grouping.keys.length > 0)
  );
  const counts = [...countsOfJoin(plan), ...gathering.map(() => Count.TEMPORARY_TABLES)];
  if (counts.length > 0) code.once(plan, () => `(${counts.map((count) => code.count(count))})`);
}
