/** What `vaquita sql` takes on its command line. */
import type { OptionValues } from "../cli/options.ts";
import {
  CONNECTION_OPTIONS,
  parseClientCommandLine,
  refuseExtraOperands,
} from "../client/options.ts";

const OPTIONS = {
  "database": { short: "D", value: "NAME", help: "Start in this database" },
  "execute": { short: "e", value: "SQL", repeats: true, help: "Run this, and end" },
  "batch": { short: "B", help: "Separate values with tabs, also on a terminal" },
  "table": { short: "t", help: "Draw boxes, also in a pipe" },
  "vertical": { short: "E", help: "Print each value on its own line, as \\G does" },
  "raw": { short: "r", help: "Do not escape tabs, line breaks and backslashes" },
  "column-names": { default: true, help: "Print the names of the columns" },
  "skip-column-names": { short: "N", help: "Leave them out" },
  "binary-as-hex": { help: "Print binary values in hexadecimal (on in the shell)" },
  "silent": { short: "s", help: "No boxes, names of columns or counts" },
  "verbose": { short: "v", help: "Print each statement, and what it did" },
  "show-warnings": { help: "Print the warnings of each statement" },
  "force": { short: "f", help: "Go on after an error" },
  "safe-updates": { short: "U", help: "Refuse UPDATE and DELETE without a key or a LIMIT" },
  "i-am-a-dummy": { help: "The same" },
  "select-limit": { value: "N", default: "1000", help: "With it, the most rows of a SELECT" },
  "max-join-size": { value: "N", default: "1000000", help: "With it, the most rows to examine" },
  "wait": { short: "w", help: "Wait for the server to come up" },
  "delimiter": { value: "TEXT", default: ";", help: "What ends a statement" },
  "prompt": { value: "TEXT", default: "vaquita> ", help: "\\d, \\u and \\h: database, user, host" },
  "auto-rehash": { default: true, help: "Complete the names of tables and columns" },
  "no-auto-rehash": { short: "A", help: "Complete keywords only" },
  "tee": { value: "FILE", help: "Add all output to this file too" },
  "init-command": { value: "SQL", help: "Run this after connecting" },
  "encoding": { value: "NAME", help: "Convert scripts from this encoding to UTF-8" },
  "default-character-set": { value: "NAME", help: "Speak this character set, not utf8mb4" },
  "local-infile": { default: true, help: "Send the file that LOAD DATA LOCAL names" },
  "binary-mode": { help: "Keep carriage returns, and know no commands but DELIMITER" },
  "quick": { short: "q", help: "Accepted; rows are always printed as they come" },
  "unbuffered": { short: "n", help: "Accepted; output is flushed after each statement" },
  "comments": { short: "c", help: "Accepted; comments inside statements are always sent" },
  "max-allowed-packet": { value: "BYTES", help: "Accepted; rows may have up to 1G" },
  ...CONNECTION_OPTIONS,
} as const;

export type ShellOptions = OptionValues<typeof OPTIONS> & { readonly isInteractive: boolean };

export function readShellOptions(args: readonly string[]): ShellOptions {
  const { options, operands } = parseClientCommandLine({
    usage: "sql [options] [DATABASE]",
    description: "Runs SQL: from the keyboard, from standard input, or from -e.",
    options: OPTIONS,
    groups: ["mysql", "vaquita-sql"],
  }, args);
  refuseExtraOperands(operands, 1);
  const isAtTerminal = Deno.stdin.isTerminal() && Deno.stdout.isTerminal();
  const isInteractive = isAtTerminal && !options.batch && options.execute.length === 0;
  return {
    ...options,
    "database": operands[0] ?? options.database,
    "table": options.table || (isAtTerminal && !options.batch && !options.silent),
    "column-names": options["column-names"] && !options["skip-column-names"] && !options.silent,
    "auto-rehash": options["auto-rehash"] && !options["no-auto-rehash"],
    "safe-updates": options["safe-updates"] || options["i-am-a-dummy"],
    "binary-as-hex": options["binary-as-hex"] || isInteractive,
    isInteractive,
  };
}
