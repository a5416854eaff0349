/** The privileges that have a name and no column. They are granted only on `*.*`. */
import { ALL_AT, BIT_OF, type Privilege, type PrivilegeSet } from "./privileges.ts";

/** In the order of SHOW GRANTS. Each has the older privileges that do as well. */
const ALTERNATIVES = {
  ALLOW_NONEXISTENT_DEFINER: ["SUPER"],
  APPLICATION_PASSWORD_ADMIN: ["CREATE USER"],
  AUDIT_ABORT_EXEMPT: [],
  AUDIT_ADMIN: ["SUPER"],
  AUTHENTICATION_POLICY_ADMIN: [],
  BACKUP_ADMIN: [],
  BINLOG_ADMIN: ["SUPER"],
  BINLOG_ENCRYPTION_ADMIN: ["SUPER"],
  CLONE_ADMIN: [],
  CONNECTION_ADMIN: ["SUPER"],
  ENCRYPTION_KEY_ADMIN: ["SUPER"],
  FIREWALL_EXEMPT: [],
  FLUSH_OPTIMIZER_COSTS: ["RELOAD"],
  FLUSH_PRIVILEGES: ["RELOAD"],
  FLUSH_STATUS: ["RELOAD"],
  FLUSH_TABLES: ["RELOAD"],
  FLUSH_USER_RESOURCES: ["RELOAD"],
  GROUP_REPLICATION_ADMIN: ["SUPER"],
  GROUP_REPLICATION_STREAM: [],
  INNODB_REDO_LOG_ARCHIVE: [],
  INNODB_REDO_LOG_ENABLE: [],
  OPTIMIZE_LOCAL_TABLE: [],
  PASSWORDLESS_USER_ADMIN: [],
  PERSIST_RO_VARIABLES_ADMIN: [],
  REPLICATION_APPLIER: [],
  REPLICATION_SLAVE_ADMIN: ["SUPER"],
  RESOURCE_GROUP_ADMIN: [],
  RESOURCE_GROUP_USER: [],
  ROLE_ADMIN: ["SUPER"],
  SENSITIVE_VARIABLES_OBSERVER: [],
  SERVICE_CONNECTION_ADMIN: [],
  SESSION_VARIABLES_ADMIN: ["SUPER"],
  SET_ANY_DEFINER: ["SUPER"],
  SHOW_ROUTINE: ["SELECT"],
  SYSTEM_USER: [],
  SYSTEM_VARIABLES_ADMIN: ["SUPER"],
  TABLE_ENCRYPTION_ADMIN: [],
  TELEMETRY_LOG_ADMIN: [],
  TRANSACTION_GTID_TAG: [],
  XA_RECOVER_ADMIN: [],
} as const satisfies Record<string, readonly Privilege[]>;

export type DynamicPrivilege = keyof typeof ALTERNATIVES;

export const DYNAMIC_PRIVILEGES = Object.keys(ALTERNATIVES) as readonly DynamicPrivilege[];

export function isDynamicPrivilege(name: string): name is DynamicPrivilege {
  return Object.hasOwn(ALTERNATIVES, name);
}

/** The older privileges that allow all that this one does. */
export function alternativesTo(privilege: DynamicPrivilege): readonly Privilege[] {
  return ALTERNATIVES[privilege];
}

/**
 * What an account has that is older than the dynamic privileges. It keeps all that it could do: a
 * superuser everything, and a manager of accounts or connections its power over every other.
 */
export function dynamicImpliedBy(privileges: PrivilegeSet): readonly DynamicPrivilege[] {
  if ((privileges | BIT_OF["GRANT OPTION"]) === ALL_AT.global) return DYNAMIC_PRIVILEGES;
  return privileges & (BIT_OF.SUPER | BIT_OF["CREATE USER"]) ? ["SYSTEM_USER"] : [];
}
