/** The reading of each source in MySQL's terms: its type of access, its key, and what it is compared to. */
import { isUnbounded, sizeInKey } from "../../catalog/sizes.ts";
import type { Index } from "../../catalog/table_shape.ts";
import { comparisonNode } from "../bind/operators/comparison.ts";
import { rowsOfSource } from "../optimize/estimates.ts";
import { withoutZone } from "../optimize/key_conditions.ts";
import { ROW_KEY, type Source } from "../plan/block.ts";
import { type Bound, Changes, isFixed } from "../plan/bound.ts";
import type { RangeShape } from "../plan/key_ranges.ts";
import {
  type IndexAccess,
  indexesOf,
  isInRowOrder,
  type MergeAccess,
  type Operator,
  type OperatorOf,
  operatorsIn,
  readsIn,
} from "../plan/operators.ts";

type Read = OperatorOf<"read">;

export type AccessType =
  | "system"
  | "const"
  | "eq_ref"
  | "ref"
  | "range"
  | "index_merge"
  | "index"
  | "fulltext"
  | "ALL";

export interface Reading {
  readonly read: Read;
  readonly type: AccessType;
  readonly indexes?: readonly Index[];
  /** How they are used together, or the name of the only one. */
  readonly key?: string;
  /** The columns of the key that are searched. */
  readonly keyColumns?: readonly number[];
  readonly keyLength?: string;
  /** What each part of the key is looked up by. */
  readonly references?: readonly string[];
  /** How many rows are read each time. */
  readonly rows: number;
  /** Whether the index holds every column needed. */
  readonly isIndexOnly?: boolean;
  readonly isBackward?: boolean;
}

const SPATIAL_KEY_LENGTH = 34;

function partsUsedBy({ equalities, lower, upper }: RangeShape): number {
  return equalities.length + Number(lower !== "open" || upper !== "open");
}

function partCountOf({ ranges, skipping }: IndexAccess): number {
  const mostIn = (shapes: readonly RangeShape[]): number =>
    shapes.reduce((most, shape) => Math.max(most, partsUsedBy(shape)), 0);
  if (skipping === undefined) return mostIn(ranges.shapes);
  const { depth, within, ends } = skipping;
  return depth + Math.max(mostIn(within?.ranges.shapes ?? []), ends?.includes("least") ? 1 : 0);
}

function describeMerge(read: Read, access: MergeAccess): Reading {
  const indexes = indexesOf(access);
  const isSorted = access.operation === "union" && !isInRowOrder(access);
  return {
    read,
    type: "index_merge",
    indexes,
    key: `${isSorted ? "sort_union" : access.operation}(${
      indexes.map(({ name }) => name).join(",")
    })`,
    keyLength: access.branches.map((branch) => keyLengthOf(branch, partCountOf(branch))).join(","),
    rows: read.rowsRead,
  };
}

/** In MySQL's measure, by which its users tell how many parts of a key are used. */
function keyLengthOf({ index, ranges }: IndexAccess, partCount: number): number {
  if (index.definition.kind === "spatial") return SPATIAL_KEY_LENGTH;
  return ranges.parts.slice(0, partCount).reduce((length, { part: { type, prefixLength } }) => {
    const lengthBytes = type.name.startsWith("var") || isUnbounded(type) ? 2 : 0;
    return length + sizeInKey(type, prefixLength || undefined) + lengthBytes +
      Number(type.nullable);
  }, 0);
}

function isIndexOnly({ source, usedColumns, isCovering }: Read, index: Index): boolean {
  if (index !== source.table?.primaryKey) return isCovering;
  return usedColumns.every((column) => column === ROW_KEY || index.columns.includes(column));
}

/** Describes the reads of a join in their order, as one may depend on those before. */
class JoinReader {
  /** The sources that have one row for the whole statement. */
  private readonly constants = new Set<Source>();
  private isLeading = true;

  read(read: Read): Reading {
    const reading = this.describe(read);
    if (reading.type === "const" || reading.type === "system") this.constants.add(read.source);
    else this.isLeading = false;
    return reading;
  }

  private describe(read: Read): Reading {
    const { source, access } = read;
    if (access.kind === "index") return this.describeIndexAccess(read, access);
    if (access.kind === "merge") return describeMerge(read, access);
    if (access.kind === "search") {
      const { index } = access;
      const key = { indexes: [index], key: index.name, keyColumns: index.columns, keyLength: "0" };
      return { read, type: "fulltext", ...key, references: ["const"], rows: 1 };
    }
    const rows = source.table?.store.rowCount ?? rowsOfSource(source);
    const isOneRow = source.table !== undefined && rows === 1 && this.isLeading;
    return { read, type: isOneRow ? "system" : "ALL", rows };
  }

  private describeIndexAccess(read: Read, access: IndexAccess): Reading {
    const { index, ranges, values } = access;
    const partCount = partCountOf(access);
    const type = access.skipping === undefined ? this.typeOf(access, partCount) : "range";
    return {
      read,
      type,
      indexes: [index],
      key: index.name,
      keyColumns: ranges.parts.slice(0, partCount || index.parts.length).map(({ column }) =>
        column
      ),
      keyLength: String(keyLengthOf(access, partCount || index.parts.length)),
      references: type === "range" || type === "index"
        ? undefined
        : values.map((value) => this.referenceTo(value)),
      rows: Math.max(read.rowsRead, 1),
      isIndexOnly: isIndexOnly(read, index),
      isBackward: access.backward,
    };
  }

  private typeOf({ index, ranges, values }: IndexAccess, partCount: number): AccessType {
    if (partCount === 0) return "index";
    if (!ranges.isSingle || ranges.shapes[0].equalities.length < partCount) return "range";
    if (!ranges.isLookup || !index.isUnique || partCount < index.parts.length) return "ref";
    return this.isLeading && values.every((value) => this.isConstant(value)) ? "const" : "eq_ref";
  }

  private isConstant(value: Bound): boolean {
    return isFixed(value) ||
      value.changes === Changes.PER_ROW && value.sources.every((used) => this.constants.has(used));
  }

  private referenceTo(bound: Bound): string {
    if (this.isConstant(bound)) return "const";
    const value = withoutZone(bound);
    if (value.op !== "column" || value.source.table === undefined) return "func";
    const { alias, table } = value.source;
    return `${table.database}.${alias}.${table.columns[value.index].name}`;
  }
}

/** Several MINs and MAXes read one table several times, and MySQL lists it once. */
export function readingsOf(plan: Operator): Reading[] {
  const append = operatorsIn(plan).find((operator) => operator.kind === "append");
  if (append !== undefined) return append.inputs.flatMap(readingsOf);
  const reader = new JoinReader();
  const reads = readsIn(plan);
  return reads.filter((read, position) =>
    reads.findIndex(({ source }) => source === read.source) === position
  )
    .map((read) => reader.read(read));
}

/** What is tested as soon as the read's row is at hand. */
export function conditionsOn(plan: Operator, read: Read): Bound[] {
  return operatorsIn(plan).toReversed().flatMap((operator) => {
    if (operator.kind === "guard" || !("conditions" in operator)) return [];
    const isHaving = operatorsIn(operator).some(({ kind }) => kind === "group");
    if (isHaving || readsIn(operator).at(-1) !== read) return [];
    const equalities = (operator.kind === "hashLookup" ? operator.keys : [])
      .map(({ inner, outer, domain }) => comparisonNode("=", { domain, operands: [inner, outer] }));
    return [...equalities, ...operator.conditions];
  });
}
