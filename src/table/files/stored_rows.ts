/** Reading the rows and index entries of a table file by its definition alone, without a session. */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import type { TableDefinition } from "../../catalog/definitions.ts";
import { RowUpgrader } from "../../catalog/row_upgrader.ts";
import { decodeDefinition } from "../../catalog/stored_json.ts";
import {
  type Index,
  ROW_NUMBER_WIDTH,
  TableShape,
  writeRowNumber,
} from "../../catalog/table_shape.ts";
import { ValueSpan } from "../../storage/mending/mod.ts";
import { formatter } from "../../values/conversion/formatter.ts";
import type { Field } from "../../values/encoding/row_layout.ts";
import { sliceCharacters } from "../../values/text/mod.ts";
import { isByteString, isNumeric, type SqlType, type Value } from "../../values/types.ts";

const MAX_SHOWN_CHARACTERS = 64;
/** What messages call the hidden key of a table that has no primary key. */
const ROW_NUMBER_NAME = "#row";

/** `path` is for errors. */
export function shapeOf(definition: Uint8Array, path: string): TableShape {
  return new TableShape(decodeDefinition<TableDefinition>(definition, path));
}

export function keyNameOf(shape: TableShape, tree: number): string {
  const index = shape.indexes.find((index) => index.tree === tree);
  return index?.name ?? (tree === 0 ? ROW_NUMBER_NAME : `#${tree}`);
}

export function rowNumberOf(key: ByteBuffer): number {
  const at = key.length - ROW_NUMBER_WIDTH;
  return key.view.getUint16(at) * 2 ** 32 + key.view.getUint32(at + 2);
}

function escapeCharacter(character: string): string {
  return `\\x${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`;
}

/** For people, on one line. A TIMESTAMP is in UTC. */
export function showValue(type: SqlType, value: Value): string {
  if (value === null) return "NULL";
  const whole = formatter(type)(value as never);
  const text = sliceCharacters(whole, 0, MAX_SHOWN_CHARACTERS);
  if (isNumeric(type) && type.kind !== "bit") return whole;
  const unprintable = isByteString(type) || type.kind === "bit" ? /[^ -~]/g : /\p{Cc}/gu;
  return `'${text.replace(unprintable, escapeCharacter)}${text === whole ? "" : "..."}'`;
}

function grouped(items: readonly string[]): string {
  return items.length === 1 ? items[0] : `(${items.join(", ")})`;
}

/** `id`, or `(a, b)`. */
export function showKeyColumns({ primaryKey, columns }: TableShape): string {
  return grouped(primaryKey?.columns.map((column) => columns[column].name) ?? [ROW_NUMBER_NAME]);
}

/** The row holds at least the columns of its primary key. */
export function showKey(shape: TableShape, key: ByteBuffer, row: readonly Value[]): string {
  const { primaryKey, columns } = shape;
  if (primaryKey === undefined) return String(rowNumberOf(key));
  return grouped(primaryKey.columns.map((column) => showValue(columns[column].type, row[column])));
}

/** `id = 7` */
export function showRow(shape: TableShape, key: ByteBuffer, row: readonly Value[]): string {
  return `${showKeyColumns(shape)} = ${showKey(shape, key, row)}`;
}

const upgradedSpan = new ValueSpan();

/** A sound row in its table's current layout, valid until the next call. */
export function upgraded(upgrader: RowUpgrader | undefined, value: ValueSpan): ValueSpan {
  const row = upgrader?.upgradeAt(value.view, value.at, value.length);
  return row === undefined ? value : upgradedSpan.point(row, 0, row.length);
}

/** The whole of a sound row, but for the shape's `unstoredColumns`. */
export function decodeRow(shape: TableShape, value: ValueSpan): Value[] {
  const { bytes, view, at } = upgraded(shape.upgrader, value);
  return shape.layout.decode(bytes, view, at);
}

/** Reads the columns that indexes are made of, from rows that it does not trust. */
export class RowReader {
  /** Of the last row that was read. The other columns are NULL. */
  readonly row: Value[];
  private readonly fields: readonly Field[];
  private readonly expectedKey = new ByteBuffer();
  private readonly upgrader: RowUpgrader | undefined;

  constructor(private readonly shape: TableShape) {
    const columns = new Set(shape.keyColumnsOf(shape.indexes));
    this.fields = [...columns].map((column) => shape.layout.fields[column]);
    this.row = new Array<Value>(shape.columns.length).fill(null);
    if (shape.versions.areSeveral) this.upgrader = new RowUpgrader(shape.versions, [...columns]);
  }

  /** Returns false if the value is no row of this table, or does not belong under the key. */
  read(key: ByteBuffer, value: ValueSpan): boolean {
    if (!this.hasLayout(value)) return false;
    this.readTrusted(value);
    const { shape, shape: { primaryKey }, expectedKey, row } = this;
    if (primaryKey !== undefined) primaryKey.writeKey(expectedKey, row);
    else if (key.length < ROW_NUMBER_WIDTH) return false;
    else writeRowNumber(expectedKey, rowNumberOf(key), shape.leafIdOf(row));
    return key.compare(expectedKey) === 0;
  }

  readTrusted(value: ValueSpan): Value[] {
    const { bytes, view, at } = upgraded(this.upgrader, value);
    const { fields, row, shape: { layout } } = this;
    for (let index = 0; index < fields.length; index++) {
      row[fields[index].column] = layout.readField(fields[index], bytes, view, at);
    }
    return row;
  }

  private hasLayout({ view, at, length }: ValueSpan): boolean {
    const { versions } = this.shape;
    const layout = length === 0
      ? undefined
      : versions.layouts[versions.versionOf(view, at, length)];
    if (layout === undefined || length < layout.headLength) return false;
    let end = layout.headLength;
    for (let offset = layout.endsOffset; offset < layout.headLength; offset += layout.endWidth) {
      const next = layout.readEnd(view, at + offset);
      if (next < end) return false;
      end = next;
    }
    return end === length || (layout.version > 0 && end + 1 === length);
  }
}

/** Is shown an index's entries in order, and tells how far each agrees with the one before. */
export class NeighbourComparison {
  private readonly previous = new ByteBuffer();
  private hasNull = false;

  constructor(private readonly index: Index) {}

  /** The number of leading parts that are the same. */
  sharedParts(key: ByteBuffer): number {
    const { previous, index: { parts, partsStart } } = this;
    const { bytes } = key;
    const limit = Math.min(key.length, previous.length);
    let shared = 0;
    while (shared < limit && bytes[shared] === previous.bytes[shared]) shared++;
    previous.length = shared;
    previous.append(bytes, shared, key.length);

    this.hasNull = false;
    let count = 0;
    for (let at = partsStart; count < parts.length && at < shared; count++) {
      const part = parts[count];
      this.hasNull ||= part.type.nullable && bytes[at] === (part.descending ? 0xff : 0);
      at = part.end(bytes, at);
      if (at > shared) break;
    }
    return count;
  }

  /** Whether `sharedParts`, as just returned, breaks a unique key. A NULL equals nothing. */
  isDuplicate(sharedParts: number): boolean {
    return this.index.isUnique && sharedParts === this.index.parts.length && !this.hasNull;
  }
}
