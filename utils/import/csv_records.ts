/** The records of a whole file. */
import { withUnixLineEnds } from "../client/reading/line_ends.ts";
import { CsvReader, type CsvRecord } from "./csv_reader.ts";
import type { Dialect } from "./dialect.ts";

/** So much of a file is looked at to find its layout. */
export const HEAD_LENGTH = 1 << 18;

export type RecordBatches = AsyncIterable<Iterable<CsvRecord>>;

export async function* recordsOf(
  texts: AsyncIterable<string>,
  dialect: Dialect,
  start: { readonly line: number; readonly linesToSkip: number },
): RecordBatches {
  const reader = new CsvReader(dialect, start.linesToSkip, start.line);
  const unifies = dialect.isSheet && !dialect.keepsReturn;
  for await (const text of unifies ? withUnixLineEnds(texts) : texts) yield reader.push(text);
  yield reader.end();
}
