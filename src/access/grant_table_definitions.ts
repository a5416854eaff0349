/**
 * The columns of the grant tables. The manual's come first, in its order, so that its positional
 * INSERTs work; all later ones are invisible.
 *
 * @module
 */
import type { ColumnDefinition, TableDefinition } from "../catalog/definitions.ts";
import {
  datetimeType,
  INT,
  makeType,
  nullable,
  type SqlType,
  timeType,
  UNSIGNED_BIGINT,
} from "../values/types.ts";
import { CACHING_SHA2_PASSWORD, NATIVE_PASSWORD } from "./credentials.ts";
import {
  DB_TABLE,
  type Fields,
  type GrantTable,
  HOST_TABLE,
  membersOf,
  PROCS_PRIV_TABLE,
  TABLES_PRIV_TABLE,
  USER_TABLE,
} from "./grant_rows.ts";
import { ALL_AT, type Level, MANUAL_PRIVILEGES, privilegesIn, traitsOf } from "./privileges.ts";
import { SALTED_LENGTH } from "./salted_hash.ts";

export const SYSTEM_DATABASE = "mysql";
export const MAX_USER_LENGTH = 80;
export const MAX_HOST_LENGTH = 255;
export const ALL_HASHES_LENGTH = 177;

const NAME_LENGTH = 64;
const EXACT_COLLATION = "utf8mb4_bin";
const LOOSE_COLLATION = "utf8mb4_general_ci";
const COUNT = makeType("int", { length: 10, unsigned: true });

/** The hash of the account's own method. */
const AUTHENTICATION_STRING = `if(((\`plugin\` = '${CACHING_SHA2_PASSWORD}') and ` +
  "(`Password_sha2` like concat(`Password`,':%:$A$%')))," +
  `right(\`Password_sha2\`,${SALTED_LENGTH}),\`Password\`)`;

/** Columns of `user` that tools read. They are constants, so that none can be set to no effect. */
export const ABSENT_RESTRICTIONS: Fields = {
  ssl_cipher: "",
  x509_issuer: "",
  x509_subject: "",
  max_questions: "0",
  max_updates: "0",
  max_connections: "0",
  password_expired: "N",
};

const GRANT_TABLES = [USER_TABLE, DB_TABLE, HOST_TABLE, TABLES_PRIV_TABLE, PROCS_PRIV_TABLE];

export function isGrantTable(database: string | null, name: string): boolean {
  return database === SYSTEM_DATABASE && GRANT_TABLES.some((table) => table.name === name);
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

function constant([name, text]: [string, string]): ColumnDefinition {
  const type = text === "0" ? COUNT : characters(name, 1).type;
  return { name, type, generated: { sql: `'${text}'`, stored: false } };
}

function privilegeColumns(level: Level): ColumnDefinition[] {
  const manual = privilegesIn(ALL_AT[level] & MANUAL_PRIVILEGES);
  const later = privilegesIn(ALL_AT[level] & ~MANUAL_PRIVILEGES);
  const type = nullable(listType("enum", ["N", "Y"]));
  return [
    ...manual.map((privilege) => choice(traitsOf(privilege).column, ["N", "Y"])),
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

/** Nothing writes to `general_log`, but `mariadb-dump` gives up on a `mysql` database without it. */
export function defineLogTables(): [name: string, definition: TableDefinition][] {
  return [
    defineTable({ name: "general_log", key: [] }, "Not used", [
      { name: "event_time", type: datetimeType(6) },
      { name: "user_host", type: LOGGED_TEXT },
      { name: "argument", type: LOGGED_TEXT },
    ]),
    defineTable({ name: "slow_log", key: [] }, "Slow log", [...SLOW_LOG_COLUMNS]),
  ];
}

export function defineGrantTables(): Map<string, TableDefinition> {
  const host = characters("Host", MAX_HOST_LENGTH);
  const database = characters("Db", NAME_LENGTH);
  const user = characters("User", MAX_USER_LENGTH);
  const password = characters("Password", 41);
  const grantor = characters("Grantor", MAX_USER_LENGTH + 1 + MAX_HOST_LENGTH);
  const loginColumns: ColumnDefinition[] = [
    choice("ssl_type", ["", "ANY", "X509"]),
    column("max_user_connections", COUNT, "0"),
    characters("plugin", NAME_LENGTH, NATIVE_PASSWORD),
    characters("Password_sha2", ALL_HASHES_LENGTH),
    choice("account_locked", ["N", "Y"]),
    // Where today's tools look for the password.
    {
      name: "authentication_string",
      type: nullable(characters("", SALTED_LENGTH).type),
      generated: { sql: AUTHENTICATION_STRING, stored: false },
    },
    ...Object.entries(ABSENT_RESTRICTIONS).map(constant),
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
      column("Table_priv", listType("set", membersOf(ALL_AT.table)), ""),
    ]),
    defineTable(PROCS_PRIV_TABLE, "Routine privileges", [
      ...[host, database, user, characters("Routine_name", NAME_LENGTH)],
      choice("Routine_type", ["FUNCTION", "PROCEDURE"]),
      grantor,
      column("Proc_priv", listType("set", membersOf(ALL_AT.routine)), ""),
    ]),
  ]);
}
