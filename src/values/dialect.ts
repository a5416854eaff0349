/**
 * The dialects: `vaquita` accepts all that it can make sense of, and `mysql-8.4` refuses what MySQL
 * 8.4 refuses.
 *
 * The dialect travels as one more bit beside those of `sql_mode`, which no name in that variable
 * sets. So it reaches the parser, the binder, the table definer and the conversions, and whatever is
 * cached under a mode is cached under a dialect too. Stored SQL is parsed without it.
 *
 * @module
 */
import { SqlMode } from "./sql_mode.ts";

export const DIALECTS = ["vaquita", "mysql-8.4"] as const;
export type Dialect = typeof DIALECTS[number];

const MYSQL_ONLY = 1 << 29;

/** All that works only in the default dialect, and where each comes from. */
const EXTENSIONS = {
  // Syntax. Without these, the parser meets a word that it does not expect.
  "==": "manual",
  "ALTER IGNORE TABLE": "manual",
  "FOREIGN KEY without REFERENCES": "manual",
  "HAVING after ORDER BY": "manual",
  "KEY name KEY": "manual",
  "MIN and MAX of several values": "manual",
  "PROCEDURE ANALYSE": "manual",
  "SET OPTION": "manual",
  "TYPE for ENGINE": "manual",
  "\\N for NULL": "manual",
  "direction in GROUP BY": "manual",
  "space after a function's name": "manual",
  "words reserved by MySQL 8": "manual",
  "dropped administrative statements": "MySQL 5",
  "older ways to give a password": "MySQL 5",
  "DEFAULT as a character set or collation": "MySQL 5",
  "LOW_PRIORITY lock": "MySQL 5",
  "qualified name in a definition": "MySQL 5",
  "SQL_CACHE": "MySQL 5",
  "table name after a lone dot": "MySQL 5",
  "CAST to a column's type": "MariaDB",
  "DEFAULT expression without parentheses": "MariaDB",
  "expression in PREPARE or EXECUTE": "MariaDB",
  "IF EXISTS and IF NOT EXISTS on more objects": "MariaDB",
  "MariaDB's options and attributes": "MariaDB",
  "OR REPLACE on more than views": "MariaDB",
  "ordered or distinct JSON_ARRAYAGG": "MariaDB",
  "VALUE for VALUES": "MariaDB",
  "VALUES without ROW": "MariaDB",
  "error 1235 for MariaDB's other syntax": "ours",
  "loose order of attributes": "ours",
  "TRIM(FROM …)": "ours",

  // Queries and changes.
  "REGEXP syntax that ICU lacks": "MySQL 5",
  "REGEXP on text beside bytes": "MySQL 5",
  "stored function named as a later built-in": "ours",
  "functions that MySQL has dropped": "manual",
  "functions of MariaDB and MySQL 5": "MariaDB",
  "variables of the manual": "manual",
  "variables of other servers": "MariaDB",
  "sql_mode flags of other servers": "MariaDB",
  "aggregate only in ORDER BY": "MariaDB",
  "subquery on the changed table": "MariaDB",
  "temporary table named twice": "MariaDB",
  "dependencies that MySQL does not see": "ours",
  "ambiguous name in ON DUPLICATE KEY UPDATE": "ours",
  "comparison with text that the column cannot hold": "ours",
  "geometry as a number": "MySQL 5",
  "join of over 61 tables": "ours",
  "LIMIT inside IN": "ours",
  "result's name beyond utf8mb3": "ours",
  "TIMESTAMP after 2038": "ours",
  "UNION of collations that do not mix": "ours",
  "yielding of a default collation": "ours",

  // Accounts.
  "new method keeps the password": "ours",
  "own password by any method": "ours",
  "own routines without a grant": "ours",
  "restricted session variables for all": "ours",
  "REVOKE of more than was granted": "MySQL 5",
  "test open to new accounts": "ours",
  "SUPER in place of SYSTEM_USER": "MySQL 5",

  // Definitions.
  "DEFAULT literal on TEXT": "MariaDB",
  "DEFAULT NOW() of any type or precision": "MariaDB",
  "column CHECK on other columns": "MariaDB",
  "CHECK of any value": "MariaDB",
  "expressions follow a renamed column": "MariaDB",
  "CHECK name repeated in a database": "MariaDB",
  "foreign key that changes a checked or generated column": "MariaDB",
  "NULL column in a primary key": "MariaDB",
  "REFERENCES without columns": "MariaDB",
  "AUTO_INCREMENT on FLOAT and DOUBLE": "MySQL 5",
  "YEAR(2)": "MySQL 5",
  "ALTER in place or unlocked where MySQL copies": "ours",
  "column of an unknown SRID": "ours",
  "key on a prefix of a geometry": "MySQL 5",
  "SRID changed under a spatial key": "ours",
  "engines of other servers": "MariaDB",
  "faulty PARTITION BY is ignored": "ours",
  "key on a virtual column as on any other": "ours",
  "one set of limits for all engines and row formats": "ours",
} as const satisfies Record<string, "manual" | "MariaDB" | "MySQL 5" | "ours">;

export type Extension = keyof typeof EXTENSIONS;

function namesOf(extension: Extension, names: string): [string, Extension][] {
  return names.trim().split(/\s+/).map((name) => [name, extension]);
}

export const EXTRA_FUNCTIONS: ReadonlyMap<string, Extension> = new Map([
  ...namesOf("functions that MySQL has dropped", "ENCRYPT OLD_PASSWORD PASSWORD TAN2"),
  ...namesOf(
    "functions of MariaDB and MySQL 5",
    `ASBINARY ASTEXT ASWKB ASWKT ENDPOINT EXTERIORRING GEOMCOLLFROMTEXT GEOMCOLLFROMWKB
    GEOMETRYCOLLECTIONFROMTEXT GEOMETRYCOLLECTIONFROMWKB GEOMETRYFROMTEXT GEOMETRYFROMWKB GEOMETRYN
    GEOMETRYTYPE GEOMFROMTEXT GEOMFROMWKB INTERIORRINGN ISEMPTY LENGTHB LINEFROMTEXT LINEFROMWKB
    LINESTRINGFROMTEXT LINESTRINGFROMWKB MLINEFROMTEXT MLINEFROMWKB MPOINTFROMTEXT MPOINTFROMWKB
    MPOLYFROMTEXT MPOLYFROMWKB MULTILINESTRINGFROMTEXT MULTILINESTRINGFROMWKB MULTIPOINTFROMTEXT
    MULTIPOINTFROMWKB MULTIPOLYGONFROMTEXT MULTIPOLYGONFROMWKB NUMGEOMETRIES NUMINTERIORRINGS
    NUMPOINTS POINTFROMTEXT POINTFROMWKB POINTN POLYFROMTEXT POLYFROMWKB POLYGONFROMTEXT
    POLYGONFROMWKB STARTPOINT X Y`,
  ),
]);

/** Statements cannot name these. Options can, and our own, such as `working_memory`, stay too. */
const EXTRA_VARIABLES: ReadonlyMap<string, Extension> = new Map([
  ...namesOf(
    "variables of the manual",
    `join_cache_size key_buffer record_buffer sort_buffer sql_big_tables sql_log_update
    sql_low_priority_updates sql_max_join_size table_cache`,
  ),
  ...namesOf(
    "variables of other servers",
    `default_authentication_plugin default_time_zone expire_logs_days have_openssl have_ssl
    in_transaction innodb_large_prefix max_recursive_iterations max_statement_time old_passwords
    query_cache_limit query_cache_size query_cache_type storage_engine tx_isolation tx_read_only`,
  ),
]);

export function allowsVariable(sqlMode: number, name: string): boolean {
  const extension = EXTRA_VARIABLES.get(name.toLowerCase());
  return extension === undefined || allows(sqlMode, extension);
}

/** Whoever sets MYSQL321 has asked for the manual's extras. */
export function allows(sqlMode: number, extension: Extension): boolean {
  if ((sqlMode & MYSQL_ONLY) === 0) return true;
  const origin: string = EXTENSIONS[extension];
  return origin === "manual" && (sqlMode & SqlMode.MYSQL321) !== 0;
}

export function dialectOf(sqlMode: number): Dialect {
  return sqlMode & MYSQL_ONLY ? "mysql-8.4" : "vaquita";
}

export function inDialect(sqlMode: number, dialect: Dialect): number {
  return dialect === "vaquita" ? sqlMode & ~MYSQL_ONLY : sqlMode | MYSQL_ONLY;
}

/** The version of MySQL that the server announces. Clients choose what they send by it. */
export const COMPATIBLE_VERSIONS: Readonly<Record<Dialect, { text: string; number: number }>> = {
  "vaquita": { text: "8.0.40", number: 80040 },
  "mysql-8.4": { text: "8.4.2", number: 80402 },
};
