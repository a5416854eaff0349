/** Variables that clients, dumps and option files set, but that have nothing to act on here. */
import { CHARSET, integer, oneOf, orNull, SWITCH, TEXT } from "./domains.ts";
import { global, only, option, perConnection, type VariableTable } from "./variable.ts";

const SIZE = integer();
const KILOBYTE = 1024;
const MEGABYTE = 1024 * KILOBYTE;
const BOOLEAN_OPERATORS = '+ -><()~*:""&|';

/** No value of these could change an answer: they tune, or concern what we do not have. */
export const REMEMBERED_VARIABLES: VariableTable = {
  // The manual's.
  big_tables: perConnection(SWITCH, 0, { aliases: ["sql_big_tables"] }),
  low_priority_updates: perConnection(SWITCH, 0, { aliases: ["sql_low_priority_updates"] }),
  read_buffer_size: perConnection(SIZE, 128 * KILOBYTE, { aliases: ["record_buffer"] }),
  join_buffer_size: perConnection(SIZE, 256 * KILOBYTE, { aliases: ["join_cache_size"] }),
  tmp_table_size: perConnection(SIZE, 16 * MEGABYTE),
  net_buffer_length: perConnection(SIZE, 16 * KILOBYTE),
  max_sort_length: perConnection(SIZE, KILOBYTE),
  table_open_cache: global(SIZE, 4000, { aliases: ["table_cache"] }),
  back_log: option(SIZE, 151),
  thread_stack: option(SIZE, MEGABYTE),

  // Tables and statements.
  unique_checks: perConnection(SWITCH, 1),
  sql_buffer_result: perConnection(SWITCH, 0),
  information_schema_stats_expiry: perConnection(SIZE, 0),
  old_alter_table: perConnection(SWITCH, 0),
  old_passwords: perConnection(integer(0, 0), 0),
  windowing_use_high_precision: perConnection(SWITCH, 1),
  concurrent_insert: global(oneOf("NEVER", "AUTO", "ALWAYS"), "AUTO"),
  delay_key_write: global(oneOf("OFF", "ON", "ALL"), "ON"),

  // Buffers and caches.
  sort_buffer_size: perConnection(SIZE, 256 * KILOBYTE),
  read_rnd_buffer_size: perConnection(SIZE, 256 * KILOBYTE),
  max_heap_table_size: perConnection(SIZE, 16 * MEGABYTE),
  bulk_insert_buffer_size: perConnection(SIZE, 8 * MEGABYTE),
  myisam_sort_buffer_size: perConnection(SIZE, 8 * MEGABYTE),
  key_buffer_size: global(SIZE, 8 * MEGABYTE),
  table_definition_cache: global(SIZE, 2000),
  key_cache_block_size: global(SIZE, KILOBYTE),
  thread_cache_size: global(SIZE, 9),
  host_cache_size: global(SIZE, 0),
  open_files_limit: option(SIZE, 5000),
  query_cache_type: perConnection(oneOf("OFF", "ON", "DEMAND"), "OFF"),
  query_cache_size: global(SIZE, 0),
  query_cache_limit: global(SIZE, MEGABYTE),

  // The optimizer.
  optimizer_search_depth: perConnection(integer(0, 62), 62),
  optimizer_prune_level: perConnection(integer(0, 2), 1),
  eq_range_index_dive_limit: perConnection(SIZE, 200),
  range_optimizer_max_mem_size: perConnection(SIZE, 8 * MEGABYTE),
  max_length_for_sort_data: perConnection(SIZE, 4 * KILOBYTE),
  max_seeks_for_key: perConnection(SIZE, 0xffff_ffff),
  profiling_history_size: perConnection(integer(0, 100), 15),

  // Connections.
  net_retry_count: perConnection(SIZE, 10),
  max_connect_errors: global(SIZE, 100),

  // InnoDB.
  innodb_strict_mode: perConnection(SWITCH, 1),
  innodb_file_per_table: global(SWITCH, 1),
  innodb_default_row_format: global(oneOf("redundant", "compact", "dynamic"), "dynamic"),
  innodb_stats_on_metadata: global(SWITCH, 0),
  innodb_stats_auto_recalc: global(SWITCH, 1),
  innodb_stats_persistent: global(SWITCH, 1),
  innodb_fast_shutdown: global(integer(0, 2), 1),
  innodb_io_capacity: global(SIZE, 200),
  innodb_thread_concurrency: global(SIZE, 0),
  innodb_log_buffer_size: global(SIZE, 16 * MEGABYTE),
  innodb_redo_log_capacity: global(SIZE, 100 * MEGABYTE),
  innodb_log_file_size: option(SIZE, 256 * MEGABYTE),
  innodb_log_files_in_group: option(SIZE, 1),
  innodb_page_size: option(SIZE, 16 * KILOBYTE),
  innodb_buffer_pool_instances: option(SIZE, 1),
  innodb_flush_method: option(TEXT, "fsync"),
  innodb_doublewrite: option(SWITCH, 0),
};

/** Some values of these would matter. The server goes on as with the default, and says so. */
export const UNHONOURED_VARIABLES: VariableTable = {
  default_table_encryption: perConnection(SWITCH, 0, only(0)),
  character_set_filesystem: perConnection(CHARSET, "binary", only("binary", "utf8mb4", "utf8mb3")),
  show_create_table_verbosity: perConnection(SWITCH, 0, only(0)),
  updatable_views_with_limit: perConnection(oneOf("NO", "YES"), "YES", only("YES")),
  ft_boolean_syntax: global(TEXT, BOOLEAN_OPERATORS, only(BOOLEAN_OPERATORS)),
  innodb_autoinc_lock_mode: option(integer(0, 2), 2, only(2)),
  innodb_table_locks: perConnection(SWITCH, 1, only(1)),
  tmpdir: option(TEXT, "", only("")),
  optimizer_trace: perConnection(TEXT, "enabled=off,one_line=off", {
    honours: (flags) => !/enabled=on/i.test(String(flags)),
  }),
  profiling: perConnection(SWITCH, 0, only(0)),
  ssl_cipher: option(orNull(TEXT), null, only(null, "")),
  tls_version: option(TEXT, "TLSv1.2,TLSv1.3", {
    honours: (list) => /1\.2/.test(String(list)) && /1\.3/.test(String(list)),
  }),
};
