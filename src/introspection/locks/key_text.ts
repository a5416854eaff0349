/** A locked key as the values that it was made from. */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { readRow, readRowKey, type Table } from "../../catalog/table.ts";
import { type Index, ROW_TREE } from "../../catalog/table_shape.ts";
import { isFaultOfObject } from "../../storage/disk/disk.ts";
import { AFTER_ALL, BEFORE_ALL, Cursor, writeKey } from "../../transaction/mod.ts";
import { formatter } from "../../values/conversion/mod.ts";
import { readByteString, sliceCharacters } from "../../values/text/mod.ts";
import { isByteString, type SqlType, type Value } from "../../values/types.ts";
import { hexLiteral } from "../information_schema/columns.ts";
import { quoteText } from "../show/quoting.ts";

const LONGEST_VALUE = 200;

export function indexOfTree(table: Table, tree: number): Index | undefined {
  return tree === ROW_TREE ? table.primaryKey : table.indexes.find((index) => index.tree === tree);
}

function valueText(value: Value, type: SqlType): string {
  if (value === null) return "NULL";
  const text = sliceCharacters(formatter(type)(value as never), 0, LONGEST_VALUE);
  if (isByteString(type)) return hexLiteral(text);
  return typeof value !== "string" && /^-?[\d.]+$/.test(text) ? text : quoteText(text);
}

function committedRow(table: Table, tree: number, key: string): Value[] | undefined {
  const { file } = table.store;
  const cursor = new Cursor();
  try {
    if (!cursor.open(file.tree(tree)).find(writeKey(new ByteBuffer(), key))) return undefined;
    if (tree === ROW_TREE) return readRow(table, cursor);
    const rowKey = readRowKey(cursor, new ByteBuffer());
    cursor.close();
    return cursor.open(file.tree(ROW_TREE)).find(rowKey) ? readRow(table, cursor) : undefined;
  } catch (error) {
    if (isFaultOfObject(error)) return undefined;
    throw error;
  } finally {
    cursor.close();
  }
}

/** Text cannot be read back from a key, so it is shown as the key's bytes. */
function partsOfKey(index: Index, key: string): string[] {
  const { bytes } = writeKey(new ByteBuffer(), key);
  const texts: string[] = [];
  let start = index.partsStart;
  for (const part of index.parts) {
    if (start + Math.max(part.width, 1) > key.length) break;
    const end = part.width > 0 ? start + part.width : Math.min(part.end(bytes, start), key.length);
    texts.push(
      part.width > 0
        ? valueText(part.read(bytes, start), part.type)
        : hexLiteral(readByteString(bytes, start, Math.min(end, start + LONGEST_VALUE))),
    );
    start = end;
  }
  return texts;
}

/** As InnoDB's LOCK_DATA: an index's columns, and then those of the primary key. */
export function keyText(table: Table, tree: number, key: string): string {
  if (key === BEFORE_ALL) return "infimum pseudo-record";
  if (key === AFTER_ALL) return "supremum pseudo-record";
  const index = indexOfTree(table, tree);
  if (index === undefined || !index.isOrdered) return hexLiteral(key.slice(0, LONGEST_VALUE));
  const row = table.isOutdated ? undefined : committedRow(table, tree, key);
  // A key with no whole part is the edge of a partition.
  if (row === undefined) return partsOfKey(index, key).join(", ") || "edge of partition";
  const columns = new Set([...index.columns, ...table.primaryKey?.columns ?? []]);
  return Array.from(columns, (at) => valueText(row[at], table.columns[at].type)).join(", ");
}
