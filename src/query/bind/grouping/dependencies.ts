/**
 * Functional dependencies: which columns have one value wherever certain others have.
 *
 * They follow from unique keys, generated columns and equalities, and reach through views and
 * derived tables. All are collected as rules, which are then applied until nothing is added.
 *
 * @module
 */
import { type ColumnReference, parseExpression } from "../../../sql/mod.ts";
import { findNodes } from "../../../sql/search.ts";
import {
  type Block,
  type JoinGroup,
  type Source,
  sourcesOf,
  valuesToKeep,
} from "../../plan/block.ts";
import { type Bound, Changes, identityOf, isVolatile } from "../../plan/bound.ts";

interface Rule {
  readonly from: readonly Bound[];
  readonly to: readonly Bound[];
}

/** Where in a join some tables stand. */
interface Place {
  /** The columns that decide whether an outer join finds a row here. */
  readonly deciders: readonly Bound[];
  /** The columns that the conditions around let through only when they are not NULL. */
  readonly present: ReadonlySet<Bound>;
}

/** The column that an expression shows, if it shows one as it is. */
export function shownColumn(bound: Bound): Bound | undefined {
  const shown = bound.op === "call" && bound.role === "fromUtc" ? bound.operands[0] : bound;
  return shown.op === "column" ? identityOf(shown) : undefined;
}

/** The column that one side of a comparison is, before it was converted for that. */
function comparedColumn(side: Bound): Bound | undefined {
  const isConverted = side.op === "call" && !side.name.startsWith("CAST") &&
    (side.role === "conversion" || side.role === "narrowing");
  return isConverted ? comparedColumn(side.operands[0]) : shownColumn(side);
}

/** The columns for which a NULL makes the condition fail. */
function requiredBy(condition: Bound): Bound[] {
  const [first] = condition.operands;
  let tested: readonly Bound[] = [];
  if (condition.op === "compare" && condition.operator !== "<=>") tested = condition.operands;
  else if (condition.op === "not" && first.op === "isNull") tested = first.operands;
  else if (condition.op === "in" || condition.op === "member") tested = [first];
  else if (condition.op === "call" && condition.role === "like") tested = [first];
  return tested.flatMap((side) => comparedColumn(side) ?? []);
}

class Rules {
  readonly all: Rule[] = [];
  /** Of the blocks seen so far. A column of any other source is a constant here. */
  private readonly sources: Source[] = [];

  /** With `seesExpressions`, `a = b + 1` counts, as it does not for MySQL. */
  constructor(private readonly seesExpressions: boolean) {}

  addJoin({ from }: Block, deciders: readonly Bound[]): void {
    this.sources.push(...sourcesOf(from));
    this.addGroup(from, { deciders, present: new Set() }, false);
  }

  private columnsIn(expressions: readonly Bound[], sources = this.sources): Bound[] {
    return valuesToKeep(expressions, sources);
  }

  /** Even a constant is NULL where an outer join finds no row. */
  private add(from: readonly Bound[], to: readonly Bound[], { deciders }: Place): void {
    this.all.push({ from: from.length > 0 ? from : deciders, to });
  }

  private addGroup(group: JoinGroup, around: Place, isOptional: boolean): void {
    const own = sourcesOf(group);
    const isOwn = (column: Bound): boolean => column.sources.some((used) => own.includes(used));
    // Where the missing rows are filtered out again, the join is an inner one.
    const isOuter = isOptional && ![...around.present].some(isOwn);
    const outside = this.columnsIn(group.conditions).filter((column) => !isOwn(column));
    const required = group.conditions.flatMap(requiredBy)
      .filter((column) => !isOuter || isOwn(column));
    const place = {
      deciders: isOuter && outside.length > 0 ? outside : around.deciders,
      present: new Set([...around.present, ...required]),
    };
    for (const condition of group.conditions) {
      if (condition.op !== "compare" || condition.operator !== "=") continue;
      for (const [position, side] of condition.operands.entries()) {
        const column = comparedColumn(side);
        const other = condition.operands[1 - position];
        if (column === undefined || (isOuter && !isOwn(column)) || !this.fixes(other)) continue;
        const from = this.columnsIn([other]);
        this.add(isOuter && !from.every(isOwn) ? [...from, ...outside] : from, [column], place);
      }
    }
    for (const member of group.members) {
      if ("optional" in member) this.addGroup(member.optional, place, true);
      else this.addSource(member.source, place);
    }
  }

  private fixes(value: Bound): boolean {
    if (isVolatile(value)) return false;
    return this.seesExpressions || value.changes === Changes.NEVER ||
      comparedColumn(value) !== undefined;
  }

  private addSource(source: Source, place: Place): void {
    const { table, relation } = source;
    if (relation.kind === "union" && relation.feeds.length === 1) {
      return this.addDerived(source, relation.feeds[0].block, place);
    }
    if (table === undefined) return;
    for (const index of table.indexes) {
      const parts = index.columns.map((position) => source.column(position));
      const isKey = parts.every((part) => !part.type.nullable || place.present.has(part));
      if (index.isUnique && isKey) this.add(parts, source.columns(), place);
    }
    for (const [position, { generated }] of table.columns.entries()) {
      if (generated === undefined) continue;
      const bases = findNodes<ColumnReference>(parseExpression(generated.sql, 0), "column")
        .map(({ name }) => source.column(table.findColumn(name)));
      this.add(bases, [source.column(position)], place);
    }
  }

  private addDerived(source: Source, block: Block, place: Place): void {
    this.addJoin(block, place.deciders);
    this.sources.push(...block.ownSources());
    const link = (result: Bound, value: Bound): void => {
      const shown = shownColumn(value);
      if (shown !== undefined) this.add([result], [shown], place);
      if (!isVolatile(value)) this.add(this.columnsIn([value]), [result], place);
    };
    block.outputs.forEach((output, position) => link(source.column(position), output));
    if (block.grouping === undefined) return;
    const { keys } = block.grouping;
    for (const { result, value } of keys) link(result, value);
    this.add(keys.map((key) => key.result), source.columns(), place);
  }
}

/** The given columns of a block's join, and all that they determine. */
export function determinedBy(
  block: Block,
  columns: Iterable<Bound>,
  seesExpressions: boolean,
): Set<Bound> {
  const rules = new Rules(seesExpressions);
  rules.addJoin(block, []);
  const known = new Set(columns);
  const applies = ({ from }: Rule): boolean => from.every((column) => known.has(column));
  for (let waiting = rules.all;;) {
    const { ready = [], later = [] } = Object.groupBy(
      waiting,
      (rule) => applies(rule) ? "ready" : "later",
    );
    if (ready.length === 0) return known;
    for (const { to } of ready) to.forEach((column) => known.add(column));
    waiting = later;
  }
}
