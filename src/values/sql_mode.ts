/** The flags of `sql_mode`, held as bits in the order in which MySQL lists them. */

export const SqlMode = {
  REAL_AS_FLOAT: 1 << 0,
  PIPES_AS_CONCAT: 1 << 1,
  ANSI_QUOTES: 1 << 2,
  IGNORE_SPACE: 1 << 3,
  ONLY_FULL_GROUP_BY: 1 << 4,
  NO_UNSIGNED_SUBTRACTION: 1 << 5,
  NO_DIR_IN_CREATE: 1 << 6,
  ANSI: 1 << 7,
  NO_AUTO_VALUE_ON_ZERO: 1 << 8,
  NO_BACKSLASH_ESCAPES: 1 << 9,
  STRICT_TRANS_TABLES: 1 << 10,
  STRICT_ALL_TABLES: 1 << 11,
  NO_ZERO_IN_DATE: 1 << 12,
  NO_ZERO_DATE: 1 << 13,
  ALLOW_INVALID_DATES: 1 << 14,
  ERROR_FOR_DIVISION_BY_ZERO: 1 << 15,
  TRADITIONAL: 1 << 16,
  HIGH_NOT_PRECEDENCE: 1 << 17,
  NO_ENGINE_SUBSTITUTION: 1 << 18,
  PAD_CHAR_TO_FULL_LENGTH: 1 << 19,
  TIME_TRUNCATE_FRACTIONAL: 1 << 20,
  MYSQL321: 1 << 21,
} as const;

type ModeName = keyof typeof SqlMode;

const STRICT = SqlMode.STRICT_TRANS_TABLES | SqlMode.STRICT_ALL_TABLES;

export const DEFAULT_SQL_MODE = SqlMode.STRICT_TRANS_TABLES | SqlMode.ERROR_FOR_DIVISION_BY_ZERO |
  SqlMode.NO_ENGINE_SUBSTITUTION;

const IMPLIED: Partial<Record<ModeName, number>> = {
  ANSI: SqlMode.REAL_AS_FLOAT | SqlMode.PIPES_AS_CONCAT | SqlMode.ANSI_QUOTES |
    SqlMode.IGNORE_SPACE | SqlMode.ONLY_FULL_GROUP_BY,
  TRADITIONAL: STRICT | SqlMode.NO_ZERO_IN_DATE | SqlMode.NO_ZERO_DATE |
    SqlMode.ERROR_FOR_DIVISION_BY_ZERO | SqlMode.NO_ENGINE_SUBSTITUTION,
};

/**
 * Dumps and dump programs of MariaDB and MySQL 5 name these. The first asks for what we always do,
 * and the others only shorten SHOW CREATE TABLE.
 */
export const IGNORED_MODES = [
  "NO_AUTO_CREATE_USER",
  "NO_FIELD_OPTIONS",
  "NO_KEY_OPTIONS",
  "NO_TABLE_OPTIONS",
];

/** Reads a comma-separated list. Returns the first unknown name, if there is one. */
export function parseSqlMode(list: string): number | { unknown: string } {
  let mode = 0;
  for (const word of list.split(",")) {
    const name = word.trim().toUpperCase();
    if (name === "" || IGNORED_MODES.includes(name)) continue;
    if (!Object.hasOwn(SqlMode, name)) return { unknown: word.trim() };
    mode |= SqlMode[name as ModeName] | (IMPLIED[name as ModeName] ?? 0);
  }
  return mode;
}

export function formatSqlMode(mode: number): string {
  return (Object.keys(SqlMode) as ModeName[]).filter((name) => mode & SqlMode[name]).join(",");
}

export function isStrict(mode: number): boolean {
  return (mode & STRICT) !== 0 && (mode & SqlMode.MYSQL321) === 0;
}

/** The place of each mode's bit in MySQL. */
const MODE_BITS: Partial<Record<ModeName, number>> = {
  REAL_AS_FLOAT: 0,
  PIPES_AS_CONCAT: 1,
  ANSI_QUOTES: 2,
  IGNORE_SPACE: 3,
  ONLY_FULL_GROUP_BY: 5,
  NO_UNSIGNED_SUBTRACTION: 6,
  NO_DIR_IN_CREATE: 7,
  ANSI: 18,
  NO_AUTO_VALUE_ON_ZERO: 19,
  NO_BACKSLASH_ESCAPES: 20,
  STRICT_TRANS_TABLES: 21,
  STRICT_ALL_TABLES: 22,
  NO_ZERO_IN_DATE: 23,
  NO_ZERO_DATE: 24,
  ALLOW_INVALID_DATES: 25,
  ERROR_FOR_DIVISION_BY_ZERO: 26,
  TRADITIONAL: 27,
  HIGH_NOT_PRECEDENCE: 29,
  NO_ENGINE_SUBSTITUTION: 30,
  PAD_CHAR_TO_FULL_LENGTH: 31,
  TIME_TRUNCATE_FRACTIONAL: 32,
};

export function toMySqlBits(sqlMode: number): number {
  let bits = 0;
  for (const [name, place] of Object.entries(MODE_BITS)) {
    if (sqlMode & SqlMode[name as ModeName]) bits += 2 ** place;
  }
  return bits;
}

/** Undefined for what is no set of bits. Those of modes that MySQL has dropped are passed over. */
export function fromMySqlBits(bits: number): number | undefined {
  if (bits < 0 || bits >= 2 ** 33) return undefined;
  let sqlMode = 0;
  for (const [name, place] of Object.entries(MODE_BITS)) {
    if (Math.floor(bits / 2 ** place) % 2 === 1) sqlMode |= SqlMode[name as ModeName];
  }
  return sqlMode;
}
