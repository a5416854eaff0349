/** The syntax tree of PARTITION BY, and of the actions of ALTER TABLE on partitions. */
import type { Expression } from "./expression.ts";
import type { ObjectName } from "./query.ts";

/** Has either an expression or columns. */
export interface PartitionScheme {
  readonly method: "RANGE" | "LIST" | "HASH" | "KEY";
  readonly isLinear: boolean;
  readonly expression?: Expression;
  readonly columns?: readonly string[];
  readonly algorithm?: number;
  /** Of PARTITIONS or SUBPARTITIONS. */
  readonly count?: number;
}

/** By name in capitals, such as COMMENT or MAX_ROWS. */
export type PartitionOptions = Readonly<Record<string, string>>;

export interface SubpartitionClause {
  readonly name: string;
  readonly options: PartitionOptions;
}

export interface PartitionValues {
  readonly method: "RANGE" | "LIST";
  /** The one row of LESS THAN, or a row for each item of IN. */
  readonly rows: readonly (readonly (Expression | "MAXVALUE")[])[];
  /** Whether the rows stand in parentheses of their own. */
  readonly isEnclosed: boolean;
}

export interface PartitionClause extends SubpartitionClause {
  readonly values?: PartitionValues;
  readonly subpartitions: readonly SubpartitionClause[];
}

export interface PartitionBy {
  readonly scheme: PartitionScheme;
  readonly subscheme?: PartitionScheme;
  readonly partitions: readonly PartitionClause[];
}

export type PartitionNames = readonly string[] | "all";

/** Each is the only action of its statement. */
export type PartitionAction =
  | {
    readonly verb: "add";
    readonly partitions: readonly PartitionClause[];
    readonly count: number;
  }
  | { readonly verb: "drop"; readonly names: readonly string[] }
  | { readonly verb: "truncate" | "rebuild"; readonly names: PartitionNames }
  | { readonly verb: "coalesce"; readonly count: number }
  | {
    readonly verb: "reorganize";
    readonly names: readonly string[];
    readonly partitions: readonly PartitionClause[];
  }
  | {
    readonly verb: "exchange";
    readonly name: string;
    readonly table: ObjectName;
    readonly validates: boolean;
  };
