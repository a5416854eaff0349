/** Mathematics, bit operators and statistics. */
import type { AggregateTable, FunctionTable } from "../definition.ts";
import { BIT_AGGREGATES, BIT_FUNCTIONS } from "./bits.ts";
import { EXTREME_FUNCTIONS } from "./extremes.ts";
import { MATH_FUNCTIONS } from "./math.ts";
import { RANDOM_FUNCTIONS } from "./random.ts";
import { ROUNDING_FUNCTIONS } from "./rounding.ts";
import { STATISTICAL_AGGREGATES } from "./statistics.ts";

export const NUMERIC_FUNCTIONS: FunctionTable = {
  ...MATH_FUNCTIONS,
  ...ROUNDING_FUNCTIONS,
  ...RANDOM_FUNCTIONS,
  ...EXTREME_FUNCTIONS,
  ...BIT_FUNCTIONS,
};

export const NUMERIC_AGGREGATES: AggregateTable = { ...STATISTICAL_AGGREGATES, ...BIT_AGGREGATES };
