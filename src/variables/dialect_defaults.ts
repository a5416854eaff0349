/** The variables that start otherwise in a dialect than their entries say. */
import { COMPATIBLE_VERSIONS, type Dialect } from "../values/dialect.ts";
import { DEFAULT_SQL_MODE, formatSqlMode, SqlMode } from "../values/sql_mode.ts";
import type { Value } from "../values/types.ts";
import { serverVersion } from "./server_variables.ts";

const MYSQL_COLLATION = "utf8mb4_0900_ai_ci";
const MYSQL_SQL_MODE = DEFAULT_SQL_MODE | SqlMode.ONLY_FULL_GROUP_BY | SqlMode.NO_ZERO_IN_DATE |
  SqlMode.NO_ZERO_DATE;

export const DIALECT_DEFAULTS: Readonly<Record<Dialect, Readonly<Record<string, Value>>>> = {
  "vaquita": {},
  "mysql-8.4": {
    sql_mode: formatSqlMode(MYSQL_SQL_MODE),
    collation_server: MYSQL_COLLATION,
    collation_connection: MYSQL_COLLATION,
    default_collation_for_utf8mb4: MYSQL_COLLATION,
    default_authentication_plugin: "caching_sha2_password",
    restrict_fk_on_non_standard_key: 1,
    version: serverVersion("mysql-8.4"),
    innodb_version: COMPATIBLE_VERSIONS["mysql-8.4"].text,
  },
};
