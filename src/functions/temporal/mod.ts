/** Functions of dates, times and time zones. */
import type { FunctionTable } from "../definition.ts";

export const TEMPORAL_FUNCTIONS: FunctionTable = {};
