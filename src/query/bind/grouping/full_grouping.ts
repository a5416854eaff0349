/** ONLY_FULL_GROUP_BY: refuses columns whose value would be any one of a group's. */
import {
  ER_FIELD_IN_ORDER_NOT_SELECT,
  ER_MIX_OF_GROUP_FUNC_AND_FIELDS,
  ER_WRONG_FIELD_WITH_GROUP,
} from "../../../errors/queries.ts";
import { type Block, sourcesOf, valuesToKeep } from "../../plan/block.ts";
import { type Bound, NULL, substitute } from "../../plan/bound.ts";
import { finderIn } from "../../plan/same_values.ts";
import { shownFormOf } from "../operators/hidden_digits.ts";
import type { Scope } from "../scope.ts";
import { determinedBy, shownColumn } from "./dependencies.ts";

const WINDOW_CLAUSE = "PARTITION BY or ORDER BY clause of window '<unnamed window>'";

/**
 * Gives the columns that an expression reads other than through the `settled` values. MySQL knows
 * one of those inside a larger expression only by its alias, unless `matchesParts`.
 */
function looseColumnFinder(
  block: Block,
  settled: readonly Bound[],
  matchesParts: boolean,
): (expression: Bound) => Bound[] {
  const positionOf = finderIn(settled);
  const isSettled = (bound: Bound): boolean => positionOf(bound) >= 0;
  const columns = new Set(settled.map(shownColumn));
  const aliased: Bound[] = [...settled, ...block.outputs.filter(isSettled)]
    .filter((bound) => bound.op !== "column");
  const sources = sourcesOf(block.from);
  const windowOperands = new Map(
    block.windows.flatMap(({ calls }) => calls.map(({ result, operands }) => [result, operands])),
  );
  const isExcused = (bound: Bound | undefined): boolean =>
    bound !== undefined &&
    ((bound.op === "call" && bound.name === "ANY_VALUE") || aliased.includes(bound) ||
      (matchesParts && isSettled(bound)) || isExcused(shownFormOf(bound)));
  const find = (expression: Bound): Bound[] => {
    if (isSettled(expression)) return [];
    const inWindows: Bound[] = [];
    const rest = substitute(expression, (bound) => {
      inWindows.push(...windowOperands.get(bound)?.flatMap(find) ?? []);
      return isExcused(bound) ? NULL : undefined;
    });
    const read = valuesToKeep([rest], sources, rest.hasSubquery ? aliased : []);
    return [...read.filter((bound) => bound.op === "column" && !columns.has(bound)), ...inWindows];
  };
  return find;
}

function nameOf(column: Bound): string {
  if (column.op !== "column") return "?";
  const { table, alias, columnNames, database = table?.database } = column.source;
  const name = table?.columns[column.index]?.name ?? columnNames[column.index] ?? column.index + 1;
  return database === undefined ? `${alias}.${name}` : `${database}.${alias}.${name}`;
}

/** Runs while the block's expressions still read the rows of its join, and not its groups. */
export function checkFullGrouping(
  scope: Scope,
  block: Block,
  keys: readonly Bound[],
  rollsUp: boolean,
): void {
  const seesMore = scope.allows("dependencies that MySQL does not see");
  const order = scope.parent?.discardsOrder ? [] : block.orderBy.map((key) => key.value);
  if (keys.length > 0 || block.grouping !== undefined) {
    checkGroups(block, { keys, rollsUp, order }, seesMore);
  }
  if (block.isDistinct) checkDistinctOrder(block, order, seesMore);
}

interface Clauses {
  readonly keys: readonly Bound[];
  readonly rollsUp: boolean;
  readonly order: readonly Bound[];
}

function checkGroups(block: Block, { keys, rollsUp, order }: Clauses, seesMore: boolean): void {
  const looseIn = looseColumnFinder(block, keys, seesMore || rollsUp);
  let determined: ReadonlySet<Bound> | undefined;
  // A row of totals stands for many values of the keys, which so determine nothing.
  const isDetermined = (column: Bound): boolean => {
    determined ??= determinedBy(block, keys.flatMap((key) => shownColumn(key) ?? []), seesMore);
    return !rollsUp && determined.has(column);
  };
  const clauses: [string, readonly Bound[]][] = [
    ["SELECT list", block.outputs],
    ["ORDER BY clause", keys.length > 0 ? order : []],
    ...block.having.map((condition): [string, Bound[]] => ["HAVING clause", [condition]]),
    ...block.windows.flatMap(({ partitionBy, orderBy }): [string, readonly Bound[]][] => [
      [WINDOW_CLAUSE, partitionBy],
      [WINDOW_CLAUSE, orderBy.map((key) => key.value)],
    ]),
  ];
  const complain = keys.length > 0 ? ER_WRONG_FIELD_WITH_GROUP : ER_MIX_OF_GROUP_FUNC_AND_FIELDS;
  for (const [clause, expressions] of clauses) {
    expressions.forEach((expression, index) => {
      const loose = looseIn(expression).find((column) => !isDetermined(column));
      if (loose !== undefined) {
        throw complain({ position: index + 1, clause, column: nameOf(loose) });
      }
    });
  }
}

function checkDistinctOrder(block: Block, order: readonly Bound[], seesMore: boolean): void {
  const looseIn = looseColumnFinder(block, block.outputs, seesMore);
  order.forEach((value, index) => {
    const [loose] = looseIn(value);
    if (loose === undefined) return;
    throw ER_FIELD_IN_ORDER_NOT_SELECT({ position: index + 1, column: nameOf(loose) });
  });
}
