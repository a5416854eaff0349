/** What the two forms of dumped rows share. Both copy bytes from the packet to the output. */
import type { Fields } from "../../src/client/fields.ts";
import type { ColumnKind } from "../../src/client/reply.ts";

/**
 * A "float" is a FLOAT that was selected as a DOUBLE. A "marked" value is a quote and then text, or
 * else a hexadecimal literal.
 */
export type ValueKind = ColumnKind | "float" | "marked";

export interface RowWriter {
  begin(kinds: readonly ValueKind[]): void;
  row(fields: Fields): void;
}

const LARGEST_FLOAT = 3.4028234663852886e38;
const [FEWEST_DIGITS, MOST_DIGITS] = [6, 9];

/** The fewest digits that are read back as the same FLOAT: `0.1` for `0.10000000149011612`. */
export function shortenFloat(text: string): string {
  if (text.length <= MOST_DIGITS) return text;
  const value = Number(text);
  for (let digits = FEWEST_DIGITS; digits <= MOST_DIGITS; digits++) {
    const rounded = Number(value.toPrecision(digits));
    if (Math.fround(rounded) === value && Math.abs(rounded) <= LARGEST_FLOAT) {
      return String(rounded);
    }
  }
  return text;
}
