/** The syntax tree of the statements that define tables and their indexes. */
import type { DataType } from "./data_type.ts";
import type { Expression } from "./expression.ts";
import type { PartitionAction, PartitionBy, PartitionNames } from "./partition.ts";
import type { ObjectName, Query } from "./query.ts";

export interface ColumnDefinition {
  readonly kind: "columnDefinition";
  readonly name: string;
  /** Holds the column's CHARACTER SET and COLLATE, wherever they were written. */
  readonly type: DataType;
  /** Absent when neither NULL nor NOT NULL was written. */
  readonly nullable?: boolean;
  readonly default?: ColumnDefault;
  /** The fractional digits of ON UPDATE CURRENT_TIMESTAMP, if that was written. */
  readonly onUpdateNow?: number;
  /** SERIAL is BIGINT UNSIGNED NOT NULL AUTO_INCREMENT UNIQUE. */
  readonly autoIncrement: boolean;
  readonly primaryKey: boolean;
  readonly unique: boolean;
  readonly invisible: boolean;
  readonly comment?: string;
  readonly generated?: { readonly expression: Expression; readonly stored: boolean };
  readonly checks: readonly CheckDefinition[];
  /** MySQL 8 ignores a REFERENCES clause on a column. */
  readonly references?: Reference;
  readonly srid?: number;
  readonly secondaryAttribute?: string;
  /** What MYSQL321 does unasked: DISPLAY SIZE n, ON NULL CURRENT_TIMESTAMP and TRIM TRAILING. */
  readonly displaySize?: number;
  readonly nullMeansNow?: boolean;
  readonly trimsSpaces?: boolean;
}

export type ColumnDefault =
  /** A literal, or unary minus of one. */
  | { readonly kind: "constant"; readonly expression: Expression }
  /** CURRENT_TIMESTAMP and its synonyms, without parentheses around them. */
  | { readonly kind: "now"; readonly precision: number }
  /** `(expression)`, or MariaDB's bare function call. */
  | { readonly kind: "expression"; readonly expression: Expression };

/** Has either a column or an expression. */
export interface KeyPart {
  readonly column?: string;
  readonly prefixLength?: number;
  readonly expression?: Expression;
  readonly descending: boolean;
}

export interface KeyDefinition {
  readonly kind: "keyDefinition";
  readonly type: "primary" | "unique" | "index" | "fulltext" | "spatial";
  /** The index's own name, else the one after CONSTRAINT. */
  readonly name?: string;
  readonly parts: readonly KeyPart[];
  readonly using?: "btree" | "hash" | "rtree";
  readonly comment?: string;
  readonly invisible: boolean;
  /** Of WITH PARSER. */
  readonly parser?: string;
  readonly secondaryAttribute?: string;
}

export type ReferenceAction = "restrict" | "cascade" | "set null" | "no action" | "set default";

export interface Reference {
  readonly table: ObjectName;
  /** Empty when no list was written. */
  readonly columns: readonly string[];
  readonly onDelete?: ReferenceAction;
  readonly onUpdate?: ReferenceAction;
}

export interface ForeignKeyDefinition {
  readonly kind: "foreignKeyDefinition";
  /** The name after CONSTRAINT. */
  readonly name?: string;
  /** The name after FOREIGN KEY. */
  readonly indexName?: string;
  readonly columns: readonly string[];
  readonly references: Reference;
}

export interface CheckDefinition {
  readonly kind: "checkDefinition";
  readonly name?: string;
  readonly expression: Expression;
  readonly enforced: boolean;
}

export type Constraint = KeyDefinition | ForeignKeyDefinition | CheckDefinition;
export type TableElement = ColumnDefinition | Constraint;

/** Names of character sets and collations are in small letters; DEFAULT is "default". */
export interface TableOptions {
  /** Of ENGINE= or TYPE=, as written. */
  readonly engine?: string;
  readonly charset?: string;
  readonly collation?: string;
  readonly autoIncrement?: bigint;
  readonly comment?: string;
  /** Options that change nothing here, such as ROW_FORMAT, with their names in capitals. */
  readonly others: readonly { readonly name: string; readonly value: string }[];
}

export interface CreateTable {
  readonly kind: "createTable";
  readonly orReplace: boolean;
  readonly temporary: boolean;
  readonly ifNotExists: boolean;
  readonly table: ObjectName;
  /** In the order written. */
  readonly elements: readonly TableElement[];
  readonly options: TableOptions;
  readonly partitionBy?: AlterAction & { readonly kind: "partitionBy" };
  readonly like?: ObjectName;
  /** Whether its rows come from row events. */
  readonly startsTransaction?: boolean;
  readonly query?: Query;
  readonly onDuplicate: "error" | "replace" | "ignore";
}

export type ColumnPosition = "first" | { readonly after: string };

/** `ADD (a INT, b INT)` is one action for each element. */
export type AlterAction =
  | {
    readonly kind: "addColumn";
    readonly ifNotExists: boolean;
    readonly column: ColumnDefinition;
    readonly position?: ColumnPosition;
  }
  | {
    readonly kind: "addConstraint";
    readonly ifNotExists: boolean;
    readonly constraint: Constraint;
  }
  /** CHANGE and MODIFY. `name` is the column's old name. */
  | {
    readonly kind: "changeColumn";
    readonly ifExists: boolean;
    readonly name: string;
    readonly column: ColumnDefinition;
    readonly position?: ColumnPosition;
  }
  /** DROP DEFAULT has no `default`. */
  | { readonly kind: "setDefault"; readonly name: string; readonly default?: ColumnDefault }
  | {
    readonly kind: "setColumnVisibility" | "setIndexVisibility";
    readonly name: string;
    readonly invisible: boolean;
  }
  | { readonly kind: "setEnforcement"; readonly name: string; readonly enforced: boolean }
  | {
    readonly kind: "dropColumn" | "dropIndex" | "dropForeignKey" | "dropCheck" | "dropConstraint";
    readonly ifExists: boolean;
    readonly name: string;
  }
  | { readonly kind: "dropPrimaryKey" }
  | { readonly kind: "renameColumn" | "renameIndex"; readonly from: string; readonly to: string }
  | { readonly kind: "renameTo"; readonly table: ObjectName }
  | { readonly kind: "convertCharset"; readonly charset: string; readonly collation?: string }
  | { readonly kind: "setOptions"; readonly options: TableOptions }
  | { readonly kind: "orderBy"; readonly parts: readonly KeyPart[] }
  /** Without a clause, it was passed over as one that we cannot read. */
  | { readonly kind: "partitionBy"; readonly clause: PartitionBy | undefined }
  | { readonly kind: "alterPartitions"; readonly action: PartitionAction }
  | { readonly kind: "enableKeys" | "disableKeys" | "force" | "removePartitioning" };

/** CREATE INDEX and DROP INDEX are parsed into the ALTER TABLE that does the same. */
export interface AlterTable {
  readonly kind: "alterTable";
  readonly ignore: boolean;
  readonly ifExists: boolean;
  readonly table: ObjectName;
  readonly actions: readonly AlterAction[];
  /** Set for CREATE INDEX and DROP INDEX, which need the INDEX privilege rather than ALTER. */
  readonly indexStatement: boolean;
  /** Both are absent for DEFAULT. */
  readonly algorithm?: "instant" | "nocopy" | "inplace" | "copy";
  readonly lock?: "none" | "shared" | "exclusive";
}

export interface DropTable {
  readonly kind: "dropTable";
  readonly temporary: boolean;
  readonly ifExists: boolean;
  readonly tables: readonly ObjectName[];
}

export interface RenameTable {
  readonly kind: "renameTable";
  readonly renames: readonly { readonly from: ObjectName; readonly to: ObjectName }[];
}

export interface TruncateTable {
  readonly kind: "truncateTable";
  readonly table: ObjectName;
}

export interface MaintainTables {
  readonly kind: "maintainTables";
  readonly operation:
    | "check"
    | "repair"
    | "optimize"
    | "analyze"
    | "checksum"
    | "assign_to_keycache"
    | "preload_keys";
  readonly tables: readonly ObjectName[];
  /** In capitals: QUICK, EXTENDED, FOR UPGRADE. */
  readonly options: readonly string[];
  /** Of ALTER TABLE … CHECK PARTITION and its kin. */
  readonly partitions?: PartitionNames;
  readonly histograms?: HistogramChange;
}

export interface HistogramChange {
  readonly action: "update" | "drop";
  readonly columns: readonly string[];
  readonly buckets?: number;
  readonly updatesItself?: boolean;
  /** Of USING DATA. */
  readonly data?: string;
}

/** `CREATE TABLE … START TRANSACTION`, as a binary log has it. */
export interface AnnounceTable {
  readonly kind: "announceTable";
  readonly creation: CreateTable;
}

export type TableStatement =
  | AnnounceTable
  | CreateTable
  | AlterTable
  | DropTable
  | RenameTable
  | TruncateTable
  | MaintainTables;
