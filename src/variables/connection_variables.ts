/** The variables that change what a connection's statements do. */
import { assert } from "@std/assert";
import { ENGLISH, findLanguage } from "../errors/language.ts";
import { ER_SP_CANT_SET_AUTOCOMMIT } from "../errors/session.ts";
import { ER_VARIABLE_NOT_SETTABLE_IN_TRANSACTION } from "../errors/xa.ts";
import type { IsolationLevelName } from "../sql/mod.ts";
import type { Isolation } from "../transaction/mod.ts";
import { dialectOf, inDialect } from "../values/dialect.ts";
import { MAX_UNSIGNED } from "../values/exact.ts";
import { DEFAULT_SQL_MODE, formatSqlMode, parseSqlMode } from "../values/sql_mode.ts";
import { findTimeZone, LAST_TIMESTAMP_SECOND } from "../values/temporal/mod.ts";
import { defaultCollationOf, getCollation } from "../values/text/mod.ts";
import { DEFAULT_COLLATION, type Exact, type Value } from "../values/types.ts";
import {
  CHARSET,
  CLIENT_CHARSET,
  COLLATION,
  type Domain,
  FLAG_LIST,
  integer,
  LANGUAGE,
  LOCALE,
  oneOf,
  orNull,
  seconds,
  SQL_MODE,
  SWITCH,
  TEXT,
  TIME_ZONE,
} from "./domains.ts";
import { flagsTurnedOff, mergeOptimizerFlags } from "./optimizer_switch.ts";
import type { Settings } from "./settings.ts";
import {
  connectionOnly,
  type Owner,
  perConnection,
  type Values,
  type Variable,
  type VariableTable,
} from "./variable.ts";

export const ISOLATION_LEVELS: Readonly<Record<IsolationLevelName, Isolation>> = {
  "READ-UNCOMMITTED": "read uncommitted",
  "READ-COMMITTED": "read committed",
  "REPEATABLE-READ": "repeatable read",
  "SERIALIZABLE": "serializable",
};

const YEAR = 31_536_000;
const MAX_UINT32 = 0xffff_ffff;
const ENCRYPTION_MODES = ["ecb", "cbc", "cfb1", "cfb8", "cfb128", "ofb"].flatMap((chaining) =>
  [128, 192, 256].map((bits) => `aes-${bits}-${chaining}`)
);

type SettingOf<Type> = {
  [Key in keyof Settings]: Type extends Settings[Key] ? Key : never;
}[keyof Settings];

function flag(key: SettingOf<boolean>, initial: 0 | 1, traits: Partial<Variable> = {}): Variable {
  return perConnection(SWITCH, initial, {
    toSettings: (settings, value: number) => settings[key] = value === 1,
    ...traits,
  });
}

function amount(
  key: SettingOf<number>,
  domain: Domain,
  initial: Exact,
  traits: Partial<Variable> = {},
): Variable {
  return perConnection(domain, initial, {
    toSettings: (settings, value: Exact) => settings[key] = toLimit(value),
    ...traits,
  });
}

function toLimit(value: Value): number {
  return typeof value === "number" ? value : Infinity;
}

function named(key: SettingOf<string>, domain: Domain, initial: string): Variable {
  return perConnection(domain, initial, {
    toSettings: (settings, value: string) => settings[key] = value,
  });
}

function counter(key: "insertId" | "lastInsertId", aliases?: readonly string[]): Variable {
  return connectionOnly(integer(), 0, {
    aliases,
    read: (_values, owner) => owner?.counters[key] ?? 0,
    write(_values, id, owner): void {
      if (owner !== undefined) owner.counters[key] = id as Exact;
    },
  });
}

/** A character set that is another way to see a collation. */
function charsetOf(collationVariable: string): Variable {
  return perConnection(CHARSET, "utf8mb4", {
    read: (values, owner) =>
      getCollation(String(values.get(collationVariable, owner))).charset.name,
    write: (values, charset) =>
      values.set(collationVariable, defaultCollationOf(charset as string, values.settings)),
  });
}

function applyJoinLimit(settings: Settings, _value: Value, values: Values): void {
  const isLimited = values.get("sql_big_selects") === 0;
  settings.maxJoinSize = isLimited ? toLimit(values.get("max_join_size")) : Infinity;
}

function databaseCollation(values: Values, owner: Owner | undefined): Value {
  const assigned = values.stored("collation_database");
  if (assigned !== null) return assigned;
  const database = owner?.database && owner.instance.catalog.findDatabase(owner.database);
  return database ? database.collation : values.get("collation_server");
}

export const CONNECTION_VARIABLES: VariableTable = {
  sql_mode: perConnection(SQL_MODE, formatSqlMode(DEFAULT_SQL_MODE), {
    toSettings(settings, list: string): void {
      settings.sqlMode = inDialect(parseSqlMode(list) as number, dialectOf(settings.sqlMode));
    },
  }),
  time_zone: perConnection(TIME_ZONE, "SYSTEM", {
    aliases: ["default_time_zone"],
    toSettings(settings, name: string): void {
      const zone = findTimeZone(name);
      assert(zone !== undefined, "The domain has accepted an unknown time zone");
      settings.timeZone = zone;
    },
  }),
  lc_messages: perConnection(LANGUAGE, "en_US", {
    toSettings: (settings, value: string) => settings.language = findLanguage(value) ?? ENGLISH,
  }),
  lc_time_names: perConnection(LOCALE, "en_US"),
  block_encryption_mode: perConnection(oneOf(...ENCRYPTION_MODES), "aes-128-ecb"),

  character_set_client: named("characterSetClient", CLIENT_CHARSET, "utf8mb4"),
  character_set_results: named("characterSetResults", orNull(CHARSET), "utf8mb4"),
  character_set_connection: charsetOf("collation_connection"),
  character_set_database: charsetOf("collation_database"),
  character_set_server: charsetOf("collation_server"),
  collation_connection: named("collationConnection", COLLATION, DEFAULT_COLLATION),
  collation_database: perConnection(COLLATION, null, { read: databaseCollation }),
  collation_server: named("collationServer", COLLATION, DEFAULT_COLLATION),
  default_collation_for_utf8mb4: named("utf8mb4Collation", COLLATION, DEFAULT_COLLATION),

  autocommit: flag("autocommit", 1, {
    check({ nesting }): void {
      if (nesting > 0) throw ER_SP_CANT_SET_AUTOCOMMIT();
    },
  }),
  transaction_isolation: perConnection(oneOf(...Object.keys(ISOLATION_LEVELS)), "REPEATABLE-READ", {
    aliases: ["tx_isolation"],
    toSettings: (settings, name: IsolationLevelName) => settings.isolation = ISOLATION_LEVELS[name],
    toSession({ transaction }): void {
      if (!transaction.isInTransaction) transaction.nextIsolation = undefined;
    },
  }),
  transaction_read_only: flag("transactionReadOnly", 0, {
    aliases: ["tx_read_only"],
    toSession({ transaction }): void {
      if (!transaction.isInTransaction) transaction.nextReadOnly = undefined;
    },
  }),
  completion_type: perConnection(oneOf("NO_CHAIN", "CHAIN", "RELEASE"), "NO_CHAIN"),
  xa_detach_on_prepare: perConnection(SWITCH, 1, {
    check({ transaction }): void {
      if (!transaction.isInTransaction) return;
      throw ER_VARIABLE_NOT_SETTABLE_IN_TRANSACTION({ name: "xa_detach_on_prepare" });
    },
  }),
  in_transaction: connectionOnly(integer(0, 1), 0, {
    setBy: "nobody",
    read: (_values, owner) => Number(owner?.transaction.isInTransaction ?? false),
  }),
  innodb_lock_wait_timeout: perConnection(integer(0, 1 << 30), 50, {
    toSession: (owner, value: number) => owner.transaction.locks.lockWaitSeconds = value,
  }),
  lock_wait_timeout: perConnection(integer(0, YEAR), YEAR, {
    toSession: (owner, value: number) => owner.transaction.locks.tableLockWaitSeconds = value,
  }),

  default_storage_engine: perConnection(TEXT, "InnoDB", { aliases: ["storage_engine"] }),
  default_tmp_storage_engine: perConnection(TEXT, "InnoDB"),
  innodb_ft_enable_stopword: perConnection(SWITCH, 1),
  sql_generate_invisible_primary_key: perConnection(SWITCH, 0),
  show_gipk_in_create_table_and_information_schema: perConnection(SWITCH, 1),
  histogram_generation_max_mem_size: perConnection(
    integer(1_000_000, Number.MAX_SAFE_INTEGER),
    20_000_000,
  ),
  explicit_defaults_for_timestamp: perConnection(SWITCH, 1),
  sql_require_primary_key: perConnection(SWITCH, 0),
  restrict_fk_on_non_standard_key: perConnection(SWITCH, 0),
  foreign_key_checks: flag("foreignKeyChecks", 1),
  auto_increment_increment: amount("autoIncrementIncrement", integer(1, 65535), 1),
  auto_increment_offset: amount("autoIncrementOffset", integer(1, 65535), 1),
  insert_id: counter("insertId"),
  last_insert_id: counter("lastInsertId", ["identity"]),
  timestamp: connectionOnly(seconds(LAST_TIMESTAMP_SECOND), 0, {
    read: ({ settings }, owner) => settings.fixedClock / 1e6 || (owner?.startedAt ?? 0) / 1000,
    toSettings: (settings, time: number) => settings.fixedClock = Math.round(time * 1e6),
  }),

  sql_select_limit: amount("selectLimit", integer(), MAX_UNSIGNED),
  sql_big_selects: perConnection(SWITCH, 1, { toSettings: applyJoinLimit }),
  max_join_size: perConnection(integer(1), MAX_UNSIGNED, {
    aliases: ["sql_max_join_size"],
    write(values, size): void {
      values.store("max_join_size", size);
      values.set("sql_big_selects", Number(size === MAX_UNSIGNED));
    },
  }),
  sql_safe_updates: flag("safeUpdates", 0),
  sql_auto_is_null: flag("autoIsNull", 0),
  sql_quote_show_create: perConnection(SWITCH, 1),
  sql_log_off: perConnection(SWITCH, 0, {
    check({ rights }): void {
      if (!rights.has("PROCESS")) {
        rights.demand("SYSTEM_VARIABLES_ADMIN", "SESSION_VARIABLES_ADMIN");
      }
    },
  }),
  div_precision_increment: amount("divisionScaleIncrement", integer(0, 30), 4),
  default_week_format: perConnection(integer(0, 7), 0),
  group_concat_max_len: perConnection(integer(4), 1024),

  max_execution_time: amount("maxExecutionTime", integer(0, MAX_UINT32), 0),
  long_query_time: perConnection(seconds(YEAR), 10, {
    toSettings: (settings, value: number) => settings.slowSeconds = value,
  }),
  max_statement_time: perConnection(seconds(YEAR / 12), 0, {
    read: (values) => values.settings.maxExecutionTime / 1000,
    write: (values, time) => values.set("max_execution_time", Math.ceil(time as number * 1000)),
  }),
  max_allowed_packet: amount("maxAllowedPacket", integer(1024, 1 << 30), 64 << 20, {
    setBy: "global",
  }),
  cte_max_recursion_depth: amount("maxRecursionDepth", integer(0, MAX_UINT32), 1000, {
    aliases: ["max_recursive_iterations"],
  }),
  max_sp_recursion_depth: perConnection(integer(0, 255), 0),
  working_memory: amount("workingMemory", integer(16 << 10, 1 << 30), 64 << 20, {
    aliases: ["sort_buffer"],
  }),
  explain_format: perConnection(
    oneOf("TRADITIONAL", "TRADITIONAL_STRICT", "TREE", "JSON"),
    "TRADITIONAL",
  ),
  explain_json_format_version: perConnection(integer(1, 2), 1),
  optimizer_switch: perConnection(FLAG_LIST, mergeOptimizerFlags("", "default"), {
    write(values, changes): void {
      const flags = mergeOptimizerFlags(String(values.get("optimizer_switch")), changes as string);
      values.store("optimizer_switch", flags);
    },
    toSettings(settings, flags: string): void {
      settings.optimizerFlagsOff = flagsTurnedOff(flags);
    },
  }),
  print_identified_with_as_hex: perConnection(SWITCH, 0),
  session_track_state_change: perConnection(SWITCH, 0),
  session_track_transaction_info: perConnection(oneOf("OFF", "STATE", "CHARACTERISTICS"), "OFF"),
  session_track_schema: perConnection(SWITCH, 1),
  session_track_system_variables: perConnection(
    TEXT,
    "time_zone,autocommit,character_set_client,character_set_results,character_set_connection",
  ),
  wait_timeout: perConnection(integer(1, YEAR), 28800),
  interactive_timeout: perConnection(integer(1, YEAR), 28800),
  net_read_timeout: perConnection(integer(1, YEAR), 30),
  net_write_timeout: perConnection(integer(1, YEAR), 60),

  sql_warnings: perConnection(SWITCH, 0),
  sql_notes: flag("keepsNotes", 1),
  max_error_count: amount("maxConditions", integer(0, 65535), 1024),
  max_points_in_geometry: perConnection(integer(3, 2 ** 20), 65_536),
  warning_count: connectionOnly(integer(), 0, {
    setBy: "nobody",
    read: (_values, owner) => owner?.diagnostics.previousCount ?? 0,
  }),
  error_count: connectionOnly(integer(), 0, {
    setBy: "nobody",
    read: (_values, owner) => owner?.diagnostics.previousErrorCount ?? 0,
  }),
  pseudo_thread_id: connectionOnly(integer(), 0, {
    read: (values, owner) => values.stored("pseudo_thread_id") || (owner?.connectionId ?? 0),
  }),
};
