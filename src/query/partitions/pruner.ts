/**
 * Works out, each time that a table is read, which of its leaves can hold the rows that are wanted.
 * It may keep a leaf that has none of them, but never leaves out one that has. The exception is
 * MySQL's too: the date before 1 January is in the old year, whatever dates with zeros lie between.
 *
 * @module
 */
import { type Level, NOWHERE } from "../../catalog/partitions/level.ts";
import type { Leaf } from "../../catalog/partitions/partitioning.ts";
import type { TableShape } from "../../catalog/table_shape.ts";
import { SqlError } from "../../errors/sql_error.ts";
import type { Execution } from "../../execution/execution.ts";
import { addExact, subtractExact } from "../../values/exact.ts";
import { dateFromDayNumber, dayNumber, isComplete } from "../../values/temporal/calendar.ts";
import {
  dateOf,
  microsecondsOf,
  stampFromSeconds,
  stampToSeconds,
  wholePart,
  withFraction,
} from "../../values/temporal/packing.ts";
import { type Exact, MAX_TEMPORAL_SCALE, type SqlType, type Value } from "../../values/types.ts";
import {
  type Edge,
  type KeyRanges,
  newKeySpan,
  type RangeShape,
  type SearchPart,
} from "../plan/key_ranges.ts";
import type { PartitionAccess } from "../plan/operators.ts";
import { Router } from "./router.ts";

/** A range of so many integers is tried one by one. */
const MAX_TRIED_VALUES = 32;
/** The functions that never fall as their column rises. */
const RISING = ["", "year", "to_days", "to_seconds", "unix_timestamp"];
/** These give NULL for a date that is incomplete, which may lie in any range of months. */
const NEED_WHOLE_DATES = ["to_days", "to_seconds"];

const span = newKeySpan();

/** The next value below or above, or the value itself where that is as good for any function. */
function neighbourOf(value: Exact, step: 1 | -1, { kind, scale }: SqlType): Exact {
  if (kind === "date") {
    return isComplete(value as number)
      ? dateFromDayNumber(dayNumber(value as number) + step)
      : value;
  }
  if (kind !== "datetime") return addExact(value, step);
  const stamp = wholePart(value, scale);
  const leavesSecond = step < 0 ? microsecondsOf(value, scale) === 0 : scale === 0;
  if (!leavesSecond || !isComplete(dateOf(stamp))) return value;
  return withFraction(stampFromSeconds(stampToSeconds(stamp) + step) ?? stamp, 0, scale);
}

/** The first or last value that a limit lets through, or one a little beyond. Null is no limit. */
function endOf(search: SearchPart, edge: Edge, value: Value, step: 1 | -1): Exact | null {
  if (edge === "open" || value === null) return null;
  const nearest = search.nearest(value) as Exact;
  const { type } = search.part;
  // A bigint may have lost a fraction in narrowing, unless no type has a finer one.
  const isExact = nearest === value &&
    (typeof value !== "bigint" || type.scale === MAX_TEMPORAL_SCALE);
  return edge === "exclusive" && isExact ? neighbourOf(nearest, step, type) : nearest;
}

function monthOfValue(value: Exact, { kind, scale }: SqlType): number {
  return Math.floor((kind === "date" ? value as number : dateOf(wholePart(value, scale))) / 100);
}

/** A partition's expression may fail for a value that no row has, and that is only asked for. */
function unlessOverflowing<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof SqlError) return undefined;
    throw error;
  }
}

export class Pruner {
  private readonly router: Router;
  /** Has the columns of a row that is tried. */
  private readonly row: Value[];
  /** For each level, the confinement that is a look-up. Absent unless all have one. */
  private readonly pins: readonly number[] | undefined;

  constructor(execution: Execution, shape: TableShape, private readonly access: PartitionAccess) {
    this.router = new Router(execution, shape);
    this.row = shape.columns.map(() => null);
    const pins = this.router.partitioning.levels.map(({ columns }, level) =>
      access.confinements.findIndex(({ depth, ranges, values }) =>
        depth === level && ranges.isLookup && values.length === columns.length
      )
    );
    this.pins = pins.includes(-1) ? undefined : pins;
  }

  /** `values` has those of each confinement, or nothing for one whose values are not known. */
  leavesFor(values: readonly (readonly Value[] | undefined)[]): readonly Leaf[] {
    const { levels, leaves, leavesPerPartition } = this.router.partitioning;
    const { confinements, named } = this.access;
    const pinned = this.pinnedLeaf(values);
    if (pinned !== undefined) return named?.has(pinned) === false ? [] : [pinned];
    const kept: (Set<number> | undefined)[] = [];
    for (const [at, { depth, ranges }] of confinements.entries()) {
      const given = values[at];
      const found = given && this.partitionsIn(levels[depth], ranges, given);
      if (found !== undefined) kept[depth] = kept[depth]?.intersection(found) ?? found;
    }
    if (kept.length === 0 && named === undefined) return leaves;
    const inOrder = (depth: number, count: number): number[] =>
      [...kept[depth] ?? Array(count).keys()].sort((left, right) => left - right);
    const subpartitions = inOrder(1, leavesPerPartition);
    const chosen: Leaf[] = [];
    for (const partition of inOrder(0, levels[0].count)) {
      for (const subpartition of subpartitions) {
        const leaf = leaves[partition * leavesPerPartition + subpartition];
        if (named?.has(leaf) !== false) chosen.push(leaf);
      }
    }
    return chosen;
  }

  /** The short way for a look-up, which gives each column of each level one value. */
  private pinnedLeaf(values: readonly (readonly Value[] | undefined)[]): Leaf | undefined {
    const { row, pins, access: { confinements } } = this;
    if (pins === undefined) return undefined;
    for (const pin of pins) {
      const [given, { parts }] = [values[pin], confinements[pin].ranges];
      span.low.length = 0;
      for (let at = 0; at < parts.length; at++) {
        if (given === undefined || !parts[at].writeEqual(span.low, given[at])) return undefined;
        row[parts[at].column] = given[at];
      }
    }
    return unlessOverflowing(() => this.router.leafOf(row));
  }

  /** Undefined if any may have such rows. */
  private partitionsIn(
    level: Level,
    ranges: KeyRanges,
    values: readonly Value[],
  ): Set<number> | undefined {
    const found = new Set<number>();
    if (level.comparesColumns) {
      for (const { low, high } of ranges.intervals(span, values)) {
        for (const partition of level.between(low, high || null)) found.add(partition);
      }
      return found;
    }
    const remaining = values.values();
    const isConfined = unlessOverflowing(() =>
      ranges.shapes.every((shape) => this.addShape(level, ranges.parts, shape, remaining, found))
    );
    found.delete(NOWHERE);
    return isConfined ? found : undefined;
  }

  /** Takes the shape's values from `values`. Returns false if it rules nothing out. */
  private addShape(
    level: Level,
    parts: readonly SearchPart[],
    shape: RangeShape,
    values: Iterator<Value>,
    found: Set<number>,
  ): boolean {
    const { equalities, lower, upper } = shape;
    const take = (): Value => values.next().value;
    if (equalities.length === parts.length) {
      const choices = equalities.map(({ choices, matchesNull }, at) =>
        Array.from({ length: choices }, take).filter((value) => {
          span.low.length = 0;
          return value === null ? matchesNull : parts[at].writeEqual(span.low, value);
        })
      );
      this.addCombinations(level, choices, 0, found);
      return true;
    }
    const [search] = parts;
    const isRangeOfNumbers = parts.length === 1 && search.part.storage.form === "integer";
    if (!isRangeOfNumbers || lower === "prefix") return false;
    const first = lower === "open" || lower === "notNull" ? null : endOf(search, lower, take(), 1);
    const last = upper === "open" ? null : endOf(search, upper, take(), -1);
    return this.addRange(level, first, last, found);
  }

  private addCombinations(
    level: Level,
    choices: readonly Value[][],
    at: number,
    found: Set<number>,
  ): void {
    if (at === choices.length) return void found.add(this.router.locate(level, this.row));
    for (const value of choices[at]) {
      this.row[level.columns[at]] = value;
      this.addCombinations(level, choices, at + 1, found);
    }
  }

  /** For the values of the level's one column from `first` to `last`. */
  private addRange(
    level: Level,
    first: Exact | null,
    last: Exact | null,
    found: Set<number>,
  ): boolean {
    const { router, row } = this;
    const { columns: [column], types: [type], outerFunction = "unknown" } = level;
    const isClosed = first !== null && last !== null;
    if (isClosed && first > last) return true;
    if (level.hashes || !RISING.includes(outerFunction)) {
      if (!isClosed || type.kind !== "integer" || subtractExact(last, first) >= MAX_TRIED_VALUES) {
        return false;
      }
      for (let value = first; value <= last; value = addExact(value, 1)) {
        found.add(router.locate(level, row.with(column, value)));
      }
      return true;
    }
    const [low, high] = [first, last].map((value) => {
      const point = value === null ? null : router.pointOf(level, row.with(column, value));
      // A time beyond those that a TIMESTAMP can hold counts as 0 seconds.
      return point === 0 && outerFunction === "unix_timestamp" ? null : point as Exact | null;
    });
    for (const partition of level.between(low, high === null ? null : addExact(high, 1))) {
      found.add(partition);
    }
    if (NEED_WHOLE_DATES.includes(outerFunction)) {
      const isInOneMonth = isClosed && low !== null && high !== null &&
        monthOfValue(first, type) === monthOfValue(last, type);
      if (!isInOneMonth) found.add(level.locate(null));
    }
    return true;
  }
}
