/** Takes one file into its table: by LOAD DATA as far as that is safe, and else row by row. */
import { existsSync } from "@std/fs";
import type { SqlError } from "../../src/errors/sql_error.ts";
import { CR_CSV_EMPTY, CR_CSV_NO_ROWS, CR_OPTIONS_CONFLICT } from "../../src/errors/tools.ts";
import { findCharset } from "../../src/values/text/mod.ts";
import { Progress } from "../cli/progress.ts";
import { InputFile, STANDARD_INPUT } from "../client/input_file.ts";
import { warn } from "../client/messages.ts";
import { decodeAgain } from "../client/reading/encodings.ts";
import { peekText } from "../client/reading/pieces.ts";
import { insertRecords } from "./csv_import.ts";
import { type CsvLayout, findLayout, isCsv } from "./csv_layout.ts";
import { HEAD_LENGTH, recordsOf } from "./csv_records.ts";
import { lineEndOf } from "./dialect.ts";
import { type Load, loadOnServer, sendTexts } from "./load_data.ts";
import { type ImportOptions, readingOptionOf } from "./options.ts";
import { PlainRows } from "./plain_rows.ts";

/** The caller commits. If `empties`, the table's rows make way, unless the file has none. */
export async function importFile(load: Load, empties: boolean): Promise<void> {
  const { client, path, table, options, summary } = load;
  const losesRows = empties &&
    (await client.texts(`SELECT 1 FROM ${table.quotedName} LIMIT 1`)).length > 0;
  // An engine without transactions cannot undo this, so it waits until the file has been looked at.
  const begin = async (isBlank: boolean): Promise<void> => {
    if (isBlank && losesRows) throw CR_CSV_NO_ROWS({ path });
    if (empties) await client.run(`DELETE FROM ${table.quotedName}`);
  };
  let hasHeader = false;
  if (mayBeOnServer(path, options) && !existsSync(path)) {
    await begin(false);
    await loadOnServer(load);
  } else hasHeader = await importOwnFile(load, begin);
  // A header without rows is what the export of an empty table gives. A failed one leaves nothing.
  if (losesRows && summary.records === 0 && !hasHeader) throw CR_CSV_NO_ROWS({ path });
}

function mayBeOnServer(path: string, options: ImportOptions): boolean {
  return !options.local && path !== STANDARD_INPUT && readingOptionOf(options) === undefined &&
    options.encoding === undefined && !isCsv(path.replace(/\.gz$/i, ""), options);
}

/** Returns whether the file has a header. */
async function importOwnFile(
  load: Load,
  begin: (isBlank: boolean) => Promise<void>,
): Promise<boolean> {
  const { path, table, options } = load;
  using file = new InputFile(path, options.encoding);
  using progress = new Progress(path, { total: file.size, isSilent: options.silent });
  const note = (message: SqlError): void => {
    progress.clear();
    warn("import", message);
  };
  let [head, texts] = await peekText(withProgress(file, progress), HEAD_LENGTH);
  const isBlank = head.trim() === "";
  if (isBlank && isCsv(file.innerName, options)) throw CR_CSV_EMPTY({ path });
  const charset = otherCharsetOf(file, options);
  if (goesUnread(head, file, load)) {
    await begin(isBlank);
    await sendUnread(texts, withLineEnd(load, head), charset);
    return false;
  }
  if (charset !== undefined) {
    [head, texts] = await peekText(decodeAgain(texts, charset, path), HEAD_LENGTH);
  }
  const layout = findLayout(head, file, table, options);
  for (const message of layout.notes) note(message);
  await begin(isBlank);

  let start = { line: 1, linesToSkip: layout.linesToSkip };
  if (suitsLoadData(layout, options) && !hasDecimalCommas(head, layout)) {
    const plain = await sendPlainRows(texts, layout, withLineEnd(load, head));
    [start, texts] = [plain, plain.rest()];
  }
  await insertRecords(recordsOf(texts, layout.dialect, start), layout, load, note);
  return layout.header !== undefined;
}

function otherCharsetOf(file: InputFile, options: ImportOptions): string | undefined {
  const charset = options["default-character-set"];
  return file.encoding !== undefined || /^utf-?8/i.test(charset ?? "") ? undefined : charset;
}

/** Only a server knows the widths of fixed fields, and can tell binary data from text in a set. */
function goesUnread(head: string, file: InputFile, { table, options }: Load): boolean {
  const first = readingOptionOf(options);
  const { fieldEnd, lineEnd } = options.format;
  if (fieldEnd === "" || lineEnd === "") {
    if (first === undefined) return true;
    const second = `${fieldEnd === "" ? "fields" : "lines"}-terminated-by=''`;
    throw CR_OPTIONS_CONFLICT({ first, second });
  }
  const charset = otherCharsetOf(file, options);
  if (first !== undefined || charset === undefined || !findCharset(charset)) return false;
  return !findLayout(head, file, table, options).dialect.isSheet;
}

/** Then the `1.234` of an earlier row is not as plain as it looks. */
function hasDecimalCommas(head: string, { dialect, columns }: CsvLayout): boolean {
  if (dialect.delimiter === "," || !columns.some((column) => column?.kind === "fraction")) {
    return false;
  }
  return head.split(dialect.lineEnd).some((line) =>
    line.split(dialect.delimiter).some((cell, index) =>
      columns[index]?.kind === "fraction" && cell.includes(",")
    )
  );
}

async function* withProgress(file: InputFile, progress: Progress): AsyncGenerator<string> {
  let bytesShown = 0;
  for await (const text of file.texts()) {
    yield text;
    progress.advance(file.bytesRead - bytesShown);
    bytesShown = file.bytesRead;
  }
}

function withLineEnd(load: Load, head: string): Load {
  const { options } = load;
  const format = { ...options.format, lineEnd: options.format.lineEnd ?? lineEndOf(head) };
  return { ...load, options: { ...options, format } };
}

async function sendUnread(
  texts: AsyncIterable<string>,
  load: Load,
  charset: string | undefined,
): Promise<void> {
  const refusal = await sendTexts(texts, load, charset);
  if (refusal === undefined) return;
  if (!mayBeOnServer(load.path, load.options)) throw refusal;
  await loadOnServer(load);
}

/** Whether LOAD DATA, told only the options, would cut the file as we do and give the same values. */
function suitsLoadData({ dialect }: CsvLayout, options: ImportOptions): boolean {
  const { enclosure = "", escape } = options.format;
  return !dialect.isSheet && dialect.quote === enclosure &&
    (escape !== undefined || dialect.escape !== "") &&
    options.null.length === 0 && options.decimalMark !== ",";
}

async function sendPlainRows(
  texts: AsyncGenerator<string>,
  { dialect, columns, linesToSkip }: CsvLayout,
  load: Load,
): Promise<PlainRows> {
  const named = columns.filter((column) => column !== undefined);
  const plain = new PlainRows(texts, {
    dialect,
    lineEnd: load.options.format.lineEnd ?? dialect.lineEnd,
    columns: named,
    linesToSkip,
    isLenient: load.options.ignore,
  });
  const options = { ...load.options, linesToSkip: 0, columnNames: named.map(({ name }) => name) };
  // If the server takes no files, all rows are left for us to read.
  await sendTexts(plain.take(), { ...load, options });
  return plain;
}
