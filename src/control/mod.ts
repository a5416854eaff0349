/** The statements that act on a connection or on the server. */
import type { StatementHandlers } from "../execution/handler.ts";
import { LOCK_STATEMENTS } from "./locks.ts";
import { PREPARED_STATEMENTS } from "./prepared.ts";
import { SET_STATEMENTS } from "./set.ts";
import { TRANSACTION_STATEMENTS } from "./transactions.ts";

export const SESSION_STATEMENTS: StatementHandlers = {
  ...SET_STATEMENTS,
  ...TRANSACTION_STATEMENTS,
  ...LOCK_STATEMENTS,
  ...PREPARED_STATEMENTS,
};
