/** The text of the expressions that a table keeps: generated columns, defaults, checks and keys. */
import { parseExpression, printExpression } from "../sql/mod.ts";
import { inMySqlForm } from "../sql/printer/mysql_forms.ts";

/** As SHOW CREATE TABLE has it. */
export function shownExpression(sql: string): string {
  return printExpression(inMySqlForm(parseExpression(sql, 0)));
}

/** As `information_schema` and the other SHOW statements have it: escaped once more. */
export function listedExpression(sql: string): string {
  return shownExpression(sql).replace(/['\\]/g, "\\$&");
}
