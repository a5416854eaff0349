/**
 * Comparing a column with a value of a wider type would convert the column in every row, and hide
 * it from its indexes. Instead the value is brought down to the column's form. One that falls
 * between two of the column's values becomes the lower plus a half, which every comparison then
 * treats rightly: `day < '2020-01-01 12:00'` is `day < 20200101.5`.
 *
 * @module
 */
import { powerOfTen, quotientExact, remainderExact, toExact } from "../../../values/exact.ts";
import { getCollation } from "../../../values/text/mod.ts";
import { type Exact, isInteger, type SqlType } from "../../../values/types.ts";
import { type Bound, call } from "../../plan/bound.ts";

type Narrow = (value: never) => Exact;

const TIME_DIGITS = 6;
/** Up to here a half is exact in a double. */
const MAX_HALVED_DIGITS = 15;

function dropDigits(count: number): Narrow {
  const divisor = powerOfTen(count);
  return (value: Exact): Exact => {
    const quotient = quotientExact(value, divisor);
    if (typeof quotient === "bigint" || remainderExact(value, divisor) === 0) return quotient;
    return quotient + (value < 0 ? -0.5 : 0.5);
  };
}

function fromDouble(scale: number): Narrow {
  const factor = Number(powerOfTen(scale));
  return (value: number): Exact => {
    const nearest = Math.round(value * factor) + 0;
    if (!Number.isSafeInteger(nearest)) {
      return Number.isFinite(nearest) ? toExact(BigInt(nearest)) : nearest;
    }
    if (nearest / factor === value) return nearest;
    return nearest + (nearest / factor < value ? 0.5 : -0.5);
  };
}

function narrowing(wide: SqlType, column: SqlType): Narrow | undefined {
  if (isInteger(column) || column.kind === "decimal") {
    if (wide.kind === "double") return fromDouble(column.scale);
    return wide.kind === "decimal" ? dropDigits(wide.scale - column.scale) : undefined;
  }
  if (column.kind === "date" && wide.kind === "datetime") {
    return dropDigits(TIME_DIGITS + wide.scale);
  }
  const isSameKind = wide.kind === column.kind &&
    (wide.kind === "datetime" || wide.kind === "time");
  return isSameKind ? dropDigits(wide.scale - column.scale) : undefined;
}

/** What brings a value of the `wide` type to the form of `column`, if there is a way. */
export function narrowerOf(wide: SqlType, column: SqlType): ((value: Bound) => Bound) | undefined {
  const evaluate = narrowing(wide, column);
  if (evaluate === undefined) return undefined;
  const type = { ...column, nullable: false };
  return (value) => call({ name: "NARROW", evaluate, role: "narrowing" }, type, [value]);
}

/** Whether a narrowed value is always good enough to compare with, and not only to search by. */
export function narrowsExactly(column: SqlType): boolean {
  if (column.kind === "decimal") return column.length <= MAX_HALVED_DIGITS;
  return column.kind !== "datetime" || column.scale === 0;
}

/** The position of the ENUM's member that some text equals, for tests of equality only. */
export function narrowToMember(text: Bound, column: SqlType): Bound {
  const { equals } = getCollation(column.collation);
  const evaluate = (value: string): number => {
    const position = column.members.findIndex((member) => equals(member, value)) + 1;
    return position > 0 || equals(value, "") ? position : 0.5;
  };
  return call({ name: "NARROW", evaluate, role: "narrowing" }, { ...column, nullable: false }, [
    text,
  ]);
}
