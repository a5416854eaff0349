/**
 * The options of MySQL's and MariaDB's servers that are neither flags nor settable variables here.
 * A name that is in none of these lists is taken for misspelt.
 *
 * @module
 */

/** They tune, place or report on parts that we do not have, so no value can change an answer. */
const HARMLESS = `
  allow_suspicious_udfs archive basedir blackhole caching_sha2_password_auto_generate_rsa_keys
  character_sets_dir connection_memory_chunk_size console core_file create_admin_listener_thread
  delayed_insert_limit delayed_insert_timeout delayed_queue_size end_markers_in_json exit_info
  external_locking flush flush_time gdb global_connection_memory_tracking
  group_replication_consistency host_cache innodb internal_tmp_mem_storage_engine
  keep_files_on_create key_cache_age_threshold key_cache_division_limit large_pages
  lc_messages_dir log_isam log_short_format log_slow_replica_statements log_slow_slave_statements
  log_statements_unsafe_for_binlog log_tc log_tc_size master_verify_checksum max_delayed_threads
  max_digest_length max_relay_log_size max_write_lock_count memlock myisam_block_size
  myisam_data_pointer_size myisam_max_sort_file_size myisam_mmap_size myisam_recover_options
  myisam_stats_method myisam_use_mmap optimizer_max_subgraph_pairs optimizer_trace_features
  optimizer_trace_limit optimizer_trace_max_mem_size optimizer_trace_offset
  persist_sensitive_variables_in_plaintext plugin_dir port_open_timeout preload_buffer_size
  query_alloc_block_size query_prealloc_size range_alloc_block_size relay_log relay_log_index
  relay_log_purge relay_log_recovery replication_optimize_for_static_plugin_config
  replication_sender_observe_commit_only rpl_read_size rpl_stop_replica_timeout
  rpl_stop_slave_timeout schema_definition_cache secondary_engine_cost_threshold
  select_into_buffer_size select_into_disk_sync_delay set_operations_buffer_size
  sha256_password_auto_generate_rsa_keys sha256_password_private_key_path
  sha256_password_proxy_users sha256_password_public_key_path show_replica_auth_info
  show_slave_auth_info slow_launch_time source_verify_checksum ssl_session_cache_mode
  ssl_session_cache_timeout stack_trace stored_program_cache stored_program_definition_cache
  super_large_pages symbolic_links sync_master_info sync_relay_log sync_relay_log_info
  sync_source_info table_encryption_privilege_check table_open_cache_instances
  tablespace_definition_cache temptable_max_mmap temptable_max_ram temptable_use_mmap
  thread_handling transaction_alloc_block_size transaction_prealloc_size upgrade
  validate_user_plugins verbose

  innodb_adaptive_flushing innodb_adaptive_flushing_lwm innodb_adaptive_hash_index
  innodb_adaptive_hash_index_parts innodb_adaptive_max_sleep_delay innodb_autoextend_increment
  innodb_buffer_pool_chunk_size innodb_buffer_pool_dump_at_shutdown innodb_buffer_pool_dump_now
  innodb_buffer_pool_dump_pct innodb_buffer_pool_filename innodb_buffer_pool_in_core_file
  innodb_buffer_pool_load_abort innodb_buffer_pool_load_at_startup innodb_buffer_pool_load_now
  innodb_change_buffer_max_size innodb_change_buffering innodb_checksum_algorithm
  innodb_cmp_per_index_enabled innodb_commit_concurrency innodb_compression_failure_threshold_pct
  innodb_compression_level innodb_compression_pad_pct_max innodb_concurrency_tickets
  innodb_data_file_path innodb_data_home_dir innodb_ddl_buffer_size innodb_ddl_threads
  innodb_dedicated_server innodb_directories innodb_disable_sort_file_cache
  innodb_doublewrite_batch_size innodb_doublewrite_dir innodb_doublewrite_files
  innodb_doublewrite_pages innodb_extend_and_initialize innodb_fill_factor
  innodb_flush_log_at_timeout innodb_flush_neighbors innodb_flush_sync innodb_flushing_avg_loops
  innodb_fsync_threshold innodb_ft_aux_table innodb_ft_cache_size innodb_ft_enable_diag_print
  innodb_ft_num_word_optimize innodb_ft_result_cache_limit innodb_ft_sort_pll_degree
  innodb_ft_total_cache_size innodb_idle_flush_pct innodb_io_capacity_max innodb_log_checksums
  innodb_log_compressed_pages innodb_log_group_home_dir
  innodb_log_spin_cpu_abs_lwm innodb_log_spin_cpu_pct_hwm innodb_log_wait_for_flush_spin_hwm
  innodb_log_write_ahead_size innodb_log_writer_threads innodb_lru_scan_depth
  innodb_max_dirty_pages_pct innodb_max_dirty_pages_pct_lwm innodb_max_purge_lag
  innodb_max_purge_lag_delay innodb_max_undo_log_size innodb_monitor_disable innodb_monitor_enable
  innodb_monitor_reset innodb_monitor_reset_all innodb_numa_interleave innodb_old_blocks_pct
  innodb_old_blocks_time innodb_online_alter_log_max_size innodb_open_files
  innodb_optimize_fulltext_only innodb_page_cleaners innodb_parallel_read_threads
  innodb_print_ddl_logs innodb_purge_batch_size innodb_purge_rseg_truncate_frequency
  innodb_purge_threads innodb_random_read_ahead innodb_read_ahead_threshold innodb_read_io_threads
  innodb_redo_log_archive_dirs innodb_replication_delay innodb_rollback_segments
  innodb_segment_reserve_factor innodb_sort_buffer_size innodb_spin_wait_delay
  innodb_spin_wait_pause_multiplier innodb_stats_include_delete_marked innodb_stats_method
  innodb_stats_persistent_sample_pages innodb_stats_transient_sample_pages innodb_status_file
  innodb_status_output innodb_status_output_locks innodb_sync_array_size innodb_sync_spin_loops
  innodb_temp_data_file_path innodb_temp_tablespaces_dir innodb_thread_sleep_delay innodb_tmpdir
  innodb_undo_directory innodb_undo_log_truncate innodb_undo_tablespaces innodb_use_fdatasync
  innodb_use_native_aio innodb_validate_tablespace_paths innodb_write_io_threads

  aria_pagecache_buffer_size aria_sort_buffer_size innodb_file_format innodb_file_format_max
  innodb_large_prefix log_slow_verbosity log_warnings master_info_repository myisam_recover
  query_cache_min_res_unit relay_log_info_repository thread_concurrency thread_pool_size`;

/** Whole families of them. An administrative port needs `admin_address`, which is refused. */
const HARMLESS_FAMILIES = [
  /^(admin_(port|ssl|tls)|innodb_api_|mysqlx|ndb_|ndbinfo|performance_schema_|provider_)/,
  /^(replica|slave)_(allow_batching|checkpoint_|load_tmpdir|pending_jobs_size_max|sql_verify_)/,
];

const UNLIMITED = "18446744073709551615";
const NONE = /^$/;
const OFF = /^(0|off|false)$/i;
const ON = /^(1|on|true|force|force_plus_permanent)$/i;
const BUILT_IN_PLUGINS = /^((\w+=)?(semisync_\w+|mysqlx|provider_\w+)(\.so)?(;|$))*$/;

/** These matter, and are not built. Each has the values that ask for what holds anyway. */
const HARMLESS_VALUES: Readonly<Record<string, RegExp | string>> = {
  admin_address: NONE,
  binlog_do_db: NONE,
  binlog_encryption: OFF,
  binlog_ignore_db: NONE,
  binlog_rotate_encryption_master_key_at_startup: OFF,
  chroot: NONE,
  connection_memory_limit: UNLIMITED,
  daemonize: OFF,
  early_plugin_load: NONE,
  federated: OFF,
  ft_query_expansion_limit: "20",
  ft_stopword_file: /^\(built-in\)$/,
  global_connection_memory_limit: UNLIMITED,
  init_replica: NONE,
  init_slave: NONE,
  innodb_force_load_corrupted: OFF,
  innodb_force_recovery: OFF,
  innodb_ft_server_stopword_table: NONE,
  innodb_ft_user_stopword_table: NONE,
  innodb_redo_log_encrypt: OFF,
  innodb_undo_log_encrypt: OFF,
  log_error_services: /^log_filter_internal[;,] ?log_sink_internal$/,
  log_raw: OFF,
  master_retry_count: "10",
  max_binlog_dump_events: OFF,
  mysql_native_password: ON,
  ndbcluster: OFF,
  ngram: ON,
  offline_mode: OFF,
  parser_max_mem_size: UNLIMITED,
  persist_only_admin_x509_subject: NONE,
  plugin_load: BUILT_IN_PLUGINS,
  plugin_load_add: BUILT_IN_PLUGINS,
  replicate_same_server_id: OFF,
  safe_user_create: OFF,
  select_into_disk_sync: OFF,
  server_id_bits: "32",
  skip_new: OFF,
  skip_show_database: OFF,
  sporadic_binlog_dump_fail: OFF,
  ssl_capath: NONE,
  ssl_crl: NONE,
  ssl_crlpath: NONE,
  ssl_fips_mode: OFF,
  sysdate_is_now: OFF,
  tc_heuristic_recover: OFF,
  terminology_use_previous: "NONE",
  tls_certificates_enforced_validation: OFF,
  tls_ciphersuites: NONE,
  wsrep_on: OFF,
};

const REFUSED_FAMILIES = /^(keyring_|validate_password|wsrep_)/;
/** It matters, but distributions ship it, and their files must start the server. */
const TOLERATED = "character_set_collations";

export type Verdict = "harmless" | "tolerated" | "refused";

let harmless: ReadonlySet<string> | undefined;

/** `name` has underscores. There is no verdict on an unknown one. */
export function verdictOn(name: string, value = ""): Verdict | undefined {
  harmless ??= new Set(HARMLESS.trim().split(/\s+/));
  if (harmless.has(name) || HARMLESS_FAMILIES.some((family) => family.test(name))) {
    return "harmless";
  }
  if (name === TOLERATED) return "tolerated";
  if (!Object.hasOwn(HARMLESS_VALUES, name)) {
    return REFUSED_FAMILIES.test(name) ? "refused" : undefined;
  }
  const wanted = HARMLESS_VALUES[name];
  const holds = typeof wanted === "string" ? wanted === value.toUpperCase() : wanted.test(value);
  return holds ? "harmless" : "refused";
}
