/** Works out from the first lines of a CSV file, and from the table, how the file is laid out. */
import { ER_BAD_FIELD_ERROR } from "../../src/errors/queries.ts";
import type { SqlError } from "../../src/errors/sql_error.ts";
import {
  CR_CSV_AMBIGUOUS_DELIMITER,
  CR_CSV_LATE_HEADER,
  CR_CSV_LINE_SKIPPED,
  CR_CSV_NO_HEADER,
  CR_CSV_NOT_UTF8,
  CR_CSV_UNKNOWN_COLUMN,
} from "../../src/errors/tools.ts";
import { asSqlError } from "../client/messages.ts";
import { CsvReader, type CsvRecord, isBlank } from "./csv_reader.ts";
import type { ImportOptions } from "./options.ts";
import { storedColumns, type TargetColumn, type TargetTable } from "./table.ts";

export interface CsvLayout {
  readonly delimiter: string;
  readonly linesToSkip: number;
  /** The rows begin after it. */
  readonly header: CsvRecord | undefined;
  /** For each field. Undefined for one without a name, which must be empty. */
  readonly columns: readonly (TargetColumn | undefined)[];
  /** Whether the file pads its cells with spaces, as its header shows. */
  readonly isPadded: boolean;
  /** What the user should know of how the file is read. */
  readonly notes: readonly SqlError[];
}

const DELIMITERS = [",", ";", "\t", "|"];
const SAMPLE_RECORDS = 20;
/** The first line by which Excel is told the delimiter. */
const DELIMITER_LINE = /^"?sep=(.)"?\n/i;

interface Reading {
  readonly delimiter: string;
  readonly records: readonly CsvRecord[];
}

export function findLayout(head: string, table: TargetTable, options: ImportOptions): CsvLayout {
  const declared = DELIMITER_LINE.exec(head)?.[1];
  const linesToSkip = Math.max(options.linesToSkip, declared === undefined ? 0 : 1);
  const named = options.format.fieldEnd ?? declared;
  const readings = (named === undefined ? DELIMITERS : [named])
    .map((delimiter): Reading => ({ delimiter, records: sample(head, delimiter, linesToSkip) }));
  const names = new ColumnNames(table);
  const given = options.columnNames?.map((name) => names.get(name)) ?? storedColumns(table);
  const { delimiter, records } = chooseReading(readings, names, given.length);
  const notes: SqlError[] = [];
  const header = findHeader(records, names, options, notes);
  const usesHeader = header !== undefined && options.columnNames === undefined &&
    names.countIn(header) > 0;
  return {
    delimiter,
    linesToSkip,
    header,
    columns: usesHeader ? columnsOf(header, names) : given,
    isPadded: header?.cells.some((cell, index) => index > 0 && /^ +\S/.test(cell)) ?? false,
    notes,
  };
}

/** Matches "Unit price" to `unit_price` and `UnitPrice`. */
class ColumnNames {
  constructor(private readonly table: TargetTable) {}

  find(cell: string): TargetColumn | undefined {
    const { columns } = this.table;
    const exact = columns.find(({ name }) => name.toLowerCase() === cell.trim().toLowerCase());
    const similar = columns.filter(({ name }) => simplify(name) === simplify(cell));
    return exact ?? (similar.length === 1 && simplify(cell) !== "" ? similar[0] : undefined);
  }

  get(column: string): TargetColumn {
    const found = this.find(column);
    if (found === undefined) throw ER_BAD_FIELD_ERROR({ column, clause: "--columns" });
    return found;
  }

  countIn({ cells }: CsvRecord): number {
    return cells.filter((cell) => this.find(cell) !== undefined).length;
  }
}

function simplify(name: string): string {
  return name.normalize().toLowerCase().replace(/[\s_-]/g, "");
}

/** The first records that are not blank. A wrong delimiter may make nonsense, which ends them. */
function sample(head: string, delimiter: string, linesToSkip: number): CsvRecord[] {
  const records: CsvRecord[] = [];
  try {
    for (const record of new CsvReader(delimiter, linesToSkip).push(`${head}\n`)) {
      if (!isBlank(record) && records.push(record) === SAMPLE_RECORDS) break;
    }
  } catch (error) {
    asSqlError(error);
  }
  return records;
}

/** The one that finds most names of columns; or else most records of the table's width. */
function chooseReading(readings: readonly Reading[], names: ColumnNames, width: number): Reading {
  const best = (score: (reading: Reading) => number, among: readonly Reading[]): Reading[] => {
    const top = Math.max(...among.map(score));
    return among.filter((reading) => score(reading) === top);
  };
  const namesFound = ({ records }: Reading): number =>
    Math.max(0, ...records.map((record) => names.countIn(record)));
  const fits = ({ records }: Reading): number =>
    records.filter(({ cells }) => cells.length === width).length;
  const byNames = best(namesFound, readings);
  if (namesFound(byNames[0]) > 1) return byNames[0];
  const [first, second] = best(fits, byNames);
  if (fits(first) === 0) return best(({ records }) => records[0]?.cells.length ?? 0, readings)[0];
  if (second === undefined || width === 1) return first;
  throw CR_CSV_AMBIGUOUS_DELIMITER({
    first: JSON.stringify(first.delimiter),
    second: JSON.stringify(second.delimiter),
  });
}

function filledCells({ cells }: CsvRecord): number {
  return cells.filter((cell) => cell.trim() !== "").length;
}

function findHeader(
  records: readonly CsvRecord[],
  names: ColumnNames,
  options: ImportOptions,
  notes: SqlError[],
): CsvRecord | undefined {
  const [first] = records;
  if (first === undefined || options["skip-header"]) return undefined;
  if (options.header) return first;
  const index = records.findIndex((record) =>
    names.countIn(record) === filledCells(record) && (record === first || filledCells(record) > 1)
  );
  if (index < 0) {
    // With --ignore-lines, a header has been dealt with.
    if (options.linesToSkip > 0) return undefined;
    if (names.countIn(first) > 0) columnsOf(first, names);
    notes.push(CR_CSV_NO_HEADER({ line: first.line }));
    return undefined;
  }
  const { line } = records[index];
  for (const above of records.slice(0, index)) {
    if (filledCells(above) > 1) throw CR_CSV_LATE_HEADER({ line, count: line - 1 });
    notes.push(CR_CSV_LINE_SKIPPED({ line: above.line }));
  }
  return records[index];
}

function columnsOf({ line, cells }: CsvRecord, names: ColumnNames): (TargetColumn | undefined)[] {
  return cells.map((name) => {
    const column = names.find(name);
    if (column !== undefined || name.trim() === "") return column;
    throw name.isWellFormed() ? CR_CSV_UNKNOWN_COLUMN({ line, name }) : CR_CSV_NOT_UTF8({ line });
  });
}
