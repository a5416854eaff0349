/** The statements that read and change rows, and so are planned and compiled. */
import type { StatementHandlers } from "../execution/handler.ts";
import { change } from "./change.ts";
import { insert } from "./insert.ts";
import { select } from "./select.ts";

export { defineView, describeQuery, describeStatement, unknownInputs } from "./describe.ts";
export { evaluate, runQuery } from "./select.ts";

export const ROW_STATEMENTS: StatementHandlers = {
  selectStatement: { run: select },
  insert: { run: insert },
  update: { run: change },
  delete: { run: change },
};
