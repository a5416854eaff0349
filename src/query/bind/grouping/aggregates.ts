/** Binds calls of group functions. */
import { assertExists } from "@std/assert";
import { ER_BAD_FIELD_ERROR, ER_INVALID_GROUP_FUNC_USE } from "../../../errors/queries.ts";
import { groupConcatenation } from "../../../functions/basic_aggregates.ts";
import type { AggregateSignature } from "../../../functions/definition.ts";
import { inOrder } from "../../../functions/ordered_aggregate.ts";
import { type FunctionCall, printExpression } from "../../../sql/mod.ts";
import { numericType, wholeDigits } from "../../../values/conversion/mod.ts";
import { BIGINT, decimalType } from "../../../values/types.ts";
import { type Aggregate, type Block, type Grouping, Source, sourcesOf } from "../../plan/block.ts";
import { type Bound, call, isSame, unionOf } from "../../plan/bound.ts";
import { hashOf } from "../../plan/same_values.ts";
import { checkArity, convertArguments, describeCall } from "../calls/built_ins.ts";
import { arithmetic } from "../operators/arithmetic.ts";
import { asShown } from "../operators/conversion.ts";
import { refuseGeometry } from "../operators/geometry.ts";
import { carriedDecimal, roundedTo, unrounded } from "../operators/hidden_digits.ts";
import type { Scope } from "../scope.ts";

export type ResolvedAggregate = Omit<Aggregate, "result">;

const SEE_HIDDEN_DIGITS: ReadonlySet<string> = new Set(["SUM", "MIN", "MAX"]);

export function isAggregate(scope: Scope, name: string): boolean {
  return name === "AVG" || scope.environment.functions.findAggregate(name) !== undefined;
}

export function groupingOf(block: Block): Grouping {
  return block.grouping ??= { source: Source.computed(), keys: [], aggregates: [] };
}

/** Works out a call over groups or windows. `register` gives the node that holds a result. */
export function resolveAggregate(
  scope: Scope,
  name: string,
  expression: FunctionCall,
  operands: readonly Bound[],
  register: (aggregate: ResolvedAggregate) => Bound,
): Bound {
  refuseGeometry(scope, name, operands);
  if (name === "AVG") {
    checkArity(name, [1, 1], operands.length);
    let summed = operands;
    const sum = resolveAggregate(scope, "SUM", expression, operands, (aggregate) => {
      summed = aggregate.operands;
      return register(aggregate);
    });
    const count = resolveAggregate(scope, "COUNT", expression, summed, register);
    const mean = arithmetic(scope, "/", [sum, count], () => "avg");
    if (mean.type.kind !== "decimal") return mean;
    const { scale } = mean.type;
    const whole = wholeDigits(numericType(operands[0].type));
    return roundedTo(unrounded(mean), decimalType(whole + scale, scale));
  }
  const definition = scope.environment.functions.findAggregate(name);
  assertExists(definition);
  const takesSeveral = name === "COUNT" && expression.distinct;
  checkArity(name, takesSeveral ? [1, Infinity] : definition.arity, operands.length);
  const described = describeCall(scope, name, operands);
  let signature: AggregateSignature<unknown> = name === "GROUP_CONCAT"
    ? groupConcatenation(described, expression.separator, concatenationLimit(scope))
    : definition.resolve(described);
  const full = SEE_HIDDEN_DIGITS.has(name) && !expression.distinct && !expression.over
    ? carriedDecimal(operands[0])
    : operands[0];
  if (full !== operands[0]) {
    return roundedTo(
      resolveAggregate(scope, name, expression, [full], register),
      signature.returns,
    );
  }
  // GROUP_CONCAT reads its rows from a table, which gives each the digits of its type.
  const given = name === "GROUP_CONCAT" ? operands.map(asShown) : operands;
  const converted = convertArguments(given, signature.parameters);

  const order = (expression.orderBy ?? []).map(({ expression: key, descending }) => {
    const isPosition = key.kind === "literal" && key.type === "integer";
    const value = isPosition ? operands[Number(key.text) - 1] : scope.bindExpression(key);
    if (value === undefined) {
      throw ER_BAD_FIELD_ERROR({ column: printExpression(key), clause: "order clause" });
    }
    return { value, type: value.type, descending };
  });
  // MySQL finds the distinct values by sorting, and people have come to rely on that order.
  if (name === "GROUP_CONCAT" && expression.distinct && order.length === 0) {
    order.push(...operands.map((value) => ({ value, type: value.type, descending: false })));
  }
  if (order.length > 0) signature = inOrder(signature, operands.length, order);
  const variant = [expression.separator, ...order.map((key) => key.descending)];
  return register({
    name: variant.length === 1 && variant[0] === undefined ? name : JSON.stringify([name, variant]),
    operands: [...converted, ...order.map((key) => key.value)],
    distinctCount: expression.distinct ? operands.length : 0,
    signature,
  });
}

function concatenationLimit({ environment, settings }: Scope): number {
  const limit = environment.read(({ variables }) => variables.number("group_concat_max_len"));
  return Math.min(limit, settings.maxAllowedPacket);
}

export function bindAggregate(scope: Scope, name: string, expression: FunctionCall): Bound {
  const { allowsAggregates } = scope;
  const inside = { allowsAggregates: false, allowsWindows: false, groupKeys: undefined };
  return scope.with(inside, () => {
    const operands = expression.arguments.map((argument) => scope.bindExpression(argument));
    const owner = outerOwner(scope, operands) ??
      (allowsAggregates ? scope.block : nearestOwner(scope, operands));
    if (owner === undefined) throw ER_INVALID_GROUP_FUNC_USE();
    return resolveAggregate(scope, name, expression, operands, (found) => addTo(owner, found));
  });
}

/** A group function that the planner itself has use for. */
export function addAggregate(
  scope: Scope,
  block: Block,
  name: string,
  operands: readonly Bound[],
): Bound {
  const plain: FunctionCall = { kind: "call", name, arguments: [] };
  return resolveAggregate(scope, name, plain, operands, (found) => addTo(block, found));
}

/** A group function of nothing but an outer block's columns belongs to that block. */
function outerOwner(scope: Scope, operands: readonly Bound[]): Block | undefined {
  const used = unionOf(operands.map((operand) => operand.sources));
  const owns = (block: Block | undefined): boolean =>
    block !== undefined && sourcesOf(block.from).some((source) => used.includes(source));
  if (owns(scope.block)) return undefined;
  for (let outer = scope.parent; outer !== undefined; outer = outer.parent) {
    if (owns(outer.block)) return outer.allowsAggregates ? outer.block : undefined;
  }
  return undefined;
}

/** COUNT(*) in a subquery's WHERE can only mean the rows of a block around it. */
function nearestOwner(scope: Scope, operands: readonly Bound[]): Block | undefined {
  if (operands.some((operand) => operand.sources.length > 0)) return undefined;
  let outer = scope.parent;
  while (outer !== undefined && !outer.allowsAggregates) outer = outer.parent;
  return outer?.block;
}

/** A block may have thousands, and each is compared only with those of a like operand. */
const aggregatesByHash = new WeakMap<Aggregate[], Map<number, Aggregate[]>>();

function addTo(block: Block, found: ResolvedAggregate): Bound {
  const { source, aggregates } = groupingOf(block);
  const madeLater = [source, ...block.windows.map((stage) => stage.source)];
  if (found.operands.some(({ sources }) => sources.some((used) => madeLater.includes(used)))) {
    throw ER_INVALID_GROUP_FUNC_USE();
  }
  const byHash = aggregatesByHash.get(aggregates) ?? new Map<number, Aggregate[]>();
  aggregatesByHash.set(aggregates, byHash);
  const hash = found.operands.length === 0 ? 0 : hashOf(found.operands[0]);
  const similar = byHash.get(hash) ?? [];
  const known = similar.find((other) =>
    other.name === found.name && other.distinctCount === found.distinctCount &&
    other.operands.length === found.operands.length &&
    other.operands.every((operand, position) => isSame(operand, found.operands[position]))
  );
  if (known !== undefined) return known.result;
  const result = source.addColumn(found.signature.returns);
  const aggregate = { ...found, result };
  aggregates.push(aggregate);
  byHash.set(hash, [...similar, aggregate]);
  return result;
}

/** GROUPING(a, b): one bit for each key that is rolled up. */
export function bindGroupingFunction(scope: Scope, expression: FunctionCall): Bound {
  const { isRolledUp } = scope;
  if (isRolledUp === undefined || !scope.allowsAggregates) throw ER_INVALID_GROUP_FUNC_USE();
  const flags = expression.arguments.map((key) => isRolledUp(scope.bindExpression(key)));
  const evaluate = (...bits: number[]): number => bits.reduce((all, bit) => all * 2 + bit, 0);
  return call({ name: "GROUPING", evaluate }, BIGINT, flags);
}
