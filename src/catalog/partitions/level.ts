/**
 * One level of partitioning: among partitions, or among the subpartitions of each.
 *
 * A row comes down to a point. That is the value of the level's expression, the hash of KEY, or for
 * the COLUMNS forms the columns as a key, whose bytes compare as the values do.
 *
 * @module
 */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { keyString } from "../../transaction/mod.ts";
import { KeyPart } from "../../values/encoding/key_part.ts";
import { MIN_SIGNED, wrapSigned } from "../../values/exact.ts";
import { type Exact, nullable, type SqlType, type Value } from "../../values/types.ts";
import type { ColumnDefinition } from "../definitions.ts";
import type { PartitionValue, SchemeDefinition } from "./definition.ts";
import { keyHash } from "./key_hash.ts";
import { integerOf, storedValueOf } from "./values.ts";

export type Point = Exact | string;

/** No partition takes the point. */
export const NOWHERE = -1;
/** Sorts after every byte. */
const BEYOND_BYTES = "\u0100";
/** Canonical SQL for a column, or for a function of nothing but a column. */
const SIMPLE_EXPRESSION = /^(?:(\w+)\()?`(?:[^`]|``)+`\)?$/;
const key = new ByteBuffer();

/** How many of the ascending points are not above this one. */
function countUpTo(points: readonly Point[], point: Point): number {
  let [low, high] = [0, points.length];
  while (low < high) {
    const middle = low + high >> 1;
    if (points[middle] <= point) low = middle + 1;
    else high = middle;
  }
  return low;
}

export class Level {
  readonly types: readonly SqlType[];
  /** For each column. All take NULL, as VALUES IN may hold one that no row can. */
  readonly parts: readonly KeyPart[];
  /** Of an expression that is one function of one column, its name. Empty for the column itself. */
  readonly outerFunction: string | undefined;
  /** Of RANGE: the point at which each partition ends. */
  readonly limits: readonly Point[] = [];
  /** Of LIST: the partition of each point. */
  readonly listed = new Map<Point | null, number>();

  /** `columns` are positions in `table`, and `values` has the rows of each partition's VALUES. */
  constructor(
    readonly scheme: SchemeDefinition,
    readonly columns: readonly number[],
    private readonly table: readonly ColumnDefinition[],
    readonly count: number,
    values: readonly (readonly (readonly PartitionValue[])[])[] = [],
  ) {
    this.types = columns.map((column) => table[column].type);
    this.parts = this.types.map((type) => new KeyPart(nullable(type)));
    const simple = scheme.expression?.match(SIMPLE_EXPRESSION);
    this.outerFunction = simple ? simple[1] ?? "" : undefined;
    if (scheme.method === "RANGE") {
      this.limits = values.map(([row]) => this.pointOfValues(row) ?? -Infinity);
    } else {
      for (const [partition, rows] of values.entries()) {
        for (const row of rows) this.listed.set(this.pointOfValues(row), partition);
      }
    }
  }

  /** RANGE COLUMNS or LIST COLUMNS. */
  get comparesColumns(): boolean {
    return this.scheme.expression === undefined && this.scheme.method !== "KEY";
  }

  get hashes(): boolean {
    return this.scheme.method === "HASH" || this.scheme.method === "KEY";
  }

  private pointOfValues(row: readonly PartitionValue[]): Point | null {
    if (!this.comparesColumns) return row[0] === "MAXVALUE" ? Infinity : integerOf(row[0]);
    const stored = row.map((value, at) =>
      value === "MAXVALUE" ? undefined : storedValueOf(value, this.table[this.columns[at]])
    );
    key.length = 0;
    for (const [at, value] of stored.entries()) {
      if (value === undefined) return keyString(key) + BEYOND_BYTES;
      this.parts[at].write(key, value);
    }
    return keyString(key);
  }

  /** For a level that has no expression. */
  pointOfColumns(row: readonly Value[]): Point {
    const { columns, parts, scheme } = this;
    if (scheme.method === "KEY") {
      return keyHash(row, columns, this.types, scheme.hasOldHash ?? false);
    }
    key.length = 0;
    for (let at = 0; at < parts.length; at++) parts[at].write(key, row[columns[at]]);
    return keyString(key);
  }

  /** The position of the partition that takes the point, or `NOWHERE`. */
  locate(point: Point | null): number {
    if (this.hashes) return this.spread(point === null ? MIN_SIGNED : wrapSigned(point as Exact));
    if (this.scheme.method === "LIST") return this.listed.get(point) ?? NOWHERE;
    const position = point === null ? 0 : countUpTo(this.limits, point);
    return position < this.count ? position : NOWHERE;
  }

  private spread(hash: Exact): number {
    const { count } = this;
    if (!this.scheme.isLinear) {
      return Math.abs(typeof hash === "number" ? hash % count : Number(hash % BigInt(count)));
    }
    const bits = typeof hash === "number" ? hash : Number(BigInt.asUintN(32, hash));
    const mask = (1 << 32 - Math.clz32(count - 1)) - 1;
    return (bits & mask) < count ? bits & mask : bits & mask >> 1;
  }

  /** Of RANGE and LIST: the partitions that take points in `[low, high)`. Null is no limit. */
  *between(low: Point | null, high: Point | null): Iterable<number> {
    const isBelowHigh = (point: Point): boolean => high === null || point < high;
    for (const [point, partition] of this.listed) {
      if (point !== null && (low === null || point >= low) && isBelowHigh(point)) yield partition;
    }
    const { limits } = this;
    const first = low === null ? 0 : countUpTo(limits, low);
    for (let at = first; at < limits.length && (at === 0 || isBelowHigh(limits[at - 1])); at++) {
      yield at;
    }
  }
}
