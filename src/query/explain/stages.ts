/** Names the operators of a plan as MySQL names its own, each above those that give it rows. */
import type { Planning } from "../bind/planning.ts";
import { type Block, feedsOf, type Relation } from "../plan/block.ts";
import type { Bound } from "../plan/bound.ts";
import { inputsOf, type Operator, type OperatorOf, planOf } from "../plan/operators.ts";
import { type Change, isInsert, type Outline } from "../plan/outline.ts";
import { COST_OF_ROW, costOf } from "./costs.ts";
import { readStage } from "./read_stages.ts";
import { type Reading, readingsOf } from "./readings.ts";
import { emptinessOf } from "./shortcuts.ts";
import { type Stage, stage } from "./stage.ts";
import { subqueriesIn, subqueriesOf, type Subquery } from "./subqueries.ts";
import { tabulate } from "./table_format.ts";
import { Wording } from "./wording.ts";

const ONE_ROW = stage("Rows fetched before execution", "rows_fetched_before_execution");
const CHANGE_LABELS: Readonly<Record<Change["verb"], string>> = {
  INSERT: "Insert into",
  REPLACE: "Replace into",
  UPDATE: "Update",
  DELETE: "Delete from",
};

function capitalized(text: string): string {
  return text[0].toUpperCase() + text.slice(1);
}

class StageMaker {
  private readonly ids: ReadonlyMap<Block, number>;
  private readonly wording: Wording;
  private readonly readings = new Map<Operator, Reading>();
  private readonly shown = new Set<Block>();

  constructor(private readonly planning: Planning, outline: Outline) {
    this.ids = tabulate(planning, outline).ids;
    this.wording = new Wording(planning, this.ids);
  }

  block(block: Block): Stage {
    this.shown.add(block);
    const plan = planOf(block);
    const cause = emptinessOf(this.planning, plan);
    if (cause !== undefined) {
      const zero = stage(`Zero rows (${cause})`, "zero_rows", [], { zero_rows_cause: cause });
      return { ...zero, estimate: { cost: 0, rows: plan.kind === "group" ? 1 : 0 }, part: plan };
    }
    for (const reading of readingsOf(plan)) this.readings.set(reading.read, reading);
    const top = this.operator(plan);
    const others = this.subqueries(subqueriesOf(block), "projection");
    return { ...top, projections: [...top.projections ?? [], ...others] };
  }

  /** Each is shown where it is first met. */
  subqueries(subqueries: readonly Subquery[], location: "condition" | "projection"): Stage[] {
    return subqueries.filter(({ block }) => !this.shown.has(block)).map((subquery) => {
      const { block, isDependent } = subquery;
      const top = this.block(block);
      const frequency = isDependent ? "dependent" : "run only once";
      return {
        ...top,
        heading: `Select #${this.ids.get(block)} (subquery in ${location}; ${frequency})`,
        facts: {
          ...top.facts,
          subquery: true,
          subquery_location: location,
          [isDependent ? "dependent" : "cacheable"]: true,
        },
      };
    });
  }

  private operator(operator: Operator): Stage {
    const made = this.unestimated(operator);
    const estimate = { cost: costOf(operator), rows: operator.rows };
    return { estimate, part: operator, ...made };
  }

  private inputs(operator: Operator): Stage[] {
    return inputsOf(operator).map((input) => this.operator(input));
  }

  private unestimated(operator: Operator): Stage {
    const { wording } = this;
    switch (operator.kind) {
      case "oneRow":
        return ONE_ROW;
      case "read":
        return this.read(operator);
      case "hashLookup": {
        const keys = this.hashKeys(operator);
        const label = `Hash lookup ${keys.join(", ") || "(no condition)"}`;
        return stage(label, "hash_lookup", [this.hashed(operator)], { hash_condition: keys });
      }
      case "filter":
      case "guard":
      case "optional":
        return this.filtered(operator.conditions, this.operator(operator.input));
      case "join":
        return this.join(operator);
      case "optionalJoin":
        return this.operator(operator.input);
      case "extremes":
        return stage("First row of each", "append", this.inputs(operator));
      case "append":
        return stage("Append", "append", this.inputs(operator));
      case "countRows": {
        const { name } = operator.table;
        return stage(`Count rows in ${name}`, "count_rows", [], { table_name: name });
      }
      case "group":
        return this.group(operator);
      case "window": {
        const functions = wording.windowCalls(operator.stage);
        const label = `Window aggregate: ${functions.join(", ")}`;
        return stage(label, "window", this.inputs(operator), { functions });
      }
      case "distinct":
        return stage("Temporary table with deduplication", "materialize", this.inputs(operator), {
          temp_table: true,
          deduplication: true,
        });
      case "sort": {
        const keys = wording.sortKeys(operator.keys);
        const label = `Sort: ${keys.join(", ")}${
          operator.isPartial ? ", input ordered by the first key" : ""
        }`;
        return stage(label, "sort", this.inputs(operator), { sort_fields: keys });
      }
      case "limit":
        return this.limit(operator);
    }
  }

  private filtered(conditions: readonly Bound[], input: Stage): Stage {
    if (conditions.length === 0) return input;
    const condition = this.wording.conjunction(conditions);
    const subqueries = this.subqueries(subqueriesIn(conditions), "condition");
    return stage(`Filter: ${condition}`, "filter", [input, ...subqueries], { condition });
  }

  private read(read: OperatorOf<"read">): Stage {
    const { relation } = read.source;
    const reading = this.readings.get(read) ?? readingsOf(read)[0];
    const made = feedsOf(relation).length > 0 ? [this.materialized(relation, reading.rows)] : [];
    const estimate = { cost: costOf(read), rows: reading.rows };
    return { ...readStage(this.wording, reading, made), estimate };
  }

  private materialized(relation: Relation, rows: number): Stage {
    const feeds = feedsOf(relation).map(({ block }) => this.block(block));
    const keepsAll = "all" in relation && relation.all;
    const { kind } = relation;
    let label = `${capitalized(kind)}${keepsAll ? " all" : ""} materialize`;
    if (kind === "recursive") label = "Materialize recursive CTE";
    else if (feeds.length === 1) label = "Materialize";
    const facts = { [kind]: feeds.length > 1 || undefined, deduplication: !keepsAll || undefined };
    const cost = feeds.reduce((sum, feed) => sum + (feed.estimate?.cost ?? 0), rows * COST_OF_ROW);
    const made = stage(
      label + (keepsAll ? "" : " with deduplication"),
      "materialize",
      feeds,
      facts,
    );
    return { ...made, estimate: { cost, rows }, part: relation };
  }

  private hashKeys({ keys }: OperatorOf<"hashLookup">): string[] {
    return keys.map(({ inner, outer }) =>
      `(${this.wording.expression(inner)} = ${this.wording.expression(outer)})`
    );
  }

  /** The rows that go into a hash table. */
  private hashed({ input, conditions, estimates }: OperatorOf<"hashLookup">): Stage {
    const cost = estimates.cost * COST_OF_ROW;
    const read = { ...this.operator(input), estimate: { cost, rows: estimates.rowsRead } };
    const estimate = { cost, rows: estimates.rowsKept };
    return { estimate, part: conditions, ...this.filtered(conditions, read), heading: "Hash" };
  }

  private join(join: OperatorOf<"join">): Stage {
    const { outer, inner } = join;
    const side = inner.kind === "optional" || inner.kind === "optionalJoin" ? "left" : "inner";
    const isAnti = inner.kind === "optional" && inner.isAnti;
    const type = isAnti ? "antijoin" : `${side} join`;
    const facts = { join_type: type, join_algorithm: "nested_loop" };
    const isTested = inner.kind === "optional" || inner.kind === "filter";
    const lookup = isTested ? inner.input : inner;
    if (lookup.kind !== "hashLookup") {
      return stage(`Nested loop ${type}`, "join", this.inputs(join), facts);
    }
    const conditions = isTested ? inner.conditions : [];
    const keys = this.hashKeys(lookup);
    const name = isAnti ? "Hash antijoin" : `${capitalized(side)} hash join`;
    const extra = conditions.length === 0 ? [] : [this.wording.conjunction(conditions)];
    const label = [
      `${name} ${keys.join(", ") || "(no condition)"}`,
      ...extra,
    ].join(", extra conditions: ");
    const inputs = [
      this.operator(outer),
      this.hashed(lookup),
      ...this.subqueries(subqueriesIn(conditions), "condition"),
    ];
    return stage(label, "join", inputs, {
      ...facts,
      join_algorithm: "hash",
      hash_condition: keys,
      extra_condition: extra.length > 0 ? extra : undefined,
    });
  }

  private group(group: OperatorOf<"group">): Stage {
    const { grouping: { keys, aggregates }, isOrdered } = group;
    const inputs = this.inputs(group);
    if (keys.length > 0 && !isOrdered) {
      return stage("Aggregate using temporary table", "temp_table_aggregate", inputs);
    }
    const functions = aggregates.map(({ result }) => this.wording.expression(result));
    const label = functions.length === 0
      ? "Group (no aggregates)"
      : `${isOrdered ? "Group aggregate" : "Aggregate"}: ${functions.join(", ")}`;
    return stage(label, "aggregate", inputs, { group_by: isOrdered || undefined, functions });
  }

  private limit(limit: OperatorOf<"limit">): Stage {
    const count = this.planning.peek(limit.count) ?? "?";
    const offset = Number((limit.offset && this.planning.peek(limit.offset)) ?? 0);
    const label = offset > 0 ? `Limit/Offset: ${count}/${offset}` : `Limit: ${count}`;
    return stage(`${label} row(s)`, "limit", this.inputs(limit), {
      limit: Number(count) + offset,
      limit_offset: offset,
      count_all_rows: limit.countsAll || undefined,
    });
  }
}

export function stagesOf(planning: Planning, outline: Outline): Stage {
  const { block, change } = outline;
  const maker = new StageMaker(planning, outline);
  const rows = block === undefined ? ONE_ROW : maker.block(block);
  if (change === undefined) return rows;
  const { verb, targets, values } = change;
  const tables = targets.map(({ alias }) => alias).join(", ");
  const label = `${CHANGE_LABELS[verb]} ${tables}`;
  const projections = maker.subqueries(subqueriesIn(values), "projection");
  if (!isInsert(change)) {
    const changing = stage(label, `${verb.toLowerCase()}_rows`, [rows], { tables });
    return { ...changing, estimate: rows.estimate, projections };
  }
  const { table } = targets[0];
  const facts = { table_name: table?.name, schema_name: table?.database };
  return { ...stage(label, block ? undefined : "insert_values", [rows], facts), projections };
}
