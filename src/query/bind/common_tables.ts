/** Binds common table expressions. Each reference binds the definition anew, as a view's would. */
import type { Task } from "../../base/task.ts";
import { ER_NOT_SUPPORTED_YET } from "../../errors/general.ts";
import { ORDERED_RECURSION } from "../../errors/phrases.ts";
import {
  ER_CTE_RECURSIVE_FORBIDS_AGGREGATION,
  ER_CTE_RECURSIVE_REQUIRES_NONRECURSIVE_FIRST,
  ER_CTE_RECURSIVE_REQUIRES_SINGLE_REFERENCE,
  ER_CTE_RECURSIVE_REQUIRES_UNION,
  ER_NONUNIQ_TABLE,
  ER_WRONG_NUMBER_OF_COLUMNS_IN_SELECT,
} from "../../errors/queries.ts";
import type { Query, With } from "../../sql/mod.ts";
import { storeConverter } from "../../values/conversion/mod.ts";
import { BIGINT, isInteger, nullable, type SqlType } from "../../values/types.ts";
import { feedOf, feedsOf, type Member, Source } from "../plan/block.ts";
import type { Bound } from "../plan/bound.ts";
import { strictly } from "./calls/stored_calls.ts";
import { applyConverter } from "./operators/conversion.ts";
import { type CommonTableBinding, NO_NAMES, type Scope } from "./scope.ts";
import { bindQueries, bindRowCount, combine } from "./set_operations.ts";
import { type BoundFrom, computedTable, type Placement, queryAsTable } from "./sources.ts";

export function declareCommonTables(scope: Scope, { recursive, tables }: With): void {
  const names = new Set<string>();
  for (const definition of tables) {
    if (names.has(definition.name)) throw ER_NONUNIQ_TABLE({ table: definition.name });
    names.add(definition.name);
    const isRecursive = recursive && refersTo(definition.query, definition.name);
    const earlier = scope.commonTables;
    scope.commonTables = { definition, isRecursive, earlier, scope: scope.sibling(NO_NAMES) };
  }
}

export function findCommonTable(scope: Scope, name: string): CommonTableBinding | undefined {
  let common = scope.commonTables;
  while (common !== undefined && common.definition.name !== name) common = common.earlier;
  return common;
}

function refersTo(query: Query, name: string): boolean {
  return countReferences(query, name) > 0;
}

function countReferences(tree: unknown, name: string): number {
  if (typeof tree !== "object" || tree === null) return 0;
  const { kind, table } = tree as { kind?: string; table?: { database?: string; name: string } };
  if (kind === "table") return table?.name === name && table.database === undefined ? 1 : 0;
  return Object.values(tree).reduce((count, part) => count + countReferences(part, name), 0);
}

export function* bindCommonTable(
  scope: Scope,
  common: CommonTableBinding,
  alias: string,
  placement: Placement,
): Task<BoundFrom> {
  const { query, columns } = common.definition;
  if (common.recursion !== undefined) {
    const { round, names } = common.recursion;
    const source = new Source(alias, round.types, { kind: "previousRound", round });
    return computedTable(scope, source, names);
  }
  if (common.isRecursive) return yield* bindRecursion(scope, common, alias);
  return queryAsTable(scope, yield* common.scope.bindQuery(query), alias, columns, placement);
}

/** The operands of a run of unions, and whether all of them keep duplicates. */
function unionOperands(query: Query): { operands: Query[]; all: boolean } {
  const { body } = query;
  if (body.kind !== "setOperation" || body.operator !== "union") {
    return { operands: [query], all: true };
  }
  const [first, ...rest] = body.operands;
  const isBare = first.with === undefined && first.limit === undefined;
  const inner = isBare ? unionOperands(first) : { operands: [first], all: true };
  return { operands: [...inner.operands, ...rest], all: body.all && inner.all };
}

function* bindRecursion(outer: Scope, common: CommonTableBinding, alias: string): Task<BoundFrom> {
  const { name, query, columns } = common.definition;
  const { operands, all } = unionOperands(query);
  if (operands.length === 1) throw ER_CTE_RECURSIVE_REQUIRES_UNION({ name });
  if (query.orderBy.length > 0 || query.limit?.offset !== undefined) {
    throw ER_NOT_SUPPORTED_YET({ feature: ORDERED_RECURSION });
  }
  const recursive = operands.filter((operand) => refersTo(operand, name));
  if (recursive.length === operands.length) {
    throw ER_CTE_RECURSIVE_REQUIRES_NONRECURSIVE_FIRST({ name });
  }

  const scope = common.scope.child();
  if (query.with !== undefined) declareCommonTables(scope, query.with);
  const seeds = yield* bindQueries(scope, operands.filter((operand) => !refersTo(operand, name)));
  const seed = yield* combine(scope, { operator: "union", all }, seeds);
  const names = columns ?? seeds[0].outputs.map((output) => output.name);
  // The first rows alone decide the types, and the later ones must fit them.
  const types = seed.types.map((type) => nullable(isInteger(type) ? BIGINT : type));
  const round = Source.computed(types);
  scope.commonTables = { ...common, earlier: scope.commonTables, recursion: { round, names } };

  const steps = (yield* bindQueries(scope, recursive)).map(({ block }, position) => {
    if (block.outputs.length !== types.length) throw ER_WRONG_NUMBER_OF_COLUMNS_IN_SELECT();
    if (block.grouping !== undefined || block.windows.length > 0) {
      throw ER_CTE_RECURSIVE_FORBIDS_AGGREGATION({ name });
    }
    const isRound = (member: Member): boolean =>
      "source" in member && member.source.relation.kind === "previousRound";
    if (countReferences(recursive[position], name) > 1 || !block.from.members.some(isRound)) {
      throw ER_CTE_RECURSIVE_REQUIRES_SINGLE_REFERENCE({ name });
    }
    return feedOf(block, (values) => values.map((value, at) => fit(value, types[at], names[at])));
  });
  const limit = query.limit && bindRowCount(scope, query.limit.count);
  const feeds = feedsOf(seed.relation);
  const source = new Source(alias, types, { kind: "recursive", all, feeds, steps, round, limit });
  return computedTable(outer, source, names);
}

function fit(value: Bound, type: SqlType, name: string): Bound {
  if (value.type.kind === "null") return value;
  const target = type.kind === "null" ? value.type : type;
  return applyConverter(value, strictly(storeConverter(value.type, target, name)), type, "STORE");
}
