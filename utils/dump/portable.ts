/**
 * Rewrites what SHOW CREATE gives so that MariaDB reads it too, and MySQL and we read it as before.
 *
 * MariaDB skips version comments for MySQL 5.7 and later, and alone runs those that begin with `M!`.
 *
 * @module
 */
import { quoteString } from "../../src/sql/printer/quoting.ts";

/** Strings, names and plain comments, in which nothing is rewritten. */
const OPAQUE = String
  .raw`'(?:[^'\\]+|\\[^])*'|"(?:[^"\\]+|\\[^])*"|\x60[^\x60]*\x60|/\*(?!!)[^]*?\*/|(?:#|-- ).*`;
const DEFINER = /^(CREATE (?:ALGORITHM=\w+ )?)DEFINER=(?:`[^`]*`)+(?:@(?:`[^`]*`)+)? /;
/** MariaDB has none, and does without. A UNIQUE one is left to fail there, as it is a rule. */
const KEY_ON_EXPRESSION = /,\n {2}KEY `[^`]*` \((?:`[^`]*`(?:\(\d+\))?(?: DESC)?,)*\(.*?(?=,?\n)/;

/** What a mode means is either always so, or unknown, on the other kinds of server. */
const MARIADB_MODES = ["NO_AUTO_CREATE_USER"];
const MODES_UNKNOWN_TO_MARIADB = ["TIME_TRUNCATE_FRACTIONAL"];
const OUR_MODE = "MYSQL321";

export function rewrite(sql: string, pattern: RegExp, replace: (found: string) => string): string {
  if (!pattern.test(sql)) return sql;
  const either = new RegExp(`(${pattern.source})|${OPAQUE}`, "gi");
  return sql.replace(either, (whole: string, found?: string) => found ? replace(found) : whole);
}

function withMariaDbCollation(text: string): string {
  return text.replace(/_0900_bin/i, "_nopad_bin").replace(/_(?:\w+_)?0900_/i, "_uca1400_nopad_");
}

function forBothServers(clause: string): string {
  const other = withMariaDbCollation(clause);
  return other === clause ? clause : `/*!80001 ${clause} */ /*M!101001 ${other} */`;
}

export function portableDefinition(sql: string): string {
  return rewrite(sql, /\bCOLLATE[= ]utf8mb4_\w*0900_\w+/i, forBothServers);
}

export function portableDatabase(sql: string): string {
  return portableDefinition(
    rewrite(sql, /\/\*!40100 [^*]*\*\//, (comment) => comment.slice(9, -2).trim()),
  );
}

/** MariaDB knows only the operator, which is the call with two arguments. */
export function withRegexpOperators(sql: string): string {
  if (!sql.includes("regexp_like(")) return sql;
  const pieces: string[] = sql.match(new RegExp(String.raw`${OPAQUE}|\w+\(?|[^]`, "g")) ?? [];
  const open: { start: number; commas: number[] }[] = [];
  for (const [position, piece] of pieces.entries()) {
    if (/^\w*\($/.test(piece)) open.push({ start: position, commas: [] });
    else if (piece === ",") open.at(-1)?.commas.push(position);
    const closed = piece === ")" ? open.pop() : undefined;
    if (closed?.commas.length === 1 && pieces[closed.start] === "regexp_like(") {
      pieces[closed.start] = "(";
      pieces[closed.commas[0]] = " regexp ";
    }
  }
  return pieces.join("");
}

export function portableTable(sql: string): string {
  let table = portableDefinition(withRegexpOperators(sql));
  table = rewrite(table, /\bCOMPRESSION='\w+'/, (option) => `/*!50708 ${option} */`);
  table = rewrite(
    table,
    KEY_ON_EXPRESSION,
    (key) => key.includes("*/") ? key : ` /*!80013 ${key} */`,
  );
  table = rewrite(
    table,
    /\/\*!80023 INVISIBLE \*\//,
    (found) => `${found} /*M!100303 INVISIBLE */`,
  );
  table = rewrite(
    table,
    /\) (?:VIRTUAL|STORED) (?:NOT )?NULL/,
    (found) => found.replace(/(NOT )?NULL/, "/*!50706 $& */"),
  );
  return table;
}

export function withoutDefiner(sql: string): string {
  return sql.replace(DEFINER, "$1");
}

/** The assignments that give a session the collation and mode that a program was created under. */
export function creationSettings(collation: string, sqlMode?: string): string {
  const settings = [forBothServers(`collation_connection=${collation}`)];
  if (sqlMode !== undefined) {
    const modes = sqlMode.split(",").filter((mode) => !MARIADB_MODES.includes(mode));
    const shared = modes.filter((mode) =>
      mode !== OUR_MODE && !MODES_UNKNOWN_TO_MARIADB.includes(mode)
    );
    settings.push(`sql_mode=${modeExpression(modes, shared)}`);
  }
  return settings.join(", ");
}

function modeExpression(modes: readonly string[], shared: readonly string[]): string {
  const [all, common] = [modes, shared].map((list) => quoteString(list.join(",")));
  return all === common ? all : `IF(@@version LIKE '%vaquita%', ${all}, ${common})`;
}
