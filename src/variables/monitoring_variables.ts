/** The variables of the slow log, the general log and `performance_schema`. */
import { ER_WRONG_VALUE_FOR_VAR } from "../errors/session.ts";
import { HISTORY_LENGTH } from "../metrics/meter.ts";
import { LONGEST_KEPT_SQL } from "../metrics/statement_event.ts";
import { MAX_DIGEST_LENGTH } from "../sql/digest.ts";
import type { Value } from "../values/types.ts";
import { type Domain, integer, LOG_OUTPUTS, SWITCH, TEXT } from "./domains.ts";
import { global, option, perConnection, type Variable, type VariableTable } from "./variable.ts";

/** SET GLOBAL must be no way to write into just any file, such as a table's or the redo log's. */
function isLogName(path: Value): boolean {
  return /^[^#]*\.log$/.test(String(path));
}

/** As an option, -1 leaves the size to the server. */
function sized(usual: number, most?: number): Domain {
  const domain = integer(0, most);
  return { ...domain, parse: (text) => text === "-1" ? usual : domain.parse?.(text) ?? text };
}

function fixedAt(size: number): Variable {
  return option(sized(size), size, { honours: (value) => value === size });
}

export const MONITORING_VARIABLES: VariableTable = {
  log_output: global(LOG_OUTPUTS, "FILE", { forgivesOptions: true }),
  general_log: global(SWITCH, 0, {
    toSettings: (settings, isOn: number) => settings.keepsGeneralLog = isOn === 1,
  }),
  general_log_file: global(TEXT, "general.log", {
    checkGlobal(values, path): void {
      if (isLogName(path) || path === values.get("general_log_file")) return;
      throw ER_WRONG_VALUE_FOR_VAR({ name: "general_log_file", value: String(path) });
    },
  }),
  slow_query_log: global(SWITCH, 0, {
    toSettings: (settings, isOn: number) => settings.keepsSlowLog = isOn === 1,
  }),
  slow_query_log_file: global(TEXT, "slow.log", { honours: isLogName }),
  min_examined_row_limit: perConnection(integer(), 0),
  log_queries_not_using_indexes: global(SWITCH, 0),
  log_throttle_queries_not_using_indexes: global(integer(0, 0xffff_ffff), 0),
  log_slow_admin_statements: global(SWITCH, 0),
  log_slow_extra: global(SWITCH, 0),
  innodb_print_all_deadlocks: global(SWITCH, 0),

  performance_schema: option(SWITCH, 1),
  performance_schema_digests_size: option(sized(10_000, 1 << 20), 10_000),
  performance_schema_events_statements_history_size: fixedAt(HISTORY_LENGTH),
  performance_schema_max_sql_text_length: fixedAt(LONGEST_KEPT_SQL),
  performance_schema_max_digest_length: fixedAt(MAX_DIGEST_LENGTH),
};
