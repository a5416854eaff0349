/** Reads a prepared statement's row, and spells each value as a text row would. */
import { assertEquals } from "@std/assert";
import { Buffer } from "node:buffer";
import { FieldFlag, FieldType } from "../../src/server/wire/constants.ts";
import { Payload } from "../../src/values/encoding/payload.ts";
import { formatter } from "../../src/values/conversion/mod.ts";
import { makeType } from "../../src/values/types.ts";
import type { Column } from "./raw_client.ts";

export const BINARY_COLLATION_ID = 63;

/** The bitmap of NULLs begins with two bits that are not used. */
const FIRST_NULL_BIT = 2;
const INTEGER_SIZES = new Map<number, number>([
  [FieldType.TINY, 1],
  [FieldType.SHORT, 2],
  [FieldType.YEAR, 2],
  [FieldType.INT24, 4],
  [FieldType.LONG, 4],
  [FieldType.LONGLONG, 8],
]);

export function binaryCellsOf(row: Uint8Array, columns: Column[]): (Uint8Array | null)[] {
  const payload = Payload.of(row.subarray(1));
  const nulls = payload.take((columns.length + FIRST_NULL_BIT + 7) >> 3);
  const cells = columns.map((column, index) => {
    const bit = index + FIRST_NULL_BIT;
    if (nulls[bit >> 3] & (1 << (bit & 7))) return null;
    const text = readNumber(payload, column) ?? readTemporal(payload, column);
    return text === undefined ? payload.take(payload.length()) : Buffer.from(text);
  });
  assertEquals(payload.remaining, 0, "A row is longer than its values");
  return cells;
}

function readNumber(payload: Payload, column: Column): string | undefined {
  const { type, flags, length, decimals: scale } = column;
  const zerofill = (flags & FieldFlag.ZEROFILL) !== 0;
  if (type === FieldType.FLOAT || type === FieldType.DOUBLE) {
    const isFloat = type === FieldType.FLOAT;
    const bytes = Buffer.from(payload.take(isFloat ? 4 : 8));
    const format = formatter(makeType(isFloat ? "float" : "double", { length, scale, zerofill }));
    return format((isFloat ? bytes.readFloatLE() : bytes.readDoubleLE()) as never);
  }
  const size = INTEGER_SIZES.get(type);
  if (size === undefined) return undefined;
  const bits = payload.take(size).reduceRight((sum, byte) => sum << 8n | BigInt(byte), 0n);
  const value = flags & FieldFlag.UNSIGNED ? bits : BigInt.asIntN(8 * size, bits);
  return padded(value, zerofill ? length : 0);
}

function readTemporal(payload: Payload, { type, length, decimals }: Column): string | undefined {
  const types: number[] = [FieldType.DATE, FieldType.DATETIME, FieldType.TIMESTAMP, FieldType.TIME];
  if (!types.includes(type)) return undefined;
  // Parts that are zero are left off the end.
  const parts = Buffer.alloc(12);
  parts.set(payload.take(payload.uint8()));
  const clock = (at: number, days: number): string => {
    const fraction = padded(parts.readUInt32LE(at + 3), 6).slice(0, decimals);
    const whole = [24 * days + parts[at], parts[at + 1], parts[at + 2]];
    return whole.map((part) => padded(part, 2)).join(":") + (fraction && `.${fraction}`);
  };
  if (type === FieldType.TIME) return (parts[0] ? "-" : "") + clock(5, parts.readUInt32LE(1));
  const date = `${padded(parts.readUInt16LE(), 4)}-${padded(parts[2], 2)}-${padded(parts[3], 2)}`;
  const isShort = length <= date.length && clock(4, 0) === "00:00:00";
  const text = type === FieldType.DATE || isShort ? date : `${date} ${clock(4, 0)}`;
  // The manual's TIMESTAMP(6) and TIMESTAMP(12) are announced as too short for the century.
  return text.length === length + 2 ? text.slice(2) : text;
}

function padded(value: number | bigint, width: number): string {
  return String(value).padStart(width, "0");
}
