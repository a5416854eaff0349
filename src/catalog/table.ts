/** An open table: its name, its shape and its file. */
import { ByteBuffer } from "../base/byte_buffer.ts";
import { TableUsage } from "../metrics/table_usage.ts";
import type { Cursor, TableStore } from "../transaction/mod.ts";
import type { Value } from "../values/types.ts";
import type { TableDefinition } from "./definitions.ts";
import { TableShape } from "./table_shape.ts";

/** Never changed: DDL puts a new one in its place. */
export class Table extends TableShape {
  private readonly storedDefinition: Uint8Array;

  constructor(
    override readonly database: string,
    readonly name: string,
    definition: TableDefinition,
    readonly store: TableStore,
    readonly isTemporary = false,
    readonly usage = new TableUsage(),
  ) {
    super(definition, database);
    this.storedDefinition = store.definition;
  }

  /** Whether it has been altered, moved, dropped or flushed. Ask the catalog for it again. */
  get isOutdated(): boolean {
    return this.store.isClosed || this.store.definition !== this.storedDefinition;
  }
}

/**
 * The whole row that a cursor on the row tree stands on. A TIMESTAMP is in UTC, as stored. The
 * shape's `unstoredColumns` are left to a `RowCompleter`.
 */
export function readRow(shape: TableShape, cursor: Cursor): Value[] {
  const upgraded = shape.upgrader?.upgrade(cursor);
  if (upgraded !== undefined) return shape.layout.decode(upgraded.bytes, upgraded.view, 0);
  if (cursor.inlineLength === cursor.valueLength) {
    return shape.layout.decode(cursor.bytes, cursor.view, cursor.valueAt);
  }
  const whole = new ByteBuffer(cursor.valueLength);
  cursor.readValue(whole);
  return shape.layout.decode(whole.bytes, whole.view, 0);
}

/** Replaces the buffer's content by the row key of the entry that an index cursor stands on. */
export function readRowKey(entry: Cursor, rowKey: ByteBuffer): ByteBuffer {
  const key = entry.readKey();
  rowKey.length = 0;
  rowKey.append(key.bytes, key.length - entry.view.getUint16(entry.valueAt), key.length);
  return rowKey;
}
