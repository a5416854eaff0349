/** MariaDB keeps routines as rows of `mysql.proc`. A dump without `--routines` has them only so. */
import type { ReadColumn } from "../../../access/grant_rows.ts";
import type { Task } from "../../../base/task.ts";
import { authorshipOf } from "../../../ddl/mod.ts";
import { ER_LEFT_OUT } from "../../../errors/access.ts";
import { SqlError } from "../../../errors/sql_error.ts";
import type { Execution } from "../../../execution/execution.ts";
import { NO_INPUTS } from "../../../execution/inputs.ts";
import { parseStatement } from "../../../sql/mod.ts";
import { quoteIdentifier, quoteQualified } from "../../../sql/printer/quoting.ts";
import { getCharset } from "../../../values/text/mod.ts";
import { runSql } from "../editing.ts";

export function describeProgram(kind: string | null, column: ReadColumn): string {
  return `${kind} ${quoteQualified(column("db") ?? "", column("name") ?? "")}`;
}

function definitionOf(column: ReadColumn): string {
  const text = (name: string): string => column(name) ?? "";
  const source = (name: string): string => getCharset("utf8mb4").decode(text(name));
  const definer = text("definer").split(/@(?=[^@]*$)/).map((part) => quoteIdentifier(part));
  // `body_utf8` has lost the escapes of its literals.
  const body = getCharset(text("character_set_client") || "utf8mb4").decode(text("body"));
  return [
    `CREATE OR REPLACE DEFINER = ${definer.join("@")}`,
    `${describeProgram(column("type"), column)}(${source("param_list")})`,
    text("type") === "FUNCTION" ? `RETURNS ${source("returns")}` : "",
    text("is_deterministic") === "YES" ? "DETERMINISTIC" : "",
    text("sql_data_access").replaceAll("_", " "),
    `SQL SECURITY ${text("security_type")}`,
    body,
  ].join("\n");
}

/** With the connection's own rights. Returns why it was left out, if it was. */
export function* createForeignRoutine(
  execution: Execution,
  column: ReadColumn,
): Task<SqlError | undefined> {
  const author = execution.child({
    variables: execution.variables.forProgram(authorshipOf(execution, undefined)),
  });
  const name = describeProgram(column("type"), column);
  try {
    yield* runSql(author, "SET sql_mode = ?", [column("sql_mode") ?? ""]);
    const { statement } = parseStatement(definitionOf(column), { sqlMode: author.sqlMode });
    if (statement.kind !== "createRoutine") return ER_LEFT_OUT({ name, cause: statement.kind });
    const characteristics = { ...statement.characteristics, comment: column("comment") ?? "" };
    yield* author.run({ ...statement, characteristics }, { inputs: NO_INPUTS });
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
    return ER_LEFT_OUT({ name, cause: error.message });
  }
}
