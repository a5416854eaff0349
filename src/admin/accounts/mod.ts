/** Who may run a statement, and the statements that manage accounts. */
import type { StatementHandlers } from "../../execution/handler.ts";
import { editingGrants } from "./editing.ts";
import { grant, revoke } from "./grants.ts";
import { alterUser, createUser, dropUser, renameUser, setPassword } from "./users.ts";

export { authorize } from "../../authorization/authorize.ts";
export { Arrival } from "./arrival.ts";
export { guardGrantTables } from "./guard.ts";
export { installSystemDatabases, type RootPassword } from "./install.ts";
export { rescueGrantTables, warnOfForeignTables } from "./rescue.ts";

export const ACCOUNT_STATEMENTS: StatementHandlers = {
  createUser: editingGrants(createUser),
  alterUser: editingGrants(alterUser),
  renameUser: editingGrants(renameUser),
  dropUser: editingGrants(dropUser),
  setPassword: editingGrants(setPassword),
  grant: editingGrants(grant),
  revoke: editingGrants(revoke),
};
