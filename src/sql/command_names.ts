/** MySQL's name for each kind of statement, as in `Com_select` and `statement/sql/select`. */
import type { Statement } from "./tree/statement.ts";

/** Those that are not just the kind in small letters. */
const SPECIAL_NAMES: ReadonlyMap<string, string> = new Map(Object.entries({
  alterDatabase: "alter_db",
  closeHandler: "ha_close",
  createDatabase: "create_db",
  deallocate: "dealloc_sql",
  dropDatabase: "drop_db",
  empty: "empty_query",
  execute: "execute_sql",
  explain: "select",
  flushTables: "flush",
  grantProxy: "grant",
  loadData: "load",
  openHandler: "ha_open",
  prepare: "prepare_sql",
  readHandler: "ha_read",
  revokeProxy: "revoke",
  selectStatement: "select",
  set: "set_option",
  setDefaultRole: "alter_user_default_role",
  setTransaction: "set_option",
  showCreateDatabase: "show_create_db",
  truncateTable: "truncate",
  use: "change_db",
  "show binaryLogs": "show_binlogs",
  "show characterSets": "show_charsets",
  "show columns": "show_fields",
  "show engines": "show_storage_engines",
  "show indexes": "show_keys",
  "show masterStatus": "show_binary_log_status",
  "showCreate function": "show_create_func",
  "showCreate procedure": "show_create_proc",
  "showCreate view": "show_create_table",
}));

const knownNames = new Map(SPECIAL_NAMES);

function nameOf(kind: string): string {
  const name = knownNames.get(kind) ??
    kind.replace(/ |(?=[A-Z])/g, "_").toLowerCase();
  if (!knownNames.has(kind)) knownNames.set(kind, name);
  return name;
}

export function commandOf(statement: Statement): string {
  switch (statement.kind) {
    case "insert":
      if (statement.source.kind !== "query") return statement.replace ? "replace" : "insert";
      return statement.replace ? "replace_select" : "insert_select";
    case "update":
      return statement.from.kind === "table" ? "update" : "update_multi";
    case "delete":
      return statement.targets === undefined ? "delete" : "delete_multi";
    case "createRoutine":
    case "alterRoutine":
    case "dropRoutine":
      return nameOf(statement.kind.replace("Routine", ` ${statement.type}`));
    case "maintainTables":
      return nameOf(statement.operation);
    case "backupLock":
      return `${statement.action}_instance`;
    case "show":
      return nameOf(`show ${statement.subject}`);
    case "showCreate":
      return nameOf(`showCreate ${statement.type}`);
    case "showWarnings":
      return statement.errorsOnly ? "show_errors" : "show_warnings";
    default:
      return nameOf(statement.kind);
  }
}
