/** The variables about roles, partial revokes, proxies and passwords. */
import { formatAccount } from "../access/mod.ts";
import { parseRoleList } from "../access/roles.ts";
import { ER_SPECIFIC_ACCESS_DENIED_ERROR } from "../errors/access.ts";
import { ER_PARTIAL_REVOKES_EXIST } from "../errors/accounts.ts";
import type { Value } from "../values/types.ts";
import { integer, orNull, SWITCH, TEXT } from "./domains.ts";
import { connectionOnly, global, option, perConnection, type VariableTable } from "./variable.ts";

const COUNT = integer(0, 0xffff_ffff);

/** On MySQL not every account may set its own value of these. */
export const RESTRICTED_VARIABLES: ReadonlySet<string> = new Set(
  `
  binlog_direct_non_transactional_updates binlog_format binlog_row_image binlog_row_value_options
  binlog_rows_query_log_events binlog_transaction_compression bulk_insert_buffer_size
  character_set_database character_set_filesystem gtid_next histogram_generation_max_mem_size
  immediate_server_version innodb_strict_mode internal_tmp_mem_storage_engine low_priority_updates
  max_error_count min_examined_row_limit original_commit_timestamp original_server_version
  preload_buffer_size pseudo_replica_mode pseudo_thread_id sql_generate_invisible_primary_key
  sql_log_bin sql_log_off sql_require_primary_key xa_detach_on_prepare
`.trim().split(/\s+/),
);

export const ACCOUNT_VARIABLES: VariableTable = {
  mandatory_roles: global(TEXT, "", {
    checkGlobal(_values, _list, { rights }): void {
      if (rights.allows("ROLE_ADMIN")) return;
      const privilege = "SYSTEM_VARIABLES_ADMIN or SUPER privileges, as well as the ROLE_ADMIN";
      throw ER_SPECIFIC_ACCESS_DENIED_ERROR({ privilege });
    },
    toAccess: (access, list: string) =>
      access.changePolicy({ mandatoryRoles: parseRoleList(list) }),
  }),
  activate_all_roles_on_login: global(SWITCH, 0, {
    toAccess: (access, isOn: number) => access.changePolicy({ activatesAllRoles: isOn === 1 }),
  }),
  partial_revokes: global(SWITCH, 0, {
    checkGlobal(_values, isOn, { instance }): void {
      if (isOn === 0 && instance.access.hasRestrictions) throw ER_PARTIAL_REVOKES_EXIST();
    },
    toAccess: (access, isOn: number) => access.changePolicy({ hasPartialRevokes: isOn === 1 }),
  }),
  automatic_sp_privileges: global(SWITCH, 1),

  check_proxy_users: global(SWITCH, 0),
  mysql_native_password_proxy_users: global(SWITCH, 0),
  proxy_user: connectionOnly(orNull(TEXT), null, {
    setBy: "nobody",
    read(_, owner): Value {
      const proxy = owner?.rights.holder.proxy;
      return proxy === undefined ? null : formatAccount(proxy);
    },
  }),
  // Only a method of authentication that we lack would set it.
  external_user: connectionOnly(orNull(TEXT), null, { setBy: "nobody" }),

  default_password_lifetime: global(integer(0, 0xffff), 0),
  disconnect_on_expired_password: option(SWITCH, 1),
  generated_random_password_length: perConnection(integer(5, 255), 20),
  password_history: global(COUNT, 0),
  password_reuse_interval: global(COUNT, 0),
  password_require_current: global(SWITCH, 0),
  ssl_ca: option(orNull(TEXT), null),
};
