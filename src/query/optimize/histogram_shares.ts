/** Reads off a table's histograms how many of its rows pass some conditions. */
import { type Histogram, histogramsOf, sharesAt } from "../../catalog/histograms/mod.ts";
import type { Table } from "../../catalog/table.ts";
import type { Planning } from "../bind/planning.ts";
import type { Source } from "../plan/block.ts";
import { type Bound, conjunctsOf, isFixed } from "../plan/bound.ts";
import { keyConditionsOf, type Term } from "./key_conditions.ts";

/** A histogram may be old or sampled, so what it lacks is rare but not impossible. */
const LEAST_SHARE = 0.001;

interface ColumnShare {
  readonly column: number;
  readonly share: number;
  /** The share of rows that are not NULL there. */
  readonly present: number;
  readonly edge?: "lower" | "upper";
}

export class HistogramShares {
  private readonly histograms: ReadonlyMap<number, Histogram>;

  /** `guess` serves for conditions that no histogram tells of. */
  constructor(
    private readonly planning: Planning,
    private readonly source: Source,
    private readonly table: Table,
    private readonly guess: (condition: Bound) => number,
  ) {
    this.histograms = histogramsOf(table);
  }

  covers(condition: Bound): boolean {
    const { op, operands } = condition;
    if (op === "and" || op === "or") return operands.every((operand) => this.covers(operand));
    return this.ofColumn(condition) !== undefined;
  }

  ofAll(conditions: readonly Bound[]): number {
    let product = 1;
    // Two limits on one column are far from independent.
    const ranges = new Map<number, { lower: number; upper: number; present: number }>();
    for (const condition of conditions.flatMap(conjunctsOf)) {
      const found = this.ofColumn(condition);
      if (found?.edge === undefined) {
        product *= found?.share ?? this.ofOther(condition);
        continue;
      }
      const { column, edge, present, share } = found;
      const range = ranges.get(column) ?? { lower: present, upper: present, present };
      ranges.set(column, { ...range, [edge]: Math.min(range[edge], share) });
    }
    for (const { lower, upper, present } of ranges.values()) {
      product *= Math.max(lower + upper - present, 0);
    }
    return Math.max(product, LEAST_SHARE);
  }

  private ofOther(condition: Bound): number {
    if (condition.op !== "or") return this.guess(condition);
    return 1 - condition.operands.reduce((none, operand) => none * (1 - this.ofAll([operand])), 1);
  }

  private ofColumn(condition: Bound): ColumnShare | undefined {
    const [term] = keyConditionsOf([condition], this.source).terms;
    if (term !== undefined) return this.ofTerm(term);
    let opposite: Bound | undefined = condition.op === "not" ? condition.operands[0] : undefined;
    if (condition.op === "compare" && condition.operator === "<>") {
      opposite = { ...condition, operator: "=" };
    }
    const found = opposite && this.ofColumn(opposite);
    return found && { ...found, edge: undefined, share: Math.max(found.present - found.share, 0) };
  }

  private ofTerm(term: Term): ColumnShare | undefined {
    const { column } = term;
    const histogram = this.histograms.get(column);
    if (histogram === undefined || term.kind === "prefix") return undefined;
    const present = 1 - histogram.nullShare;
    if (term.kind === "notNull") return { column, present, share: present };
    let share = 0;
    for (const bound of term.kind === "equal" ? term.values : [term.value]) {
      const value = isFixed(bound) ? this.planning.peek(bound) : undefined;
      if (value === undefined) return undefined;
      if (value === null) {
        if (term.kind === "equal" && term.matchesNull) share += histogram.nullShare;
        continue;
      }
      const { less, equal } = sharesAt(histogram, this.table.columns[column].type, value);
      if (term.kind === "equal") share += equal;
      else {
        const beyond = term.kind === "upper" ? less : present - less - equal;
        share += beyond + (term.edge === "inclusive" ? equal : 0);
      }
    }
    return {
      column,
      present,
      share: Math.min(share, 1),
      edge: term.kind === "equal" ? undefined : term.kind,
    };
  }
}
