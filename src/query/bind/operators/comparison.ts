/** Binds comparisons: single values, rows, BETWEEN, IN and LIKE. */
import { assert } from "@std/assert";
import { isDue } from "../../../base/pace.ts";
import type { Task } from "../../../base/task.ts";
import { ER_WRONG_ARGUMENTS } from "../../../errors/general.ts";
import { ER_OPERAND_COLUMNS } from "../../../errors/queries.ts";
import type { ComparisonOperator } from "../../../sql/mod.ts";
import { comparisonType } from "../../../values/conversion/mod.ts";
import { SqlMode } from "../../../values/sql_mode.ts";
import { LAST_STAMP, toUtc, wholePart } from "../../../values/temporal/mod.ts";
import { illegalMix } from "../../../values/text/coercibility.ts";
import {
  characterLength,
  getCollation,
  LikeMatcher,
  mergeCollations,
} from "../../../values/text/mod.ts";
import {
  BIGINT,
  BINARY_COLLATION,
  BOOLEAN,
  decimalType,
  type Exact,
  MAX_DECIMAL_PRECISION,
  type SqlType,
  stringType,
  type Value,
} from "../../../values/types.ts";
import {
  type Bound,
  call,
  type Comparable,
  constant,
  isFixed,
  isNull,
  logical,
  node,
  not,
  SMALL_TREE,
  testType,
} from "../../plan/bound.ts";
import type { Scope } from "../scope.ts";
import { comparedForms } from "./compared_forms.ts";
import { convert, toDomain } from "./conversion.ts";
import { requireDate } from "./date_constants.ts";
import { refuseGeometry } from "./geometry.ts";
import { anyOf } from "./lookups.ts";
import { narrowerOf, narrowsExactly, narrowToMember } from "./narrowing.ts";

export function isRow(value: Comparable): value is readonly Comparable[] {
  return Array.isArray(value);
}

export interface Unified {
  readonly domain: SqlType;
  readonly operands: readonly Bound[];
}

/** Enough decimals to tell a number in text from every integer. */
const DECIMALS_OF_TEXT = 20;

/** Converts operands to the one type in which they are compared. */
export function unify(scope: Scope, given: readonly Bound[], operator: string): Unified {
  const operands = comparedForms(scope, given, operator);
  const types = [...new Set(operands.map((operand) => operand.type))];
  const domain = comparisonType(types, operator, scope.collation);
  if (
    domain.kind === "string" && !scope.allows("comparison with text that the column cannot hold")
  ) {
    checkRepertoire(scope, operands, domain, operator);
  }
  const changing = operands.filter((operand) => !isFixed(operand));
  // Each of the others must meet only that operand: narrowed to its type, 0.25 and 0.5 are alike.
  const meetsAll = operands.length === 2 || changing[0] === operands[0];
  const unified = changing.length === 1 && meetsAll &&
    unifyWithColumn(scope, changing[0], operands, domain, operator);
  return unified || { domain, operands: operands.map((operand) => toDomain(operand, domain)) };
}

/** MySQL converts a literal to the column's character set, and fails where that loses a character. */
function checkRepertoire(
  scope: Scope,
  operands: readonly Bound[],
  domain: SqlType,
  operator: string,
): void {
  const { charset } = getCollation(domain.collation);
  if (charset.maxBytes === 4 || domain.collation === BINARY_COLLATION) return;
  const isLost = (value: Value): boolean =>
    typeof value === "string" && charset.restrict(value) !== value;
  for (const operand of operands) {
    if (operand.type.kind !== "string" || operand.type.collation === BINARY_COLLATION) continue;
    const loses = operand.op === "input"
      ? scope.environment.read(({ inputs }) => isLost(inputs.values[operand.index]))
      : operand.op === "constant" && isLost(operand.value);
    if (loses) throw illegalMix(operands.map(({ type }) => type), operator, scope.collation);
  }
}

/** Where one operand changes from row to row, leaves it as it is and adapts the others. */
function unifyWithColumn(
  scope: Scope,
  subject: Bound,
  operands: readonly Bound[],
  common: SqlType,
  operator: string,
): Unified | undefined {
  const { type } = subject;
  const others = operands.filter((operand) => operand !== subject);
  const adapted = (domain: SqlType, inner: Bound, adapt: (value: Bound) => Bound): Unified => ({
    domain,
    operands: operands.map((operand) => operand === subject ? inner : adapt(operand)),
  });

  if (type.kind === "enum" && common.kind === "string") {
    const isEquality = ["=", "<>", "<=>", "in"].includes(operator);
    if (!isEquality || common.collation !== type.collation || !hasDistinctMembers(type)) return;
    return adapted(BIGINT, subject, (value) => narrowToMember(convert(value, common), type));
  }

  // A double would confuse neighbouring ids and amounts beyond 2^53.
  const isIdAsText = (type.name === "bigint" || type.kind === "decimal") &&
    others.every((other) => other.type.kind === "string");
  const wide = isIdAsText && common.kind === "double"
    ? decimalType(MAX_DECIMAL_PRECISION, Math.max(DECIMALS_OF_TEXT, type.scale))
    : common;
  const widen = (value: Bound): Bound => toDomain(value, wide);
  const isZoned = subject.op === "call" && subject.role === "fromUtc" && wide.kind === "datetime";
  const inner = isZoned ? subject.operands[0] : subject;
  const prepare = (value: Bound): Bound =>
    isZoned ? inUtc(scope, widen(value), wide) : widen(value);

  const widened = widen(inner);
  const canNarrow = widened !== inner && narrowsExactly(type) && widened.operands[0] === inner;
  const narrow = canNarrow ? narrowerOf(wide, type) : undefined;
  if (narrow === undefined) return adapted(wide, widened, prepare);
  return adapted(type, inner, (value) => narrow(prepare(value)));
}

function hasDistinctMembers(type: SqlType): boolean {
  const { fold } = getCollation(type.collation);
  return new Set(["", ...type.members].map((member) => fold(member))).size > type.members.length;
}

function inUtc(scope: Scope, value: Bound, type: SqlType): Bound {
  const { timeZone } = scope.settings;
  // A number that is compared as a datetime may lie outside the calendar, in every zone alike.
  const evaluate = (local: Exact): Exact => {
    const stamp = wholePart(local, type.scale);
    return stamp > 0 && stamp <= LAST_STAMP ? toUtc(local, type.scale, timeZone) : local;
  };
  return call({ name: "TO_UTC", evaluate, role: "narrowing" }, type, [value]);
}

export function comparisonNode(operator: ComparisonOperator, unified: Unified): Bound {
  const { domain, operands } = unified;
  const type = operator === "<=>" ? BOOLEAN : testType(operands);
  return node({ op: "compare", operator, domain }, type, operands);
}

export function compare(
  scope: Scope,
  operator: ComparisonOperator,
  left: Comparable,
  right: Comparable,
): Bound {
  if (!isRow(left) && !isRow(right)) {
    refuseGeometry(scope, operator, [left, right]);
    requireDate(scope, left, right);
    requireDate(scope, right, left);
    return comparisonNode(operator, unify(scope, [left, right], operator));
  }
  if (!isRow(left)) throw ER_OPERAND_COLUMNS({ count: 1 });
  if (!isRow(right) || right.length !== left.length) {
    throw ER_OPERAND_COLUMNS({ count: left.length });
  }
  const each = (pairwise: ComparisonOperator, count = left.length): Bound[] =>
    left.slice(0, count).map((item, index) => compare(scope, pairwise, item, right[index]));
  if (operator === "=" || operator === "<=>") return logical("and", each(operator));
  if (operator === "<>") return logical("or", each(operator));
  if (left.length > WIDE_ROW) return compare(scope, operator, inHalves(left), inHalves(right));

  // The first pair that is not equal decides.
  const last = left.length - 1;
  const [equal, decided] = [each("=", last), each(operator[0] as "<" | ">", last)];
  let result = compare(scope, operator, left[last], right[last]);
  for (let index = last - 1; index >= 0; index--) {
    result = logical("or", [decided[index], logical("and", [equal[index], result])]);
  }
  return result;
}

/** Each column would make the comparison two levels deeper. */
const WIDE_ROW = 16;

function inHalves(row: readonly Comparable[]): Comparable {
  return [row.slice(0, row.length >> 1), row.slice(row.length >> 1)];
}

export function between(scope: Scope, values: readonly Bound[], negated: boolean): Bound {
  refuseGeometry(scope, "between", values);
  const { domain, operands: [subject, low, high] } = unify(scope, values, "between");
  return logical(negated ? "or" : "and", [
    comparisonNode(negated ? "<" : ">=", { domain, operands: [subject, low] }),
    comparisonNode(negated ? ">" : "<=", { domain, operands: [subject, high] }),
  ]);
}

export function* inList(
  scope: Scope,
  subject: Comparable,
  list: readonly Comparable[],
): Task<Bound> {
  const isText = (item: Comparable): item is Bound => !isRow(item) && item.type.kind === "string";
  if (isText(subject) && list.every(isText) && !list.every(isFixed)) {
    // Text is compared in one collation, which all the items have a say in.
    const { domain, operands: [left, ...items] } = unify(scope, [subject, ...list], "in");
    return logical(
      "or",
      items.map((item) => comparisonNode("=", { domain, operands: [left, item] })),
    );
  }
  const alternatives: Bound[] = [];
  // Each item is compared as it would be alone, so only items of one kind share a set.
  const byKind = new Map<string, Bound[]>();
  for (const item of list) {
    if (isRow(subject) || isRow(item)) {
      alternatives.push(compare(scope, "=", subject, item));
    } else if (!isFixed(item) || item.type.kind === "null") {
      const operator = list.length === 1 ? "=" : "in";
      alternatives.push(comparisonNode("=", unify(scope, [subject, item], operator)));
    } else if (byKind.get(item.type.kind)?.push(item) === undefined) {
      byKind.set(item.type.kind, [item]);
    }
    if (isDue()) yield;
  }
  for (const items of byKind.values()) {
    const unified = unify(scope, [subject as Bound, ...items], "in");
    const { domain, operands } = unified;
    alternatives.push(
      items.length === 1
        ? comparisonNode("=", unified)
        : node({ op: "in", domain }, testType(operands), operands),
    );
  }
  const costly = isRow(subject) ? valuesIn(subject).filter(({ size }) => size > SMALL_TREE) : [];
  if (costly.length === 0) return anyOf(alternatives);
  // A test that always holds has them computed once, and not in each alternative that gets to them.
  const areComputed = not(isNull(node({ op: "list" }, BIGINT, costly)));
  return logical("and", [areComputed, anyOf(alternatives)]);
}

function valuesIn(row: Comparable): Bound[] {
  return isRow(row) ? row.flatMap(valuesIn) : [row];
}

export function like(
  scope: Scope,
  subject: Bound,
  pattern: Bound,
  escape: Bound | undefined,
): Bound {
  const { collation: name } = mergeCollations(
    [subject.type, pattern.type],
    "like",
    scope.collation,
  );
  const collation = getCollation(name);
  const text = stringType(0, name);
  const usual = scope.settings.sqlMode & SqlMode.NO_BACKSLASH_ESCAPES ? "" : "\\";
  const escapeText = escape === undefined ? usual : scope.planning.pin(convert(escape, text));
  if (escapeText === undefined || characterLength(escapeText as string ?? "") > 1) {
    throw ER_WRONG_ARGUMENTS({ name: "ESCAPE" });
  }
  // A pattern that is the same for every row is thus compiled once. The matcher passes as a value.
  const compile = (source: string, escape: string): string =>
    new LikeMatcher(source, escape, collation) as unknown as string;
  const matcher = call({ name: "LIKE_PATTERN", evaluate: compile }, text, [
    convert(pattern, text),
    constant(escapeText ?? usual, text),
  ]);
  const evaluate = (value: string, compiled: LikeMatcher): number =>
    compiled.matches(value) ? 1 : 0;
  return call({ name: "LIKE", evaluate, role: "like" }, BOOLEAN, [convert(subject, text), matcher]);
}

const OPPOSITES: Partial<Record<ComparisonOperator, ComparisonOperator>> = {
  "=": "<>",
  "<>": "=",
  "<": ">=",
  "<=": ">",
  ">": "<=",
  ">=": "<",
};

export function oppositeOf(operator: ComparisonOperator): ComparisonOperator {
  const opposite = OPPOSITES[operator];
  assert(opposite !== undefined, "<=> has no opposite");
  return opposite;
}

/** NOT, moved inwards where that leaves something an index can serve. */
export function negate(condition: Bound): Bound {
  if (condition.op === "compare" && condition.operator !== "<=>") {
    return comparisonNode(oppositeOf(condition.operator), condition);
  }
  if (condition.op === "and" || condition.op === "or") {
    return logical(condition.op === "and" ? "or" : "and", condition.operands.map(negate));
  }
  const isDoubled = condition.op === "not" && condition.operands[0].type.flavor === "boolean";
  return isDoubled ? condition.operands[0] : not(condition);
}
