import type { StatementHandlers } from "../context.ts";

export const SHOW_STATEMENTS: StatementHandlers = {};
