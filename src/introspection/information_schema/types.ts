/** The column types of MySQL 8's `information_schema`. */
import { datetimeType, makeType, type SqlType } from "../../values/types.ts";

const CASE_BLIND = "utf8mb3_general_ci";
const EXACT = "utf8mb3_bin";

export function varchar(length: number): SqlType {
  return makeType("varchar", { length, collation: CASE_BLIND });
}

export function exactVarchar(length: number): SqlType {
  return makeType("varchar", { length, collation: EXACT });
}

/** Ignores case, unlike in MySQL 8: drivers ask for `COLUMN_KEY = 'pri'`. */
export function enumeration(...members: string[]): SqlType {
  const length = Math.max(...members.map((member) => member.length));
  return makeType("enum", { length, members, collation: CASE_BLIND });
}

/** Of a database, table or view, whose case matters. */
export const OBJECT_NAME = exactVarchar(64);
/** Of anything else. */
export const NAME = varchar(64);
export const YES_NO = varchar(3);
export const DEFINER = exactVarchar(288);
export const SQL_MODE = exactVarchar(520);

// Users' own text may hold any character, so these are wider than MySQL's utf8mb3.
export const TEXT = makeType("text", { length: 0xffff, collation: "utf8mb4_bin" });
export const MEDIUMTEXT = makeType("mediumtext", { length: 0xff_ffff, collation: "utf8mb4_bin" });
export const LONGTEXT = makeType("longtext", { length: 0xffff_ffff, collation: "utf8mb4_bin" });
export const COMMENT = makeType("varchar", { length: 2048, collation: "utf8mb4_general_ci" });
export const CASE_BLIND_TEXT = { ...LONGTEXT, collation: "utf8mb4_general_ci" };

export const UNSIGNED_INT = makeType("int", { length: 10, unsigned: true });
export const DATETIME = datetimeType(0);

export const CATALOG = [OBJECT_NAME, "def"] as const;

export function isObjectName({ length, collation }: SqlType): boolean {
  return length === OBJECT_NAME.length && collation === EXACT;
}

/** Under `lower_case_table_names`, the names of databases and tables ignore case here too. */
export function comparedAs(type: SqlType, foldsNames: boolean): SqlType {
  return foldsNames && isObjectName(type) ? { ...type, collation: CASE_BLIND } : type;
}
