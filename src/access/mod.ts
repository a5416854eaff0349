/**
 * Accounts and privileges: the grant tables, passwords, and what each account may do.
 *
 * @module
 */
export { AccessControl, LOCAL_ROOT } from "./access_control.ts";
export {
  CACHING_SHA2_PASSWORD,
  Credentials,
  isPlugin,
  matchesSha2Scramble,
  NATIVE_PASSWORD,
  type Plugin,
} from "./credentials.ts";
export {
  createUserSql,
  formatAccount,
  type GrantedPrivilege,
  grantsOf,
  listPrivileges,
} from "./descriptions.ts";
export { type Account, isSameAccount } from "./grant_rows.ts";
export { SYSTEM_DATABASE } from "./grant_table_definitions.ts";
export type { Origin } from "./matching.ts";
export { type Privilege, PRIVILEGES, traitsOf } from "./privileges.ts";
export { isInformationSchema, Rights } from "./rights.ts";
export { sha256 } from "./salted_hash.ts";
export type { DynamicPrivilege } from "./dynamic_privileges.ts";
