/** Loads a CSV file. We read it ourselves, to know the line of every row and doubt every value. */
import type { SqlError } from "../../src/errors/sql_error.ts";
import {
  CR_CSV_EMPTY,
  CR_CSV_FIELD_COUNT,
  CR_CSV_LINE_SKIPPED,
  CR_CSV_NOT_UTF8,
} from "../../src/errors/tools.ts";
import { Progress } from "../cli/progress.ts";
import type { Client } from "../../src/client/client.ts";
import { InputFile, peekText } from "../client/input_file.ts";
import { withUnixLineEnds } from "../client/line_ends.ts";
import { warn } from "../client/messages.ts";
import { Cells } from "./cells.ts";
import { type CsvLayout, findLayout } from "./csv_layout.ts";
import { CsvReader, type CsvRecord, isBlank } from "./csv_reader.ts";
import { Inserter } from "./inserter.ts";
import type { ImportOptions } from "./options.ts";
import type { TargetColumn, TargetTable } from "./table.ts";

const HEAD_LENGTH = 1 << 18;

/** Returns a summary like that of LOAD DATA. */
export async function importCsv(
  client: Client,
  path: string,
  table: TargetTable,
  options: ImportOptions,
): Promise<string> {
  using file = new InputFile(path, options.encoding ?? options["default-character-set"]);
  using progress = new Progress(path, { total: file.size, isSilent: options.silent });
  const note = (message: SqlError): void => {
    progress.clear();
    warn("import", message);
  };
  const [head, texts] = await peekText(withUnixLineEnds(file.texts()), HEAD_LENGTH);
  // That is what a failed export leaves, and --delete would empty the table for it.
  if (head.trim() === "") throw CR_CSV_EMPTY({ path });
  const layout = findLayout(head, table, options);
  for (const message of layout.notes) note(message);

  const reader = new CsvReader(layout.delimiter, layout.linesToSkip);
  const cells = new Cells(layout, options);
  await using inserter = new Inserter(client, table, layout.columns.filter(isInserted), options);
  const insert = async (records: Iterable<CsvRecord>): Promise<void> => {
    for (const record of records) {
      if (record.line <= (layout.header?.line ?? 0) || isBlank(record)) continue;
      if (repeatsHeader(record, layout)) note(CR_CSV_LINE_SKIPPED({ line: record.line }));
      else if (inserter.add(record.line, valuesOf(record, layout, cells))) await inserter.flush();
    }
  };
  let bytesShown = 0;
  for await (const text of texts) {
    await insert(reader.push(text));
    progress.advance(file.bytesRead - bytesShown);
    bytesShown = file.bytesRead;
  }
  await insert(reader.end());
  return await inserter.finish();
}

function isInserted(column: TargetColumn | undefined): column is TargetColumn {
  return column !== undefined && !column.isGenerated;
}

/** As files that were joined do. One cell alone may well be a value that is like its column's name. */
function repeatsHeader({ cells }: CsvRecord, { header }: CsvLayout): boolean {
  return header !== undefined && header.cells.length > 1 &&
    header.cells.every((name, index) => name === cells[index]?.replace("\ufeff", ""));
}

/** The row in SQL. */
function valuesOf(record: CsvRecord, { columns }: CsvLayout, cells: Cells): string {
  const { line } = record;
  if (!fits(record, columns)) {
    const expected = columns.filter(Boolean).length;
    throw CR_CSV_FIELD_COUNT({ line, found: record.cells.length, expected });
  }
  const values: string[] = [];
  for (let index = 0; index < columns.length; index++) {
    const [column, cell] = [columns[index], record.cells[index]];
    if (!isInserted(column)) continue;
    if (!cell.isWellFormed()) throw CR_CSV_NOT_UTF8({ line });
    values.push(cells.toSql(cell, record.quoted?.includes(index) ?? false, column, line));
  }
  return `(${values.join(",")})`;
}

/** Spreadsheets write empty cells for columns that were once used. */
function fits({ cells }: CsvRecord, columns: CsvLayout["columns"]): boolean {
  return cells.length > columns.findLastIndex(Boolean) &&
    cells.every((cell, index) => columns[index] !== undefined || cell.trim() === "");
}
