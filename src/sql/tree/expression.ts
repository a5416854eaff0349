/** The syntax tree of expressions. Nodes are plain data and are never changed after parsing. */
import type { LiteralKind } from "../../values/conversion/literal.ts";
import type { DataType } from "./data_type.ts";
import type { OrderItem, Query } from "./query.ts";

export type Expression =
  | Literal
  | Placeholder
  | ColumnReference
  | UserVariable
  | SystemVariable
  | Assignment
  | Unary
  | Binary
  | Logical
  | Comparison
  | QuantifiedComparison
  | IsTest
  | Between
  | InList
  | Like
  | Case
  | Cast
  | Collate
  | FunctionCall
  | Interval
  | Row
  | Subquery
  | Exists
  | Match
  | DefaultValue
  | InsertedValue;

export interface Literal {
  readonly kind: "literal";
  readonly type: LiteralKind;
  /**
   * A number's digits as written, without a sign; a string's characters with escapes undone; the
   * bytes of a hex or bit literal, one character each; "1" or "0" for a boolean.
   */
  readonly text: string;
  /** The character set of `_latin1'…'` or `N'…'`, in small letters. */
  readonly introducer?: string;
  /** Where the literal stands among those that `liftLiterals` takes out; -1 if it does not. */
  readonly slot: number;
}

/** A `?`, numbered from 0. */
export interface Placeholder {
  readonly kind: "placeholder";
  readonly position: number;
}

/** Also a stored program's variable, or `NEW.column` in a trigger. */
export interface ColumnReference {
  readonly kind: "column";
  readonly database?: string;
  readonly table?: string;
  readonly name: string;
}

export interface UserVariable {
  readonly kind: "userVariable";
  readonly name: string;
}

export interface SystemVariable {
  readonly kind: "systemVariable";
  readonly scope?: "global" | "session";
  readonly name: string;
}

/** `@name := value`. */
export interface Assignment {
  readonly kind: "assignment";
  readonly name: string;
  readonly value: Expression;
}

/** Unary plus leaves no node. `!` is "not". */
export interface Unary {
  readonly kind: "unary";
  readonly operator: "-" | "~" | "not";
  readonly operand: Expression;
}

/** `MOD` is "%". */
export interface Binary {
  readonly kind: "binary";
  readonly operator: "+" | "-" | "*" | "/" | "div" | "%" | "|" | "&" | "^" | "<<" | ">>" | "xor";
  readonly left: Expression;
  readonly right: Expression;
}

/** A chain of AND or of OR is one node, however long. */
export interface Logical {
  readonly kind: "logical";
  readonly operator: "and" | "or";
  readonly operands: readonly Expression[];
}

export type ComparisonOperator = "=" | "<>" | "<" | "<=" | ">" | ">=" | "<=>";

export interface Comparison {
  readonly kind: "comparison";
  readonly operator: ComparisonOperator;
  readonly left: Expression;
  readonly right: Expression;
}

/** `IN (query)` is `= ANY`, and `NOT IN (query)` is `<> ALL`. */
export interface QuantifiedComparison {
  readonly kind: "quantified";
  readonly operator: ComparisonOperator;
  readonly quantifier: "any" | "all";
  readonly left: Expression;
  readonly query: Query;
}

/** `IS UNKNOWN` tests for "null". */
export interface IsTest {
  readonly kind: "is";
  readonly test: "null" | "true" | "false";
  readonly negated: boolean;
  readonly operand: Expression;
}

export interface Between {
  readonly kind: "between";
  readonly negated: boolean;
  readonly operand: Expression;
  readonly low: Expression;
  readonly high: Expression;
}

export interface InList {
  readonly kind: "in";
  readonly negated: boolean;
  readonly operand: Expression;
  readonly list: readonly Expression[];
}

export interface Like {
  readonly kind: "like";
  readonly negated: boolean;
  readonly operand: Expression;
  readonly pattern: Expression;
  readonly escape?: Expression;
}

export interface Case {
  readonly kind: "case";
  readonly operand?: Expression;
  readonly branches: readonly { readonly when: Expression; readonly then: Expression }[];
  readonly otherwise?: Expression;
}

/** CAST, both forms of CONVERT, and the BINARY operator. */
export interface Cast {
  readonly kind: "cast";
  readonly operand: Expression;
  /** SIGNED and UNSIGNED are "bigint"; `USING x` is "char" with that character set. */
  readonly target: DataType;
  /** `AS … ARRAY`, which only a key part may be. */
  readonly isArray?: boolean;
  /** The function in which it was written with USING. The operand is the rest of a CHAR. */
  readonly usingIn?: "CONVERT" | "CHAR";
  /** Of `AT TIME ZONE`. */
  readonly zone?: string;
}

export interface Collate {
  readonly kind: "collate";
  readonly operand: Expression;
  readonly collation: string;
}

/**
 * A call of any function. Special syntax becomes an ordinary call, with keywords as string literals
 * in capitals:
 *
 * | Written                              | Call                                      |
 * | ------------------------------------ | ----------------------------------------- |
 * | `a REGEXP b`, `a SOUNDS LIKE b`      | REGEXP_LIKE(a, b), SOUNDEX(a) = SOUNDEX(b) |
 * | `a -> p`, `a ->> p`                  | JSON_EXTRACT(a, p), JSON_UNQUOTE of that  |
 * | `a MEMBER OF (b)`                    | `MEMBER OF`(a, b)                         |
 * | `a || b` under PIPES_AS_CONCAT       | CONCAT(a, b)                              |
 * | `POSITION(a IN b)`                   | LOCATE(a, b)                              |
 * | `SUBSTRING(a FROM b FOR c)`          | SUBSTRING(a, b, c)                        |
 * | `TRIM(LEADING a FROM b)`             | LTRIM(b, a); likewise RTRIM and TRIM      |
 * | `CHAR(a USING x)`                    | a cast of CHAR(a)                         |
 * | `EXTRACT(unit FROM a)`               | EXTRACT('UNIT', a)                        |
 * | `TIMESTAMPADD(unit, a, b)`           | TIMESTAMPADD('UNIT', a, b); also …DIFF    |
 * | `GET_FORMAT(DATE, a)`                | GET_FORMAT('DATE', a)                     |
 * | `WEIGHT_STRING(a AS CHAR(n))`        | WEIGHT_STRING(a, n); BINARY(n) is a cast  |
 * | `CURRENT_DATE` and its kin           | CURRENT_DATE()                            |
 * | `COUNT(*)`                           | COUNT()                                   |
 *
 * `INTERVAL n unit` stays an `Interval` node, as an argument and beside `+` and `-`.
 */
export interface FunctionCall {
  readonly kind: "call";
  readonly database?: string;
  /** As written. */
  readonly name: string;
  /** A space before `(` has made the name that of a stored function, though a built-in one has it. */
  readonly isParted?: boolean;
  /** Set where the name is to be printed in quotes. The parser cannot know. */
  readonly isStored?: boolean;
  readonly arguments: readonly Expression[];
  readonly distinct?: boolean;
  /** Of GROUP_CONCAT and JSON_ARRAYAGG. */
  readonly orderBy?: readonly OrderItem[];
  readonly separator?: string;
  readonly over?: WindowSpecification;
  /** Of `TRIM(a FROM b)`. This only matters to the printer. */
  readonly omitsSide?: boolean;
  /** Of JSON_VALUE. An expression is what follows DEFAULT. */
  readonly returning?: DataType;
  readonly onEmpty?: "error" | Expression;
  readonly onError?: "error" | Expression;
}

export interface Interval {
  readonly kind: "interval";
  readonly amount: Expression;
  /** In capitals: DAY, YEAR_MONTH. */
  readonly unit: string;
}

export interface WindowSpecification {
  /** The named window that this one is, or builds on. */
  readonly base?: string;
  readonly partitionBy: readonly Expression[];
  readonly orderBy: readonly OrderItem[];
  readonly frame?: WindowFrame;
}

export interface WindowFrame {
  readonly unit: "rows" | "range";
  readonly start: FrameBound;
  readonly end: FrameBound;
}

export interface FrameBound {
  readonly side: "preceding" | "current" | "following";
  /** Absent for UNBOUNDED and CURRENT ROW. */
  readonly distance?: Expression;
}

/** `(a, b)` or `ROW(a, b)`. */
export interface Row {
  readonly kind: "row";
  readonly items: readonly Expression[];
}

export interface Subquery {
  readonly kind: "subquery";
  readonly query: Query;
}

export interface Exists {
  readonly kind: "exists";
  readonly query: Query;
}

export interface Match {
  readonly kind: "match";
  readonly columns: readonly ColumnReference[];
  readonly against: Expression;
  readonly mode: "natural" | "boolean" | "expansion";
}

/** `DEFAULT` as a value to store, or `DEFAULT(column)`. */
export interface DefaultValue {
  readonly kind: "default";
  readonly column?: ColumnReference;
}

/** `VALUES(column)` in ON DUPLICATE KEY UPDATE. */
export interface InsertedValue {
  readonly kind: "insertedValue";
  readonly column: ColumnReference;
}
