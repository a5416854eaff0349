/** Searches a FULLTEXT index, whose entries are a word's key followed by a row's. */
import type { Allowance } from "../../base/budget.ts";
import { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Task } from "../../base/task.ts";
import { readRow, readRowKey, type Table } from "../../catalog/table.ts";
import { type Index, ROW_TREE } from "../../catalog/table_shape.ts";
import { type Matches, searchFullText } from "../../functions/fulltext/mod.ts";
import type { ReadView, Transaction } from "../../transaction/mod.ts";
import { parserOf } from "../../values/fulltext/parsers.ts";
import { readByteString } from "../../values/text/mod.ts";

/** Where an entry's value notes how often the word occurs in the row. */
const COUNT_OFFSET = 2;

function keyOf(bytes: string): ByteBuffer {
  const key = new ByteBuffer(bytes.length);
  key.appendByteString(bytes);
  return key;
}

export function searchIndex(
  transaction: Transaction,
  allowance: Allowance,
  view: ReadView,
  table: Table,
  index: Index,
  query: string,
  mode: "natural" | "boolean" | "expansion",
): Task<Matches> {
  return searchFullText(query, mode, index.parts[0].type.collation, {
    parser: parserOf(index.definition),
    rowCount: Math.max(table.store.rowCount, transaction.countRows(table.store)),
    hold: (bytes: number) => allowance.hold(bytes),
    *postings(wordKey: string): Iterable<[rowKey: string, count: number]> {
      const entries = transaction.cursor(table.store, index.tree, view);
      const rowKey = new ByteBuffer();
      try {
        for (entries.seekPrefix(keyOf(wordKey)); entries.next();) {
          readRowKey(entries, rowKey);
          const count = entries.view.getUint16(entries.valueAt + COUNT_OFFSET);
          yield [readByteString(rowKey.bytes, 0, rowKey.length), count];
        }
      } finally {
        entries.close();
      }
    },
    textsOf(rowKey: string): (string | null)[] {
      const rows = transaction.cursor(table.store, ROW_TREE, view);
      const row = rows.find(keyOf(rowKey)) ? readRow(table, rows) : [];
      rows.close();
      return index.columns.map((column) => row[column] as string | null ?? null);
    },
  });
}
