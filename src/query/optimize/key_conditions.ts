/** Finds the ranges of an index that conditions confine a table's rows to. */
import type { ComparisonOperator } from "../../sql/mod.ts";
import { likePrefix } from "../../values/text/mod.ts";
import { isHeldAsString, type SqlType } from "../../values/types.ts";
import { narrowerOf } from "../bind/operators/narrowing.ts";
import type { Source } from "../plan/block.ts";
import { type Bound, call, conjunctsOf, isVolatile, NULL } from "../plan/bound.ts";
import type { Edge, RangeShape, SearchPart } from "../plan/key_ranges.ts";

/** What one condition says of one column. */
export type Term =
  & { readonly column: number }
  & (
    | {
      readonly kind: "equal";
      readonly values: readonly Bound[];
      readonly matchesNull: boolean;
      /** Whether its one value is a list of an array's members. */
      readonly isList?: boolean;
      /** The condition, if finding the key leaves nothing of it to test. */
      readonly settles: Bound | undefined;
    }
    | { readonly kind: "lower" | "upper"; readonly value: Bound; readonly edge: Edge }
    | { readonly kind: "prefix"; readonly value: Bound }
    | { readonly kind: "notNull" }
  );

/** Conditions that all hold: some simple terms, and some choices between further such sets. */
export interface KeyConditions {
  readonly terms: readonly Term[];
  readonly choices: readonly (readonly KeyConditions[])[];
}

export interface FoundRanges {
  readonly shapes: readonly RangeShape[];
  readonly values: readonly Bound[];
  readonly settled: readonly Bound[];
}

/** `otherTermOf` knows of conditions that are no comparisons. */
export function keyConditionsOf(
  conditions: readonly Bound[],
  source: Source,
  otherTermOf?: (condition: Bound) => Term | undefined,
): KeyConditions {
  const usable = conditions.filter((condition) =>
    !isVolatile(condition) && condition.sources.includes(source)
  );
  const choices = usable.filter((condition) => condition.op === "or").slice(0, MAX_CHOICES);
  return {
    terms: mostTelling(
      usable.flatMap((condition) => termOf(condition, source) ?? otherTermOf?.(condition) ?? []),
    ),
    choices: choices.map(({ operands }) =>
      operands.map((operand) => keyConditionsOf(conjunctsOf(operand), source, otherTermOf))
    ),
  };
}

/** A range follows from one OR at most, so trying more of them brings less and less. */
const MAX_CHOICES = 32;
const FEW_TERMS = 8;

/** A range uses one term of each kind for a column: the first, or the shortest list. */
function mostTelling(terms: readonly Term[]): readonly Term[] {
  if (terms.length <= FEW_TERMS) return terms;
  const best = new Map<string, Term>();
  for (const term of terms) {
    const key = `${term.kind} ${term.column}`;
    const rival = best.get(key);
    if (rival === undefined || valueCountOf(term) < valueCountOf(rival)) best.set(key, term);
  }
  return [...best.values()];
}

function valueCountOf(term: Term): number {
  return term.kind === "equal" ? term.values.length : 1;
}

interface KeyColumn {
  readonly column: number;
  readonly isDirect: boolean;
  adapt(value: Bound): Bound;
}

/** The column that an operand shows, if its index has the order of the comparison's `domain`. */
function keyColumnOf(operand: Bound, source: Source, domain: SqlType): KeyColumn | undefined {
  if (operand.op === "column") {
    const { type } = operand;
    const hasOrder = isHeldAsString(domain)
      ? type.kind === "string" && domain.kind === "string" && type.collation === domain.collation
      : !isHeldAsString(type);
    if (operand.source !== source || !hasOrder) return undefined;
    return { column: operand.index, isDirect: type.kind !== "double", adapt: (value) => value };
  }
  const [inner] = operand.operands;
  const isWidened = operand.op === "call" && operand.name === "CONVERT" && inner.op === "column" &&
    inner.source === source;
  if (!isWidened) return undefined;
  const adapt = narrowerOf(domain, inner.type);
  return adapt && { column: inner.index, isDirect: false, adapt };
}

const MIRRORED: Partial<Record<ComparisonOperator, ComparisonOperator>> = {
  "<": ">",
  "<=": ">=",
  ">": "<",
  ">=": "<=",
};

function termOf(condition: Bound, source: Source): Term | undefined {
  const [first, ...rest] = condition.operands;
  const isOutside = (value: Bound): boolean => !value.sources.includes(source);
  if (condition.op === "compare") {
    const { operator, domain } = condition;
    const [subject, value] = isOutside(first) ? [rest[0], first] : [first, rest[0]];
    const key = isOutside(value) ? keyColumnOf(subject, source, domain) : undefined;
    const relation = subject === first ? operator : MIRRORED[operator] ?? operator;
    if (key === undefined || relation === "<>") return undefined;
    if (relation === "=" || relation === "<=>") {
      return equal(condition, key, [value], relation === "<=>");
    }
    const edge = relation.endsWith("=") ? "inclusive" : "exclusive";
    const kind = relation.startsWith(">") ? "lower" : "upper";
    return { kind, column: key.column, value: key.adapt(value), edge };
  }
  if (condition.op === "in") {
    const key = keyColumnOf(first, source, condition.domain);
    return key && equal(condition, key, rest, false);
  }
  if (condition.op === "isNull") {
    const key = keyColumnOf(withoutZone(first), source, first.type);
    return key && equal(condition, key, [NULL], true);
  }
  if (condition.op === "not" && first.op === "isNull") {
    const [tested] = first.operands;
    const key = keyColumnOf(withoutZone(tested), source, tested.type);
    return key && tested.type.nullable ? { kind: "notNull", column: key.column } : undefined;
  }
  if (condition.op === "call" && condition.role === "like" && isOutside(rest[0])) {
    const [matcher] = rest;
    const key = keyColumnOf(first, source, matcher.type);
    const value = call(
      { name: "LIKE_PREFIX", evaluate: likePrefix },
      matcher.type,
      matcher.operands,
    );
    return key && { kind: "prefix", column: key.column, value };
  }
  return undefined;
}

export function withoutZone(value: Bound): Bound {
  return value.op === "call" && value.role === "fromUtc" ? value.operands[0] : value;
}

function equal(
  condition: Bound,
  key: KeyColumn,
  values: readonly Bound[],
  matchesNull: boolean,
): Term {
  const settles = key.isDirect ? condition : undefined;
  return { kind: "equal", column: key.column, values: values.map(key.adapt), matchesNull, settles };
}

/** Lists on several parts multiply, so later ones are left to the filter past this many ranges. */
const MAX_COMBINATIONS = 10_000;

function rangeOfTerms(
  parts: readonly SearchPart[],
  terms: readonly Term[],
  mostCombinations: number,
): FoundRanges | undefined {
  const equalities: RangeShape["equalities"][number][] = [];
  const settled: Bound[] = [];
  let values: Bound[] = [];
  let lower: RangeShape["lower"] = "open";
  let upper: Edge = "open";
  let combinations = 1;
  for (const { column, part } of parts) {
    const own = terms.filter((term) => term.column === column);
    const [best] = own.filter((term) => term.kind === "equal")
      .sort((left, right) => left.values.length - right.values.length);
    const isAffordable = best !== undefined &&
      (combinations === 1 ||
        combinations * best.values.length <= Math.max(combinations, mostCombinations));
    if (isAffordable) {
      combinations *= best.values.length;
      const { matchesNull, isList } = best;
      equalities.push({ choices: best.values.length, matchesNull, isList });
      values = [...values, ...best.values];
      if (best.settles !== undefined && !part.prefixLength) settled.push(best.settles);
      continue;
    }
    for (const kind of ["lower", "upper", "prefix", "notNull"] as const) {
      const term = own.find((other) => other.kind === kind);
      if (term === undefined || term.kind === "equal") continue;
      if (!("edge" in term) && (lower !== "open" || upper !== "open")) continue;
      // Cutting values to a prefix keeps their order only where no character weighs as two.
      if (
        part.prefixLength && term.kind !== "notNull" && /unicode|0900|uca/.test(part.type.collation)
      ) continue;
      if (term.kind === "upper") upper = term.edge;
      else lower = "edge" in term ? term.edge : term.kind;
      if (term.kind !== "notNull") values.push(term.value);
    }
    break;
  }
  if (equalities.length === 0 && lower === "open" && upper === "open") return undefined;
  return { shapes: [{ equalities, lower, upper }], values, settled };
}

/** Each way in which the conditions confine the index. An OR does so only if all its branches do. */
export function rangesOf(
  parts: readonly SearchPart[],
  conditions: KeyConditions,
  inherited: readonly Term[] = [],
  mostCombinations = MAX_COMBINATIONS,
): FoundRanges[] {
  const terms = [...conditions.terms, ...inherited];
  const plain = rangeOfTerms(parts, terms, mostCombinations);
  const found = plain === undefined ? [] : [plain];
  const concerns = ({ terms, choices }: KeyConditions): boolean =>
    terms.some((term) => parts.some((part) => part.column === term.column)) ||
    choices.some((branches) => branches.every(concerns));
  for (const branches of conditions.choices) {
    if (!branches.every(concerns)) continue;
    // Each branch repeats the terms around it, which a long list is too much for.
    const around = terms.filter((term) =>
      valueCountOf(term) === 1 || valueCountOf(term) * branches.length <= mostCombinations
    );
    const share = Math.max(mostCombinations / branches.length, 1);
    const each = branches.map((branch) => rangesOf(parts, branch, around, share).at(-1));
    if (!each.every((ranges) => ranges !== undefined)) continue;
    const shapes = each.flatMap((ranges) => ranges.shapes);
    found.push({ shapes, values: each.flatMap((ranges) => ranges.values), settled: [] });
  }
  return found;
}
