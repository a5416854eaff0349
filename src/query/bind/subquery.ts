/** Binds subqueries in expressions. */
import { assert } from "@std/assert";
import { runToEnd } from "../../base/task.ts";
import { ER_NOT_SUPPORTED_YET } from "../../errors/general.ts";
import { ER_OPERAND_COLUMNS } from "../../errors/queries.ts";
import type { ComparisonOperator, QuantifiedComparison, Query } from "../../sql/mod.ts";
import { BIGINT, BOOLEAN, nullable, type Value } from "../../values/types.ts";
import { Block, feedOf, Source } from "../plan/block.ts";
import {
  type Bound,
  call,
  type Comparable,
  conjunctsOf,
  constant,
  FALSE,
  isFixed,
  isVolatile,
  logical,
  node,
  not,
  NULL,
  testType,
} from "../plan/bound.ts";
import { addAggregate } from "./grouping/aggregates.ts";
import {
  compare,
  comparisonNode,
  isRow,
  negate,
  oppositeOf,
  unify,
} from "./operators/comparison.ts";
import { caseOf } from "./operators/conditional.ts";
import { asAnyDecimal, asShown, fromStored, instantOf } from "./operators/conversion.ts";
import { carriedDecimal, roundedTo, unrounded } from "./operators/hidden_digits.ts";
import { keepHiddenDigits, passesValuesOn } from "./outputs.ts";
import type { BoundQuery, Scope } from "./scope.ts";

function bindInner(scope: Scope, query: Query): BoundQuery {
  return scope.planning.readyQueries.take(query) ?? runToEnd(scope.bindQuery(query));
}

export function bindSubquery(scope: Scope, query: Query): Comparable {
  const { block } = bindInner(scope, query);
  if (block.outputs.length > 1 || !passesValuesOn(block)) return scalarOf(block);
  const [shown] = block.outputs;
  const instant = instantOf(shown);
  if (shown.op === "case" && shown.operands.length === 1) {
    block.outputs = [unrounded(shown)];
    return asAnyDecimal(scalarOf(block) as Bound);
  }
  const full = shown.op === "call" && shown.role === "rounding" ? unrounded(shown) : shown;
  block.outputs = [instant ?? full];
  const value = scalarOf(block) as Bound;
  if (instant !== undefined) return fromStored(scope, value);
  return full === shown ? value : roundedTo(value, shown.type);
}

function scalarOf(block: Block): Comparable {
  const types = block.outputs.map((output) => nullable(output.type));
  const result = node({ op: "scalar", block }, types[0]);
  if (types.length === 1) return result;
  return types.map((type, position) => {
    const evaluate = (row: Value[]): Value => row[position];
    return call({ name: `ELEMENT ${position}`, evaluate }, type, [result]);
  });
}

export function bindExists(scope: Scope, query: Query): Bound {
  const { block, outputs } = bindInner(scope, query);
  const { body } = query;
  const readsNothing = body.kind === "select" && body.items.every(({ kind }) => kind === "star") &&
    block.isPlainJoin;
  if (readsNothing) outputs.forEach(({ column }) => column?.use?.unread());
  return exists(block);
}

function exists(block: Block): Bound {
  if (block.offset === undefined) {
    block.outputs = [];
    block.orderBy = [];
    block.isDistinct = false;
  }
  return node({ op: "exists", block: block.seal() }, BOOLEAN);
}

/** With `onlyTruthMatters`, the result may be false where it would be NULL. */
export function bindQuantified(
  scope: Scope,
  { operator, quantifier, left, query }: QuantifiedComparison,
  onlyTruthMatters: boolean,
): Bound {
  if (hasLimit(query) && !scope.allows("LIMIT inside IN")) {
    throw ER_NOT_SUPPORTED_YET({ feature: "LIMIT & IN/ALL/ANY/SOME subquery" });
  }
  const written = scope.bindComparable(left);
  const { block } = bindInner(scope, query);
  const isIn = operator === (quantifier === "all" ? "<>" : "=");
  // IN looks its subject up in a table of the rows, where quotients have the digits that they show.
  const isRounded = isIn && block.outputs.some((output) => carriedDecimal(output) !== output);
  if (!isIn) keepHiddenDigits(block);
  const subject = isRounded ? allAsShown(written) : written;
  if (isRounded) block.outputs = block.outputs.map(asShown);
  const subjects = isRow(subject) ? subject : [subject];
  if (subjects.length !== block.outputs.length) {
    throw ER_OPERAND_COLUMNS({ count: subjects.length });
  }
  if (block.limit === undefined) {
    block.orderBy = [];
    block.isDistinct = false;
  }

  // ALL holds unless the opposite holds for some row.
  const isAll = quantifier === "all";
  const test = (values: readonly Bound[]): Bound => {
    const comparison = compare(scope, operator, subject, isRow(subject) ? values : values[0]);
    return isAll ? negate(comparison) : comparison;
  };
  const direct = test(block.outputs);
  const ignoresNulls = (onlyTruthMatters && !isAll) || !direct.type.nullable;
  if (isRow(subject) && !isIn) throw ER_OPERAND_COLUMNS({ count: 1 });
  const isMembership = isIn && !subjects.some(isRow);

  let any: Bound;
  if (!scope.planning.uses("use_rewrites")) any = anyRow(block, test, subjects);
  else if (isMembership && block.outerSources.length === 0 && (ignoresNulls || !isRow(subject))) {
    any = member(scope, subjects as Bound[], block);
  } else if (block.outerSources.length === 0 && ["<", "<=", ">", ">="].includes(operator)) {
    const relation = isAll ? oppositeOf(operator) : operator;
    any = beyondExtreme(scope, relation, subject as Bound, block);
  } else if (ignoresNulls && !isVolatile(direct) && block.isPlainJoin && !subjects.some(isCostly)) {
    // As a condition of the subquery, the comparison can use its indexes or a hash table.
    block.from.conditions = [...block.from.conditions, ...conjunctsOf(direct)];
    any = exists(block);
  } else any = anyRow(block, test, subjects);
  return isAll ? not(any) : any;
}

function hasLimit({ limit, body }: Query): boolean {
  if (limit !== undefined) return true;
  return body.kind === "query"
    ? hasLimit(body)
    : body.kind === "setOperation" && body.operands.some(hasLimit);
}

function allAsShown(value: Comparable): Comparable {
  return isRow(value) ? value.map(allAsShown) : asShown(value);
}

/** Inside the subquery, it would run again for each of its rows. */
function isCostly(subject: Comparable): boolean {
  return isRow(subject) ? subject.some(isCostly) : subject.hasSubquery && !isFixed(subject);
}

function anyRow(
  block: Block,
  test: (values: readonly Bound[]) => Bound,
  subjects: readonly Comparable[],
): Bound {
  const feed = feedOf(block, (columns) => [test(columns)]);
  // As operands, the subjects are computed once before the rows are read.
  const operands = subjects.filter((subject): subject is Bound => !isRow(subject));
  return node({ op: "any", feed }, testType(feed.values), operands);
}

function member(scope: Scope, subjects: readonly Bound[], block: Block): Bound {
  let pairs: ReturnType<typeof unify>[] = [];
  const feed = feedOf(block, (columns) => {
    pairs = subjects.map((subject, position) => unify(scope, [subject, columns[position]], "="));
    return pairs.map((pair) => pair.operands[1]);
  });
  const operands = pairs.map((pair) => pair.operands[0]);
  const domains = pairs.map((pair) => pair.domain);
  return node({ op: "member", feed, domains }, testType([...operands, ...feed.values]), operands);
}

/** `a < ANY (rows)` is `a < MAX(rows)`, except where there are no rows or some are NULL. */
function beyondExtreme(
  scope: Scope,
  operator: ComparisonOperator,
  subject: Bound,
  rows: Block,
): Bound {
  let pair: ReturnType<typeof unify> | undefined;
  const feed = feedOf(
    rows,
    ([column]) => [(pair = unify(scope, [subject, column], operator)).operands[1]],
  );
  assert(pair !== undefined, "A feed makes its values at once");
  const { domain, operands: [left] } = pair;
  const source = new Source("<subquery>", [nullable(domain)], {
    kind: "union",
    all: true,
    feeds: [feed],
  });
  const summary = new Block();
  summary.from.members.push({ source });
  const extremeName = operator.startsWith("<") ? "MAX" : "MIN";
  summary.outputs = [
    addAggregate(scope, summary, extremeName, source.columns()),
    addAggregate(scope, summary, "COUNT", source.columns()),
    addAggregate(scope, summary, "COUNT", []),
  ];
  const [extreme, known, all] = scalarOf(summary.seal()) as Bound[];
  const isBeyond = comparisonNode(operator, { domain, operands: [left, extreme] });
  const result = caseOf(scope, "any", [
    { when: compare(scope, "=", all, constant(0, BIGINT)), then: FALSE },
    { when: compare(scope, "=", all, known), then: isBeyond },
  ], logical("or", [isBeyond, NULL]));
  return { ...result, type: nullable(BOOLEAN) };
}
