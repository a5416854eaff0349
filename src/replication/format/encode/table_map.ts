/** A table as the log describes it before its rows, with full metadata, and the images of those. */
import { ByteBuffer } from "../../../base/byte_buffer.ts";
import type { ColumnDefinition } from "../../../catalog/definitions.ts";
import { hasGeneratedKey } from "../../../catalog/generated_key.ts";
import type { TableShape } from "../../../catalog/table_shape.ts";
import { getCharset, getCollation } from "../../../values/text/mod.ts";
import type { SqlType, Value } from "../../../values/types.ts";
import { EventType, TableMetadata } from "../constants.ts";
import { type CellFormat, cellFormatOf } from "./cells.ts";
import { collationNumber } from "./collations.ts";
import { beginEvent, type Stamp } from "./events.ts";
import { writeBytes, writeName, writeNumber, writePacked } from "./fields.ts";

const TABLE_ID_SIZE = 6;
const EXACT_BIT_LENGTHS = 1;
/** Without it, MySQL takes such a key of its table for one that the source does not have. */
const HAS_GENERATED_KEY = 4;
/** The length of a rows event's extra data counts its own two bytes. */
const EXTRA_LENGTH_SIZE = 2;
const PARTITION_DATA = 1;
const SIGNED_KINDS: readonly SqlType["kind"][] = ["integer", "year", "decimal", "double"];
const GEOMETRY_TYPES: readonly SqlType["name"][] = [
  "geometry",
  "point",
  "linestring",
  "polygon",
  "multipoint",
  "multilinestring",
  "multipolygon",
  "geomcollection",
];

let lastTableId = 0;

function writeBits(out: ByteBuffer, bits: readonly boolean[], first: "lowest" | "highest"): void {
  for (const [index, isSet] of bits.entries()) {
    if (index % 8 === 0) out.appendByte(0);
    if (isSet) out.bytes[out.length - 1] |= first === "lowest" ? 1 << index % 8 : 0x80 >> index % 8;
  }
}

function writeSized(out: ByteBuffer, bytes: string): void {
  writePacked(out, bytes.length);
  out.appendByteString(bytes);
}

function writeMetadata(
  out: ByteBuffer,
  shape: TableShape,
  columns: readonly ColumnDefinition[],
): void {
  const addField = (code: number, write: (field: ByteBuffer) => void): void => {
    const field = new ByteBuffer();
    write(field);
    if (field.length === 0) return;
    out.appendByte(code);
    writePacked(out, field.length);
    writeBytes(out, field.content());
  };
  const typesOf = (...kinds: readonly SqlType["kind"][]): SqlType[] =>
    columns.map(({ type }) => type).filter(({ kind }) => kinds.includes(kind));
  const addNumbers = (code: number, numbers: readonly number[]): void =>
    addField(code, (field) => numbers.forEach((number) => writePacked(field, number)));
  const addCollations = (code: number, types: readonly SqlType[]): void =>
    addNumbers(code, types.map(({ collation }) => collationNumber(collation)));
  const addMembers = (code: number, kind: SqlType["kind"]): void =>
    addField(code, (field) => {
      for (const { members, collation } of typesOf(kind)) {
        writePacked(field, members.length);
        for (const member of members) {
          writeSized(field, getCollation(collation).charset.encode(member));
        }
      }
    });

  const signs = typesOf(...SIGNED_KINDS).map(({ kind, unsigned }) => unsigned || kind === "year");
  addField(TableMetadata.SIGNEDNESS, (field) => writeBits(field, signs, "highest"));
  addCollations(TableMetadata.COLUMN_CHARSET, typesOf("string"));
  const geometries = typesOf("geometry").map(({ name }) => GEOMETRY_TYPES.indexOf(name));
  addNumbers(TableMetadata.GEOMETRY_TYPE, geometries);
  addField(TableMetadata.COLUMN_NAME, (field) => {
    for (const { name } of columns) writeSized(field, getCharset("utf8mb4").encode(name));
  });
  addCollations(TableMetadata.ENUM_AND_SET_COLUMN_CHARSET, typesOf("enum", "set"));
  addMembers(TableMetadata.SET_MEMBERS, "set");
  addMembers(TableMetadata.ENUM_MEMBERS, "enum");
  const key = (shape.primaryKey?.definition.parts ?? [])
    .map(({ column, prefixLength = 0 }) => [columns.indexOf(shape.columns[column]), prefixLength]);
  if (key.some(([, prefix]) => prefix > 0)) {
    addNumbers(TableMetadata.PRIMARY_KEY_WITH_PREFIX, key.flat());
  } else addNumbers(TableMetadata.SIMPLE_PRIMARY_KEY, key.map(([column]) => column));
  const visible = columns.map(({ hidden }) => hidden === undefined);
  addField(TableMetadata.COLUMN_VISIBILITY, (field) => writeBits(field, visible, "highest"));
}

/** What all the rows of one event have in common. */
export interface RowsHeading {
  readonly type: number;
  readonly flags: number;
  /** The partitions in which they lie before and after. MySQL's applier counts on there being one each. */
  readonly from: number | undefined;
  readonly to: number | undefined;
}

export class TableMap {
  private readonly id = ++lastTableId;
  /** Where each column is in a row. Those that only back a key on an expression are left out. */
  private readonly positions: readonly number[];
  private readonly formats: readonly CellFormat[];
  private readonly partitionColumn: number;
  /** The place of each leaf of a partitioned table, by its id. */
  private readonly leaves: ReadonlyMap<Value, number> | undefined;
  private readonly description = new ByteBuffer();

  constructor(database: string, name: string, shape: TableShape) {
    const { description: out } = this;
    const columns = shape.columns.filter(({ hidden }) => hidden !== "internal");
    this.positions = columns.map((column) => shape.columns.indexOf(column));
    this.formats = columns.map(({ type }) => cellFormatOf(type));
    this.partitionColumn = shape.partitionColumn;
    this.leaves = shape.partitioning &&
      new Map(shape.partitioning.leaves.map(({ id }, at) => [id, at]));
    const metadata = this.formats.flatMap((format) => format.metadata);
    writeNumber(out, this.id, TABLE_ID_SIZE);
    writeNumber(
      out,
      EXACT_BIT_LENGTHS | (hasGeneratedKey(shape.definition) ? HAS_GENERATED_KEY : 0),
      2,
    );
    for (const part of [database, name]) {
      writeName(out, part);
      out.appendByte(0);
    }
    writePacked(out, columns.length);
    for (const { code } of this.formats) out.appendByte(code);
    writePacked(out, metadata.length);
    for (const byte of metadata) out.appendByte(byte);
    writeBits(out, columns.map(({ type }) => type.nullable), "lowest");
    writeMetadata(out, shape, columns);
  }

  writeEvent(out: ByteBuffer, stamp: Stamp): void {
    beginEvent(out, EventType.TABLE_MAP, stamp);
    out.copy(this.description.view, 0, this.description.length);
  }

  /** Undefined without a row, or without partitions. */
  partitionOf(row: readonly Value[] | undefined): number | undefined {
    return row && this.leaves?.get(row[this.partitionColumn]);
  }

  /** Rows follow, and for an update each one's old and new image. */
  beginRows(out: ByteBuffer, stamp: Stamp, { type, flags, from, to }: RowsHeading): void {
    const { length } = this.positions;
    const partitions = [to, from].filter((partition) => partition !== undefined);
    beginEvent(out, type, stamp);
    writeNumber(out, this.id, TABLE_ID_SIZE);
    writeNumber(out, flags, 2);
    writeNumber(out, EXTRA_LENGTH_SIZE + (this.leaves ? 1 + 2 * partitions.length : 0), 2);
    if (this.leaves) out.appendByte(PARTITION_DATA);
    for (const partition of partitions) writeNumber(out, partition, 2);
    writePacked(out, length);
    const images = type === EventType.UPDATE_ROWS ? 2 : 1;
    for (let count = images * (length + 7 >> 3); count > 0; count--) out.appendByte(0xff);
  }

  writeRow(out: ByteBuffer, row: readonly Value[]): void {
    const { positions, formats } = this;
    const nullsAt = out.length;
    for (let count = positions.length + 7 >> 3; count > 0; count--) out.appendByte(0);
    for (let index = 0; index < positions.length; index++) {
      const value = row[positions[index]];
      if (value === null) out.bytes[nullsAt + (index >> 3)] |= 1 << (index & 7);
      else formats[index].write(out, value as never);
    }
  }
}
