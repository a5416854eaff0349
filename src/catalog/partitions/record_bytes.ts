/** The bytes that a number, date or time has in one of MySQL's records, one character each. */
import {
  dayOf,
  hourOf,
  minuteOf,
  monthOf,
  secondOf,
  yearOf,
} from "../../values/temporal/calendar.ts";
import {
  clockOf,
  dateOf,
  microsecondsOf,
  stampToSeconds,
  wholePart,
} from "../../values/temporal/packing.ts";
import type { Exact, SqlType } from "../../values/types.ts";
import { sizeInKey } from "../sizes.ts";

const DIGITS_PER_GROUP = 9;
const floatBits = new DataView(new ArrayBuffer(8));

function littleEndian(value: Exact, width: number): string {
  let bytes = "";
  if (typeof value === "number" && width <= 4) {
    for (let at = 0; at < width; at++) bytes += String.fromCharCode(value >> 8 * at & 0xff);
    return bytes;
  }
  const whole = BigInt(value);
  return littleEndian(Number(whole & 0xffff_ffffn), Math.min(width, 4)) +
    (width > 4 ? littleEndian(Number(whole >> 32n & 0xffff_ffffn), width - 4) : "");
}

function bigEndian(value: Exact, width: number): string {
  return [...littleEndian(value, width)].reverse().join("");
}

function packedClock(clock: number): number {
  return hourOf(clock) << 12 | minuteOf(clock) << 6 | secondOf(clock);
}

/** Two digits of the fraction go in each byte. */
function fractionOf(value: Exact, scale: number): [digits: number, width: number] {
  const width = Math.ceil(scale / 2);
  return [Math.abs(microsecondsOf(value, scale)) / 100 ** (3 - width), width];
}

function datetimeBytes(value: Exact, { name, scale }: SqlType): string {
  const stamp = wholePart(value, scale);
  const fraction = bigEndian(...fractionOf(value, scale));
  if (name === "timestamp") return bigEndian(stamp && stampToSeconds(stamp), 4) + fraction;
  const date = dateOf(stamp);
  const day = (13 * yearOf(date) + monthOf(date)) << 5 | dayOf(date);
  return bigEndian(2 ** 39 + day * 2 ** 17 + packedClock(clockOf(stamp)), 5) + fraction;
}

function timeBytes(value: number, scale: number): string {
  const [fraction, width] = fractionOf(value, scale);
  const size = packedClock(wholePart(Math.abs(value), scale)) * 256 ** width + fraction;
  return bigEndian(2 ** 23 * 256 ** width + Math.sign(value) * size, 3 + width);
}

/** Groups of nine digits, counted from the point. A negative number has every bit turned over. */
function decimalBytes(value: Exact, { length, scale }: SqlType): string {
  const digits = String(value).replace("-", "").padStart(length, "0");
  const first = (length - scale) % DIGITS_PER_GROUP;
  const groups = [digits.slice(0, first), ...digits.slice(first).match(/.{1,9}/g) ?? []];
  const bytes = groups.map((group) =>
    bigEndian(Number(group), Math.min(Math.ceil(group.length / 2), 4))
  ).join("");
  const turn = (byte: string, at: number): string =>
    String.fromCharCode(byte.charCodeAt(0) ^ (value < 0 ? 0xff : 0) ^ (at === 0 ? 0x80 : 0));
  return Array.from(bytes, turn).join("");
}

function floatBytes(value: number, { name }: SqlType): string {
  // Adding zero turns -0 into 0, which it equals.
  if (name === "float") floatBits.setFloat32(0, value + 0, true);
  else floatBits.setFloat64(0, value + 0, true);
  return littleEndian(floatBits.getBigUint64(0, true), name === "float" ? 4 : 8);
}

export function recordBytes(value: Exact, type: SqlType): string {
  const number = Number(value);
  switch (type.kind) {
    case "date":
      return littleEndian(yearOf(number) << 9 | monthOf(number) << 5 | dayOf(number), 3);
    case "datetime":
      return datetimeBytes(value, type);
    case "time":
      return timeBytes(number, type.scale);
    case "decimal":
      return decimalBytes(value, type);
    case "double":
      return floatBytes(number, type);
    case "bit":
      return bigEndian(value, 8);
    default:
      return littleEndian(type.name === "year" ? number && number - 1900 : value, sizeInKey(type));
  }
}
