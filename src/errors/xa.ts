/** Errors of XA transactions. */
import { defineError } from "./sql_error.ts";

export const ER_XAER_NOTA = defineError(1397, "XAE04", "XAER_NOTA: Unknown XID");
export const ER_XAER_INVAL = defineError(
  1398,
  "XAE05",
  "XAER_INVAL: Invalid arguments (or unsupported command)",
);
export const ER_XAER_RMFAIL = defineError(
  1399,
  "XAE07",
  "XAER_RMFAIL: The command cannot be executed when global transaction is in the  {state} state",
);
export const ER_XAER_OUTSIDE = defineError(
  1400,
  "XAE09",
  "XAER_OUTSIDE: Some work is done outside global transaction",
);
export const ER_XAER_RMERR = defineError(
  1401,
  "XAE03",
  "XAER_RMERR: Fatal error occurred in the transaction branch - check your data for consistency",
);
export const ER_XAER_DUPID = defineError(1440, "XAE08", "XAER_DUPID: The XID already exists");
export const ER_XA_RBDEADLOCK = defineError(
  1614,
  "XA102",
  "XA_RBDEADLOCK: Transaction branch was rolled back: deadlock was detected",
);
export const ER_VARIABLE_NOT_SETTABLE_IN_TRANSACTION = defineError(
  1766,
  "HY000",
  "The system variable {name} cannot be set when there is an ongoing transaction.",
);
export const ER_XA_TEMP_TABLE = defineError(
  4091,
  "HY000",
  "XA: Temporary tables cannot be accessed inside XA transactions when xa_detach_on_prepare=ON",
);
export const ER_PREPARED_UNREADABLE = defineError(
  50500,
  "HY000",
  "The prepared XA transactions in '{path}' are damaged. Removing the file rolls them all back",
);
export const ER_PREPARED_TABLE_CHANGED = defineError(
  50501,
  "HY000",
  "The XA transaction can only be rolled back: '{path}' was removed or replaced after it was prepared",
);
export const ER_TABLE_HELD_BY_PREPARED = defineError(
  50502,
  "HY000",
  "A prepared XA transaction has changed this table. Start the server, and commit it or roll it back",
);
export const ER_PREPARED_FOUND = defineError(
  50503,
  "HY000",
  "Prepared XA transactions hold their locks until they are ended: {count}. XA RECOVER lists them",
);
export const ER_INHERITED_ROLLED_BACK = defineError(
  50504,
  "HY000",
  "Prepared XA transactions that came from another server were rolled back: {count}. The log has those that were committed",
);
