/** The settings of which MySQL warns. */
import {
  ER_SQL_MODE_MERGED,
  ER_WARN_DEPRECATED_SQLMODE,
  ER_WARN_DEPRECATED_SYSVAR_UPDATE,
  ER_WARN_DEPRECATED_VARIABLE,
} from "../errors/deprecations.ts";
import type { SqlError } from "../errors/sql_error.ts";
import { parseSqlMode, SqlMode } from "../values/sql_mode.ts";
import { deprecationOfCharset, deprecationOfCollation } from "../values/text/mod.ts";
import type { Value } from "../values/types.ts";
import type { Values } from "./variable.ts";

const STRICT_MODES = SqlMode.STRICT_TRANS_TABLES | SqlMode.STRICT_ALL_TABLES;
const STRICT_COMPANIONS = SqlMode.NO_ZERO_DATE | SqlMode.NO_ZERO_IN_DATE |
  SqlMode.ERROR_FOR_DIVISION_BY_ZERO;

/** `written` is the value as it was given. */
export function deprecationOfSetting(
  name: string,
  written: Value,
  value: Value,
  globals: Pick<Values, "get">,
): SqlError | undefined {
  if (name === "sql_mode") return deprecationOfMode(modeOf(value), modeOf(globals.get(name)));
  if (name === "explicit_defaults_for_timestamp" && value === 0) {
    return ER_WARN_DEPRECATED_VARIABLE({ name });
  }
  if (name === "character_set_database" || name === "collation_database") {
    return ER_WARN_DEPRECATED_SYSVAR_UPDATE({ name });
  }
  if (typeof written !== "string") return undefined;
  if (name.startsWith("character_set_")) return deprecationOfCharset(written.toLowerCase());
  return name.startsWith("collation_") ? deprecationOfCollation(written.toLowerCase()) : undefined;
}

function modeOf(list: Value): number {
  return Number(parseSqlMode(String(list)));
}

/** Strictness as the server has it by default draws no warning, as on a MySQL with its defaults. */
function deprecationOfMode(mode: number, usual: number): SqlError | undefined {
  if (mode & SqlMode.MYSQL321) return undefined;
  if (mode & SqlMode.PAD_CHAR_TO_FULL_LENGTH) {
    return ER_WARN_DEPRECATED_SQLMODE({ mode: "PAD_CHAR_TO_FULL_LENGTH" });
  }
  const companions = mode & STRICT_COMPANIONS;
  const expected = mode & STRICT_MODES ? [STRICT_COMPANIONS, usual & STRICT_COMPANIONS] : [0];
  return expected.includes(companions) ? undefined : ER_SQL_MODE_MERGED();
}
