/**
 * Expressions after binding: every name is resolved, every type settled and every conversion
 * explicit. A node may be shared, and is then computed once per row.
 *
 * @module
 */
import { noteAllocation } from "../../base/heap.ts";
import type { Signature } from "../../functions/definition.ts";
import type { ComparisonOperator } from "../../sql/mod.ts";
import {
  BOOLEAN,
  NULL_TYPE,
  type SqlType,
  type Value,
  withNullability,
} from "../../values/types.ts";
import type { Block, Feed, Source } from "./block.ts";

/** How often a node's value can change. */
export const Changes = {
  /** Follows from the literals and placeholders, so the planner can look at it. */
  NEVER: 0,
  PER_STATEMENT: 1,
  PER_ROW: 2,
  PER_CALL: 3,
} as const;

export interface CallDetails extends Omit<Signature, "parameters" | "returns"> {
  readonly op: "call";
  /** Two calls with the same name, type and operands give the same value. */
  readonly name: string;
  /** A converter takes its context last. */
  readonly role?: "conversion" | "narrowing" | "rounding" | "fromUtc" | "like" | "match";
  /** Of a variable that may come to hold a value of another type: reads that, whatever it is. */
  readonly readAs?: (type: SqlType) => Bound;
}

export type Details =
  /** A result of CASE keeps what was `written`, before it was converted. */
  | { readonly op: "constant"; readonly value: Value; readonly written?: Bound }
  | { readonly op: "input"; readonly index: number }
  | { readonly op: "variable"; readonly slot: number }
  | { readonly op: "column"; readonly source: Source; readonly index: number }
  | CallDetails
  /** `exactly` takes over where plain numbers will not do, and reports overflow. */
  | {
    readonly op: "arithmetic";
    readonly operator: "+" | "-" | "*";
    readonly exactly: (left: never, right: never) => Value;
  }
  | { readonly op: "compare"; readonly operator: ComparisonOperator; readonly domain: SqlType }
  /** The operand, then a list that is the same for every row. */
  | { readonly op: "in"; readonly domain: SqlType }
  | { readonly op: "and" | "or" | "not" | "isNull" | "isTrue" | "coalesce" }
  /** An array of the operands, for a function to take whole. */
  | { readonly op: "list" }
  /** Computes its second operand as often as the first says, and is 0. */
  | { readonly op: "repeat" }
  /** Pairs of condition and result, then the result otherwise. */
  | { readonly op: "case" }
  | { readonly op: "exists"; readonly block: Block }
  /** The one value of the block's one row, or an array if it has several columns. */
  | { readonly op: "scalar"; readonly block: Block }
  /** Whether the feed's one value is true for any row. */
  | { readonly op: "any"; readonly feed: Feed }
  /** Whether the operands are among the rows of an uncorrelated feed, which are hashed once. */
  | { readonly op: "member"; readonly feed: Feed; readonly domains: readonly SqlType[] };

interface Common {
  readonly type: SqlType;
  readonly operands: readonly Bound[];
  /** The sources whose current row the value depends on. */
  readonly sources: readonly Source[];
  readonly changes: number;
  readonly hasSubquery: boolean;
  /** How many nodes it has, where a shared one counts each time. */
  readonly size: number;
}

/** To walk a tree of this size again costs less than to remember it. No subquery is so small. */
export const SMALL_TREE = 8;

export type Bound = Common & Details;
/** A value, or a row of values and rows. */
export type Comparable = Bound | readonly Comparable[];
export type BoundOf<Op extends Details["op"]> = Bound & { readonly op: Op };

const NONE: readonly never[] = [];
const NODE_BYTES = 256;

export function unionOf(lists: Iterable<readonly Source[]>): readonly Source[] {
  let union: readonly Source[] = NONE;
  for (const list of lists) union = joined(union, list);
  return union;
}

function joined(union: readonly Source[], list: readonly Source[]): readonly Source[] {
  if (union.length === 0 || union === list) return list;
  for (const source of list) if (!union.includes(source)) union = [...union, source];
  return union;
}

/** The sources that a node uses itself, apart from its operands. */
function ownSources(details: Details): readonly Source[] {
  if (details.op === "column") return [details.source];
  if ("block" in details) return details.block.outerSources;
  return "feed" in details ? details.feed.outerSources : NONE;
}

export function node(
  details: Details,
  type: SqlType,
  operands: readonly Bound[] = NONE,
  ownChanges: number = Changes.NEVER,
): Bound {
  let sources = ownSources(details);
  let hasSubquery = "block" in details || "feed" in details;
  let changes = Math.max(ownChanges, hasSubquery ? Changes.PER_STATEMENT : Changes.NEVER);
  let size = hasSubquery ? SMALL_TREE + 1 : 1;
  for (const operand of operands) {
    sources = joined(sources, operand.sources);
    changes = Math.max(changes, operand.changes);
    hasSubquery ||= operand.hasSubquery;
    size += operand.size;
  }
  if (sources.length > 0) changes = Math.max(changes, Changes.PER_ROW);
  noteAllocation(NODE_BYTES);
  return { ...details, type, operands, sources, changes, hasSubquery, size };
}

export function constant(value: Value, type: SqlType): Bound {
  noteAllocation(NODE_BYTES);
  return {
    op: "constant",
    value,
    type,
    operands: NONE,
    sources: NONE,
    changes: 0,
    hasSubquery: false,
    size: 1,
  };
}

export const NULL = constant(null, NULL_TYPE);
export const TRUE = constant(1, BOOLEAN);
export const FALSE = constant(0, BOOLEAN);

export function anyNullable(operands: readonly Bound[]): boolean {
  return operands.some((operand) => operand.type.nullable);
}

/** The type of a test that is NULL when an operand is. */
export function testType(operands: readonly Bound[]): SqlType {
  return withNullability(BOOLEAN, anyNullable(operands));
}

/** Calls a plain function, which gives NULL when an operand is NULL unless it `takesNulls`. */
export function call(
  details: Omit<CallDetails, "op">,
  returns: SqlType,
  operands: readonly Bound[],
  changes?: number,
): Bound {
  const isNullable = returns.nullable || (!details.takesNulls && anyNullable(operands));
  return node({ op: "call", ...details }, withNullability(returns, isNullable), operands, changes);
}

export function logical(op: "and" | "or", operands: readonly Bound[]): Bound {
  const isNested = (operand: Bound): boolean => operand.op === op;
  const flat = operands.some(isNested)
    ? operands.flatMap((operand) => isNested(operand) ? operand.operands : operand)
    : operands;
  if (flat.length === 0) return op === "and" ? TRUE : FALSE;
  return flat.length === 1 && flat[0].type.flavor === "boolean"
    ? flat[0]
    : node({ op }, testType(flat), flat);
}

export function not(operand: Bound): Bound {
  return node({ op: "not" }, testType([operand]), [operand]);
}

export function isNull(operand: Bound): Bound {
  return node({ op: "isNull" }, BOOLEAN, [operand]);
}

export function conjunctsOf(condition: Bound): readonly Bound[] {
  return condition.op === "and" ? condition.operands : [condition];
}

export function isFixed(bound: Bound): boolean {
  return bound.changes <= Changes.PER_STATEMENT;
}

export function isVolatile(bound: Bound): boolean {
  return bound.changes === Changes.PER_CALL;
}

/** What tells nodes apart. A column is one value, also where an outer join made it nullable. */
export function identityOf(bound: Bound): Bound {
  return bound.op === "column" ? bound.source.column(bound.index) : bound;
}

/** Shared nodes make a small expression a huge tree, so comparing gives up after so many steps. */
const COMPARISON_BUDGET = 10_000;

/** Whether two expressions are sure to have the same value. */
export function isSame(first: Bound, second: Bound): boolean {
  let budget = COMPARISON_BUDGET;
  const same = (left: Bound, right: Bound): boolean => {
    if (left === right) return true;
    if (budget-- < 0 || left.op !== right.op || isVolatile(left)) return false;
    if (left.op === "column") return identityOf(left) === identityOf(right);
    return labelOf(left) === labelOf(right) && isSameType(left.type, right.type) &&
      left.operands.length === right.operands.length &&
      left.operands.every((operand, index) => same(operand, right.operands[index]));
  };
  return same(first, second);
}

export function labelOf(bound: Bound): unknown {
  if ("operator" in bound) return bound.operator;
  if ("block" in bound) return bound.block;
  if ("feed" in bound) return bound.feed;
  if (bound.op === "constant") return bound.value;
  if (bound.op === "input") return bound.index;
  if (bound.op === "variable") return bound.slot;
  return bound.op === "call" ? bound.name : undefined;
}

/** Whether values of the two types are held and compared in the same way. */
export function isSameType(left: SqlType, right: SqlType): boolean {
  return left === right ||
    (left.kind === right.kind && left.scale === right.scale && left.unsigned === right.unsigned &&
      left.collation === right.collation && left.flavor === right.flavor);
}

/** Rebuilds an expression with the parts that `replace` names. Subqueries are not entered. */
export function substitute(root: Bound, replace: (bound: Bound) => Bound | undefined): Bound {
  const done = new Map<Bound, Bound>();
  const visit = (bound: Bound): Bound => {
    if (bound.op === "constant") return replace(bound) ?? bound;
    let result = done.get(bound) ?? replace(bound);
    if (result === undefined) {
      const operands = bound.operands.map(visit);
      const isUnchanged = operands.every((operand, index) => operand === bound.operands[index]);
      result = isUnchanged ? bound : withOperands(bound, operands);
    }
    done.set(bound, result);
    return result;
  };
  return visit(root);
}

function withOperands(bound: Bound, operands: readonly Bound[]): Bound {
  const becameNullable = operands.some((operand, index) =>
    operand.type.nullable && !bound.operands[index].type.nullable
  );
  const type = becameNullable ? withNullability(bound.type, true) : bound.type;
  const changes = isVolatile(bound) ? bound.changes : Changes.PER_STATEMENT;
  return node(bound, type, operands, changes);
}
