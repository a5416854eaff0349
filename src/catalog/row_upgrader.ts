/** Gives rows of earlier versions the table's current layout, so that one reader serves them all. */
import { assert } from "@std/assert";
import { ByteBuffer } from "../base/byte_buffer.ts";
import { copyBytes } from "../base/copy_bytes.ts";
import type { Cursor } from "../transaction/mod.ts";
import type { Field, RowLayout } from "../values/encoding/row_layout.ts";
import { constantOf, type RowVersions, type ValueSource } from "../values/encoding/row_versions.ts";
import type { Value } from "../values/types.ts";

/** Fills in the generated columns that some rows were written without. */
export type RowCompleter = (row: Value[]) => void;

/** A field, and where an old row has its value. Without that, it is the same for all. */
interface Move {
  readonly to: Field;
  readonly from: Field | undefined;
}

function constantFor(field: Field, source: ValueSource): Value {
  if (typeof source === "string") return constantOf(field, source);
  if (source === null && field.nullBit >= 0) return null;
  return field.width > 0 ? 0 : "";
}

/** From one version. It writes only the fields that are asked for. */
class Conversion {
  /** Where the old row notes the end of the last string that is read; -1 if none is. */
  readonly lastEnd: number;
  private readonly constants = new ByteBuffer();
  private readonly row = new ByteBuffer();
  private readonly numbers: { readonly to: Field; readonly from: Field }[] = [];
  private readonly strings: Move[] = [];

  constructor(
    readonly from: RowLayout,
    private readonly to: RowLayout,
    sources: readonly ValueSource[],
    columns: readonly number[],
  ) {
    to.encode(to.fields.map((field) => constantFor(field, sources[field.column])), this.constants);
    this.row.assign(this.constants);
    for (const column of new Set(columns)) {
      const source = sources[column];
      const field = to.fields[column];
      const old = typeof source === "number" ? from.fields[source] : undefined;
      if (field.width === 0) this.strings.push({ to: field, from: old });
      else if (old !== undefined) this.numbers.push({ to: field, from: old });
    }
    this.strings.sort((left, right) => left.to.offset - right.to.offset);
    this.lastEnd = Math.max(-1, ...this.strings.map((move) => move.from?.offset ?? -1));
  }

  convert(view: DataView, at: number): ByteBuffer {
    const { row, constants, numbers, strings, to: layout } = this;
    for (let index = 0; index < numbers.length; index++) {
      const { from, to } = numbers[index];
      this.copyNullBit(view, at, from, to);
      copyBytes(view, at + from.offset, from.width, row.view, to.offset);
    }
    row.length = layout.headLength;
    for (let index = 0; index < strings.length; index++) {
      const { from, to } = strings[index];
      // The string before it may have been left out.
      if (to.offset > layout.endsOffset) layout.writeEnd(row, to.offset - layout.endWidth);
      if (from === undefined) layout.appendField(to, constants.view, 0, row);
      else {
        this.copyNullBit(view, at, from, to);
        this.from.appendField(from, view, at, row);
      }
      layout.writeEnd(row, to.offset);
    }
    return row;
  }

  private copyNullBit(view: DataView, at: number, { nullBit }: Field, to: Field): void {
    if (nullBit < 0) return;
    const { bytes } = this.row;
    const mask = 1 << (to.nullBit & 7);
    if (view.getUint8(at + (nullBit >> 3)) & (1 << (nullBit & 7))) bytes[to.nullBit >> 3] |= mask;
    else bytes[to.nullBit >> 3] &= ~mask;
  }
}

/** What it returns is valid until its next row. It returns nothing for a row that is current. */
export class RowUpgrader {
  /** By version, as they are met. */
  private readonly conversions: (Conversion | undefined)[];
  private readonly whole = new ByteBuffer();
  private readonly completed = new ByteBuffer();

  /** Only `columns` may be read of the result. With `complete`, they must be all. */
  constructor(
    private readonly versions: RowVersions,
    private readonly columns: readonly number[] = versions.current.fields.map((_, at) => at),
    private readonly complete?: RowCompleter,
  ) {
    this.conversions = versions.earlier.map(() => undefined);
  }

  /** Stays out of overflow pages where it can. */
  upgrade(cursor: Cursor): ByteBuffer | undefined {
    const { view, valueAt, valueLength, inlineLength } = cursor;
    if (inlineLength === valueLength) return this.upgradeAt(view, valueAt, valueLength);
    if (inlineLength >= this.versions.layouts[0].headLength) {
      const conversion = this.conversionOf(view, valueAt, valueLength);
      if (conversion === undefined) return undefined;
      if (conversion.from.isWithin(view, valueAt, inlineLength, conversion.lastEnd)) {
        return this.convert(conversion, view, valueAt);
      }
    }
    cursor.readValue(this.whole);
    return this.upgradeAt(this.whole.view, 0, valueLength);
  }

  upgradeAt(view: DataView, at: number, length: number): ByteBuffer | undefined {
    const conversion = this.conversionOf(view, at, length);
    return conversion && this.convert(conversion, view, at);
  }

  private convert(conversion: Conversion, view: DataView, at: number): ByteBuffer {
    const converted = conversion.convert(view, at);
    if (this.complete === undefined) return converted;
    const { current } = this.versions;
    const row = current.decode(converted.bytes, converted.view, 0);
    this.complete(row);
    current.encode(row, this.completed);
    return this.completed;
  }

  private conversionOf(view: DataView, at: number, length: number): Conversion | undefined {
    const { versions } = this;
    const version = versions.versionOf(view, at, length);
    if (version === versions.earlier.length) return undefined;
    return this.conversions[version] ??= this.prepare(version);
  }

  private prepare(version: number): Conversion {
    const { current, earlier, layouts } = this.versions;
    assert(version < earlier.length, "A row has a version that its table knows");
    return new Conversion(layouts[version], current, earlier[version].sources, this.columns);
  }
}
