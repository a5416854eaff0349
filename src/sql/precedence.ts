/** How tightly operators bind, loosest first. The parser and the printer share it. */
import type { Binary } from "./tree/expression.ts";

export const Precedence = {
  NONE: 0,
  OR: 1,
  XOR: 2,
  AND: 3,
  NOT: 4,
  /** Also IS. */
  COMPARISON: 5,
  /** IN, BETWEEN, LIKE, REGEXP and their kin. */
  PREDICATE: 6,
  BIT_OR: 7,
  BIT_AND: 8,
  SHIFT: 9,
  SUM: 10,
  PRODUCT: 11,
  BIT_XOR: 12,
  /** `||` under PIPES_AS_CONCAT. */
  CONCAT: 13,
  UNARY: 14,
  COLLATE: 15,
  PRIMARY: 16,
} as const;

export const PRECEDENCE_OF_BINARY: Readonly<Record<Binary["operator"], number>> = {
  "xor": Precedence.XOR,
  "|": Precedence.BIT_OR,
  "&": Precedence.BIT_AND,
  "<<": Precedence.SHIFT,
  ">>": Precedence.SHIFT,
  "+": Precedence.SUM,
  "-": Precedence.SUM,
  "*": Precedence.PRODUCT,
  "/": Precedence.PRODUCT,
  "div": Precedence.PRODUCT,
  "%": Precedence.PRODUCT,
  "^": Precedence.BIT_XOR,
};
