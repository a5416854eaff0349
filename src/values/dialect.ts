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
  "REGEXP syntax that ICU lacks": "MySQL 5",
  "REGEXP on text beside bytes": "MySQL 5",
  "TIMESTAMP after 2038": "ours",
} as const satisfies Record<string, "manual" | "MariaDB" | "MySQL 5" | "ours">;

export type Extension = keyof typeof EXTENSIONS;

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
