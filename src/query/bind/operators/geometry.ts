/** MySQL refuses a geometry wherever it would have to be a number, or be ordered. */
import { ER_WRONG_ARGUMENTS } from "../../../errors/general.ts";
import type { Bound } from "../../plan/bound.ts";
import type { Scope } from "../scope.ts";

/** The functions and operators that look. Others take the bytes for text. */
const NUMERIC_NAMES = new Set(
  `
  + - * / % div & | ^ ~ << >> < <= > >= abs acos asin atan avg between cast_as_signed
  cast_as_unsigned ceiling cos cot degrees exp floor greatest least ln log log10 log2 max min point
  pow radians round sign sin sqrt std stddev stddev_pop stddev_samp sum tan var_pop var_samp variance
`.trim().split(/\s+/),
);

export function refuseGeometry(scope: Scope, written: string, operands: readonly Bound[]): void {
  if (!operands.some(({ type }) => type.kind === "geometry")) return;
  const name = written.toLowerCase();
  if (NUMERIC_NAMES.has(name) && !scope.allows("geometry as a number")) {
    throw ER_WRONG_ARGUMENTS({ name });
  }
}
