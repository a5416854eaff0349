/** How SHOW CREATE quotes names and text. */
import type { AccountName } from "../../catalog/definitions.ts";
import type { Execution } from "../../execution/execution.ts";
import { quoteIdentifier } from "../../sql/mod.ts";
import { quoteUnlessPlain } from "../../sql/printer/quoting.ts";
import { SqlMode } from "../../values/sql_mode.ts";

const ESCAPES = new Map([
  ["'", "''"],
  ["\\", "\\\\"],
  ["\0", "\\0"],
  ["\n", "\\n"],
  ["\r", "\\r"],
]);

/** A default or a comment. Tools that parse definitions expect a quote to be doubled. */
export function quoteText(text: string, sqlMode = 0): string {
  if (sqlMode & SqlMode.NO_BACKSLASH_ESCAPES) return `'${text.replaceAll("'", "''")}'`;
  return `'${Array.from(text, (letter) => ESCAPES.get(letter) ?? letter).join("")}'`;
}

export function definerClause({ user, host }: AccountName): string {
  return `DEFINER=${quoteIdentifier(user)}@${quoteIdentifier(host)}`;
}

/** A string, which is passed over, or a name in backticks. */
const QUOTED = /'[^'\\]*(?:\\.[^'\\]*)*'|`([^`]*(?:``[^`]*)*)`/gs;

/** Rewrites the backticks of canonical SQL as ANSI_QUOTES and `sql_quote_show_create` ask. */
export function requote(sql: string, execution: Execution, sqlMode = execution.sqlMode): string {
  const quotesAll = execution.variables.number("sql_quote_show_create") !== 0;
  const isAnsi = (sqlMode & SqlMode.ANSI_QUOTES) !== 0;
  if (quotesAll && !isAnsi) return sql;
  return sql.replace(QUOTED, (quoted: string, inner: string | undefined) => {
    if (inner === undefined) return quoted;
    const name = inner.replaceAll("``", "`");
    if (!quotesAll && quoteUnlessPlain(name) === name) return name;
    return isAnsi ? `"${name.replaceAll('"', '""')}"` : quoted;
  });
}
