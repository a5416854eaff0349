/** Finds the conditions that a spatial index can serve. */
import type { Table } from "../../catalog/table.ts";
import type { Index } from "../../catalog/table_shape.ts";
import type { Planning } from "../bind/planning.ts";
import type { Source } from "../plan/block.ts";
import { type Bound, isVolatile } from "../plan/bound.ts";
import type { CellRanges } from "../plan/cell_ranges.ts";
import { newKeySpan, writeInterval } from "../plan/key_ranges.ts";

/** The predicates that hold only where the boxes of both geometries meet. */
const MEETING = new RegExp(
  "^(ST_|MBR)(CONTAINS|COVEREDBY|COVERS|CROSSES|EQUALS|INTERSECTS|OVERLAPS|TOUCHES|WITHIN)$",
);
/** The share of the rows that a geometry is taken to meet, when it cannot be looked at. */
const MEETING_SHARE = 0.01;

/** Without an `IS TRUE` or an `= 1` around it. */
function testOf(condition: Bound): Bound {
  const [test, other] = condition.operands;
  const isOne = condition.op === "compare" && condition.operator === "=" &&
    other.op === "constant" && other.value === 1;
  return isOne || condition.op === "isTrue" ? test : condition;
}

/** The geometries that the indexed column must meet, and that are known before its row is. */
export function geometriesMet(conditions: readonly Bound[], source: Source, index: Index): Bound[] {
  const isIndexed = (operand: Bound): boolean =>
    operand.op === "column" && operand.source === source && operand.index === index.columns[0];
  return conditions.map(testOf).flatMap((test) => {
    if (test.op !== "call" || !MEETING.test(test.name) || !test.operands.some(isIndexed)) return [];
    return test.operands.filter((operand) =>
      !operand.sources.includes(source) && !isVolatile(operand)
    );
  });
}

export function estimateCells(
  planning: Planning,
  { store }: Table,
  ranges: CellRanges,
  geometry: Bound,
): number {
  const value = planning.peek(geometry);
  if (value === undefined) return Math.max(store.rowCount * MEETING_SHARE, 1);
  const span = newKeySpan();
  let rows = 0;
  for (const interval of ranges.intervals(span, [value])) {
    writeInterval(span, interval);
    rows += store.estimateRange(ranges.index.tree, span.low, span.high);
  }
  return Math.max(rows, 1);
}
