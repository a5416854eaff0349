/** Well-known binary (WKB), as strings of one character per byte. */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { noteObject } from "../../base/heap.ts";
import { bytesOf, byteStringOf } from "../text/utf8.ts";
import {
  type Geometry,
  MalformedShape,
  MAX_SHAPE_DEPTH,
  type Position,
  readOrUndefined,
  type Shape,
  SHAPE_TYPES,
} from "./shape.ts";

const SRID_LENGTH = 4;
const LITTLE_ENDIAN = 1;

class WkbReader {
  private readonly view: DataView;
  private offset = 0;
  private isLittleEndian = true;

  constructor(wkb: string) {
    const bytes = bytesOf(wkb);
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  whole(): Shape {
    const shape = this.shape(0);
    if (this.offset !== this.view.byteLength) throw new MalformedShape();
    return shape;
  }

  private shape(depth: number): Shape {
    const byteOrder = this.view.getUint8(this.take(1));
    this.isLittleEndian = byteOrder === LITTLE_ENDIAN;
    const type = SHAPE_TYPES[this.integer() - 1];
    if (byteOrder > 1 || type === undefined || depth > MAX_SHAPE_DEPTH) throw new MalformedShape();
    switch (type) {
      case "point":
        return { type, position: this.position() };
      case "linestring":
        return { type, positions: this.positions() };
      case "polygon":
        return { type, rings: this.list(() => this.positions()) };
      default:
        return { type, members: this.list(() => this.shape(depth + 1)) };
    }
  }

  /** Allocates nothing ahead, so a false count fails where the bytes end. */
  private list<Item>(readItem: () => Item): Item[] {
    const items: Item[] = [];
    for (let left = this.integer(); left > 0; left--) items.push(readItem());
    return items;
  }

  private positions(): Position[] {
    return this.list(() => this.position());
  }

  private position(): Position {
    return [this.coordinate(), this.coordinate()];
  }

  private coordinate(): number {
    const value = this.view.getFloat64(this.take(8), this.isLittleEndian);
    if (!Number.isFinite(value)) throw new MalformedShape();
    return value;
  }

  private integer(): number {
    return this.view.getUint32(this.take(4), this.isLittleEndian);
  }

  private take(count: number): number {
    noteObject();
    this.offset += count;
    if (this.offset > this.view.byteLength) throw new MalformedShape();
    return this.offset - count;
  }
}

function writeInteger(out: ByteBuffer, value: number): void {
  out.reserve(4);
  out.view.setUint32(out.length, value, true);
  out.length += 4;
}

function writePosition(out: ByteBuffer, [x, y]: Position): void {
  out.reserve(16);
  out.view.setFloat64(out.length, x, true);
  out.view.setFloat64(out.length + 8, y, true);
  out.length += 16;
}

function writeList<Item>(
  out: ByteBuffer,
  items: readonly Item[],
  writeItem: (out: ByteBuffer, item: Item) => void,
): void {
  writeInteger(out, items.length);
  for (const item of items) writeItem(out, item);
}

function writePositions(out: ByteBuffer, positions: readonly Position[]): void {
  writeList(out, positions, writePosition);
}

function writeShape(out: ByteBuffer, shape: Shape): void {
  out.appendByte(LITTLE_ENDIAN);
  writeInteger(out, SHAPE_TYPES.indexOf(shape.type) + 1);
  switch (shape.type) {
    case "point":
      return writePosition(out, shape.position);
    case "linestring":
      return writePositions(out, shape.positions);
    case "polygon":
      return writeList(out, shape.rings, writePositions);
    default:
      return writeList(out, shape.members, writeShape);
  }
}

export function parseWkb(wkb: string): Shape | undefined {
  return readOrUndefined(() => new WkbReader(wkb).whole());
}

export function formatWkb(shape: Shape): string {
  return encodeGeometry({ srid: 0, shape }).slice(SRID_LENGTH);
}

/** Reads a value of a geometry type, if that is what the bytes are. */
export function decodeGeometry(bytes: string): Geometry | undefined {
  const shape = parseWkb(bytes.slice(SRID_LENGTH));
  return shape && { srid: sridOf(bytes), shape };
}

export function sridOf(bytes: string): number {
  let srid = 0;
  for (let index = SRID_LENGTH - 1; index >= 0; index--) {
    srid = srid * 256 + bytes.charCodeAt(index);
  }
  return srid;
}

export function encodeGeometry({ srid, shape }: Geometry): string {
  const out = new ByteBuffer();
  writeInteger(out, srid);
  writeShape(out, shape);
  return byteStringOf(out.content());
}
