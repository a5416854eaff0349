/** Mathematics, bit operators and statistics. */
import type { AggregateTable, FunctionTable } from "../definition.ts";

export const NUMERIC_FUNCTIONS: FunctionTable = {};
export const NUMERIC_AGGREGATES: AggregateTable = {};
