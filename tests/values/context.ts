/** A statement's context for tests, which collects the numbers of its warnings. */
import { DEFAULT_SQL_MODE } from "../../src/values/sql_mode.ts";
import { UTC } from "../../src/values/temporal/mod.ts";

export function makeContext(traits = {}) {
  const context = {
    sqlMode: DEFAULT_SQL_MODE,
    timeZone: UTC,
    now: Date.UTC(1997, 11, 15, 23, 50, 26) * 1000,
    rowNumber: 1,
    strict: false,
    warnings: [],
    warn(error) {
      if (context.strict) throw error;
      context.warnings.push(error.errno);
    },
    note(error) {
      context.warnings.push(error.errno);
    },
    ...traits,
  };
  return context;
}

export const SEEDED = { seed: 321, numRuns: 500 };
