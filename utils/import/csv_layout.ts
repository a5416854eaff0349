/** Works out from the first lines of a file, and from the table, how the file is laid out. */
import type { SqlError } from "../../src/errors/sql_error.ts";
import { CR_CSV_NO_HEADER } from "../../src/errors/tools.ts";
import type { InputFile } from "../client/input_file.ts";
import { type CsvRecord, filledCells } from "./csv_reader.ts";
import { type Dialect, hasUsualLineEnds, hasWindowsLineEnds, serverDialect } from "./dialect.ts";
import { ColumnNames, findHeader, indexBelowTitles } from "./header.ts";
import type { ImportOptions } from "./options.ts";
import { best, countOfWidth, onlyOne, type Reading, readingOf, sheetReadings } from "./readings.ts";
import { storedColumns, type TargetColumn, type TargetTable } from "./table.ts";

export interface CsvLayout {
  readonly dialect: Dialect;
  readonly linesToSkip: number;
  /** The rows begin after it. */
  readonly header: CsvRecord | undefined;
  /** For each field. Undefined for one without a name, which must be empty. */
  readonly columns: readonly (TargetColumn | undefined)[];
  /** What the user should know of how the file is read. */
  readonly notes: readonly SqlError[];
}

/** The name that `dump --tab` and mysqldump give, and a pipe's. */
const SERVERS_NAME = /\.txt$|^-$/;

/** Options that describe another dialect than a spreadsheet's outweigh the file's name. */
export function isCsv(name: string, { csv, format }: ImportOptions): boolean {
  const isUsual = !format.escape && (format.fieldEnd ?? ",").length === 1 &&
    (format.enclosure ?? '"') === '"' && hasUsualLineEnds(format);
  return csv || (/\.csv$/i.test(name) && isUsual);
}

export function findLayout(
  head: string,
  file: InputFile,
  table: TargetTable,
  options: ImportOptions,
): CsvLayout {
  const names = new ColumnNames(table);
  const given = options.columnNames?.map((name) => names.get(name)) ?? storedColumns(table);
  const isNamedCsv = isCsv(file.innerName, options);
  const readings = sheetReadings(head, isNamedCsv, options);
  if (!isNamedCsv && !options.header) {
    const mayBeSheet = /\.(tsv|tab)$/i.test(file.innerName) || hasWindowsLineEnds(head) ||
      file.encoding !== undefined;
    const endsInBinary = given.at(-1)?.isBinary ?? false;
    const dialect = serverDialect(options.format, head, { mayBeSheet, endsInBinary });
    const own = readingOf(head, dialect, options.linesToSkip);
    const isTrusted = SERVERS_NAME.test(file.innerName) && !mayBeSheet;
    const hasHeader = !options["skip-header"] &&
      readings.some((reading) => showsHeader(reading, names, isTrusted));
    if (!hasHeader && !fitsOtherDelimiter(own, readings, given.length)) {
      const notes = notesOnFirstLine(own, given, names, isTrusted, options);
      return { dialect, linesToSkip: own.linesToSkip, header: undefined, columns: given, notes };
    }
  }
  const { dialect, linesToSkip, records } = chooseReading(
    readings,
    names,
    given.length,
    isNamedCsv,
  );
  const notes: SqlError[] = [];
  const header = findHeader(records, names, options, notes);
  const usesHeader = header !== undefined && options.columnNames === undefined &&
    names.countIn(header) > 0;
  const columns = usesHeader ? names.columnsOf(header) : given;
  return { dialect, linesToSkip, header, columns, notes };
}

/** In what may be a dump of a table, a single value that is like a column's name shows nothing. */
function showsHeader({ records }: Reading, names: ColumnNames, isTrusted: boolean): boolean {
  const top = records.at(indexBelowTitles(records));
  if (top === undefined) return false;
  const isWords = !top.cells.some((cell) => /^-?\d|^\\N$/.test(cell));
  if (isWords && names.countIn(top) >= (isTrusted ? 2 : filledCells(top) / 2)) return true;
  const header = records[names.indexOfHeader(records)];
  return header !== undefined && filledCells(header) > (isTrusted ? filledCells(top) : 0);
}

function fitsOtherDelimiter(own: Reading, readings: readonly Reading[], width: number): boolean {
  const others = readings.filter(({ dialect }) => dialect.delimiter !== own.dialect.delimiter);
  return countOfWidth(own, width) === 0 && others.some((other) => countOfWidth(other, width) > 0);
}

/** A header in other words is refused by a column of numbers or dates, but not by those of text. */
function notesOnFirstLine(
  { records: [first] }: Reading,
  columns: readonly TargetColumn[],
  names: ColumnNames,
  isTrusted: boolean,
  options: ImportOptions,
): SqlError[] {
  if (first === undefined || options["skip-header"] || options.linesToSkip > 0) return [];
  const isDoubtful = isTrusted
    ? names.indexOfHeader([first]) === 0
    : columns.every(({ kind }) => kind === "text");
  return isDoubtful ? [CR_CSV_NO_HEADER({ line: first.line })] : [];
}

/** The one that finds most names of columns; or else most records of the table's width. */
function chooseReading(
  readings: readonly Reading[],
  names: ColumnNames,
  width: number,
  isNamedCsv: boolean,
): Reading {
  const namesFound = ({ records }: Reading): number =>
    Math.max(0, ...records.map((record) => names.countIn(record)));
  const fits = (reading: Reading): number => countOfWidth(reading, width);
  const byNames = best(readings, namesFound);
  if (namesFound(byNames[0]) > 1) return byNames[0];
  const fitting = best(byNames, fits);
  if (fits(fitting[0]) === 0) {
    return best(readings, ({ records }) => records[0]?.cells.length ?? 0)[0];
  }
  if (width > 1) return onlyOne(fitting);
  return fitting.find(({ dialect }) => !isNamedCsv && dialect.delimiter === "\t") ?? fitting[0];
}
