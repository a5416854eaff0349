/** A plan as the text of EXPLAIN FORMAT=TREE: each operator above those that give it rows. */
import type { Planning } from "../bind/planning.ts";
import { type Block, feedsOf, type Relation } from "../plan/block.ts";
import type { Bound } from "../plan/bound.ts";
import {
  inputsOf,
  type Operator,
  type OperatorOf,
  operatorsIn,
  planOf,
} from "../plan/operators.ts";
import { type PlannedStatement, shortcutOf } from "./planned.ts";
import { type AccessType, type Reading, readingsOf } from "./readings.ts";
import { subqueriesIn, subqueriesOf, type Subquery } from "./subqueries.ts";

interface Stage {
  readonly label: string;
  readonly inputs: readonly Stage[];
}

const ACCESS_LABELS: Readonly<Record<AccessType, string>> = {
  system: "Table scan",
  const: "Single-row index lookup",
  eq_ref: "Single-row index lookup",
  ref: "Index lookup",
  range: "Index range scan",
  index: "Index scan",
  fulltext: "Full-text index search",
  ALL: "Table scan",
};

function stage(label: string, ...inputs: Stage[]): Stage {
  return { label, inputs };
}

function filtered(conditions: readonly Bound[], input: Stage): Stage {
  return conditions.length > 0 ? stage("Filter", input) : input;
}

function labelOf(
  { read, type, index, references, isIndexOnly, isBackward, rows }: Reading,
): string {
  const access = ACCESS_LABELS[type];
  return [
    isIndexOnly ? `Covering ${access.toLowerCase()}` : access,
    `on ${read.source.alias || "<values>"}`,
    index && `using ${index.name}`,
    references && `(${references.join(", ")})`,
    isBackward && "(reverse)",
    ` (rows=${Math.round(rows)})`,
  ].filter(Boolean).join(" ");
}

function joinLabel({ inner }: OperatorOf<"join">): string {
  const isHashed = inner.kind !== "optionalJoin" &&
    operatorsIn(inner).some(({ kind }) => kind === "hashLookup");
  const isOptional = inner.kind === "optional" || inner.kind === "optionalJoin";
  return `${isHashed ? "Hash" : "Nested loop"} ${isOptional ? "left" : "inner"} join`;
}

class TreeBuilder {
  constructor(private readonly planning: Planning) {}

  block(block: Block): Stage[] {
    const plan = planOf(block);
    const shortcut = shortcutOf(this.planning, plan);
    const top = shortcut === undefined ? this.operator(plan, readingsOf(plan)) : stage(shortcut);
    return [top, ...this.subqueries(subqueriesOf(block))];
  }

  subqueries(subqueries: readonly Subquery[]): Stage[] {
    return subqueries.map(({ block, isDependent }) =>
      stage(`Subquery (${isDependent ? "dependent" : "run only once"})`, ...this.block(block))
    );
  }

  private operator(operator: Operator, readings: readonly Reading[]): Stage {
    const inputs = inputsOf(operator).map((input) => this.operator(input, readings));
    const [input] = inputs;
    switch (operator.kind) {
      case "oneRow":
        return stage("No tables used");
      case "read":
        return this.read(operator, readings);
      case "hashLookup":
        return stage("Hash", filtered(operator.conditions, input));
      case "filter":
      case "guard":
      case "optional":
        return filtered(operator.conditions, input);
      case "join":
        return stage(joinLabel(operator), ...inputs);
      case "optionalJoin":
        return input;
      case "extremes":
        return stage("First row of each", ...inputs);
      case "countRows":
        return stage(`Count rows in ${operator.table.name}`);
      case "group": {
        const isHashed = operator.grouping.keys.length > 0 && !operator.isOrdered;
        return stage(isHashed ? "Aggregate using temporary table" : "Aggregate", input);
      }
      case "window":
        return stage("Window aggregate", input);
      case "distinct":
        return stage("Remove duplicates using temporary table", input);
      case "sort":
        return stage("Sort", input);
      case "limit": {
        const { rowsWanted } = operator;
        return stage(Number.isFinite(rowsWanted) ? `Limit: ${rowsWanted} row(s)` : "Limit", input);
      }
    }
  }

  private read(read: OperatorOf<"read">, readings: readonly Reading[]): Stage {
    const { relation, alias } = read.source;
    const made = feedsOf(relation).length > 0 ? [this.feeds(relation)] : [];
    // A set operation is a source that has no name.
    if (alias === "" && made.length > 0 && readings.length === 1) return made[0];
    return stage(
      labelOf(readings.find((other) => other.read === read) ?? readingsOf(read)[0]),
      ...made,
    );
  }

  private feeds(relation: Relation): Stage {
    const feeds = feedsOf(relation);
    const operator = feeds.length === 1 ? "Materialize" : relation.kind.replace(/^./, capital);
    const keepsAll = "all" in relation && relation.all;
    const label = keepsAll ? operator : `${operator} with deduplication`;
    return stage(label, ...feeds.flatMap(({ block }) => this.block(block)));
  }
}

function capital(letter: string): string {
  return letter.toUpperCase();
}

function print({ label, inputs }: Stage, indent = ""): string {
  return `${indent}-> ${label}\n${inputs.map((input) => print(input, `${indent}    `)).join("")}`;
}

export function planTree(planning: Planning, { block, change }: PlannedStatement): string {
  const builder = new TreeBuilder(planning);
  const stages = block === undefined ? [] : builder.block(block);
  if (change === undefined) return stages.map((top) => print(top)).join("");
  const verb = change.verb.toLowerCase().replace(/^./, capital);
  const tables = change.targets.map(({ alias }) => alias).join(", ");
  const values = builder.subqueries(subqueriesIn(change.values));
  return print(stage(`${verb} ${tables}`, ...stages, ...values));
}
