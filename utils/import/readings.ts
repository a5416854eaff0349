/** Tries the delimiters that a file may have on its first lines. */
import { CR_CSV_AMBIGUOUS_DELIMITER } from "../../src/errors/tools.ts";
import { asSqlError } from "../client/messages.ts";
import { withoutOtherLineEnds } from "../client/reading/line_ends.ts";
import { CsvReader, type CsvRecord, isBlank } from "./csv_reader.ts";
import { type Dialect, hasUsualLineEnds, sheetDialect } from "./dialect.ts";
import type { ImportOptions } from "./options.ts";

export interface Reading {
  readonly dialect: Dialect;
  readonly linesToSkip: number;
  /** The first that are not blank. */
  readonly records: readonly CsvRecord[];
}

export type Score = (reading: Reading) => number;

const DELIMITERS = [",", ";", "\t", "|"];
const SAMPLE_RECORDS = 20;
/** The first line by which Excel is told the delimiter. */
const DELIMITER_LINE = /^"?sep=(.)"?\n/i;

export function sheetReadings(head: string, isCsv: boolean, options: ImportOptions): Reading[] {
  const { format } = options;
  const text = hasUsualLineEnds(format) ? withoutOtherLineEnds(head) : head;
  const declared = DELIMITER_LINE.exec(text)?.[1];
  const linesToSkip = Math.max(options.linesToSkip, declared === undefined ? 0 : 1);
  const named = format.fieldEnd ?? declared;
  // No program on Windows writes escapes.
  const doubted = isCsv || text !== head ? undefined : text;
  return (named === undefined ? DELIMITERS : [named])
    .map((delimiter) => readingOf(text, sheetDialect(delimiter, format, doubted), linesToSkip));
}

/** A wrong dialect may make nonsense, which ends the sample. */
export function readingOf(head: string, dialect: Dialect, linesToSkip: number): Reading {
  const records: CsvRecord[] = [];
  const reader = new CsvReader({ ...dialect, guess: undefined }, linesToSkip);
  try {
    for (const record of reader.push(head + dialect.lineEnd)) {
      if (!isBlank(record) && records.push(record) === SAMPLE_RECORDS) break;
    }
  } catch (error) {
    asSqlError(error);
  }
  return { dialect, linesToSkip, records };
}

export function best(readings: readonly Reading[], score: Score): Reading[] {
  const scores = readings.map(score);
  return readings.filter((_, index) => scores[index] === Math.max(...scores));
}

export function onlyOne([first, second]: readonly Reading[]): Reading {
  if (second === undefined) return first;
  throw CR_CSV_AMBIGUOUS_DELIMITER({
    first: JSON.stringify(first.dialect.delimiter),
    second: JSON.stringify(second.dialect.delimiter),
  });
}

export function countOfWidth({ records }: Reading, width: number): number {
  return records.filter(({ cells }) => cells.length === width).length;
}
