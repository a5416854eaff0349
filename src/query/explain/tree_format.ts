/** A plan as the text of EXPLAIN FORMAT=TREE: each stage above those that give it rows. */
import type { Planning } from "../bind/planning.ts";
import { rowsWanted } from "../optimize/estimates.ts";
import type { JoinPlan, Step } from "../optimize/steps.ts";
import { type Block, feedsOf, type Relation } from "../plan/block.ts";
import type { Bound } from "../plan/bound.ts";
import { type PlannedStatement, setOperationOf, shortcutOf } from "./planned.ts";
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
  { step, type, index, references, isIndexOnly, isBackward, rows }: Reading,
): string {
  const access = ACCESS_LABELS[type];
  return [
    isIndexOnly ? `Covering ${access.toLowerCase()}` : access,
    `on ${step.source.alias || "<values>"}`,
    index && `using ${index.name}`,
    references && `(${references.join(", ")})`,
    isBackward && "(reverse)",
    ` (rows=${Math.round(rows)})`,
  ].filter(Boolean).join(" ");
}

/** In the order in which rows pass through them. */
function laterStagesOf(planning: Planning, block: Block): string[] {
  const { grouping, plan } = block;
  return [
    grouping &&
    (grouping.keys.length > 0 && !plan!.isGrouped
      ? "Aggregate using temporary table"
      : "Aggregate"),
    block.having.length > 0 && "Filter",
    ...block.windows.map(() => "Window aggregate"),
    block.isDistinct && "Remove duplicates using temporary table",
    block.orderBy.length > 0 && !plan!.isOrdered && "Sort",
    block.limit && limitLabel(rowsWanted(planning, block)),
  ].filter((label) => typeof label === "string");
}

function limitLabel(rows: number): string {
  return Number.isFinite(rows) ? `Limit: ${rows} row(s)` : "Limit";
}

class TreeBuilder {
  constructor(private readonly planning: Planning) {}

  block(block: Block): Stage[] {
    const { planning } = this;
    const shortcut = shortcutOf(planning, block);
    const operation = setOperationOf(block);
    let top: Stage;
    if (shortcut !== undefined) top = stage(shortcut);
    else {
      const joined = operation === undefined
        ? this.join(block.plan!, readingsOf(planning, block.plan!))
        : this.feeds(operation);
      top = laterStagesOf(planning, block).reduce((input, label) => stage(label, input), joined);
    }
    return [top, ...this.subqueries(subqueriesOf(block))];
  }

  subqueries(subqueries: readonly Subquery[]): Stage[] {
    return subqueries.map(({ block, isDependent }) =>
      stage(`Subquery (${isDependent ? "dependent" : "run only once"})`, ...this.block(block))
    );
  }

  private join({ steps, preconditions }: JoinPlan, readings: readonly Reading[]): Stage {
    let joined: Stage | undefined;
    for (const step of steps) {
      const inner = filtered(step.filters, this.step(step, readings));
      const kind = step.isOptional ? "left" : "inner";
      const isHashed = "access" in step && step.access.kind === "hash";
      const label = isHashed ? `Hash ${kind} join` : `Nested loop ${kind} join`;
      joined = filtered(step.laterFilters, joined ? stage(label, joined, inner) : inner);
    }
    return filtered(preconditions, joined ?? stage("No tables used"));
  }

  private step(step: Step, readings: readonly Reading[]): Stage {
    if ("nested" in step) return this.join(step.nested, readings);
    const { source: { relation }, access } = step;
    const label = labelOf(readings.find((reading) => reading.step === step)!);
    const read = feedsOf(relation).length > 0 ? stage(label, this.feeds(relation)) : stage(label);
    return access.kind === "hash" ? stage("Hash", filtered(access.buildFilters, read)) : read;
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
