/**
 * How many bytes a value of each type takes in rows and keys. Part of the file format.
 *
 * @module
 */
import { toExact } from "../exact.ts";
import { type Exact, isByteString, isHeldAsString, type SqlType } from "../types.ts";

export interface StorageClass {
  readonly form: "integer" | "float" | "text" | "bytes";
  /** 0 where the length varies. */
  readonly width: number;
  readonly signed: boolean;
}

const INTEGER_WIDTHS: Readonly<Record<string, number>> = {
  tinyint: 1,
  smallint: 2,
  mediumint: 4,
  int: 4,
  bigint: 8,
};
const DATETIME_DIGITS = 14;

function integer(width: number, signed: boolean): StorageClass {
  return { form: "integer", width, signed };
}

/** Whole 32-bit words that hold any signed number of so many digits. */
function widthOfDigits(digits: number): number {
  return 4 * Math.ceil((digits * Math.log2(10) + 1) / 32);
}

export function storageClassOf(type: SqlType): StorageClass {
  if (isHeldAsString(type)) {
    return { form: isByteString(type) ? "bytes" : "text", width: 0, signed: false };
  }
  switch (type.kind) {
    case "integer":
      return integer(INTEGER_WIDTHS[type.name], !type.unsigned);
    case "double":
      return { form: "float", width: type.name === "float" ? 4 : 8, signed: true };
    case "decimal":
      return integer(widthOfDigits(type.length), true);
    case "datetime":
      return integer(widthOfDigits(DATETIME_DIGITS + type.scale), true);
    case "date":
      return integer(4, true);
    case "time":
      return integer(type.scale > 2 ? 8 : 4, true);
    case "year":
      return integer(2, false);
    case "enum":
      return integer(type.members.length < 256 ? 1 : 2, false);
    case "set":
      return integer(widthOfBits(type.members.length), false);
    case "bit":
      return integer(widthOfBits(type.length), false);
    default:
      return integer(1, false);
  }
}

function widthOfBits(bits: number): number {
  return [1, 2, 4].find((width) => bits <= 8 * width) ?? 8;
}

const WORD = 0x1_0000_0000;
/** A 64-bit value is a safe integer when its high word is within this distance of zero. */
const SAFE_HIGH_WORD = 0x1f_ffff;

/** Writes two's complement, most significant byte first. */
export function writeInteger(view: DataView, at: number, width: number, value: Exact): void {
  if (width > 8 || typeof value === "bigint") return writeWideInteger(view, at, width, value);
  // Once a setter has had to convert a boxed number, V8 stops inlining it.
  const low = value | 0;
  if (width === 4) return view.setInt32(at, low);
  if (width === 1) return view.setInt8(at, low);
  if (width === 2) return view.setInt16(at, low);
  view.setInt32(at, Math.floor(value / WORD) | 0);
  view.setInt32(at + 4, low);
}

function writeWideInteger(view: DataView, at: number, width: number, value: Exact): void {
  let rest = BigInt(value);
  for (let offset = width - 4; offset >= 0; offset -= 4) {
    view.setUint32(at + offset, Number(rest & 0xffff_ffffn));
    rest >>= 32n;
  }
}

export function readInteger(view: DataView, at: number, width: number, signed: boolean): Exact {
  if (width === 4) return signed ? view.getInt32(at) : view.getUint32(at);
  if (width === 8) return signed ? readInt64(view, at) : readUint64(view, at);
  if (width === 1) return signed ? view.getInt8(at) : view.getUint8(at);
  if (width === 2) return signed ? view.getInt16(at) : view.getUint16(at);
  return readWideInteger(view, at, width);
}

export function readInt64(view: DataView, at: number): Exact {
  const high = view.getInt32(at);
  const low = view.getInt32(at + 4);
  // Most values fit 32 bits, and staying in integer arithmetic keeps them unboxed.
  if (high === low >> 31) return low;
  if (high > -SAFE_HIGH_WORD && high < SAFE_HIGH_WORD) return high * WORD + (low >>> 0);
  return toExact(view.getBigInt64(at));
}

export function readUint64(view: DataView, at: number): Exact {
  return view.getInt32(at) >= 0 ? readInt64(view, at) : view.getBigUint64(at);
}

function readWideInteger(view: DataView, at: number, width: number): Exact {
  const lowAt = at + width - 8;
  const signWord = view.getInt32(lowAt) >> 31;
  let offset = at;
  while (offset < lowAt && view.getInt32(offset) === signWord) offset += 4;
  if (offset === lowAt) return readInt64(view, lowAt);
  let value = BigInt(view.getInt32(at));
  for (offset = 4; offset < width; offset += 4) {
    value = (value << 32n) | BigInt(view.getUint32(at + offset));
  }
  return value;
}
