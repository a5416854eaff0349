/** What `vaquita dump` takes on its command line. */
import {
  CR_MISSING_ARGUMENT,
  CR_OPTION_NEEDS_OTHER,
  CR_OPTIONS_CONFLICT,
  CR_TAB_NEEDS_ONE_DATABASE,
} from "../../src/errors/tools.ts";
import { UsageError } from "../cli/exit.ts";
import { type CommandLine, type OptionValues, parseInteger } from "../cli/options.ts";
import { FIELD_OPTIONS } from "../client/field_format.ts";
import {
  CONNECTION_OPTIONS,
  parseChoice,
  parseClientCommandLine,
  refuseExtraOperands,
} from "../client/options.ts";

const ALWAYS = "Accepted; always so";
const GTID_CHOICES = ["off", "on", "auto", "commented"] as const;

const OPTIONS = {
  "databases": { short: "B", help: "Take every argument as a database, and create each" },
  "all-databases": { short: "A", help: "Dump every database but the server's own" },
  "tables": { help: "Undo --databases: the arguments after the first are tables" },
  "ignore-table": { value: "DB.TABLE", repeats: true, help: "Leave out this table or view" },
  "ignore-table-data": { value: "DB.TABLE", repeats: true, help: "Leave out this table's rows" },
  "ignore-database": { value: "DB", repeats: true, help: "Leave this out of --all-databases" },
  "where": { short: "w", value: "CONDITION", help: "Dump only the rows that match" },
  "no-data": { short: "d", help: "Write no rows" },
  "no-create-info": { short: "t", help: "Write no CREATE TABLE or CREATE VIEW" },
  "no-create-db": { short: "n", help: "Write no CREATE DATABASE" },
  "triggers": { default: true, help: "Dump each table's triggers" },
  "routines": { short: "R", default: true, help: "Dump routines, unless tables are named" },
  "events": { short: "E", help: "Dump events (on if routines are, and they may be read)" },
  "users": { help: "Dump accounts and their grants (on with --all-databases)" },
  "definer": { default: true, help: "Keep the DEFINER of views and stored programs" },
  "add-drop-database": { help: "Drop each database before creating it" },
  "add-drop-table": { default: true, help: "Drop each table before creating it" },
  "add-drop-trigger": { help: "Drop each trigger before creating it" },
  "add-locks": { default: true, help: "Put LOCK TABLES around each table's rows" },
  "disable-keys": { short: "K", default: true, help: "Put DISABLE KEYS around them" },
  "no-autocommit": { help: "Put a transaction around them" },
  "complete-insert": { short: "c", help: "Name the columns in each INSERT" },
  "extended-insert": { short: "e", default: true, help: "Write many rows in each INSERT" },
  "net-buffer-length": { value: "BYTES", default: "1M", help: "End an INSERT at this length" },
  "insert-ignore": { help: "Write INSERT IGNORE" },
  "replace": { help: "Write REPLACE instead of INSERT" },
  "hex-blob": { help: "Write binary strings in hexadecimal" },
  "order-by-primary": { help: "Sort each table's rows by its primary key" },
  "comments": { short: "i", default: true, help: "Write comments" },
  "dump-date": { default: true, help: "Put the time in the last comment" },
  "set-charset": { default: true, help: "Write SET NAMES" },
  "tz-utc": { default: true, help: "Write TIMESTAMP values in UTC, except with --tab" },
  "opt": { default: true, help: "Drops, locks, DISABLE KEYS and many rows in each INSERT" },
  "compact": { help: "Write only the CREATE and INSERT statements" },
  "single-transaction": { default: true, help: "Read one snapshot, blocking no writer" },
  "lock-tables": { short: "l", help: "Instead, lock each database's tables for reading" },
  "lock-all-tables": { short: "x", help: "Instead, hold the server's global read lock" },
  "flush-logs": { short: "F", help: "Have the server reopen its logs first" },
  "source-data": {
    value: "1|2",
    isValueOptional: true,
    help: "Write the binary log's position; 2 as a comment",
  },
  "master-data": { value: "1|2", isValueOptional: true, help: "The older name of --source-data" },
  "set-gtid-purged": {
    value: "WHEN",
    help: "Write the executed GTIDs: ON, COMMENTED, OFF, or AUTO (with --source-data)",
  },
  "result-file": { short: "r", value: "FILE", help: "Write here instead of to standard output" },
  "tab": { short: "T", value: "DIR", help: "Write TABLE.sql and TABLE.txt for each table here" },
  ...FIELD_OPTIONS,
  "force": { short: "f", help: "Go on after an object that cannot be dumped" },
  "verbose": { short: "v", help: "Name each object on standard error" },
  "default-character-set": {
    value: "NAME",
    help: "Accepted; a dump is in utf8mb4, which holds all",
  },
  "quick": { short: "q", help: ALWAYS },
  "quote-names": { short: "Q", help: ALWAYS },
  "create-options": { help: ALWAYS },
  "no-tablespaces": { short: "y", help: ALWAYS },
  "column-statistics": { help: "Accepted; none are dumped" },
  "max-allowed-packet": { value: "BYTES", help: "Accepted; rows may have up to 1G" },
  ...CONNECTION_OPTIONS,
} as const;

type Name = keyof typeof OPTIONS;

export type DumpOptions = OptionValues<typeof OPTIONS> & {
  /** Empty with `--all-databases`. */
  readonly databaseNames: readonly string[];
  /** Empty for all. */
  readonly tableNames: readonly string[];
  readonly createsDatabases: boolean;
  readonly longestInsert: number;
  readonly sourceData: "1" | "2" | undefined;
  readonly gtidPurged: typeof GTID_CHOICES[number];
  /** Whether `--events` was given, so that events which cannot be read fail the dump. */
  readonly demandsEvents: boolean;
};

const PARTS_OF_OPT: readonly Name[] = [
  "add-drop-table",
  "add-locks",
  "disable-keys",
  "extended-insert",
];
const LEFT_OUT_BY_COMPACT: readonly Name[] = [
  "add-drop-table",
  "add-locks",
  "disable-keys",
  "comments",
  "set-charset",
];
const SIZE_UNITS = new Map([["K", 1 << 10], ["M", 1 << 20]]);

export function readDumpOptions(args: readonly string[]): DumpOptions {
  // Some options change the defaults of others, whatever their order.
  const written = parse(args, new Map());
  const { options, operands } = parse(args, impliedDefaults(written));
  const takesDatabases = options.databases && !options.tables;
  const createsDatabases = takesDatabases || options["all-databases"];
  if (options["all-databases"]) refuseExtraOperands(operands, 0);
  else if (operands.length === 0) throw new UsageError(CR_MISSING_ARGUMENT({ name: "DATABASE" }));
  if (options.tab !== undefined && createsDatabases) {
    throw new UsageError(CR_TAB_NEEDS_ONE_DATABASE());
  }
  if (options.replace && options["insert-ignore"]) {
    throw new UsageError(CR_OPTIONS_CONFLICT({ first: "replace", second: "insert-ignore" }));
  }
  for (const option of Object.keys(FIELD_OPTIONS) as Name[]) {
    if (options[option] === undefined || options.tab !== undefined) continue;
    throw new UsageError(CR_OPTION_NEEDS_OTHER({ option, other: "tab" }));
  }
  const level = options["source-data"] ?? options["master-data"];
  const sourceData = level === true ? "1" : parseChoice("source-data", level, ["1", "2"]);
  const gtidPurged = parseChoice("set-gtid-purged", options["set-gtid-purged"], GTID_CHOICES) ??
    (sourceData === undefined ? "off" : "auto");
  return {
    ...options,
    databaseNames: takesDatabases ? operands : operands.slice(0, 1),
    tableNames: takesDatabases ? [] : operands.slice(1),
    createsDatabases,
    sourceData,
    gtidPurged,
    demandsEvents: written.options.events,
    longestInsert: parseSize(options["net-buffer-length"]),
  };
}

function parse(
  args: readonly string[],
  defaults: ReadonlyMap<Name, boolean>,
): CommandLine<typeof OPTIONS> {
  const changed = [...defaults].map((
    [name, value],
  ) => [name, { ...OPTIONS[name], default: value }]);
  return parseClientCommandLine<typeof OPTIONS>({
    usage: "dump [options] DATABASE [TABLE...] | --databases DATABASE... | --all-databases",
    description: "Writes databases as SQL that Vaquita, MariaDB and MySQL can load.",
    options: { ...OPTIONS, ...Object.fromEntries(changed) },
    groups: ["mysqldump", "vaquita-dump"],
  }, args);
}

function impliedDefaults({ options, operands }: CommandLine<typeof OPTIONS>): Map<Name, boolean> {
  const off = [...options.opt ? [] : PARTS_OF_OPT, ...options.compact ? LEFT_OUT_BY_COMPACT : []];
  const namesTables = operands.length > 1 && (!options.databases || options.tables);
  if (namesTables || options["no-create-info"]) off.push("routines");
  // A delimited file cannot name its time zone, and `import` reads it in the server's.
  if (options.tab !== undefined) off.push("tz-utc");
  return new Map<Name, boolean>(off.map((name) => [name, false]))
    .set("events", options.routines && !off.includes("routines"))
    .set("users", options["all-databases"] && !options["no-create-info"]);
}

function parseSize(text: string): number {
  const unit = SIZE_UNITS.get(text.slice(-1).toUpperCase());
  const digits = unit === undefined ? text : text.slice(0, -1);
  return parseInteger("net-buffer-length", digits, 1, 1 << 30) * (unit ?? 1);
}
