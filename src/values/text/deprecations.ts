/** MySQL's warnings for the character sets that it means to remove. Names are in small letters. */
import {
  ER_DEPRECATED_UTF8_ALIAS,
  ER_WARN_DEPRECATED_COLLATION,
  ER_WARN_DEPRECATED_SYNTAX,
  ER_WARN_DEPRECATED_UTF8MB3_COLLATION,
} from "../../errors/deprecations.ts";
import type { SqlError } from "../../errors/sql_error.ts";

const DEPRECATED_CHARSETS = new Set(["utf8mb3", "ucs2", "macroman", "macce", "dec8", "hp8"]);

export function deprecationOfCharset(name: string | undefined): SqlError | undefined {
  if (name === "utf8") return ER_DEPRECATED_UTF8_ALIAS();
  if (name === undefined || !DEPRECATED_CHARSETS.has(name)) return undefined;
  return ER_WARN_DEPRECATED_SYNTAX({ old: name, replacement: "utf8mb4" });
}

export function deprecationOfCollation(name: string | undefined): SqlError | undefined {
  if (name === undefined) return undefined;
  const collation = name.replace(/^utf8_/, "utf8mb3_");
  const [charset] = collation.split("_");
  if (charset === "utf8mb3") return ER_WARN_DEPRECATED_UTF8MB3_COLLATION({ collation });
  if (!DEPRECATED_CHARSETS.has(charset)) return undefined;
  return ER_WARN_DEPRECATED_COLLATION({ collation, charset });
}
