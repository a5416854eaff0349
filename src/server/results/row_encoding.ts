/** All that is needed to send the rows of one plan, worked out once. */
import type { ByteBuffer } from "../../base/byte_buffer.ts";
import type { ResultColumn } from "../../execution/results.ts";
import type { LentValue } from "../../values/text/mod.ts";
import { Marker } from "../wire/constants.ts";
import { encodeRun, type PacketRun } from "../wire/packet_writer.ts";
import { binaryWriter } from "./binary_values.ts";
import { fieldTypeOf, valueCharset, writeColumnDefinition } from "./column_definition.ts";
import { textWriter, type ValueWriter } from "./text_values.ts";

/** The bitmap of NULLs in a binary row leaves its first bits unused. */
const UNUSED_NULL_BITS = 2;

/** By the plan's array of columns, then by `resultsCollation`. */
const encodings = new WeakMap<readonly ResultColumn[], RowEncoding[]>();

export class RowEncoding {
  readonly definitions: PacketRun;
  private readonly textWriters: readonly ValueWriter[];
  private readonly binaryWriters: readonly ValueWriter[];

  private constructor(columns: readonly ResultColumn[], private readonly results: string | null) {
    this.definitions = encodeRun(
      columns,
      (buffer, column) => writeColumnDefinition(buffer, column, results),
    );
    this.textWriters = columns.map(({ type }) => textWriter(type, valueCharset(type, results)));
    this.binaryWriters = columns.map((column, index) =>
      binaryWriter(fieldTypeOf(column), column.type) ?? this.textWriters[index]
    );
  }

  static of(columns: readonly ResultColumn[], results: string | null): RowEncoding {
    let known = encodings.get(columns);
    if (known === undefined) encodings.set(columns, known = []);
    for (const encoding of known) {
      if (encoding.results === results) return encoding;
    }
    const encoding = new RowEncoding(columns, results);
    known.push(encoding);
    return encoding;
  }

  writeTextRow(buffer: ByteBuffer, values: readonly LentValue[]): void {
    const writers = this.textWriters;
    for (let index = 0; index < writers.length; index++) {
      const value = values[index];
      if (value === null) buffer.appendByte(Marker.NULL);
      else writers[index](buffer, value as never);
    }
  }

  writeBinaryRow(buffer: ByteBuffer, values: readonly LentValue[]): void {
    const writers = this.binaryWriters;
    buffer.appendByte(Marker.OK);
    const nulls = buffer.length;
    for (let bit = 0; bit < writers.length + UNUSED_NULL_BITS; bit += 8) buffer.appendByte(0);
    for (let index = 0; index < writers.length; index++) {
      const value = values[index];
      const bit = index + UNUSED_NULL_BITS;
      if (value === null) buffer.bytes[nulls + (bit >> 3)] |= 1 << (bit & 7);
      else writers[index](buffer, value as never);
    }
  }
}
