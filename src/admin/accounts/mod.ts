/** The statements that manage accounts. Each edits a copy of the grant tables. */
export { editingGrants } from "./editing.ts";
export { grant } from "./grants.ts";
export { revoke } from "./revokes.ts";
export { grantRoles, revokeRoles, setDefaultRole, setRole } from "./roles.ts";
export { grantProxy, revokeProxy } from "./proxies.ts";
export { installSystemDatabases, type RootPassword } from "./install.ts";
export { alterUser, createRole, createUser, dropUser, renameUser, setPassword } from "./users.ts";
export { defaultPlugin, hasPolicy } from "./policy.ts";
export { upgradeGrantTables } from "./upgrade.ts";
export { Arrival } from "./foreign/arrival.ts";
export { guardGrantTables } from "./guard.ts";
export { rescueGrantTables, warnOfForeignTables } from "./rescue.ts";
