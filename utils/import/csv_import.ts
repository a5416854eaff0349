/** Inserts the records that we read ourselves, to know the line of every row and doubt every value. */
import type { SqlError } from "../../src/errors/sql_error.ts";
import {
  CR_CSV_FIELD_COUNT,
  CR_CSV_LINE_SKIPPED,
  CR_CSV_TOTAL_ROW,
  CR_CSV_UNNAMED_FIELD,
} from "../../src/errors/tools.ts";
import { Cells } from "./cells.ts";
import type { CsvLayout } from "./csv_layout.ts";
import { type CsvRecord, isBlank } from "./csv_reader.ts";
import type { RecordBatches } from "./csv_records.ts";
import { Inserter } from "./inserter.ts";
import type { Load } from "./load_data.ts";
import type { TargetColumn } from "./table.ts";

const DOS_END_OF_FILE = "\x1a";
const TOTAL =
  /^(?:(?:grand |sub)?totals?|sum|summe|gesamt(?:ergebnis)?|totaal|totale|totalt|summa)\s*:?$/i;

export async function insertRecords(
  batches: RecordBatches,
  layout: CsvLayout,
  { client, table, options, summary }: Load,
  note: (message: SqlError) => void,
): Promise<void> {
  const cells = new Cells(layout, options);
  await using inserter = new Inserter(client, table, layout.columns.filter(isInserted), options);
  let last: CsvRecord | undefined;
  for await (const records of batches) {
    for (const record of records) {
      if (record.line <= (layout.header?.line ?? 0) || isNoRow(record, layout)) continue;
      if (repeatsHeader(record, layout)) note(CR_CSV_LINE_SKIPPED({ line: record.line }));
      else if (inserter.add(record.line, valuesOf(record, layout, cells))) await inserter.flush();
      last = record;
    }
  }
  if (last !== undefined && layout.dialect.isSheet && !options.ignore && isTotal(last)) {
    throw CR_CSV_TOTAL_ROW({ line: last.line });
  }
  await inserter.finish(summary);
}

function isInserted(column: TargetColumn | undefined): column is TargetColumn {
  return column !== undefined && !column.isGenerated && !column.isVariable;
}

function isNoRow(record: CsvRecord, { dialect, columns }: CsvLayout): boolean {
  if (dialect.isSheet) return isBlank(record);
  if (record.cells.length !== columns.length) {
    return isBlank(record) || record.cells.join() === DOS_END_OF_FILE;
  }
  // A server writes a row of empty strings as nothing but delimiters.
  return isBlank(record) &&
    !columns.every((column) => column?.kind === "text" || column?.kind === "other");
}

/** As files that were joined do. One cell alone may well be a value that is like its column's name. */
export function repeatsHeader(
  { cells }: CsvRecord,
  { header }: Pick<CsvLayout, "header">,
): boolean {
  return header !== undefined && header.cells.length > 1 &&
    header.cells.every((name, index) => name === cells[index]?.replace("\ufeff", ""));
}

/** The word, and beside it nothing but numbers. */
function isTotal({ cells }: CsvRecord): boolean {
  const [label, ...others] = cells.map((cell) => cell.trim()).filter((cell) => cell !== "");
  return TOTAL.test(label) && others.length > 0 &&
    others.every((cell) => /^-?[\d.,\s]+$/.test(cell));
}

/** The row in SQL. */
function valuesOf(record: CsvRecord, layout: CsvLayout, cells: Cells): string {
  const { line } = record;
  const { columns } = layout;
  checkFields(record, layout);
  const values: string[] = [];
  for (let index = 0; index < columns.length; index++) {
    const column = columns[index];
    if (!isInserted(column)) continue;
    const isQuoted = record.quoted?.includes(index) ?? false;
    values.push(cells.toSql(record.cells[index], isQuoted, column, line));
  }
  return `(${values.join(",")})`;
}

/** Spreadsheets write empty cells for columns that were once used. */
function checkFields({ line, cells }: CsvRecord, { columns, header }: CsvLayout): void {
  const stray = cells.findIndex((cell, index) =>
    columns[index] === undefined && cell.trim() !== ""
  );
  if (stray < 0 && cells.length > columns.findLastIndex(Boolean)) return;
  if (header?.cells[stray]?.trim() === "") throw CR_CSV_UNNAMED_FIELD({ line, number: stray + 1 });
  throw CR_CSV_FIELD_COUNT({
    line,
    found: cells.length,
    expected: columns.findLastIndex(Boolean) + 1,
  });
}
