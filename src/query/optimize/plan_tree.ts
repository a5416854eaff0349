/** Builds a block's plan tree around the join that was chosen, and says what each operator keeps. */
import type { Planning } from "../bind/planning.ts";
import {
  type Block,
  expressionsOfWindow,
  ROW_KEY,
  type Source,
  sourcesOf,
  valuesToKeep,
} from "../plan/block.ts";
import type { Bound } from "../plan/bound.ts";
import { keyPlacesOf } from "../plan/key_ranges.ts";
import {
  type DirectAccess,
  type Held,
  type Operator,
  type OperatorOf,
  readsIn,
  valuesOf,
} from "../plan/operators.ts";
import { keptIfDeferred, withDeferrals } from "./deferrals.ts";
import { rowsAfterGrouping, rowsAfterHaving, rowsWanted } from "./estimates.ts";
import type { JoinPlan, SourceStep, Step } from "./steps.ts";

const ONE_ROW: Operator = { kind: "oneRow", rows: 1 };

export function buildPlanTree(planning: Planning, block: Block, join: JoinPlan): Operator {
  const { limit: count, offset, outputs } = block;
  let input = groupedRows(planning, block, join);
  const rows = rowsAfterHaving(block, input.rows);
  input = filtered(input, block.having, rows);
  for (const position of block.windows.keys()) input = windowed(block, position, input);
  if (block.isDistinct) {
    const kept = keptIfDeferred(planning, block, join, input);
    input = { kind: "distinct", input, values: outputs, keptIfDeferred: kept, rows };
  }
  if (block.orderBy.length > 0 && !join.isOrdered) {
    input = sorted(block, input, join.isPartlyOrdered ?? false);
  }
  if (count === undefined) return input;
  const wanted = rowsWanted(planning, block);
  return {
    kind: "limit",
    input,
    count,
    offset,
    rowsWanted: wanted,
    countsAll: block.countsFoundRows,
    rows: Math.max(Math.min(rows, wanted), 1),
  };
}

function filtered(input: Operator, conditions: readonly Bound[], rows: number): Operator {
  return conditions.length === 0 ? input : { kind: "filter", input, conditions, rows };
}

function held(
  { outerSources }: Block,
  input: Operator,
  kept: readonly Bound[],
): Held & { rows: number } {
  return { input, kept, isCorrelated: outerSources.length > 0, rows: input.rows };
}

function groupedRows(planning: Planning, block: Block, join: JoinPlan): Operator {
  const { grouping } = block;
  if (grouping === undefined) return joinedRows(planning, block, join);
  if (join.onlyCounts !== undefined) {
    return {
      kind: "countRows",
      table: join.onlyCounts,
      result: grouping.aggregates[0].result,
      rows: 1,
    };
  }
  const inputs = join.extremes?.map((extreme) => joinedRows(planning, block, extreme));
  const input: Operator = inputs
    ? { kind: "extremes", inputs, rows: inputs.length }
    : joinedRows(planning, block, join);
  const later = [...block.having, ...block.expressionsFromWindow(0)];
  return {
    kind: "group",
    ...held(block, input, valuesToKeep(later, sourcesOf(block.from))),
    grouping,
    isOrdered: join.isGrouped ?? false,
    rows: rowsAfterGrouping(planning, block, join.rows),
  };
}

function windowed(block: Block, position: number, input: Operator): Operator {
  const stage = block.windows[position];
  const notYetMade = block.windows.slice(position).map(({ source }) => source);
  const made = block.ownSources().filter((source) => !notYetMade.includes(source));
  const later = valuesToKeep(block.expressionsFromWindow(position + 1), made);
  return {
    kind: "window",
    stage,
    ...held(block, input, followedBy(expressionsOfWindow(stage), later)),
  };
}

/** Outputs are computed after the sort, and so only for the rows that LIMIT lets through. */
function sorted(block: Block, input: Operator, isPartial: boolean): Operator {
  const keys = block.orderBy.map((key) => key.value);
  const computed = block.isDistinct ? [...keys, ...block.outputs] : keys;
  const later = valuesToKeep(block.outputs, block.ownSources(), computed);
  return {
    kind: "sort",
    keys: block.orderBy,
    isPartial,
    ...held(block, input, followedBy(keys, later)),
  };
}

function followedBy(first: readonly Bound[], others: readonly Bound[]): Bound[] {
  const known = new Set(first);
  return [...first, ...others.filter((bound) => !known.has(bound))];
}

function joinedRows(planning: Planning, block: Block, join: JoinPlan): Operator {
  if (join.alternatives !== undefined) {
    const inputs = join.alternatives.map((each) => joinedRows(planning, block, each));
    return { kind: "append", inputs, rows: join.rows };
  }
  const sources = sourcesOf(block.from);
  // An alternative may join with a subquery of its own.
  for (const step of join.steps) {
    if ("source" in step && !sources.includes(step.source)) sources.push(step.source);
  }
  // The conditions that an index has settled need no columns.
  const used = valuesToKeep([
    ...block.expressionsAfterJoin(),
    ...block.expressionsOfSources(),
    ...expressionsOfJoin(join),
  ], sources);
  return withDeferrals(planning, block, join, joinOf(join, used), used);
}

/** What is computed while the sources' rows are at hand, apart from building hash tables. */
function expressionsOfJoin({ preconditions, steps }: JoinPlan): Bound[] {
  const ofStep = (step: Step): readonly Bound[] => {
    if ("nested" in step) return expressionsOfJoin(step.nested);
    const { access } = step;
    const direct = access.kind === "hash" ? access.build : access;
    const confining = direct.partitions?.confinements.flatMap(({ values }) => values) ?? [];
    const values = [...valuesOf(direct), ...confining];
    return access.kind === "hash" ? [...values, ...access.keys.map((key) => key.outer)] : values;
  };
  return [
    ...preconditions,
    ...steps.flatMap((step) => [...step.filters, ...step.laterFilters, ...ofStep(step)]),
  ];
}

function joinOf({ steps, preconditions, rows }: JoinPlan, used: readonly Bound[]): Operator {
  let outer: Operator | undefined;
  let rowsSoFar = 1;
  for (const step of steps) {
    const inner = operatorOf(step, used);
    rowsSoFar = Math.max(rowsSoFar * step.rowsKept, 1);
    const joined: Operator = outer ? { kind: "join", outer, inner, rows: rowsSoFar } : inner;
    outer = filtered(joined, step.laterFilters, rowsSoFar);
  }
  const input = outer ?? ONE_ROW;
  if (preconditions.length > 0) return { kind: "guard", input, conditions: preconditions, rows };
  return input;
}

function operatorOf(step: Step, used: readonly Bound[]): Operator {
  const { filters: conditions, rowsKept: rows } = step;
  if ("nested" in step) {
    const input = joinOf(step.nested, used);
    const sources = readsIn(input).map(({ source }) => source);
    return { kind: "optionalJoin", input, kept: columnsIn(used, sources), rows };
  }
  const { source, isAnti } = step;
  const input = reading(
    step,
    isAnti ? valuesToKeep(conditions, [source]) : columnsIn(used, [source]),
  );
  return step.isOptional
    ? { kind: "optional", input, conditions, isAnti, rows }
    : filtered(input, conditions, rows);
}

function reading(step: SourceStep, kept: readonly Bound[]): OperatorOf<"read" | "hashLookup"> {
  const { source, access } = step;
  if (access.kind !== "hash") return readOf(step, access, kept);
  const { build, buildFilters: conditions, keys, estimates } = access;
  const read = valuesToKeep([...kept, ...conditions, ...keys.map((key) => key.inner)], [source]);
  return {
    kind: "hashLookup",
    input: readOf(step, build, read),
    conditions,
    keys,
    estimates,
    kept,
    rows: step.rowsKept,
  };
}

function readOf(
  step: SourceStep,
  access: DirectAccess,
  values: readonly Bound[],
): OperatorOf<"read"> {
  const { source, possibleIndexes, rowsRead, cost, rowsKept: rows } = step;
  const usedColumns = positionsIn(values, source);
  const isCovering = covers(access, source, usedColumns);
  return {
    kind: "read",
    source,
    access,
    usedColumns,
    isCovering,
    possibleIndexes,
    rowsRead,
    cost,
    rows,
  };
}

function covers(access: DirectAccess, { table }: Source, columns: readonly number[]): boolean {
  if (access.kind !== "index" || table === undefined || access.index === table.primaryKey) {
    return false;
  }
  const places = keyPlacesOf(table, access.index);
  return columns.every((column) => column === ROW_KEY || places.has(column));
}

function columnsIn(values: readonly Bound[], sources: readonly Source[]): Bound[] {
  return values.filter((value) => sources.includes(value.sources[0]));
}

export function positionsIn(values: readonly Bound[], source: Source): number[] {
  return values.flatMap((value) =>
    value.op === "column" && value.source === source ? value.index : []
  );
}
