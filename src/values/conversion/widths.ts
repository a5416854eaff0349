/** How many digits and characters the values of a type may need. */
import { integerRange } from "../exact.ts";
import { FLOATING_SCALE, makeType, type SqlType } from "../types.ts";

const LONGEST_FLOAT = "-1.17549e-38".length;
const LONGEST_DOUBLE = "-2.2250738585072014e-308".length;

/** The types of integer literals, by their number of digits. */
export const INTEGER_LITERAL_TYPES: readonly SqlType[] = Array.from(
  { length: 20 },
  (_: unknown, length: number) => makeType("bigint", { length }),
);

/** Unlike that of a column, the display width of a literal or a test does bound its value. */
export function hasExactWidth(type: SqlType): boolean {
  return type.flavor !== "plain" || type === INTEGER_LITERAL_TYPES[type.length];
}

/** The most digits before the point, for an integer or a DECIMAL. */
export function wholeDigits(type: SqlType): number {
  if (type.kind === "decimal") return type.length - type.scale;
  return hasExactWidth(type) ? type.length : String(integerRange(type)[1]).length;
}

/** The most characters that the text of a value of the type may have. */
export function displayLength(type: SqlType): number {
  const fraction = type.scale > 0 ? type.scale + 1 : 0;
  const sign = type.unsigned ? 0 : 1;
  switch (type.kind) {
    case "integer":
      return hasExactWidth(type) ? type.length : Math.max(type.length, sign + wholeDigits(type));
    case "year":
      return 4;
    case "bit":
      return Math.ceil(type.length / 8);
    case "decimal":
      return sign + Math.max(wholeDigits(type), 1) + fraction;
    case "double":
      if (type.scale < FLOATING_SCALE) return type.length + 2;
      return Math.max(type.length, type.name === "float" ? LONGEST_FLOAT : LONGEST_DOUBLE);
    case "date":
      return "YYYY-MM-DD".length;
    case "datetime":
      return "YYYY-MM-DD hh:mm:ss".length + fraction;
    case "time":
      return "-hhh:mm:ss".length + fraction;
    default:
      return type.length;
  }
}
