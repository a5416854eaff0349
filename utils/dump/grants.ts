/** Rewrites the lines of SHOW GRANTS so that each server takes those that it knows. */
import { isDynamicPrivilege } from "../../src/access/dynamic_privileges.ts";
import type { SqlError } from "../../src/errors/sql_error.ts";
import { CR_GRANT_STAYS } from "../../src/errors/tools.ts";
import { quoteString } from "../../src/sql/printer/quoting.ts";
import { rewrite } from "./portable.ts";

const DYNAMIC_GRANT = /^GRANT ([A-Z]+_[A-Z0-9_,]+)( ON \*\.\* TO .*)$/s;
const ROLE_GRANT = /^GRANT (?:`[^`]*`)+@/;
const MARIADB_DEFAULT_ROLE = /^(SET DEFAULT ROLE (?:`[^`]*`)+) FOR (.*)$/s;
/** Every server's root has it from the start, each in its own spelling. */
const ROOT_PROXY = /^GRANT PROXY ON (''|``)@\S+ TO ['`]root['`]@['`]localhost['`]/;

/** For what no comment can pick out, or hold. */
function unlessVersion(pattern: string, sql: string): string[] {
  return [
    `SET @statement = IF(@@version REGEXP '${pattern}', 'DO 0', ${quoteString(sql)})`,
    "PREPARE statement FROM @statement",
    "EXECUTE statement",
  ];
}

export function unlessMariaDb(sql: string): string[] {
  return sql.includes("*/") ? unlessVersion("MariaDB", sql) : [`/*!80000 ${sql} */`];
}

/** The statements for one line. What only MySQL with its plugins will get is added to `losses`. */
export function portableGrant(line: string, account: string, losses: SqlError[]): string[] {
  if (ROOT_PROXY.test(line)) return [`/*M! ${line} */`];
  if (ROLE_GRANT.test(line)) return unlessMariaDb(line);
  const [, choice, holder] = MARIADB_DEFAULT_ROLE.exec(line) ?? [];
  if (choice !== undefined) {
    return [...unlessVersion("^[5-9]", line), ...unlessMariaDb(`${choice} TO ${holder}`)];
  }
  const [, names, rest] = DYNAMIC_GRANT.exec(line) ?? [];
  if (names !== undefined) {
    const { known, other } = Object.groupBy(
      names.split(","),
      (name) => isDynamicPrivilege(name) ? "known" : "other",
    );
    if (other) losses.push(CR_GRANT_STAYS({ account, privileges: other.join() }));
    return [
      ...known ? unlessMariaDb(`GRANT ${known}${rest}`) : [],
      ...other ? unlessVersion("vaquita|MariaDB", `GRANT ${other}${rest}`) : [],
    ];
  }
  // MariaDB repeats the password in an account's first grant.
  const grant = rewrite(line, / IDENTIFIED .*?(?= REQUIRE | WITH |$)/, () => "");
  return [rewrite(grant, /, (?:CREATE|DROP) ROLE/, (found) => ` /*!80000 ${found} */`)];
}
