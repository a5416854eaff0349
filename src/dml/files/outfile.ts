/** SELECT … INTO OUTFILE and INTO DUMPFILE. A statement that fails leaves no file. */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Task } from "../../base/task.ts";
import { ER_AMBIGUOUS_FIELD_TERM } from "../../errors/files.ts";
import { ER_TOO_MANY_ROWS } from "../../errors/queries.ts";
import { ER_ERROR_ON_WRITE } from "../../errors/storage.ts";
import { WARN_DATA_TRUNCATED } from "../../errors/values.ts";
import type { Execution } from "../../execution/execution.ts";
import { affected, type Outcome, type ResultColumn } from "../../execution/results.ts";
import { type HostFile, remove } from "../../host/files.ts";
import { createOutputFile } from "../../session/files.ts";
import type { FileFormat, Into, Query } from "../../sql/mod.ts";
import { type Formatter, formatter, leavingSet } from "../../values/conversion/mod.ts";
import { formatDouble } from "../../values/double.ts";
import { type Charset, getCollation, writeText } from "../../values/text/mod.ts";
import {
  BINARY_COLLATION,
  DOUBLE,
  FLOATING_SCALE,
  isNumeric,
  type SqlType,
  type Value,
} from "../../values/types.ts";
import { runPlan } from "../running.ts";
import { INNER_QUERIES, sinkOf } from "../select.ts";
import { DelimitedWriter, isFixedWidth, resolveFormat } from "./delimited/mod.ts";
import { fileCharset, fixedWidthOf } from "./layout.ts";

const PIECE_SIZE = 60 << 10;
const MOST_FLOAT_DIGITS = 9;

interface RowWriter {
  readonly output: ByteBuffer;
  /** `number` counts from 1. */
  write(row: readonly Value[], number: number): void;
}

type ValueWriter = (buffer: ByteBuffer, value: never) => void;

/** A client sees six digits of a FLOAT. A file gets as many as it takes to load the same again. */
function losslessFormatter(type: SqlType): Formatter {
  const format = formatter(type);
  if (type.name !== "float" || type.scale !== FLOATING_SCALE) return format;
  return (value: number): string => {
    let text = format(value as never);
    for (
      let digits = 7;
      digits <= MOST_FLOAT_DIGITS && Math.fround(Number(text)) !== value;
      digits++
    ) {
      text = formatDouble(Number(value.toPrecision(digits)), DOUBLE);
    }
    return text;
  };
}

/** In a `binary` file, each column keeps its own character set. */
function charsetInFile(type: SqlType, charsetName: string): Charset {
  return charsetName === "binary" ? getCollation(type.collation).charset : fileCharset(charsetName);
}

function valueWriter(type: SqlType, charsetName: string): ValueWriter {
  const format = losslessFormatter(type);
  if (type.collation === BINARY_COLLATION) {
    return (buffer, value) => buffer.appendByteString(format(value));
  }
  const charset = charsetInFile(type, charsetName);
  const toUnicode = leavingSet(type, charset);
  const text: Formatter = toUnicode === undefined ? format : (value) => toUnicode(format(value));
  if (charset.name === "utf8mb4") return (buffer, value) => writeText(buffer, text(value));
  return (buffer, value) => buffer.appendByteString(charset.encode(text(value)));
}

function delimitedRows(
  execution: Execution,
  columns: readonly ResultColumn[],
  written: FileFormat,
): RowWriter {
  const charset = fileCharset(written.charset ?? "binary").name;
  const format = resolveFormat(written, charset);
  const widths = isFixedWidth(format) ? columns.map(({ type }) => fixedWidthOf(type)) : undefined;
  const writer = new DelimitedWriter(format, widths);
  if (writer.isAmbiguous) execution.note(ER_AMBIGUOUS_FIELD_TERM(), "Warning");
  const values = columns.map(({ type }) => valueWriter(type, charset));
  const areText = columns.map(({ type }) => !isNumeric(type) || type.kind === "bit");
  const pairTests = columns.map(({ type }) => charsetInFile(type, charset).isPair);
  const field = new ByteBuffer();
  const write = (row: readonly Value[], number: number): void => {
    for (let at = 0; at < values.length; at++) {
      if (row[at] === null) {
        writer.writeNull();
        continue;
      }
      field.length = 0;
      values[at](field, row[at] as never);
      if (widths !== undefined && field.length > widths[at]) {
        execution.note(WARN_DATA_TRUNCATED({ column: columns[at].name, row: number }), "Warning");
        field.length = widths[at];
      }
      writer.writeField(field.bytes, 0, field.length, areText[at], pairTests[at]);
    }
    writer.endRow();
  };
  return { output: writer.output, write };
}

/** The values of one row, with nothing between them and nothing escaped. */
function rawRow(columns: readonly ResultColumn[]): RowWriter {
  const output = new ByteBuffer();
  const write = (row: readonly Value[], number: number): void => {
    if (number > 1) throw ER_TOO_MANY_ROWS();
    columns.forEach(({ type }, at) => {
      if (row[at] === null) output.appendByte(0);
      else valueWriter(type, "binary")(output, row[at] as never);
    });
  };
  return { output, write };
}

function flush(output: ByteBuffer, file: HostFile, path: string): void {
  try {
    for (let at = 0; at < output.length;) {
      at += file.writeSync(output.bytes.subarray(at, output.length));
    }
  } catch (error) {
    throw ER_ERROR_ON_WRITE({ path, reason: (error as Error).message });
  }
  output.length = 0;
}

export function selectIntoFile(
  execution: Execution,
  query: Query,
  into: Exclude<Into, { kind: "variables" }>,
): Task<Outcome> {
  return runPlan(execution, INNER_QUERIES, query, function* (prepared, run): Task<Outcome> {
    const { columns } = prepared;
    const { output, write } = into.kind === "outfile"
      ? delimitedRows(execution, columns, into.format)
      : rawRow(columns);
    const { file, path } = createOutputFile(execution, into.path);
    let count = 0;
    const sink = sinkOf(columns, (row) => {
      write(row, ++count);
      if (output.length >= PIECE_SIZE) flush(output, file, into.path);
    });
    try {
      using _closing = file;
      yield* prepared.query(run, sink);
      flush(output, file, into.path);
    } catch (error) {
      remove(path);
      throw error;
    }
    execution.counters.foundRows = run.foundRows;
    return affected(count);
  });
}
