/** What `vaquita import` takes on its command line. */
import { CR_MISSING_ARGUMENT, CR_OPTIONS_CONFLICT } from "../../src/errors/tools.ts";
import { UsageError } from "../cli/exit.ts";
import { type OptionValues, parseInteger } from "../cli/options.ts";
import { FIELD_OPTIONS, type FieldFormat, readFieldFormat } from "../client/field_format.ts";
import { CONNECTION_OPTIONS, parseChoice, parseClientCommandLine } from "../client/options.ts";

const OPTIONS = {
  "table": { value: "NAME", help: "Load into this table, whatever the file is called" },
  "columns": { short: "c", value: "A,B,...", help: "The columns that the fields are for" },
  "delete": { short: "d", help: "Empty the table first" },
  "replace": { short: "r", help: "Replace a row that has the same unique key" },
  "ignore": { short: "i", help: "Skip such a row, and let the server adjust bad values" },
  "ignore-lines": { value: "N", default: "0", help: "Skip this many lines first" },
  "ignore-foreign-keys": { short: "k", help: "Do not check foreign keys" },
  "lock-tables": { short: "l", help: "Lock all the tables for the whole import" },
  "local": { short: "L", help: "Never have the server look for a file on its own host" },
  "encoding": { value: "NAME", help: "The file's encoding, unless it is UTF-8 or marked" },
  "default-character-set": { value: "NAME", help: "The same by MySQL's name; keeps binary data" },
  ...FIELD_OPTIONS,
  "csv": { help: "Read as CSV, whatever the file's extension" },
  "header": { help: "CSV: the first line is a header" },
  "skip-header": { help: "CSV: there is no header; the first line is data" },
  "decimal": { value: "point|comma", help: "CSV: the decimal mark, where it is not plain" },
  "date-order": { value: "dmy|mdy|ymd", help: "CSV: how to read 01/02/03" },
  "null": { value: "TEXT", repeats: true, help: "CSV: this text also means NULL" },
  "keep-empty": { help: "CSV: an empty cell in a text column is '', not NULL" },
  "force": { short: "f", help: "Go on with the next file after an error" },
  "silent": { short: "s", help: "Print only errors" },
  "verbose": { short: "v", help: "Name each file as it is begun" },
  ...CONNECTION_OPTIONS,
} as const;

export type DateOrder = "dmy" | "mdy" | "ymd";

export type ImportOptions = OptionValues<typeof OPTIONS> & {
  readonly databaseName: string;
  readonly paths: readonly string[];
  readonly format: FieldFormat;
  readonly columnNames: readonly string[] | undefined;
  readonly linesToSkip: number;
  readonly decimalMark: "." | "," | undefined;
  readonly dateOrder: DateOrder | undefined;
};

export function readImportOptions(args: readonly string[]): ImportOptions {
  const { options, operands: [databaseName, ...paths] } = parseClientCommandLine({
    usage: "import [options] DATABASE FILE...",
    description:
      "Loads each file into the table of its name: all its rows, or none. A .csv file\n" +
      "is read as spreadsheets write it, and any other as LOAD DATA does.",
    options: OPTIONS,
    groups: ["mysqlimport", "vaquita-import"],
  }, args);
  if (paths.length === 0) {
    throw new UsageError(
      CR_MISSING_ARGUMENT({ name: databaseName === undefined ? "DATABASE" : "FILE" }),
    );
  }
  for (const [first, second] of [["replace", "ignore"], ["header", "skip-header"]] as const) {
    if (options[first] && options[second]) {
      throw new UsageError(CR_OPTIONS_CONFLICT({ first, second }));
    }
  }
  const decimal = parseChoice("decimal", options.decimal, ["point", "comma"]);
  return {
    ...options,
    databaseName,
    paths,
    format: readFieldFormat(options),
    columnNames: options.columns?.split(",").map((name) => name.trim().replace(/^`(.*)`$/, "$1")),
    linesToSkip: parseInteger("ignore-lines", options["ignore-lines"], 0, Number.MAX_SAFE_INTEGER),
    decimalMark: decimal && (decimal === "point" ? "." : ","),
    dateOrder: parseChoice("date-order", options["date-order"], ["dmy", "mdy", "ymd"]),
  };
}
