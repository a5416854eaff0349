/** One step of a join in MySQL's terms: its type of access, its key, and what it is compared to. */
import { isUnbounded, sizeInKey } from "../../catalog/sizes.ts";
import type { Index } from "../../catalog/table_shape.ts";
import type { Value } from "../../values/types.ts";
import type { Planning } from "../bind/planning.ts";
import { rowsOfSource } from "../optimize/estimates.ts";
import { withoutZone } from "../optimize/key_conditions.ts";
import {
  directAccessOf,
  type IndexAccess,
  isCovering,
  type JoinPlan,
  type SourceStep,
  sourceStepsOf,
} from "../optimize/steps.ts";
import { ROW_KEY, type Source } from "../plan/block.ts";
import { type Bound, Changes, isFixed } from "../plan/bound.ts";
import type { RangeShape } from "../plan/key_ranges.ts";

export type AccessType =
  | "system"
  | "const"
  | "eq_ref"
  | "ref"
  | "range"
  | "index"
  | "fulltext"
  | "ALL";

export interface Reading {
  readonly step: SourceStep;
  readonly type: AccessType;
  readonly index?: Index;
  readonly keyLength?: number;
  /** What each part of the key is looked up by. */
  readonly references?: readonly string[];
  /** How many rows are read each time. */
  readonly rows: number;
  /** Whether the index holds every column needed. */
  readonly isIndexOnly?: boolean;
  readonly isBackward?: boolean;
}

function partsUsedBy({ equalities, lower, upper }: RangeShape): number {
  return equalities.length + Number(lower !== "open" || upper !== "open");
}

/** In MySQL's measure, by which its users tell how many parts of a key are used. */
function keyLengthOf({ ranges }: IndexAccess, partCount: number): number {
  return ranges.parts.slice(0, partCount).reduce((length, { part: { type, prefixLength } }) => {
    const lengthBytes = type.name.startsWith("var") || isUnbounded(type) ? 2 : 0;
    return length + sizeInKey(type, prefixLength || undefined) + lengthBytes +
      Number(type.nullable);
  }, 0);
}

function isIndexOnly(step: SourceStep, access: IndexAccess): boolean {
  const { index } = access;
  if (index !== step.source.table!.primaryKey) return isCovering(step, access);
  return step.usedColumns.every((column) => column === ROW_KEY || index.columns.includes(column));
}

/** Describes the steps of a join in their order, as a step may depend on those before. */
class JoinReader {
  /** The sources that have one row for the whole statement. */
  private readonly constants = new Set<Source>();
  private isLeading = true;

  constructor(private readonly planning: Planning) {}

  read(step: SourceStep): Reading {
    const reading = this.describe(step);
    if (reading.type === "const" || reading.type === "system") this.constants.add(step.source);
    else this.isLeading = false;
    return reading;
  }

  private describe(step: SourceStep): Reading {
    const { source } = step;
    const access = directAccessOf(step);
    if (access.kind === "index") return this.describeIndexAccess(step, access);
    if (access.kind === "search") {
      const { index } = access;
      return { step, type: "fulltext", index, keyLength: 0, references: ["const"], rows: 1 };
    }
    const rows = source.table?.store.rowCount ?? rowsOfSource(this.planning, source);
    const isOneRow = source.table !== undefined && rows === 1 && this.isLeading;
    return { step, type: isOneRow ? "system" : "ALL", rows };
  }

  private describeIndexAccess(step: SourceStep, access: IndexAccess): Reading {
    const { index, ranges, values } = access;
    const partCount = ranges.shapes.reduce((most, shape) => Math.max(most, partsUsedBy(shape)), 0);
    const type = this.typeOf(access, partCount);
    return {
      step,
      type,
      index,
      keyLength: keyLengthOf(access, partCount || index.parts.length),
      references: type === "range" || type === "index"
        ? undefined
        : values.map((value) => this.referenceTo(value)),
      rows: Math.max(step.rowsRead, 1),
      isIndexOnly: isIndexOnly(step, access),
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

export function readingsOf(planning: Planning, plan: JoinPlan): Reading[] {
  const reader = new JoinReader(planning);
  return sourceStepsOf(plan).map((step) => reader.read(step));
}

/** Whether the literals alone rule out every row, so that none is read. */
export function isImpossible(planning: Planning, { preconditions, steps }: JoinPlan): boolean {
  const valueOf = (bound: Bound): Value | undefined =>
    bound.changes === Changes.NEVER ? planning.peek(bound) : undefined;
  const isFalse = (condition: Bound): boolean => {
    const value = valueOf(condition);
    return value === 0 || value === null;
  };
  return preconditions.some(isFalse) || steps.some((step) => {
    if ("nested" in step || step.isOptional) return false;
    const access = directAccessOf(step);
    if (access.kind !== "index" || !access.ranges.isSingle) return false;
    const values = access.values.map(valueOf);
    return !values.includes(undefined) && access.ranges.intervals(values as Value[]).length === 0;
  });
}

/** Whether a group function is answered from the table's header or from one end of an index. */
export function isOptimizedAway({ shortcut, steps }: JoinPlan): boolean {
  const skipsNulls = ({ op, operands }: Bound): boolean =>
    op === "not" && operands[0].op === "isNull";
  return shortcut !== undefined && steps.every(({ filters }) => filters.every(skipsNulls));
}

export function hasFilter({ filters, laterFilters, access }: SourceStep): boolean {
  const isTestedInHash = access.kind === "hash" &&
    access.buildFilters.length + access.keys.length > 0;
  return filters.length + laterFilters.length > 0 || isTestedInHash;
}
