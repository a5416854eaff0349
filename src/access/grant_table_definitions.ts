/**
 * The columns of the grant tables. The manual's come first, in its order, so that its positional
 * INSERTs work; all later ones are invisible. New columns go at the end, so that a table of an
 * earlier release is known by having the first so many.
 *
 * @module
 */
import type { ColumnDefinition, TableDefinition } from "../catalog/definitions.ts";
import {
  INT,
  JSON_TYPE,
  makeType,
  nullable,
  type SqlType,
  timeType,
  UNSIGNED_BIGINT,
} from "../values/types.ts";
import { USER_TABLE } from "./account_rows.ts";
import { CACHING_SHA2_PASSWORD, NATIVE_PASSWORD } from "./credentials.ts";
import {
  COLUMNS_PRIV_TABLE,
  DB_TABLE,
  type GrantTable,
  HOST_TABLE,
  membersOf,
  PROCS_PRIV_TABLE,
  TABLES_PRIV_TABLE,
} from "./grant_rows.ts";
import { GRANT_TABLES, PARTS, SYSTEM_DATABASE } from "./grants.ts";
import {
  DEFAULT_ROLES_TABLE,
  GLOBAL_GRANTS_TABLE,
  PASSWORD_HISTORY_TABLE,
  PROXIES_PRIV_TABLE,
  ROLE_EDGES_TABLE,
} from "./link_rows.ts";
import { ALL_AT, type Level, MANUAL_PRIVILEGES, privilegesIn, traitsOf } from "./privileges.ts";
import { SALTED_LENGTH } from "./salted_hash.ts";

export const MAX_USER_LENGTH = 80;
export const MAX_HOST_LENGTH = 255;
const ALL_HASHES_LENGTH = 177;

const NAME_LENGTH = 64;
const EXACT_COLLATION = "utf8mb4_bin";
const LOOSE_COLLATION = "utf8mb4_general_ci";
export const MAX_REQUIREMENT_LENGTH = 1024;
const NO_OR_YES = ["N", "Y"];
const SMALL_COUNT = makeType("smallint", { length: 5, unsigned: true });
const COUNT = makeType("int", { length: 10, unsigned: true });

/** The hash of the account's own method. */
const AUTHENTICATION_STRING = `if(((\`plugin\` = '${CACHING_SHA2_PASSWORD}') and ` +
  "(`Password_sha2` like concat(`Password`,':%:$A$%')))," +
  `right(\`Password_sha2\`,${SALTED_LENGTH}),\`Password\`)`;

export function isGrantTable(database: string | null, name: string): boolean {
  return database === SYSTEM_DATABASE && PARTS.some((part) => GRANT_TABLES[part].name === name);
}

/**
 * Whether these are the columns of our table, as this release or an earlier one has them. Some of
 * MySQL's tables have the same names in the same order, but less room for a user or a host.
 */
export function isOwnShape(
  table: string,
  columns: readonly { readonly name: string; readonly length?: number }[],
): boolean {
  const own = defineGrantTables().get(table)?.columns ?? [];
  const visible = own.filter(({ hidden }) => hidden === undefined);
  return columns.length >= visible.length &&
    columns.every(({ name, length }, position) =>
      name === own[position]?.name &&
      (!/(user|host)$/i.test(name) || length === own[position].type.length)
    );
}

function column(name: string, type: SqlType, text: string): ColumnDefinition {
  return { name, type, default: { kind: "literal", text } };
}

function characters(name: string, length: number, initial = ""): ColumnDefinition {
  const type = makeType(length > 255 ? "varchar" : "char", { length, collation: EXACT_COLLATION });
  return column(name, type, initial);
}

function listType(name: "enum" | "set", members: readonly string[]): SqlType {
  const lengths = members.map((member) => member.length);
  const length = name === "enum" ? Math.max(...lengths) : members.join(",").length;
  return makeType(name, { length, members, collation: LOOSE_COLLATION });
}

function choice(name: string, members: readonly string[]): ColumnDefinition {
  return column(name, listType("enum", members), members[0]);
}

function invisible(definition: ColumnDefinition): ColumnDefinition {
  return { ...definition, hidden: "invisible" };
}

function optional(name: string, type: SqlType): ColumnDefinition {
  return { name, type: nullable(type) };
}

function timestamp(name: string, scale = 0): ColumnDefinition {
  const type = makeType("timestamp", { length: scale === 0 ? 19 : 20 + scale, scale });
  return { name, type, default: { kind: "now" } };
}

function privilegeSet(name: string, level: Level): ColumnDefinition {
  return column(name, listType("set", membersOf(ALL_AT[level])), "");
}

function privilegeColumns(level: Level): ColumnDefinition[] {
  const manual = privilegesIn(ALL_AT[level] & MANUAL_PRIVILEGES);
  const later = privilegesIn(ALL_AT[level] & ~MANUAL_PRIVILEGES);
  const type = nullable(listType("enum", NO_OR_YES));
  return [
    ...manual.map((privilege) => choice(traitsOf(privilege).column, NO_OR_YES)),
    ...later.map((privilege) => invisible({ name: traitsOf(privilege).column, type })),
  ];
}

function defineTable(
  table: Pick<GrantTable<unknown>, "name" | "key">,
  comment: string,
  columns: readonly ColumnDefinition[],
): [name: string, definition: TableDefinition] {
  const parts = table.key.map((name) => ({
    column: columns.findIndex((column) => column.name === name),
  }));
  return [table.name, {
    columns,
    indexes: parts.length > 0 ? [{ name: "PRIMARY", kind: "primary", tree: 0, parts }] : [],
    foreignKeys: [],
    checks: [],
    triggers: [],
    collation: EXACT_COLLATION,
    engine: "InnoDB",
    comment,
    options: [],
    createdAt: Math.floor(Date.now() / 1000),
  }];
}

const LOGGED_TEXT = makeType("mediumtext", { length: 0xff_ffff, collation: EXACT_COLLATION });

/** MySQL's. What we do not measure is NULL. */
export const SLOW_LOG_COLUMNS: readonly ColumnDefinition[] = [
  { name: "start_time", type: makeType("timestamp", { length: 26, scale: 6 }) },
  { name: "user_host", type: LOGGED_TEXT },
  { name: "query_time", type: timeType(6) },
  { name: "lock_time", type: nullable(timeType(6)) },
  { name: "rows_sent", type: INT },
  { name: "rows_examined", type: nullable(INT) },
  { name: "db", type: makeType("varchar", { length: 512, collation: LOOSE_COLLATION }) },
  { name: "last_insert_id", type: nullable(INT) },
  { name: "insert_id", type: nullable(INT) },
  { name: "server_id", type: COUNT },
  { name: "sql_text", type: makeType("mediumblob", { length: 0xff_ffff, collation: "binary" }) },
  { name: "thread_id", type: UNSIGNED_BIGINT },
];

export const GENERAL_LOG_COLUMNS: readonly ColumnDefinition[] = [
  { name: "event_time", type: makeType("timestamp", { length: 26, scale: 6 }) },
  { name: "user_host", type: LOGGED_TEXT },
  { name: "thread_id", type: UNSIGNED_BIGINT },
  { name: "server_id", type: COUNT },
  { name: "command_type", type: makeType("varchar", { length: 64, collation: LOOSE_COLLATION }) },
  { name: "argument", type: makeType("mediumblob", { length: 0xff_ffff, collation: "binary" }) },
];

export function defineLogTables(): [name: string, definition: TableDefinition][] {
  return [
    defineTable({ name: "general_log", key: [] }, "General log", [...GENERAL_LOG_COLUMNS]),
    defineTable({ name: "slow_log", key: [] }, "Slow log", [...SLOW_LOG_COLUMNS]),
  ];
}

function accountColumns(host: string, user: string): ColumnDefinition[] {
  return [characters(host, MAX_HOST_LENGTH), characters(user, MAX_USER_LENGTH)];
}

export function defineGrantTables(): Map<string, TableDefinition> {
  const [host, user] = accountColumns("Host", "User");
  const database = characters("Db", NAME_LENGTH);
  const password = characters("Password", 41);
  const grantor = characters("Grantor", MAX_USER_LENGTH + 1 + MAX_HOST_LENGTH);
  const loginColumns: ColumnDefinition[] = [
    choice("ssl_type", ["", "ANY", "X509", "SPECIFIED"]),
    column("max_user_connections", COUNT, "0"),
    characters("plugin", NAME_LENGTH, NATIVE_PASSWORD),
    characters("Password_sha2", ALL_HASHES_LENGTH),
    choice("account_locked", NO_OR_YES),
    // Where today's tools look for the password.
    {
      name: "authentication_string",
      type: nullable(characters("", SALTED_LENGTH).type),
      generated: { sql: AUTHENTICATION_STRING, stored: false },
    },
    ...["ssl_cipher", "x509_issuer", "x509_subject"]
      .map((name) => characters(name, MAX_REQUIREMENT_LENGTH)),
    ...["max_questions", "max_updates", "max_connections"].map((name) => column(name, COUNT, "0")),
    choice("password_expired", NO_OR_YES),
    optional("password_last_changed", timestamp("").type),
    ...["password_lifetime", "Password_reuse_history", "Password_reuse_time"]
      .map((name) => optional(name, SMALL_COUNT)),
    optional("Password_require_current", listType("enum", NO_OR_YES)),
    optional("User_attributes", JSON_TYPE),
    optional("Dynamic_priv", listType("enum", ["N"])),
    choice("Open_priv", ["Y", "N"]),
  ];
  return new Map([
    defineTable(USER_TABLE, "Users and global privileges", [
      ...[host, user, password],
      ...privilegeColumns("global"),
      ...loginColumns.map(invisible),
    ]),
    defineTable(DB_TABLE, "Database privileges", [
      ...[host, database, user],
      ...privilegeColumns("database"),
    ]),
    defineTable(HOST_TABLE, "Host privileges, merged with database privileges", [
      ...[host, database],
      ...privilegeColumns("database"),
    ]),
    defineTable(TABLES_PRIV_TABLE, "Table privileges", [
      ...[host, database, user, characters("Table_name", NAME_LENGTH), grantor],
      privilegeSet("Table_priv", "table"),
      ...[privilegeSet("Column_priv", "column"), timestamp("Timestamp")].map(invisible),
    ]),
    defineTable(PROCS_PRIV_TABLE, "Routine privileges", [
      ...[host, database, user, characters("Routine_name", NAME_LENGTH)],
      choice("Routine_type", ["FUNCTION", "PROCEDURE"]),
      grantor,
      privilegeSet("Proc_priv", "routine"),
      invisible(timestamp("Timestamp")),
    ]),
    defineTable(COLUMNS_PRIV_TABLE, "Column privileges", [
      ...[host, database, user, characters("Table_name", NAME_LENGTH)],
      characters("Column_name", NAME_LENGTH),
      timestamp("Timestamp"),
      privilegeSet("Column_priv", "column"),
    ]),
    defineTable(GLOBAL_GRANTS_TABLE, "Dynamic privileges", [
      ...accountColumns("HOST", "USER").reverse(),
      column("PRIV", makeType("char", { length: 32, collation: LOOSE_COLLATION }), ""),
      choice("WITH_GRANT_OPTION", NO_OR_YES),
    ]),
    defineTable(ROLE_EDGES_TABLE, "Granted roles", [
      ...accountColumns("FROM_HOST", "FROM_USER"),
      ...accountColumns("TO_HOST", "TO_USER"),
      choice("WITH_ADMIN_OPTION", NO_OR_YES),
    ]),
    defineTable(DEFAULT_ROLES_TABLE, "Default roles", [
      ...accountColumns("HOST", "USER"),
      characters("DEFAULT_ROLE_HOST", MAX_HOST_LENGTH, "%"),
      characters("DEFAULT_ROLE_USER", MAX_USER_LENGTH),
    ]),
    defineTable(PROXIES_PRIV_TABLE, "Proxy privileges", [
      ...[host, user, ...accountColumns("Proxied_host", "Proxied_user")],
      column("With_grant", makeType("tinyint", { length: 1 }), "0"),
      ...[grantor, timestamp("Timestamp")],
    ]),
    defineTable(PASSWORD_HISTORY_TABLE, "Former passwords", [
      ...[host, user, timestamp("Password_timestamp", 6)],
      optional("Password", characters("", ALL_HASHES_LENGTH).type),
    ]),
  ]);
}
