/** Binds calls of window functions. */
import { assert } from "@std/assert";
import { ER_NOT_SUPPORTED_YET, ER_WRONG_ARGUMENTS } from "../../../errors/general.ts";
import {
  ER_WINDOW_CIRCULARITY_IN_WINDOW_GRAPH,
  ER_WINDOW_FRAME_ILLEGAL,
  ER_WINDOW_INVALID_WINDOW_FUNC_USE,
  ER_WINDOW_NO_CHILD_PARTITIONING,
  ER_WINDOW_NO_INHERIT_FRAME,
  ER_WINDOW_NO_REDEFINE_ORDER_BY,
  ER_WINDOW_NO_SUCH_WINDOW,
  ER_WINDOW_RANGE_FRAME_ORDER_TYPE,
} from "../../../errors/queries.ts";
import type { FrameBound, FunctionCall, WindowSpecification } from "../../../sql/mod.ts";
import { commonType, comparisonType } from "../../../values/conversion/mod.ts";
import {
  BIGINT,
  DOUBLE,
  isInteger,
  isNumeric,
  isTemporal,
  nullable,
  type SqlType,
  UNSIGNED_BIGINT,
} from "../../../values/types.ts";
import {
  type FrameEdge,
  type SortKey,
  Source,
  type WindowCall,
  type WindowStage,
} from "../../plan/block.ts";
import { type Bound, constant, isSame, NULL } from "../../plan/bound.ts";
import { bindDateShift, checkArity } from "../calls/built_ins.ts";
import { arithmetic } from "../operators/arithmetic.ts";
import { convert, retype, toCommonColumn } from "../operators/conversion.ts";
import { type Scope, withName } from "../scope.ts";
import { isAggregate, resolveAggregate } from "./aggregates.ts";

interface WindowFunction {
  readonly arity: readonly [minimum: number, maximum: number];
  resolve(scope: Scope, operands: readonly Bound[]): { type: SqlType; operands: readonly Bound[] };
}

function withoutArguments(type: SqlType): WindowFunction {
  return { arity: [0, 0], resolve: () => ({ type, operands: [] }) };
}

/** An argument that counts rows, and must be known when planning. */
function countArgument(scope: Scope, operand: Bound, name: string, minimum: number): Bound {
  const count = scope.planning.pin(convert(operand, BIGINT));
  if (count === undefined || (count !== null && Number(count) < minimum)) {
    throw ER_WRONG_ARGUMENTS({ name });
  }
  return constant(count === null ? minimum : Number(count), BIGINT);
}

const SHIFT: WindowFunction = {
  arity: [1, 3],
  resolve(scope, [value, distance = constant(1, BIGINT), fallback = NULL]) {
    const type = commonType([value.type, fallback.type], "lag", scope.collation);
    const count = convert(distance, BIGINT);
    return {
      type: nullable(type),
      operands: [toCommonColumn(value, type), count, toCommonColumn(fallback, type)],
    };
  },
};

const FRAME_END: WindowFunction = {
  arity: [1, 1],
  resolve: (_, operands) => ({ type: nullable(operands[0].type), operands }),
};

export const WINDOW_FUNCTIONS: ReadonlyMap<string, WindowFunction> = new Map(
  Object.entries<WindowFunction>({
    ROW_NUMBER: withoutArguments(UNSIGNED_BIGINT),
    RANK: withoutArguments(UNSIGNED_BIGINT),
    DENSE_RANK: withoutArguments(UNSIGNED_BIGINT),
    PERCENT_RANK: withoutArguments(DOUBLE),
    CUME_DIST: withoutArguments(DOUBLE),
    NTILE: {
      arity: [1, 1],
      resolve: (scope, [count]) => ({
        type: UNSIGNED_BIGINT,
        operands: [countArgument(scope, count, "ntile", 1)],
      }),
    },
    LAG: SHIFT,
    LEAD: SHIFT,
    FIRST_VALUE: FRAME_END,
    LAST_VALUE: FRAME_END,
    NTH_VALUE: {
      arity: [2, 2],
      resolve: (scope, [value, position]) => ({
        type: nullable(value.type),
        operands: [value, countArgument(scope, position, "nth_value", 1)],
      }),
    },
  }),
);

export function bindWindowCall(
  scope: Scope,
  name: string,
  expression: FunctionCall,
  over: WindowSpecification,
): Bound {
  const definition = WINDOW_FUNCTIONS.get(name);
  if (!scope.allowsWindows || (definition === undefined && !isAggregate(scope, name))) {
    throw ER_WINDOW_INVALID_WINDOW_FUNC_USE({ name: name.toLowerCase() });
  }
  if (expression.distinct) {
    throw ER_NOT_SUPPORTED_YET({ feature: "<window function>(DISTINCT ..)" });
  }
  const outputs = scope.outputs.length > 0 ? scope.outputs : scope.earlierOutputs;
  return scope.with({ allowsWindows: false, outputs }, () => {
    const window = inherit(scope, over, 0);
    const stage = stageFor(scope, window);
    const operands = expression.arguments.map((argument) => scope.bindExpression(argument));
    const frame = bindFrame(scope, window, stage.orderBy, over.base ?? "<unnamed window>");
    const add = (
      call: Pick<WindowCall, "operands" | "signature">,
      type: SqlType,
      as = name,
    ): Bound => {
      const result = stage.source.addColumn(type);
      stage.calls.push({ ...call, ...frame, name: as, result });
      return result;
    };
    if (definition === undefined) {
      return resolveAggregate(
        scope,
        name,
        expression,
        operands,
        (aggregate) => add(aggregate, aggregate.signature.returns, aggregate.name),
      );
    }
    checkArity(name, definition.arity, operands.length);
    const resolved = definition.resolve(scope, operands);
    return add({ operands: resolved.operands }, resolved.type);
  });
}

/** Completes a window from the named one that it builds on. */
function inherit(scope: Scope, window: WindowSpecification, depth: number): WindowSpecification {
  const { base: name, partitionBy, orderBy, frame } = window;
  if (name === undefined) return window;
  if (depth > scope.windows.length) throw ER_WINDOW_CIRCULARITY_IN_WINDOW_GRAPH();
  const named = withName(scope.windows, name).at(0);
  if (named === undefined) throw ER_WINDOW_NO_SUCH_WINDOW({ name });
  const base = inherit(scope, named.window, depth + 1);
  if (partitionBy.length > 0) throw ER_WINDOW_NO_CHILD_PARTITIONING();
  if (orderBy.length > 0 && base.orderBy.length > 0) throw ER_WINDOW_NO_REDEFINE_ORDER_BY({ name });
  if (base.frame !== undefined && (frame !== undefined || orderBy.length > 0)) {
    throw ER_WINDOW_NO_INHERIT_FRAME({ name });
  }
  return { ...base, orderBy: [...base.orderBy, ...orderBy], frame: frame ?? base.frame };
}

function stageFor(scope: Scope, window: WindowSpecification): WindowStage {
  const partitionBy = window.partitionBy.map((key) => scope.bindExpression(key));
  const orderBy = window.orderBy.map(({ expression, descending }) => ({
    value: scope.bindExpression(expression),
    descending,
  }));
  assert(scope.block !== undefined, "Windows are allowed only in a SELECT");
  const { windows } = scope.block;
  const known = windows.find((stage) =>
    stage.partitionBy.length === partitionBy.length && stage.orderBy.length === orderBy.length &&
    stage.partitionBy.every((key, position) => isSame(key, partitionBy[position])) &&
    stage.orderBy.every(({ value, descending }, position) =>
      descending === orderBy[position].descending && isSame(value, orderBy[position].value)
    )
  );
  if (known !== undefined) return known;
  const stage = { source: Source.computed(), partitionBy, orderBy, calls: [] };
  windows.push(stage);
  return stage;
}

const SIDES: readonly FrameBound["side"][] = ["preceding", "current", "following"];

function bindFrame(
  scope: Scope,
  { frame }: WindowSpecification,
  orderBy: readonly SortKey[],
  name: string,
): { start: FrameEdge; end: FrameEdge } {
  if (frame === undefined) return { start: { kind: "unbounded" }, end: { kind: "peers" } };
  const { start, end } = frame;
  const isEndless = (edge: FrameBound, side: FrameBound["side"]): boolean =>
    edge.side === side && edge.distance === undefined;
  const runsBackwards = SIDES.indexOf(start.side) > SIDES.indexOf(end.side);
  if (runsBackwards || isEndless(start, "following") || isEndless(end, "preceding")) {
    throw ER_WINDOW_FRAME_ILLEGAL({ name });
  }
  const bindEdge = ({ side, distance }: FrameBound): FrameEdge => {
    if (side === "current") {
      return frame.unit === "rows" ? { kind: "rows", offset: 0 } : { kind: "peers" };
    }
    if (distance === undefined) return { kind: "unbounded" };
    const amount = scope.bindExpression(distance.kind === "interval" ? distance.amount : distance);
    const size = Number(scope.planning.pin(amount) ?? (amount.op === "input" ? 0 : -1));
    if (size < 0 || (Number.isNaN(size) && distance.kind !== "interval")) {
      throw ER_WINDOW_FRAME_ILLEGAL({ name });
    }
    if (frame.unit === "rows") {
      const isCount = distance.kind !== "interval" &&
        (isInteger(amount.type) || amount.op === "input");
      if (!isCount) throw ER_WINDOW_FRAME_ILLEGAL({ name });
      return { kind: "rows", offset: side === "preceding" ? -size : size };
    }

    const fits = distance.kind === "interval" ? isTemporal : isNumeric;
    if (orderBy.length !== 1 || !fits(orderBy[0].value.type)) {
      throw ER_WINDOW_RANGE_FRAME_ORDER_TYPE({ name });
    }
    const [{ value: key, descending }] = orderBy;
    const sign = (side === "preceding") === descending ? "+" : "-";
    const signed = isInteger(key.type) ? retype(key, BIGINT) : key;
    const limit = distance.kind === "interval"
      ? bindDateShift(scope, sign, key, distance)
      : arithmetic(scope, sign, [signed, amount], () => name);
    const domain = comparisonType([key.type, limit.type], "range", scope.collation);
    return { kind: "value", key: convert(key, domain), limit: convert(limit, domain) };
  };
  return { start: bindEdge(start), end: bindEdge(end) };
}
