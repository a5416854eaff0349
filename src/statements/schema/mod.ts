/** The statements that define databases, tables and views. */
import type { StatementHandlers } from "../context.ts";

export const SCHEMA_STATEMENTS: StatementHandlers = {};
