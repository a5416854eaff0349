/** A type as it is written in a column definition, a declaration or a cast. */
import type { TypeName } from "../../values/types.ts";

export interface DataType {
  /** With synonyms resolved: MIDDLEINT is "mediumint", and BOOL is "tinyint" of length 1. */
  readonly name: TypeName;
  /** The first number in parentheses, also that of `DATETIME(3)` and `FLOAT(8)`. */
  readonly length?: number;
  readonly scale?: number;
  readonly unsigned?: boolean;
  readonly zerofill?: boolean;
  /** The BINARY attribute of a text type. */
  readonly binary?: boolean;
  readonly charset?: string;
  readonly collation?: string;
  readonly members?: readonly string[];
}
