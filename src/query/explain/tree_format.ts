/** Prints stages: as the text of FORMAT=TREE, and as the second version of FORMAT=JSON. */
import type { Meter, Meters } from "../runtime/meters.ts";
import type { Stage } from "./stage.ts";

/** Three significant digits, or all that stand before the point. */
function figure(value: number): string {
  if (value >= 1e6) return value.toExponential(2).replace(/\.?0+e/, "e");
  return String(value >= 1000 ? Math.round(value) : Number(value.toPrecision(3)));
}

/** Those who read such a text by program expect no exponent in a time. */
function milliseconds(value: number): string {
  return value >= 1000 ? String(Math.round(value)) : figure(Math.max(value, 1e-6));
}

/** All but `loops` are means for one loop. */
function measuresOf(meter: Meter): string {
  const { loops, rows, firstRowTime, time } = meter;
  if (loops === 0) return "(never executed)";
  const times = `${milliseconds(firstRowTime / loops)}..${milliseconds(time / loops)}`;
  return `(actual time=${times} rows=${figure(rows / loops)} loops=${loops})`;
}

export function printTree(stage: Stage, meters: Meters | undefined, indent = ""): string {
  const { operation, heading, estimate, part, inputs, projections = [] } = stage;
  const inner = `${indent}    `;
  if (heading !== undefined) {
    return `${indent}-> ${heading}\n${printTree({ ...stage, heading: undefined }, meters, inner)}`;
  }
  const figures = [
    estimate && `(cost=${figure(estimate.cost)} rows=${figure(estimate.rows)})`,
    meters && part && measuresOf(meters.of(part)),
  ].filter(Boolean).join(" ");
  return [
    `${indent}-> ${operation}${figures && `  ${figures}`}\n`,
    ...inputs.map((input) => printTree(input, meters, inner)),
    ...projections.map((subquery) => printTree(subquery, meters, indent)),
  ].join("");
}

export function treeDocument(stage: Stage, meters: Meters | undefined): Record<string, unknown> {
  const { operation, heading, facts, estimate, part, inputs, projections = [] } = stage;
  const documents = (stages: readonly Stage[]): unknown[] | undefined =>
    stages.length === 0 ? undefined : stages.map((each) => treeDocument(each, meters));
  const meter = part && meters?.of(part);
  const mean = (total: number): number | null => meter?.loops ? total / meter.loops : null;
  return {
    operation,
    heading,
    ...facts,
    estimated_rows: estimate?.rows,
    estimated_total_cost: estimate?.cost,
    ...meter && {
      actual_rows: mean(meter.rows),
      actual_loops: meter.loops || null,
      actual_first_row_ms: mean(meter.firstRowTime),
      actual_last_row_ms: mean(meter.time),
    },
    inputs: documents(inputs),
    inputs_from_select_list: documents(projections),
  };
}
