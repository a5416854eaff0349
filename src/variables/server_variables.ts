/** The variables that belong to the server as a whole, and the facts that clients ask about it. */
import project from "../../deno.json" with { type: "json" };
import { ER_OPTION_PREVENTS_STATEMENT, ER_WRONG_VALUE_FOR_VAR } from "../errors/session.ts";
import { hostName, OPERATING_SYSTEM, PROCESSOR } from "../host/environment.ts";
import {
  allows,
  COMPATIBLE_VERSIONS,
  type Dialect,
  DIALECTS,
  inDialect,
} from "../values/dialect.ts";
import { DEFAULT_TOKEN_SIZE } from "../values/fulltext/parsers.ts";
import { hostZone } from "../values/temporal/zones.ts";
import { ERROR_CODES, integer, oneOf, orNull, SWITCH, TEXT } from "./domains.ts";
import { fact, global, option, type VariableTable } from "./variable.ts";

/** Tells our version from MySQL's, also at the head of a binary log. */
export const OWN_VERSION_MARK = "-vaquita-";

export function serverVersion(dialect: Dialect): string {
  return `${COMPATIBLE_VERSIONS[dialect].text}${OWN_VERSION_MARK}${project.version}`;
}

const AVAILABILITY = oneOf("YES", "NO", "DISABLED");
/** A login has one factor, so the places of the other two are empty. */
const ONE_FACTOR_POLICIES = ["caching_sha2_password", "mysql_native_password"]
  .flatMap((plugin) => [plugin, `*:${plugin}`]).concat("*")
  .flatMap((first) => [first, `${first},`, `${first},,`]);
const PATH = orNull(TEXT);

export const SERVER_VARIABLES: VariableTable = {
  innodb_buffer_pool_size: option(integer(1 << 20, 2 ** 40), 1 << 30, { aliases: ["key_buffer"] }),
  innodb_flush_log_at_trx_commit: global(integer(0, 2), 1, {
    toStore: (store, mode: 0 | 1 | 2) => store.flushLogAtCommit = mode,
  }),
  max_connections: global(integer(1, 100_000), 151),
  max_user_connections: global(integer(0, 100_000), 0),
  max_prepared_stmt_count: global(integer(0, 4 << 20), 16382),
  connect_timeout: global(integer(1, 31_536_000), 10),
  regexp_time_limit: global(integer(0, 0x7fff_ffff), 32),
  regexp_stack_limit: global(integer(0, 0x7fff_ffff), 32_000_000),
  init_connect: global(TEXT, ""),
  local_infile: global(SWITCH, 1),
  require_secure_transport: global(SWITCH, 0),
  read_only: global(SWITCH, 0, {
    write(values, isOn): void {
      values.store("read_only", isOn);
      if (isOn === 0) values.store("super_read_only", 0);
    },
  }),
  super_read_only: global(SWITCH, 0, {
    write(values, isOn): void {
      values.store("super_read_only", isOn);
      if (isOn === 1) values.store("read_only", 1);
    },
  }),
  event_scheduler: global(oneOf("OFF", "ON", "DISABLED"), "ON", {
    checkGlobal(values, value): void {
      if (value === "DISABLED") throw ER_WRONG_VALUE_FOR_VAR({ name: "event_scheduler", value });
      if (values.get("event_scheduler") !== "DISABLED") return;
      const option = "--event-scheduler=DISABLED or --skip-grant-tables";
      throw ER_OPTION_PREVENTS_STATEMENT({ option });
    },
  }),

  log_error: option(TEXT, "stderr"),
  log_error_verbosity: global(integer(1, 3), 2),
  log_error_suppression_list: global(ERROR_CODES, ""),
  log_timestamps: global(oneOf("UTC", "SYSTEM"), "UTC"),

  dialect: option(oneOf(...DIALECTS), "vaquita", {
    toSettings: (settings, name: Dialect) => settings.sqlMode = inDialect(settings.sqlMode, name),
    toAccess(access, name: Dialect): void {
      const definersOwnRoutines = allows(inDialect(0, name), "own routines without a grant");
      access.changePolicy({ definersOwnRoutines });
    },
  }),
  bind_address: option(TEXT, "127.0.0.1"),
  port: option(integer(0, 65535), 3306),
  socket: option(TEXT, ""),
  datadir: option(TEXT, ""),
  pid_file: option(TEXT, ""),
  init_file: option(PATH, null),
  persisted_globals_load: option(SWITCH, 1),
  character_set_client_handshake: option(SWITCH, 1),
  secure_file_priv: option({ ...PATH, parse: (text) => /^null$/i.test(text) ? null : text }, null),
  skip_name_resolve: option(SWITCH, 0),
  skip_networking: option(SWITCH, 0),
  ssl_cert: option(PATH, null),
  ssl_key: option(PATH, null),
  have_ssl: option(AVAILABILITY, "DISABLED", { aliases: ["have_openssl"] }),
  auto_generate_certs: option(SWITCH, 1),
  authentication_policy: global(oneOf("", ...ONE_FACTOR_POLICIES), ""),
  default_authentication_plugin: option(
    oneOf("mysql_native_password", "caching_sha2_password"),
    "mysql_native_password",
  ),

  version: fact(TEXT, serverVersion("vaquita")),
  version_comment: fact(TEXT, "Vaquita"),
  version_compile_machine: fact(TEXT, PROCESSOR),
  version_compile_os: fact(TEXT, OPERATING_SYSTEM.replace(/^./, (first) => first.toUpperCase())),
  innodb_version: fact(TEXT, COMPATIBLE_VERSIONS.vaquita.text),
  protocol_version: fact(integer(), 10),
  license: fact(TEXT, "MIT"),
  hostname: fact(TEXT, "", { read: hostName }),
  system_time_zone: fact(TEXT, "", { read: () => hostZone().identifier }),
  basedir: fact(TEXT, ""),
  plugin_dir: fact(TEXT, ""),
  character_sets_dir: fact(TEXT, ""),
  character_set_system: fact(TEXT, "utf8mb3"),
  lower_case_table_names: option(orNull(integer(0, 2)), null),
  lower_case_file_system: fact(SWITCH, 0),
  thread_handling: fact(TEXT, "no-threads"),
  disabled_storage_engines: fact(TEXT, ""),
  protocol_compression_algorithms: fact(TEXT, "zlib,zstd,uncompressed"),
  caching_sha2_password_digest_rounds: fact(integer(), 5000),
  caching_sha2_password_private_key_path: fact(TEXT, "private_key.pem"),
  caching_sha2_password_public_key_path: fact(TEXT, "public_key.pem"),
  have_compress: fact(AVAILABILITY, "YES"),
  have_geometry: fact(AVAILABILITY, "YES"),
  have_statement_timeout: fact(AVAILABILITY, "YES"),
  have_dynamic_loading: fact(AVAILABILITY, "NO"),
  have_profiling: fact(AVAILABILITY, "NO"),
  have_query_cache: fact(AVAILABILITY, "NO"),
  have_rtree_keys: fact(AVAILABILITY, "NO"),
  have_symlink: fact(AVAILABILITY, "DISABLED"),
  innodb_read_only: fact(SWITCH, 0),
  innodb_large_prefix: fact(SWITCH, 1),
  innodb_rollback_on_timeout: fact(SWITCH, 0),
  innodb_deadlock_detect: fact(SWITCH, 1),
  ngram_token_size: option(integer(1, 10), DEFAULT_TOKEN_SIZE),
  innodb_ft_min_token_size: fact(integer(), 3, { aliases: ["ft_min_word_len"] }),
  innodb_ft_max_token_size: fact(integer(), 84, { aliases: ["ft_max_word_len"] }),
};
