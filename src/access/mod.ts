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
export type { Account } from "./account_rows.ts";
export { formatAccount, quoteAccount, quoteAccounts } from "./descriptions.ts";
export { isSameAccount } from "./grant_rows.ts";
export { SYSTEM_DATABASE } from "./grants.ts";
export type { Origin } from "./matching.ts";
export { type Privilege, PRIVILEGES, traitsOf } from "./privileges.ts";
export {
  isInformationSchema,
  isOpenToAll,
  Rights,
  VIRTUAL_DATABASES,
  virtualDatabase,
} from "./rights.ts";
export { sha256 } from "./salted_hash.ts";
export type { DynamicPrivilege } from "./dynamic_privileges.ts";
