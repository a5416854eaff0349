/** Makes a table from a file's header and all its values, which takes a reading of its own. */
import type { Client } from "../../src/client/client.ts";
import {
  CR_CSV_DOUBTFUL_HEADER,
  CR_CSV_EMPTY,
  CR_CSV_LATE_HEADER,
  CR_CSV_NOT_UTF8,
} from "../../src/errors/tools.ts";
import { quoteIdentifier } from "../../src/sql/printer/quoting.ts";
import { InputFile } from "../client/input_file.ts";
import { peekText } from "../client/reading/pieces.ts";
import { Habits } from "./cells.ts";
import { ColumnSurvey } from "./column_survey.ts";
import { repeatsHeader } from "./csv_import.ts";
import { isCsv } from "./csv_layout.ts";
import { type CsvRecord, filledCells } from "./csv_reader.ts";
import { HEAD_LENGTH, recordsOf } from "./csv_records.ts";
import type { Dialect } from "./dialect.ts";
import { indexBelowTitles } from "./header.ts";
import type { ImportOptions } from "./options.ts";
import { best, countOfWidth, onlyOne, type Reading, sheetReadings } from "./readings.ts";

const LONGEST_NAME = 60;
/** Of 1,020 bytes each, in a row of at most 65,535. */
const MOST_VARCHARS = 50;
const LOOKS_LIKE_VALUE = /^-?\d[\d.,:/ -]*$/;

export interface NewTable {
  readonly definition: string;
  /** Those with which the file is then read in the same way. */
  readonly options: ImportOptions;
}

export async function hasTable(client: Client, name: string): Promise<boolean> {
  const found = await client.texts(
    "SELECT 1 FROM information_schema.TABLES " +
      `WHERE TABLE_SCHEMA = DATABASE() AND TABLE_NAME = ${client.quote(name)}`,
  );
  return found.length > 0;
}

export async function designTable(
  path: string,
  name: string,
  options: ImportOptions,
): Promise<NewTable> {
  using file = new InputFile(path, options.encoding ?? options["default-character-set"]);
  const [head, texts] = await peekText(file.texts(), HEAD_LENGTH);
  const reading = chooseReading(sheetReadings(head, isCsv(file.innerName, options), options));
  const { dialect, linesToSkip } = reading;
  if (reading.records.length === 0) throw CR_CSV_EMPTY({ path });
  const header = options["skip-header"] ? undefined : findHeader(reading, options);
  const habits = new Habits(header, options);
  const width = (header ?? reading.records[0]).cells.length;
  const surveys = Array.from(
    { length: width },
    () => new ColumnSurvey(options, dialect.delimiter === ","),
  );
  const quotesText = quotesOnlyText(reading, header);
  for await (const records of recordsOf(texts, dialect, { line: 1, linesToSkip })) {
    for (const record of records) {
      if (record.line <= (header?.line ?? 0) || repeatsHeader(record, { header })) continue;
      record.cells.slice(0, width).forEach((cell, index) => {
        const isQuoted = record.quoted?.includes(index) ?? false;
        if (cell.trim() === "" || habits.meansNull(cell.trim(), isQuoted, false)) return;
        surveys[index].add(cell, isQuoted && quotesText);
      });
    }
  }
  const columnNames = options.columnNames ?? namesOf(header, surveys);
  let varchars = 0;
  const columns = columnNames.flatMap((column, index) => {
    if (column.startsWith("@")) return [];
    const type = surveys.at(index)?.type(varchars < MOST_VARCHARS) ?? "TEXT";
    if (type.startsWith("VARCHAR")) varchars++;
    return [`  ${quoteIdentifier(column)} ${type}`];
  });
  return {
    definition: `CREATE TABLE ${quoteIdentifier(name)} (\n${
      columns.join(",\n")
    }\n) CHARACTER SET utf8mb4`,
    options: {
      ...options,
      ...asOptions(dialect, options),
      columnNames,
      header: header !== undefined,
    },
  };
}

function asOptions(
  dialect: Dialect,
  { format }: ImportOptions,
): Pick<ImportOptions, "csv" | "format"> {
  const { delimiter: fieldEnd, quote: enclosure, escape } = dialect;
  return { csv: true, format: { ...format, fieldEnd, enclosure, escape } };
}

/** The one by which most lines have the same number of fields, and then the most fields. */
function chooseReading(readings: readonly Reading[]): Reading {
  const widthOf = ({ records }: Reading): number =>
    records[indexBelowTitles(records)]?.cells.length ?? 0;
  const cutting = readings.filter((reading) => widthOf(reading) > 1);
  const agreement = (reading: Reading): number => countOfWidth(reading, widthOf(reading));
  // Commas that cut the rows but not the line above them are decimal commas.
  const onTop = best(cutting, ({ records }) => -indexBelowTitles(records));
  if (onTop.length === 0) return readings[0];
  return onlyOne(best(best(onTop, agreement), widthOf));
}

function findHeader({ records }: Reading, options: ImportOptions): CsvRecord {
  const header = records[indexBelowTitles(records)];
  const { line, cells } = header;
  if (!cells.every((cell) => cell.isWellFormed())) throw CR_CSV_NOT_UTF8({ line });
  if (options.header) return header;
  if (cells.some((cell) => LOOKS_LIKE_VALUE.test(cell.trim()))) {
    throw CR_CSV_DOUBTFUL_HEADER({ line });
  }
  // Beside the corner above a data frame's row labels, a header has a name for all that is filled.
  const fuller = records.find((record) =>
    record.line > line && filledCells(record) > filledCells(header) + 1
  );
  if (fuller !== undefined && !fuller.cells.some((cell) => LOOKS_LIKE_VALUE.test(cell.trim()))) {
    throw CR_CSV_LATE_HEADER({ line: fuller.line, count: fuller.line - 1 });
  }
  return header;
}

/** As R and Python's QUOTE_NONNUMERIC do: then `"123"` is meant as text. */
function quotesOnlyText({ records }: Reading, header: CsvRecord | undefined): boolean {
  return header !== undefined && header.quoted?.length === header.cells.length &&
    records.some(({ cells, quoted }) =>
      cells.some((cell, index) => /^-?\d+(\.\d+)?$/.test(cell) && !quoted?.includes(index))
    );
}

/** A field with neither a name nor values is left out. */
function namesOf(header: CsvRecord | undefined, surveys: readonly ColumnSurvey[]): string[] {
  const taken = new Set<string>();
  return surveys.map((survey, index) => {
    const written = (header?.cells[index] ?? "").replace(
      /[\s\0]+|[\u{10000}-\u{10ffff}]|^@/gu,
      " ",
    );
    const stem = written.trim().slice(0, LONGEST_NAME).trim();
    if (stem === "" && header !== undefined && survey.isEmpty) return "@skip";
    let name = stem || `column_${index + 1}`;
    for (let count = 2; taken.has(name.toLowerCase()); count++) {
      name = `${stem || "column"}_${count}`;
    }
    taken.add(name.toLowerCase());
    return name;
  });
}
