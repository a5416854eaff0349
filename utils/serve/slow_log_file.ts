/** The slow log as a file, laid out as MySQL's. */
import { resolve } from "node:path";
import { CR_CANNOT_WRITE_LOG } from "../../src/errors/commands.ts";
import type { SlowStatement } from "../../src/session/session.ts";
import { quoteIdentifier } from "../../src/sql/printer/quoting.ts";
import { getVariable, type VariableValues } from "../../src/variables/mod.ts";
import { reasonOf } from "../cli/exit.ts";
import { warn } from "../client/messages.ts";

const FILE_NAME = getVariable("slow_query_log_file");

/** No line of a client's may pass for the head of an entry, or command a terminal. */
function defused(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, " ").replaceAll("\n#", "\n #");
}

function entryOf(slow: SlowStatement): string {
  return [
    `# Time: ${new Date(slow.startedAt + 1000 * slow.seconds).toISOString()}`,
    `# User@Host: ${defused(slow.userAndHost)}  Id: ${slow.connectionId}`,
    `# Query_time: ${slow.seconds.toFixed(6)}  Rows_sent: ${slow.rowsSent}`,
    ...slow.database === "" ? [] : [defused(`use ${quoteIdentifier(slow.database)};`)],
    `SET timestamp=${Math.floor(slow.startedAt / 1000)};`,
    defused(`\n${slow.sql};\n`).slice(1),
  ].join("\n");
}

/** The file is opened for each entry, so it can be moved away at any time. */
export function appendToSlowLog(variables: VariableValues, slow: SlowStatement): void {
  const wanted = variables.text(FILE_NAME.name);
  const name = FILE_NAME.honours?.(wanted) ? wanted : String(FILE_NAME.initial);
  const path = resolve(variables.text("datadir"), name);
  try {
    Deno.writeTextFileSync(path, entryOf(slow), { append: true, mode: 0o600 });
  } catch (error) {
    variables.set("slow_query_log", 0);
    warn("serve", CR_CANNOT_WRITE_LOG({ path, reason: reasonOf(error) }));
  }
}
