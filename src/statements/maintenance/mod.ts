import type { StatementHandlers } from "../context.ts";

export const MAINTENANCE_STATEMENTS: StatementHandlers = {};
