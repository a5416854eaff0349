/** What `vaquita import` takes on its command line. */
import { existsSync } from "@std/fs";
import {
  CR_BAD_OPTION_VALUE,
  CR_MISSING_ARGUMENT,
  CR_OPTIONS_CONFLICT,
} from "../../src/errors/tools.ts";
import { UsageError } from "../cli/exit.ts";
import { type OptionValues, parseInteger } from "../cli/options.ts";
import { FIELD_OPTIONS, type FieldFormat, readFieldFormat } from "../client/field_format.ts";
import { STANDARD_INPUT } from "../client/input_file.ts";
import { CONNECTION_OPTIONS, parseChoice, parseClientCommandLine } from "../client/options.ts";

const OPTIONS = {
  "table": { value: "NAME", help: "Load into this table, whatever the file is called" },
  "create": { help: "Make a table that is missing from the file's header and values" },
  "columns": {
    short: "c",
    value: "A,B,...",
    help: "The columns that the fields are for; @skip for none",
  },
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
  "header": { help: "The first line is a header" },
  "skip-header": { help: "There is no header; the first line is data" },
  "decimal": { value: "point|comma", help: "The decimal mark, where it is not plain" },
  "date-order": { value: "dmy|mdy|ymd", help: "How to read 01/02/03" },
  "null": { value: "TEXT", repeats: true, help: "This text also means NULL" },
  "keep-empty": { help: "An empty cell in a text column is '', not NULL" },
  "force": { short: "f", help: "Go on with the next file after an error" },
  "silent": { short: "s", help: "Print only errors" },
  "verbose": { short: "v", help: "Name each file as it is begun" },
  ...CONNECTION_OPTIONS,
} as const;

const CONFLICTS = [["replace", "ignore"], ["header", "skip-header"], [
  "create",
  "lock-tables",
]] as const;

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
      "Loads each file into the table of its name: all its rows, or none. A file may be\n" +
      "as spreadsheets write it (CSV, TSV), or as LOAD DATA reads it.",
    options: OPTIONS,
    groups: ["mysqlimport", "vaquita-import"],
  }, args);
  if (paths.length === 0) {
    throw new UsageError(
      CR_MISSING_ARGUMENT({ name: databaseName === undefined ? "DATABASE" : "FILE" }),
    );
  }
  // The file is read twice.
  if (options.create && paths.some(isPipe)) {
    throw new UsageError(
      CR_BAD_OPTION_VALUE({ option: "create", expected: "FILE", value: paths.filter(isPipe)[0] }),
    );
  }
  for (const [first, second] of CONFLICTS) {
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

/** An option that only our own reading of a file can follow, if one is given. */
export function readingOptionOf(options: ImportOptions): string | undefined {
  if (options.null.length > 0) return "null";
  return (["csv", "header", "decimal", "date-order", "create"] as const).find((name) =>
    options[name]
  );
}

function isPipe(path: string): boolean {
  return path === STANDARD_INPUT || (existsSync(path) && !Deno.statSync(path).isFile);
}
