/** MySQL's packed decimals, dates and times. They are big-endian, so that they sort as bytes. */
import { ER_REPLICA_CORRUPT_EVENT } from "../../../errors/replica.ts";
import type { Payload } from "../../../values/encoding/payload.ts";
import { addExact, multiplyExact, negateExact, SAFE_POWERS } from "../../../values/exact.ts";
import {
  makeClock,
  makeDate,
  makeStamp,
  stampFromEpoch,
  UTC,
  withFraction,
} from "../../../values/temporal/mod.ts";
import type { Exact } from "../../../values/types.ts";

const GROUP_DIGITS = 9;
const BYTES_FOR_DIGITS = [0, 1, 1, 2, 2, 3, 3, 4, 4, 4];

/** Groups of nine digits, counted from the point. The first bit is turned; all are, if negative. */
export function readDecimal(fields: Payload, precision: number, scale: number): Exact {
  if (scale > precision) throw ER_REPLICA_CORRUPT_EVENT();
  const isNegative = (fields.bytes[fields.position] & 0x80) === 0;
  const whole = precision - scale;
  let value: Exact = 0;
  for (let done = 0; done < precision;) {
    const digits = done < whole
      ? (whole - done) % GROUP_DIGITS || GROUP_DIGITS
      : Math.min(precision - done, GROUP_DIGITS);
    const size = BYTES_FOR_DIGITS[digits];
    const range = 2 ** (8 * size);
    const stored = fields.bigEndian(size);
    const turned = isNegative ? range - 1 - stored : stored;
    const group = done === 0 ? turned - range / 2 : turned;
    if (group >= SAFE_POWERS[digits]) throw ER_REPLICA_CORRUPT_EVENT();
    value = addExact(multiplyExact(value, SAFE_POWERS[digits]), group);
    done += digits;
  }
  return isNegative ? negateExact(value) : value;
}

function fractionSize(scale: number): number {
  return scale + 1 >> 1;
}

function readMicroseconds(fields: Payload, scale: number): number {
  const size = fractionSize(scale);
  return fields.bigEndian(size) * SAFE_POWERS[6 - 2 * size];
}

/** Hours, then six bits each of minutes and seconds. */
export function unpackClock(bits: number): number {
  return makeClock(bits >> 12, bits >> 6 & 63, bits & 63);
}

/** Thirteen months to a year, then five bits of the day and seventeen of the clock. */
export function unpackStamp(bits: number): number {
  const days = Math.floor(bits / 2 ** 17);
  const months = days >> 5;
  const date = makeDate(Math.floor(months / 13), months % 13, days & 31);
  return makeStamp(date, unpackClock(bits % 2 ** 17));
}

export function readDate(fields: Payload): number {
  const bits = fields.uint(3);
  return makeDate(bits >> 9, bits >> 5 & 15, bits & 31);
}

export function readDatetime(fields: Payload, scale: number): Exact {
  const bits = fields.bigEndian(5) - 2 ** 39;
  if (bits < 0) throw ER_REPLICA_CORRUPT_EVENT();
  return withFraction(unpackStamp(bits), readMicroseconds(fields, scale), scale);
}

/** The second 0 stands for the zero date. */
export function stampOfTimestamp(seconds: number): number {
  return seconds === 0 ? 0 : stampFromEpoch(seconds, UTC);
}

export function readTimestamp(fields: Payload, scale: number): Exact {
  const stamp = stampOfTimestamp(fields.bigEndian(4));
  return withFraction(stamp, readMicroseconds(fields, scale), scale);
}

/** The clock and its fraction make one signed number. */
export function readTime(fields: Payload, scale: number): Exact {
  const size = fractionSize(scale);
  const unit = 2 ** (8 * size);
  const signed = fields.bigEndian(3 + size) - 2 ** 23 * unit;
  const magnitude = Math.abs(signed);
  const microseconds = magnitude % unit * SAFE_POWERS[6 - 2 * size];
  const time = withFraction(unpackClock(Math.floor(magnitude / unit)), microseconds, scale);
  return signed < 0 ? negateExact(time) : time;
}
