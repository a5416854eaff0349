import type { StatementHandlers } from "../context.ts";

export const FILE_STATEMENTS: StatementHandlers = {};
