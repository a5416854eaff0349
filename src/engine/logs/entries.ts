/**
 * The text of the logs, in the layouts that tools read.
 *
 * Invariant: nothing that a client chose can pass for the start of an entry, or command a terminal.
 *
 * @module
 */
import type { Inputs } from "../../execution/inputs.ts";
import { hexLiteral } from "../../introspection/information_schema/columns.ts";
import { quoteText } from "../../introspection/show/quoting.ts";
import { Count, rowsExamined } from "../../metrics/counts.ts";
import type { StatementEvent } from "../../metrics/statement_event.ts";
import type { Session } from "../../session/session.ts";
import { Lexer } from "../../sql/lexer/lexer.ts";
import { maskPasswords, quoteIdentifier } from "../../sql/mod.ts";
import { formatter } from "../../values/conversion/mod.ts";
import { isByteString, type SqlType, type Value } from "../../values/types.ts";

export interface GeneralEntry {
  /** In milliseconds since 1970. */
  readonly time: number;
  readonly source: Session | number;
  readonly command: string;
  readonly argument: string;
}

const LONGEST_PARAMETER = 1 << 16;
const ESCAPES = new Map([["\n", "\\n"], ["\r", "\\r"], ["\t", "\\t"], ["\\", "\\\\"]]);

/** What `log_slow_extra` adds. */
const EXTRA_COUNTS = {
  Read_first: Count.FROM_FIRST,
  Read_last: Count.FROM_LAST,
  Read_key: Count.SEARCHES,
  Read_next: Count.READ_NEXT,
  Read_prev: Count.READ_PREVIOUS,
  Read_rnd_next: Count.READ_SCANNED,
  Sort_merge_passes: Count.SORTS_ON_DISK,
  Sort_rows: Count.SORTED_ROWS,
  Sort_scan_count: Count.SORTS,
  Created_tmp_disk_tables: Count.TEMPORARY_TABLES_ON_DISK,
  Created_tmp_tables: Count.TEMPORARY_TABLES,
};

function literalOf(value: Value, type: SqlType, sqlMode: number): string {
  if (value === null) return "NULL";
  const text = formatter(type)(value as never).slice(0, LONGEST_PARAMETER);
  if (isByteString(type) && /[^ -~]/.test(text)) return hexLiteral(text);
  const isNumber = typeof value !== "string" && /^-?[\d.]+(e[-+]?\d+)?$/.test(text);
  return isNumber ? text : quoteText(text, sqlMode);
}

/** With the values of its placeholders, and without its passwords. */
export function loggedText(
  { settings: { sqlMode } }: Session,
  sql: string,
  inputs: Inputs,
): string {
  const { values, types } = inputs;
  let [text, copiedUpTo] = ["", 0];
  const lexer = new Lexer(sql, sqlMode, 0);
  for (let at = 0; at < values.length && lexer.start < sql.length; lexer.advance()) {
    if (lexer.end !== lexer.start + 1 || sql[lexer.start] !== "?") continue;
    text += sql.slice(copiedUpTo, lexer.start) + literalOf(values[at], types[at++], sqlMode);
    copiedUpTo = lexer.end;
  }
  return maskPasswords(text + sql.slice(copiedUpTo), sqlMode);
}

export function userAndHost({ rights, client }: Session): string {
  return `${rights.account.user}[${client.user}] @ ${client.host} []`;
}

export function connectionIdOf({ source }: GeneralEntry): number {
  return typeof source === "number" ? source : source.connectionId;
}

function timeOf(milliseconds: number): string {
  const microseconds = String(Math.floor(milliseconds % 1 * 1000)).padStart(3, "0");
  return new Date(milliseconds).toISOString().replace("Z", `${microseconds}Z`);
}

function inOneLine(text: string): string {
  return text.replace(
    /[\p{Cc}\\]/gu,
    (character) =>
      ESCAPES.get(character) ?? `\\x${character.charCodeAt(0).toString(16).padStart(2, "0")}`,
  );
}

export function generalLine(entry: GeneralEntry): string {
  const { time, command, argument } = entry;
  return `${[timeOf(time), connectionIdOf(entry), command, inOneLine(argument)].join("\t")}\n`;
}

function figuresOf(session: Session, event: StatementEvent): Record<string, string | number> {
  const { counts, duration, startedAt, error } = event;
  const usual = {
    // MySQL has two spaces after this one.
    Query_time: `${(duration / 1000).toFixed(6)} `,
    Lock_time: (counts[Count.LOCK_MILLISECONDS] / 1000).toFixed(6),
    Rows_sent: `${counts[Count.ROWS_SENT]} `,
    Rows_examined: rowsExamined(counts),
  };
  if (session.variables.get("log_slow_extra") === 0) return usual;
  return {
    ...usual,
    Thread_id: session.connectionId,
    Errno: error?.errno ?? 0,
    ...Object.fromEntries(Object.entries(EXTRA_COUNTS).map(([name, at]) => [name, counts[at]])),
    Start: timeOf(startedAt),
    End: timeOf(startedAt + duration),
  };
}

export function slowEntry(session: Session, event: StatementEvent, sql: string): string {
  const { database, duration, startedAt } = event;
  const figures = Object.entries(figuresOf(session, event)).map((figure) => figure.join(": "));
  const use = database && (/^\w+$/.test(database) ? database : quoteIdentifier(database));
  return [
    `# Time: ${timeOf(startedAt + duration)}`,
    `# User@Host: ${inOneLine(userAndHost(session))}  Id: ${session.connectionId}`,
    `# ${figures.join(" ")}`,
    ...use ? [`use ${inOneLine(use)};`] : [],
    `SET timestamp=${Math.floor(startedAt / 1000)};`,
    `${sql.replace(/[^\P{Cc}\n\t]/gu, " ").replace(/^#/gm, " #")};\n`,
  ].join("\n");
}
