/**
 * Turns the values that a query compares an index's columns with into ranges of key bytes.
 *
 * A value need not fit its column: it may be NULL, out of range, or a half that lies between two
 * values (see `bind/operators/narrowing.ts`). A range may hold more rows than match, never fewer.
 *
 * @module
 */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Leaf } from "../../catalog/partitions/partitioning.ts";
import {
  type Index,
  LEAF_ID_PART,
  ROW_NUMBER_WIDTH,
  type TableShape,
} from "../../catalog/table_shape.ts";
import { MAX_KEY_LENGTH } from "../../transaction/mod.ts";
import { advancePastPrefix, type KeyPart } from "../../values/encoding/key_part.ts";
import { ANY_MEMBERS, unpackMembers } from "../../values/encoding/member_list.ts";
import { toExact } from "../../values/exact.ts";
import { readByteString } from "../../values/text/mod.ts";
import type { Exact, Present, Value } from "../../values/types.ts";

/** One column of an index, or of the primary key that its entries end with. */
export class SearchPart {
  private readonly minimum: Exact = -Infinity;
  private readonly maximum: Exact = Infinity;
  private readonly isInteger: boolean;

  constructor(readonly column: number, readonly part: KeyPart) {
    const { form, width, signed } = part.storage;
    this.isInteger = form === "integer";
    if (!this.isInteger) return;
    const count = 1n << BigInt(8 * width);
    this.minimum = signed ? toExact(-count / 2n) : 0;
    this.maximum = toExact((signed ? count / 2n : count) - 1n);
  }

  /** Appends the value, unless no row can equal it. */
  writeEqual(key: ByteBuffer, value: Value): boolean {
    if (value === null) return false;
    if (this.isInteger) {
      const fits = typeof value === "number" && (value | 0) === value && this.part.storage.width > 2
        ? value >= 0 || this.part.storage.signed
        : this.nearest(value) === value;
      if (!fits) return false;
    }
    this.part.write(key, value);
    return key.length <= MAX_KEY_LENGTH;
  }

  /** The value that the column can hold which is closest to `value`. */
  nearest(value: Present): Present {
    if (!this.isInteger) {
      return this.part.type.name === "float" ? Math.fround(Number(value)) : value;
    }
    if ((value as Exact) < this.minimum) return this.minimum;
    if ((value as Exact) > this.maximum) return this.maximum;
    return typeof value === "number" ? Math.floor(value) : value;
  }
}

const searchParts = new WeakMap<Index, readonly SearchPart[]>();

export function searchPartsOf(table: TableShape, index: Index): readonly SearchPart[] {
  let parts = searchParts.get(index);
  if (parts === undefined) {
    const { primaryKey } = table;
    const indexes = primaryKey === undefined || primaryKey === index
      ? [index]
      : [index, primaryKey];
    parts = indexes.flatMap(({ parts, columns }) =>
      parts.map((part, position) => new SearchPart(columns[position], part))
    );
    searchParts.set(index, parts);
  }
  return parts;
}

export type Edge = "open" | "inclusive" | "exclusive";

/**
 * Values for some leading parts, and perhaps limits on the next. It takes its values from a flat
 * list: the choices for each part in turn, then the lower limit or the prefix, then the upper limit.
 */
export interface RangeShape {
  readonly equalities: readonly {
    readonly choices: number;
    readonly matchesNull: boolean;
    /** Its one value is a list of choices, as `packMembers` makes it. */
    readonly isList?: boolean;
  }[];
  readonly lower: Edge | "prefix" | "notNull";
  readonly upper: Edge;
}

/** `[low, high)` as byte strings. An empty `high` is no limit. */
export interface Interval {
  readonly low: string;
  readonly high: string;
}

/** Likewise as the keys that a cursor takes. Whoever reads ranges has one, and fills it again and again. */
export interface KeySpan {
  readonly low: ByteBuffer;
  readonly high: ByteBuffer;
}

export function newKeySpan(): KeySpan {
  return { low: new ByteBuffer(), high: new ByteBuffer() };
}

export class KeyRanges {
  /** Whether there is just one range, so that `writeSingle` will do. */
  readonly isSingle: boolean;
  /** Whether that one is a plain value for each of some leading parts. */
  readonly isLookup: boolean;

  constructor(readonly parts: readonly SearchPart[], readonly shapes: readonly RangeShape[]) {
    const [{ equalities, lower, upper }] = shapes;
    this.isSingle = shapes.length === 1 &&
      equalities.every(({ choices, isList }) => choices === 1 && !isList);
    this.isLookup = this.isSingle && lower === "open" && upper === "open" &&
      equalities.length > 0 && equalities.every(({ matchesNull }) => !matchesNull);
  }

  /** Returns false if the range is empty. */
  writeSingle(span: KeySpan, values: readonly Value[]): boolean {
    const [shape] = this.shapes;
    span.low.length = 0;
    for (let part = 0; part < shape.equalities.length; part++) {
      if (!this.writeEquality(span, shape, part, values[part])) return false;
    }
    return this.writeLimits(span, shape, values, shape.equalities.length);
  }

  /** Every range, in key order and without overlaps. `span` is only worked in. */
  intervals(span: KeySpan, values: readonly Value[], joinsNeighbours = true): Interval[] {
    const found: Interval[] = [];
    let start = 0;
    for (const shape of this.shapes) {
      span.low.length = 0;
      this.combine(span, shape, 0, values, start, found);
      for (const { choices } of shape.equalities) start += choices;
      if (shape.lower !== "open" && shape.lower !== "notNull") start++;
      if (shape.upper !== "open") start++;
    }
    return mergeIntervals(found, joinsNeighbours);
  }

  private combine(
    span: KeySpan,
    shape: RangeShape,
    part: number,
    values: readonly Value[],
    start: number,
    found: Interval[],
  ): void {
    if (part === shape.equalities.length) {
      if (this.writeLimits(span, shape, values, start)) found.push(intervalOf(span));
      return;
    }
    const { choices, isList } = shape.equalities[part];
    const end = start + choices;
    let wanted = values.slice(start, end);
    if (isList && wanted[0] === ANY_MEMBERS) {
      span.high.assign(span.low);
      advancePastPrefix(span.high);
      return void found.push(intervalOf(span));
    }
    if (isList && wanted[0] !== null) {
      wanted = unpackMembers(wanted[0] as string, this.parts[part].part.type);
    }
    const prefix = readByteString(span.low.bytes, 0, span.low.length);
    for (const value of wanted) {
      span.low.length = 0;
      span.low.appendByteString(prefix);
      if (this.writeEquality(span, shape, part, value)) {
        this.combine(span, shape, part + 1, values, end, found);
      }
    }
  }

  private writeEquality(span: KeySpan, shape: RangeShape, position: number, value: Value): boolean {
    const search = this.parts[position];
    if (value !== null) return search.writeEqual(span.low, value);
    if (!shape.equalities[position].matchesNull || !search.part.type.nullable) return false;
    search.part.write(span.low, null);
    return true;
  }

  /** Completes both keys from the equal parts that `span.low` holds. */
  private writeLimits(
    span: KeySpan,
    shape: RangeShape,
    values: readonly Value[],
    start: number,
  ): boolean {
    const { lower, upper } = shape;
    const search = this.parts[shape.equalities.length];
    if (lower === "prefix") {
      if (values[start] === null) return false;
      search.part.writePrefix(span.low, values[start] as string);
    }
    span.high.assign(span.low);
    if (lower === "prefix" || (lower === "open" && upper === "open")) {
      advancePastPrefix(span.high);
      return true;
    }
    const lowerEdge = lower === "notNull" ? "open" : lower;
    const lowerValue = lowerEdge === "open" ? 0 : values[start++];
    const upperValue = upper === "open" ? 0 : values[start];
    if (lowerValue === null || upperValue === null) return false;
    const { descending } = search.part;
    const skipsLower = writeLimit(search, descending ? span.high : span.low, lowerEdge, lowerValue);
    const skipsUpper = writeLimit(search, descending ? span.low : span.high, upper, upperValue);
    if ((descending ? skipsUpper : skipsLower) && !advancePastPrefix(span.low)) return false;
    if (!(descending ? skipsLower : skipsUpper)) advancePastPrefix(span.high);
    return span.high.length === 0 || span.low.compare(span.high) < 0;
  }
}

/** Returns whether the keys that start with what was written lie outside the range. */
function writeLimit(search: SearchPart, key: ByteBuffer, edge: Edge, value: Present): boolean {
  if (edge === "open") {
    search.part.writeNotNull(key);
    return false;
  }
  const nearest = search.nearest(value);
  search.part.write(key, nearest);
  // A bigint may have lost a fraction in narrowing, and a prefix stands for many values.
  const isExact = nearest === value && typeof value !== "bigint" && !search.part.prefixLength;
  return edge === "exclusive" && isExact;
}

export function mergeIntervals(intervals: Interval[], joinsNeighbours: boolean): Interval[] {
  intervals.sort((left, right) => left.low < right.low ? -1 : left.low > right.low ? 1 : 0);
  const merged: Interval[] = [];
  for (const interval of intervals) {
    const last = merged.at(-1);
    const liesApart = last === undefined ||
      (last.high !== "" &&
        (joinsNeighbours ? last.high < interval.low : last.high <= interval.low));
    if (liesApart) merged.push(interval);
    else if (last.high !== "" && (interval.high === "" || interval.high > last.high)) {
      merged[merged.length - 1] = { low: last.low, high: interval.high };
    }
  }
  return merged;
}

export function intervalOf({ low, high }: KeySpan): Interval {
  return {
    low: readByteString(low.bytes, 0, low.length),
    high: readByteString(high.bytes, 0, high.length),
  };
}

export function spanOf(interval: Interval): KeySpan {
  const span = newKeySpan();
  writeInterval(span, interval);
  return span;
}

/** The same keys within one leaf of a partitioned table. */
export function withinLeaf(leaf: Leaf, { low, high }: Interval): Interval {
  return { low: leaf.low + low, high: high === "" ? leaf.high : leaf.low + high };
}

export function writeInterval(span: KeySpan, interval: Interval): void {
  span.low.length = 0;
  span.low.appendByteString(interval.low);
  span.high.length = 0;
  span.high.appendByteString(interval.high);
}

/** Where a column can be read in an index entry: so far from its start, or if negative its end. */
export interface KeyPlace {
  readonly part: KeyPart;
  readonly offset: number;
}

const keyPlaces = new WeakMap<Index, ReadonlyMap<number, KeyPlace>>();

/** The columns that entries of a secondary index hold at a place that never varies. */
export function keyPlacesOf(table: TableShape, index: Index): ReadonlyMap<number, KeyPlace> {
  let places = keyPlaces.get(index);
  if (places === undefined) keyPlaces.set(index, places = findKeyPlaces(table, index));
  return places;
}

function findKeyPlaces(table: TableShape, index: Index): Map<number, KeyPlace> {
  let parts = searchPartsOf(table, index);
  if (table.partitionColumn >= 0) {
    const leafId = new SearchPart(table.partitionColumn, LEAF_ID_PART);
    parts = [leafId, ...parts.toSpliced(index.parts.length, 0, leafId)];
  }
  const places = new Map<number, KeyPlace>();
  let offset = 0;
  for (const { column, part } of parts) {
    if (part.width === 0) break;
    places.set(column, { part, offset });
    offset += part.width;
  }
  offset = table.primaryKey === undefined ? -ROW_NUMBER_WIDTH : 0;
  for (const { column, part } of parts.toReversed()) {
    if (part.width === 0) break;
    offset -= part.width;
    if (!places.has(column)) places.set(column, { part, offset });
  }
  return places;
}
