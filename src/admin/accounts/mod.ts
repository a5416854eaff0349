/** The statements that manage accounts. Each edits a copy of the grant tables. */
export { editingGrants } from "./editing.ts";
export { grant, revoke } from "./grants.ts";
export { installSystemDatabases, type RootPassword } from "./install.ts";
export { alterUser, createUser, dropUser, renameUser, setPassword } from "./users.ts";
export { defaultPlugin, hasPolicy } from "./policy.ts";
export { upgradeUserTable } from "./upgrade.ts";
export { Arrival } from "./arrival.ts";
export { guardGrantTables } from "./guard.ts";
export { rescueGrantTables, warnOfForeignTables } from "./rescue.ts";
