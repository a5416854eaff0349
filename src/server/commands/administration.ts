/** The commands of administration tools. Most are older spellings of a statement. */
import type { Connection } from "../../engine/connection.ts";
import { ResultCollector, type ResultColumn } from "../../execution/results.ts";
import { readStatus } from "../../introspection/status/status.ts";
import type { Session } from "../../session/session.ts";
import { quoteIdentifier } from "../../sql/mod.ts";
import { matchesWildcard } from "../../values/text/mod.ts";
import {
  messageCharset,
  resultsCollation,
  writeColumnDefinition,
} from "../results/column_definition.ts";
import { Marker } from "../wire/constants.ts";
import { writeSizedText } from "../wire/fields.ts";
import type { PacketWriter } from "../wire/packet_writer.ts";

/** By their bit in COM_REFRESH. */
const REFRESH_TARGETS = ["PRIVILEGES", "LOGS", "TABLES", "HOSTS", "STATUS"];

export function refreshTargets(flags: number): string[] {
  return REFRESH_TARGETS.filter((_: string, bit: number) => flags & (1 << bit));
}

/** The line of `mysqladmin status`. */
export function statistics(session: Session): string {
  const status = readStatus(session, "global");
  const rate = Number(status.get("Questions")) / Math.max(Number(status.get("Uptime")), 1);
  return [
    `Uptime: ${status.get("Uptime")}`,
    `Threads: ${status.get("Threads_connected")}`,
    `Questions: ${status.get("Questions")}`,
    `Slow queries: ${status.get("Slow_queries")}`,
    `Opens: ${status.get("Opened_tables")}`,
    `Flush tables: ${status.get("Flush_commands")}`,
    `Open tables: ${status.get("Open_tables")}`,
    `Queries per second avg: ${rate.toFixed(3)}`,
  ].join("  ");
}

/** COM_FIELD_LIST: the definitions of a table's columns, each with its default. */
export async function listFields(
  connection: Connection,
  output: PacketWriter,
  table: string,
  pattern: string,
): Promise<void> {
  const collector = new ResultCollector();
  await connection.query(`SELECT * FROM ${quoteIdentifier(table)} LIMIT 0`, collector);
  const results = resultsCollation(connection.session.settings);
  for (const column of collector.results[0].columns) {
    if (pattern !== "" && !matchesWildcard(column.name, pattern, false)) continue;
    const buffer = output.begin();
    writeColumnDefinition(buffer, column, results);
    const defaultText = defaultOf(column);
    if (defaultText === undefined) buffer.appendByte(Marker.NULL);
    else writeSizedText(buffer, defaultText, messageCharset(results));
    output.end();
  }
}

function defaultOf({ origin }: ResultColumn): string | undefined {
  const declared = origin?.table.definition.columns[origin.column].default;
  return declared?.kind === "literal" ? declared.text : undefined;
}
