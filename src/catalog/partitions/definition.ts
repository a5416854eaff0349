/** How a table is partitioned, as its definition keeps it. Part of the file format. */
import { makeType } from "../../values/types.ts";

/** Holds the id of a row's leaf. No user's column can have a name that ends in a space. */
export const PARTITION_COLUMN = "partition ";
export const LEAF_ID_TYPE = makeType("smallint", { length: 5, unsigned: true });
export const LEAF_ID_WIDTH = 2;

export interface PartitioningDefinition {
  readonly scheme: SchemeDefinition;
  readonly subscheme?: SchemeDefinition;
  readonly partitions: readonly PartitionDefinition[];
}

/** Has either an expression or columns. */
export interface SchemeDefinition {
  readonly method: "RANGE" | "LIST" | "HASH" | "KEY";
  readonly isLinear?: boolean;
  /** Canonical SQL. */
  readonly expression?: string;
  /** Those of the expression, or else those that were listed. KEY () lists none. */
  readonly columns: readonly string[];
  /** KEY ALGORITHM=1, the hash of MySQL 5.1. */
  readonly hasOldHash?: boolean;
  /** How the partitions were given, which is how they are shown. */
  readonly declared: "implied" | "counted" | "listed";
}

/** By name in capitals. They are only remembered. */
export type PartitionOptions = Readonly<Record<string, string>>;

export interface PartitionDefinition {
  readonly name: string;
  /** The one row of VALUES LESS THAN, or the rows of VALUES IN. */
  readonly values: readonly (readonly PartitionValue[])[];
  readonly options: PartitionOptions;
  /** What holds its rows: its subpartitions, or else one leaf that has its name and options. */
  readonly leaves: readonly LeafDefinition[];
}

export interface LeafDefinition {
  /** What the keys of its rows begin with. It stays as other partitions come and go. */
  readonly id: number;
  readonly name: string;
  readonly options: PartitionOptions;
}

/** As it was written: digits, characters, or bytes of one character each. */
export type PartitionValue =
  | { readonly kind: "integer" | "text" | "bytes"; readonly text: string }
  | "NULL"
  | "MAXVALUE";
