/** ONLY_FULL_GROUP_BY: refuses columns whose value would be any one of a group's. */
import {
  ER_FIELD_IN_ORDER_NOT_SELECT,
  ER_MIX_OF_GROUP_FUNC_AND_FIELDS,
  ER_WRONG_FIELD_WITH_GROUP,
} from "../../errors/queries.ts";
import { type Block, conditionsOf, sourcesOf, valuesToKeep } from "../plan/block.ts";
import { type Bound, identityOf, NULL, substitute } from "../plan/bound.ts";
import { finderIn } from "../plan/same_values.ts";

/** The columns that have one value in a group: by being keys, by equalities and by unique keys. */
function determinedBy(block: Block, keys: readonly Bound[]): Set<Bound> {
  const sources = sourcesOf(block.from);
  const plain = (bound: Bound): Bound =>
    identityOf(bound.op === "call" && bound.role !== undefined ? bound.operands[0] : bound);
  const known = new Set(keys.map(plain));
  const equalities = conditionsOf(block.from).filter((condition) =>
    condition.op === "compare" && condition.operator === "="
  );
  for (let size = -1; size !== known.size;) {
    size = known.size;
    for (const { operands } of equalities) {
      operands.forEach((side, position) => {
        const others = valuesToKeep([operands[1 - position]], sources);
        if (others.every((column) => known.has(column))) known.add(plain(side));
      });
    }
    for (const source of sources) {
      const isKnown = (column: number): boolean => known.has(source.column(column));
      const isDetermined = source.table?.indexes.some(({ isUnique, columns }) =>
        isUnique && columns.every((column) => isKnown(column) && !source.types[column].nullable)
      );
      if (isDetermined) source.columns().forEach((column) => known.add(column));
    }
  }
  return known;
}

function looseColumn(block: Block, expression: Bound, known: Set<Bound>): string | undefined {
  const excused = substitute(
    expression,
    (bound) => bound.op === "call" && bound.name === "ANY_VALUE" ? NULL : undefined,
  );
  const loose = valuesToKeep([excused], sourcesOf(block.from)).find((column) => !known.has(column));
  if (loose?.op !== "column") return undefined;
  const { table, alias, columnNames } = loose.source;
  if (table === undefined) return `${alias}.${columnNames[loose.index] ?? loose.index + 1}`;
  return `${table.database}.${alias}.${table.columns[loose.index]?.name}`;
}

export function checkFullGrouping(block: Block, keys: readonly Bound[]): void {
  if (block.grouping === undefined) return;
  const known = determinedBy(block, keys);
  const clauses: [string, readonly Bound[]][] = [
    ["SELECT list", block.outputs],
    ["HAVING clause", block.having],
    ["ORDER BY clause", keys.length > 0 ? block.orderBy.map((key) => key.value) : []],
  ];
  const complain = keys.length > 0 ? ER_WRONG_FIELD_WITH_GROUP : ER_MIX_OF_GROUP_FUNC_AND_FIELDS;
  for (const [clause, expressions] of clauses) {
    expressions.forEach((expression, index) => {
      const column = looseColumn(block, expression, known);
      if (column !== undefined) throw complain({ position: index + 1, clause, column });
    });
  }
}

export function checkDistinctOrder(block: Block): void {
  if (!block.isDistinct || block.isOrderImplied) return;
  const positionOf = finderIn(block.outputs);
  const isShown = (bound: Bound): boolean => positionOf(bound) >= 0;
  block.orderBy.forEach(({ value }, index) => {
    const rest = substitute(value, (bound) => isShown(bound) ? NULL : undefined);
    const column = looseColumn(block, rest, new Set());
    if (column !== undefined) throw ER_FIELD_IN_ORDER_NOT_SELECT({ position: index + 1, column });
  });
}
