/**
 * Arithmetic on exact numbers: integers, and decimals scaled to integers.
 *
 * Each operation tries JavaScript's numbers first and turns to bigint only when the result might
 * not be safe. Results keep the invariant of `Exact`; adding 0 is what turns -0 into 0.
 *
 * @module
 */
import type { Exact, SqlType } from "./types.ts";

const MAX_SAFE = Number.MAX_SAFE_INTEGER;
const MAX_SAFE_BIGINT = BigInt(MAX_SAFE);

export const MIN_SIGNED = -(2n ** 63n);
export const MAX_SIGNED = 2n ** 63n - 1n;
export const MAX_UNSIGNED = 2n ** 64n - 1n;

/** The powers of ten that are safe integers. */
export const SAFE_POWERS: readonly number[] = Array.from(
  { length: 16 },
  (_: unknown, exponent: number) => Number(`1e${exponent}`),
);

const largePowers: bigint[] = [];

export function toExact(value: bigint): Exact {
  return value <= MAX_SAFE_BIGINT && value >= -MAX_SAFE_BIGINT ? Number(value) : value;
}

export function powerOfTen(exponent: number): Exact {
  if (exponent < SAFE_POWERS.length) return SAFE_POWERS[exponent];
  return largePowers[exponent] ??= 10n ** BigInt(exponent);
}

export function addExact(left: Exact, right: Exact): Exact {
  if (typeof left === "number" && typeof right === "number") {
    const sum = left + right;
    if (Math.abs(sum) <= MAX_SAFE) return sum;
  }
  return toExact(BigInt(left) + BigInt(right));
}

export function subtractExact(left: Exact, right: Exact): Exact {
  if (typeof left === "number" && typeof right === "number") {
    const difference = left - right;
    if (Math.abs(difference) <= MAX_SAFE) return difference;
  }
  return toExact(BigInt(left) - BigInt(right));
}

export function multiplyExact(left: Exact, right: Exact): Exact {
  if (typeof left === "number" && typeof right === "number") {
    const product = left * right;
    if (Math.abs(product) <= MAX_SAFE) return product + 0;
  }
  return toExact(BigInt(left) * BigInt(right));
}

export function negateExact(value: Exact): Exact {
  return typeof value === "number" ? 0 - value : -value;
}

export function absoluteExact(value: Exact): Exact {
  return value < 0 ? -value : value;
}

/** Divides, dropping the fraction. The divisor is not zero. */
export function quotientExact(dividend: Exact, divisor: Exact): Exact {
  if (typeof dividend === "number" && typeof divisor === "number") {
    // The quotient of two safe integers is never rounded up as far as the next integer.
    return Math.trunc(dividend / divisor) + 0;
  }
  return toExact(BigInt(dividend) / BigInt(divisor));
}

/** Takes the sign of the dividend. The divisor is not zero. */
export function remainderExact(dividend: Exact, divisor: Exact): Exact {
  if (typeof dividend === "number" && typeof divisor === "number") return dividend % divisor + 0;
  return toExact(BigInt(dividend) % BigInt(divisor));
}

/** Divides, rounding halves away from zero. The divisor is not zero. */
export function roundedQuotient(dividend: Exact, divisor: Exact): Exact {
  const quotient = quotientExact(dividend, divisor);
  const remainder = absoluteExact(subtractExact(dividend, multiplyExact(quotient, divisor)));
  if (addExact(remainder, remainder) < absoluteExact(divisor)) return quotient;
  return addExact(quotient, (dividend < 0) === (divisor < 0) ? 1 : -1);
}

/** Changes the number of digits after the point, rounding halves away from zero. */
export function rescale(value: Exact, fromScale: number, toScale: number): Exact {
  if (toScale === fromScale) return value;
  if (toScale > fromScale) return multiplyExact(value, powerOfTen(toScale - fromScale));
  return roundedQuotient(value, powerOfTen(fromScale - toScale));
}

/** Changes the number of digits after the point, dropping those in excess. */
export function rescaleTruncating(value: Exact, fromScale: number, toScale: number): Exact {
  if (toScale >= fromScale) return rescale(value, fromScale, toScale);
  return quotientExact(value, powerOfTen(fromScale - toScale));
}

export function clampExact(value: Exact, minimum: Exact, maximum: Exact): Exact {
  if (value < minimum) return minimum;
  return value > maximum ? maximum : value;
}

/** Reads the low 64 bits as a signed integer. */
export function wrapSigned(value: Exact): Exact {
  return typeof value === "number" ? value : toExact(BigInt.asIntN(64, value));
}

/** Reads the low 64 bits as an unsigned integer. */
export function wrapUnsigned(value: Exact): Exact {
  if (typeof value === "number" && value >= 0) return value;
  return toExact(BigInt.asUintN(64, BigInt(value)));
}

export function formatDecimal(value: Exact, scale: number): string {
  if (scale === 0) return String(value);
  const digits = String(absoluteExact(value)).padStart(scale + 1, "0");
  const point = digits.length - scale;
  return `${value < 0 ? "-" : ""}${digits.slice(0, point)}.${digits.slice(point)}`;
}

const INTEGER_BITS: Partial<Record<SqlType["name"], number>> = {
  tinyint: 8,
  smallint: 16,
  mediumint: 24,
  int: 32,
};

/** The least and the greatest value of an integer, BIT, YEAR or (scaled) DECIMAL type. */
export function integerRange(type: SqlType): [Exact, Exact] {
  if (type.kind === "year") return [0, 2155];
  if (type.kind === "bit") return [0, toExact(2n ** BigInt(type.length) - 1n)];
  if (type.kind === "decimal") {
    const maximum = subtractExact(powerOfTen(type.length), 1);
    return [type.unsigned ? 0 : negateExact(maximum), maximum];
  }
  const bits = INTEGER_BITS[type.name];
  if (bits === undefined) return type.unsigned ? [0, MAX_UNSIGNED] : [MIN_SIGNED, MAX_SIGNED];
  return type.unsigned ? [0, 2 ** bits - 1] : [-(2 ** (bits - 1)), 2 ** (bits - 1) - 1];
}
