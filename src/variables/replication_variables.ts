/** The variables of the binary log, of GTIDs and of a source. SET has more to say on a few. */
import { ER_WRONG_VALUE_FOR_VAR } from "../errors/session.ts";
import type { Store } from "../transaction/mod.ts";
import { formatGtid } from "../values/gtid_set.ts";
import type { Value } from "../values/types.ts";
import { type Domain, integer, oneOf, orNull, SWITCH, switchOr, TEXT } from "./domains.ts";
import {
  connectionOnly,
  fact,
  global,
  only,
  option,
  perConnection,
  type Values,
  type Variable,
  type VariableTable,
} from "./variable.ts";

export const GTID_MODES: readonly string[] = ["OFF", "OFF_PERMISSIVE", "ON_PERMISSIVE", "ON"];
/** They are built in. */
export const SEMI_SYNC_PLUGINS: readonly string[] = [
  "rpl_semi_sync_source",
  "rpl_semi_sync_replica",
];

const SIZE = integer();
const MAX_UINT32 = 0xffff_ffff;
const UNLIMITED = 18_446_744_073_709_547_520n;
const SWITCH_WORD = /^(on|off|true|false|0|1|)$/i;

/** A switch, or on a command line the name that the log's files start with. */
const SWITCH_OR_NAME: Domain = {
  ...SWITCH,
  description: "ON, OFF, a name for the files",
  parse: (text) => SWITCH_WORD.test(text) ? SWITCH.parse?.(text) ?? text : text,
  accept(given, name, warn): Value {
    if (typeof given !== "string" || SWITCH_WORD.test(given)) {
      return SWITCH.accept(given, name, warn);
    }
    if (!/^[\w-]{1,200}$/.test(baseNameIn(given))) {
      throw ER_WRONG_VALUE_FOR_VAR({ name, value: given });
    }
    return given;
  },
  show: (value) => typeof value === "string" ? value : value === 0 ? "OFF" : "ON",
};

/** Without its folder and its extension. */
function baseNameIn(path: string): string {
  return path.replace(/^.*[/\\]/, "").replace(/\..*$/, "");
}

function pathOfLog(values: Values): Value {
  if (values.get("log_bin") === 0) return null;
  return `${String(values.get("datadir")).replace(/[^/]$/, "$&/")}${
    values.stored("log_bin_basename")
  }`;
}

function semiSync(
  suffix: string,
  domain: Domain,
  initial: Value,
  traits: Partial<Variable> = {},
): VariableTable {
  const oldName = `rpl_semi_sync_master_${suffix.replace("replica", "slave")}`;
  const toStore = ({ history }: Store): void => history.follower?.followSettings();
  return {
    [`rpl_semi_sync_source_${suffix}`]: global(domain, initial, {
      aliases: [oldName],
      toStore,
      ...traits,
    }),
  };
}

export const REPLICATION_VARIABLES: VariableTable = {
  log_bin: option(SWITCH_OR_NAME, 0, {
    // The files are always in the data directory.
    honours: (value) => !/[/\\]/.test(String(value)),
    write(values, value): void {
      values.store("log_bin", Number(value !== 0));
      if (typeof value === "string") values.store("log_bin_basename", baseNameIn(value));
    },
  }),
  log_bin_basename: fact(orNull(TEXT), "binlog", { read: pathOfLog }),
  log_replica_updates: option(SWITCH, 1, {
    aliases: ["log_slave_updates"],
    read: (values) => values.get("log_bin") && values.stored("log_replica_updates"),
  }),
  sql_log_bin: connectionOnly(SWITCH, 1, {
    aliases: ["sql_log_update"],
    toSettings: (settings, isOn: number) => settings.logsChanges = isOn === 1,
  }),
  binlog_format: perConnection(oneOf("MIXED", "STATEMENT", "ROW"), "ROW", {
    ...only("STATEMENT", "ROW"),
    toSettings: (settings, format: string) => settings.logsStatements = format === "STATEMENT",
  }),
  server_id: global(integer(0, MAX_UINT32), 1),
  server_uuid: option(TEXT, ""),
  max_binlog_size: global(integer(4096, 1 << 30), 1 << 30),
  binlog_row_event_max_size: option(integer(256, MAX_UINT32), 8192),
  binlog_expire_logs_seconds: global(integer(0, MAX_UINT32), 2_592_000),
  binlog_expire_logs_auto_purge: global(SWITCH, 1),
  expire_logs_days: global(SIZE, 0),

  gtid_mode: global(oneOf(...GTID_MODES), "OFF"),
  gtid_executed: fact(TEXT, "", { read: ({ history }) => String(history?.executed ?? "") }),
  gtid_purged: global(TEXT, "", { read: ({ history }) => String(history?.purged ?? "") }),
  gtid_next: connectionOnly(TEXT, "AUTOMATIC", {
    read: (_, owner) => owner?.provenance.nextText ?? "AUTOMATIC",
  }),
  gtid_owned: perConnection(TEXT, "", {
    setBy: "nobody",
    read({ history }, owner): Value {
      if (owner === undefined) return String(history?.owned ?? "");
      const { owned } = owner.provenance;
      return owned === undefined ? "" : formatGtid(owned);
    },
  }),
  session_track_gtids: perConnection(oneOf("OFF", "OWN_GTID", "ALL_GTIDS"), "OFF"),

  ...semiSync("enabled", SWITCH, 0),
  ...semiSync("timeout", SIZE, 10_000),
  ...semiSync("wait_for_replica_count", integer(1, 65_535), 1),
  ...semiSync("wait_no_replica", SWITCH, 1),
  ...semiSync("wait_point", oneOf("AFTER_SYNC", "AFTER_COMMIT"), "AFTER_SYNC", {
    ...only("AFTER_SYNC"),
    isOnlyRemembered: true,
  }),
  ...semiSync("trace_level", SIZE, 32, { isOnlyRemembered: true }),
};

/** They tune what is done in another way here, or ask for what always holds. */
export const REMEMBERED_LOG_VARIABLES: VariableTable = {
  enforce_gtid_consistency: global(switchOr("WARN"), "OFF"),
  sync_binlog: global(SIZE, 1),
  log_bin_trust_function_creators: global(SWITCH, 0),
  binlog_cache_size: global(SIZE, 32_768),
  binlog_stmt_cache_size: global(SIZE, 32_768),
  binlog_direct_non_transactional_updates: perConnection(SWITCH, 0),
  binlog_error_action: global(oneOf("IGNORE_ERROR", "ABORT_SERVER"), "ABORT_SERVER"),
  binlog_group_commit_sync_delay: global(SIZE, 0),
  binlog_group_commit_sync_no_delay_count: global(SIZE, 0),
  binlog_gtid_simple_recovery: option(SWITCH, 1),
  binlog_max_flush_queue_time: global(SIZE, 0),
  binlog_order_commits: global(SWITCH, 1),
  binlog_transaction_compression_level_zstd: perConnection(integer(1, 22), 3),
  binlog_transaction_dependency_history_size: global(SIZE, 25_000),
  gtid_executed_compression_period: global(SIZE, 0),
};

/** A log is written in one way only. */
export const UNHONOURED_LOG_VARIABLES: VariableTable = {
  binlog_row_image: perConnection(oneOf("MINIMAL", "NOBLOB", "FULL"), "FULL", only("FULL")),
  binlog_row_metadata: global(oneOf("MINIMAL", "FULL"), "FULL", only("FULL")),
  binlog_row_value_options: perConnection(TEXT, "", only("")),
  binlog_rows_query_log_events: perConnection(SWITCH, 0, only(0)),
  binlog_transaction_compression: perConnection(SWITCH, 0, only(0)),
  binlog_encryption: global(SWITCH, 0, only(0)),
  // Replicas read it to learn what the events have.
  binlog_checksum: global(oneOf("NONE", "CRC32"), "CRC32", {
    ...only("CRC32"),
    read: () => "CRC32",
  }),
  max_binlog_cache_size: global(SIZE, UNLIMITED, only(UNLIMITED)),
  max_binlog_stmt_cache_size: global(SIZE, UNLIMITED, only(UNLIMITED)),
  log_bin_index: option(orNull(TEXT), null, only(null)),
};
