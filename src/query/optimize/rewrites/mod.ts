/** Changes a block into one that gives the same rows and leaves the optimiser more to choose from. */
import { comparisonNode } from "../../bind/operators/comparison.ts";
import type { Planning } from "../../bind/planning.ts";
import { type Block, feedsOf, type JoinGroup, Source, sourcesOf } from "../../plan/block.ts";
import {
  type Bound,
  Changes,
  conjunctsOf,
  identityOf,
  isFixed,
  isSameType,
  isVolatile,
  logical,
  substitute,
} from "../../plan/bound.ts";
import { finderIn } from "../../plan/same_values.ts";
import { nameIndexedInConditions, nameIndexedInKeys } from "./indexed_expressions.ts";
import { eliminateTables, markAntiJoins } from "./outer_joins.ts";
import { rewriteSemijoins } from "./semijoins.ts";
import { splitMaterialized } from "./split_materialized.ts";

export function rewrite(planning: Planning, block: Block): void {
  moveHavingToWhere(block);
  rewriteSemijoins(planning, block);
  rewriteGroup(planning, block.from);
  nameIndexedInKeys(planning, block);
  eliminateTables(planning, block);
  splitMaterialized(planning, block);
}

function rewriteGroup(planning: Planning, group: JoinGroup): void {
  rewriteChoices(group, (choice) => dropConstantParts(planning, choice));
  while (makeOuterJoinInner(group));
  markAntiJoins(planning, group);
  nameIndexedInConditions(planning, group);
  rewriteChoices(group, factorOr);
  addImpliedEqualities(group);
  for (const member of group.members) {
    if ("optional" in member) rewriteGroup(planning, member.optional);
    else pushInto(member.source, group.conditions);
  }
}

/** Replaces each OR by the conditions that `replace` gives. */
function rewriteChoices(group: JoinGroup, replace: (choice: Bound) => readonly Bound[]): void {
  if (!group.conditions.some(({ op }) => op === "or")) return;
  group.conditions = group.conditions.flatMap((each) => each.op === "or" ? replace(each) : each);
}

/** The column that a condition compares, in the column's own collation, with fixed values. */
function comparedColumn(condition: Bound): Bound | undefined {
  if (condition.hasSubquery || (condition.op !== "compare" && condition.op !== "in")) {
    return undefined;
  }
  const changing = condition.operands.filter((operand) => !isFixed(operand));
  if (changing.length !== 1 || changing[0].op !== "column") return undefined;
  const { domain } = condition;
  return domain.kind !== "string" || domain.collation === changing[0].type.collation
    ? changing[0]
    : undefined;
}

function moveHavingToWhere(block: Block): void {
  const { grouping, from } = block;
  block.having = block.having.filter((condition) => {
    if (isVolatile(condition)) return true;
    if (grouping === undefined) return !from.conditions.push(condition);
    const column = comparedColumn(condition);
    const key = column && grouping.keys.find(({ result }) => result === identityOf(column));
    if (key === undefined || isVolatile(key.value)) return true;
    return !from.conditions.push(
      substitute(condition, (part) => part === column ? key.value : undefined),
    );
  });
}

/** Whether the value is NULL whenever the sources' columns all are. */
function isNullWithout(value: Bound, sources: readonly Source[], depth = 0): boolean {
  if (value.op === "column") return sources.includes(value.source);
  const isStrict = value.op === "arithmetic" || value.op === "not" ||
    (value.op === "call" && !value.takesNulls) ||
    (value.op === "compare" && value.operator !== "<=>");
  const operands = value.op === "in" ? value.operands.slice(0, 1) : isStrict ? value.operands : [];
  return depth < MAX_NULL_DEPTH &&
    operands.some((operand) => isNullWithout(operand, sources, depth + 1));
}

const MAX_NULL_DEPTH = 8;

function rejectsNulls(condition: Bound, sources: readonly Source[]): boolean {
  const { op, operands } = condition;
  if (op === "and") return operands.some((operand) => rejectsNulls(operand, sources));
  if (op === "or") return operands.every((operand) => rejectsNulls(operand, sources));
  if (op === "not" && operands[0].op === "isNull") {
    return isNullWithout(operands[0].operands[0], sources);
  }
  return isNullWithout(condition, sources);
}

/** An outer join whose rows of NULLs are filtered out anyway is an inner join. */
function makeOuterJoinInner(group: JoinGroup): boolean {
  for (const [position, member] of group.members.entries()) {
    if (!("optional" in member)) continue;
    const sources = sourcesOf(member.optional);
    if (!group.conditions.some((condition) => rejectsNulls(condition, sources))) continue;
    group.members = group.members.toSpliced(position, 1, ...member.optional.members);
    group.conditions = [...group.conditions, ...member.optional.conditions];
    return true;
  }
  return false;
}

/** Leaves of `? IS NULL OR a = 1` what the values at hand leave, so that an index can serve it. */
function dropConstantParts(planning: Planning, condition: Bound): readonly Bound[] {
  const isConstant = (part: Bound): boolean => part.changes === Changes.NEVER;
  if (isConstant(condition)) return [condition];
  const branches = condition.operands.map(conjunctsOf);
  if (!branches.some((parts) => parts.some(isConstant))) return [condition];
  const remaining = branches.filter((parts) =>
    parts.filter(isConstant).every((part) => planning.holds(part))
  )
    .map((parts) => parts.filter((part) => !isConstant(part)));
  if (remaining.some((parts) => parts.length === 0)) return [];
  return conjunctsOf(logical("or", remaining.map((parts) => logical("and", parts))));
}

/** `(a AND b) OR (a AND c)` is `a AND (b OR c)`, where `a` may be a join's only equality. */
function factorOr(condition: Bound): readonly Bound[] {
  const branches = condition.operands.map(conjunctsOf);
  let common = branches[0];
  for (let next = 1; next < branches.length && common.length > 0; next++) {
    const positionInBranch = finderIn(branches[next]);
    common = common.filter((part) => positionInBranch(part) >= 0);
  }
  const positionInCommon = finderIn(common);
  const rest = common.length === 0
    ? branches
    : branches.map((branch) => branch.filter((part) => positionInCommon(part) < 0));
  if (rest.some((branch) => branch.length === 0)) return common;
  const remaining = common.length === 0
    ? condition
    : logical("or", rest.map((parts) => logical("and", parts)));
  return [...common, remaining, ...filtersImpliedBy(rest, remaining.sources)];
}

/** An OR over several tables implies, for each that all branches restrict, an OR over that one. */
function filtersImpliedBy(
  branches: readonly (readonly Bound[])[],
  sources: readonly Source[],
): Bound[] {
  if (sources.length < 2) return [];
  return sources.flatMap((source) => {
    const isOwn = (part: Bound): boolean =>
      part.sources.length === 1 && part.sources[0] === source && !part.hasSubquery &&
      !isVolatile(part);
    const own = branches.map((branch) => branch.filter(isOwn));
    if (own.some((parts) => parts.length === 0)) return [];
    return [logical("or", own.map((parts) => logical("and", parts)))];
  });
}

/** In a larger set of equal columns, only equality with a fixed value is spread. */
const MAX_PAIRED_COLUMNS = 5;

/** From `a = b AND b = c` follows `a = c`, and from `a < b AND a = 5` follows `5 < b`. */
function addImpliedEqualities(group: JoinGroup): void {
  if (group.conditions.length < 2) return;
  const classes = new Map<Bound, Bound[]>();
  const fixedValues = new Map<Bound, Bound>();
  const implied: Bound[] = [];
  const comparisons = group.conditions.filter((condition) => condition.op === "compare")
    .filter(({ operands, domain }) =>
      operands.every((side) => isFixed(side) || (side.op === "column" && isHeldAs(side, domain)))
    );
  for (const { operator, operands } of comparisons) {
    const columns = operands.filter((side) => !isFixed(side)).map(identityOf);
    if (operator !== "=" || columns.length === 0) continue;
    const value = operands.find(isFixed);
    if (value !== undefined) {
      const earlier = fixedValues.get(columns[0]);
      // Two values for one column must be equal, or no row need be read.
      if (earlier !== undefined) {
        implied.push(comparisonNode("=", { domain: columns[0].type, operands: [earlier, value] }));
      } else fixedValues.set(columns[0], value);
    }
    const joined = [...new Set(columns.flatMap((column) => classes.get(column) ?? [column]))];
    for (const column of joined) classes.set(column, joined);
  }

  const isStated = (left: Bound, right: Bound): boolean =>
    comparisons.some(({ operator, operands }) =>
      operator === "=" && [left, right].every((side) => operands.map(identityOf).includes(side))
    );
  const imply = (left: Bound, right: Bound): void => {
    if (!isStated(left, right)) {
      implied.push(comparisonNode("=", { domain: left.type, operands: [left, right] }));
    }
  };
  for (const columns of new Set(classes.values())) {
    const value = columns.map((column) => fixedValues.get(column)).find((found) =>
      found !== undefined
    );
    if (value !== undefined) {
      for (const column of columns.filter((other) => !fixedValues.has(other))) imply(column, value);
    } else if (columns.length <= MAX_PAIRED_COLUMNS) {
      columns.forEach((left, position) =>
        columns.slice(position + 1).forEach((right) => imply(left, right))
      );
    }
  }
  for (const { operator, operands, domain } of comparisons) {
    const known = operands.map((side) => fixedValues.get(identityOf(side)) ?? side);
    if (operator !== "=" && !operands.some(isFixed) && known.filter(isFixed).length === 1) {
      implied.push(comparisonNode(operator, { domain, operands: known }));
    }
  }
  group.conditions = [...group.conditions, ...implied];
}

function isHeldAs({ type }: Bound, domain: Bound["type"]): boolean {
  return (type.kind === "integer" && domain.kind === "integer") || isSameType(type, domain);
}

/** Each is copied into every operand of a union. */
const MAX_PUSHED_CONDITIONS = 32;

/** Copies simple conditions on a derived or system table to where its rows are made. */
function pushInto(source: Source, conditions: readonly Bound[]): void {
  const { relation } = source;
  if (relation.kind !== "union" && relation.kind !== "function") return;
  let pushedCount = 0;
  for (const condition of conditions) {
    const column = comparedColumn(condition);
    if (column?.op !== "column" || column.source !== source) continue;
    if (relation.kind === "function" && condition.op === "compare" && condition.operator === "=") {
      const wanted = condition.operands.find(isFixed);
      if (condition.domain.kind === "string" && wanted !== undefined) {
        relation.offer?.(column.index, wanted);
      }
    }
    if (relation.kind !== "union") continue;
    if (++pushedCount > MAX_PUSHED_CONDITIONS) return;
    for (const { block, values } of feedsOf(relation)) {
      const value = values[column.index];
      if (block.limit !== undefined || block.windows.length > 0 || value.op !== "column") continue;
      const output = block.outputs[value.index];
      if (isVolatile(output) || output.hasSubquery || !isSameType(output.type, column.type)) {
        continue;
      }
      block.having.push(substitute(condition, (part) => part === column ? output : undefined));
    }
  }
}
