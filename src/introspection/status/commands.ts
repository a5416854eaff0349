/** The kinds of statement that are listed also before one has run. */

const COMMON_COMMANDS = `
  alter_db alter_event alter_table alter_user analyze begin call_procedure change_db check checksum
  commit create_db create_event create_function create_procedure create_table create_trigger
  create_user create_view dealloc_sql delete delete_multi do drop_db drop_event drop_function
  drop_procedure drop_table drop_trigger drop_user drop_view execute_sql flush grant insert
  insert_select kill load lock_tables optimize prepare_sql release_savepoint rename_table repair
  replace replace_select revoke rollback rollback_to_savepoint savepoint select set_option
  show_create_table show_databases show_fields show_keys show_processlist show_status show_tables
  show_variables show_warnings truncate unlock_tables update update_multi xa_commit xa_end
  xa_prepare xa_recover xa_rollback xa_start`;

export function commandsWith(seen: Iterable<string>): string[] {
  return [...new Set([...COMMON_COMMANDS.trim().split(/\s+/), ...seen])].sort();
}
