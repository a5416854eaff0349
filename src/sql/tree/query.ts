/** The syntax tree of queries, and of the statements that change rows. */
import type { PackedCells } from "../packed_cells.ts";
import type { DataType } from "./data_type.ts";
import type {
  ColumnReference,
  Expression,
  Literal,
  UserVariable,
  WindowSpecification,
} from "./expression.ts";

/** The name of a table, view, trigger or routine. */
export interface ObjectName {
  /** `name` as it was written, where names are folded. */
  readonly spelling?: string;
  readonly database?: string;
  readonly name: string;
}

/** A body with the clauses that apply to the whole of it. */
export interface Query {
  readonly kind: "query";
  readonly with?: With;
  /** Another `Query` only where both have clauses of their own: `(… LIMIT 5) ORDER BY a`. */
  readonly body: Select | SetOperation | ValuesTable | Query;
  readonly orderBy: readonly OrderItem[];
  readonly limit?: Limit;
  readonly locking?: Locking;
}

export interface With {
  readonly recursive: boolean;
  readonly tables: readonly CommonTable[];
}

export interface CommonTable {
  readonly name: string;
  readonly columns?: readonly string[];
  readonly query: Query;
}

/** `TABLE t` is `SELECT * FROM t`, and `FROM DUAL` is no FROM. */
export interface Select {
  readonly kind: "select";
  readonly distinct: boolean;
  readonly straightJoin: boolean;
  readonly calculateFoundRows: boolean;
  readonly items: readonly SelectItem[];
  readonly from?: TableExpression;
  readonly where?: Expression;
  readonly groupBy: readonly OrderItem[];
  readonly rollup: boolean;
  readonly having?: Expression;
  readonly windows: readonly { readonly name: string; readonly window: WindowSpecification }[];
}

export type SelectItem = Star | SelectExpression;

export interface Star {
  readonly kind: "star";
  readonly database?: string;
  readonly table?: string;
}

export interface SelectExpression {
  readonly kind: "expression";
  readonly expression: Expression;
  readonly alias?: string;
  /** The expression as written, which names the column when nothing else does. */
  readonly text: string;
}

export interface SetOperation {
  readonly kind: "setOperation";
  readonly operator: "union" | "intersect" | "except";
  readonly all: boolean;
  /** A run of the same operator and `all` is one node, applied from the left. */
  readonly operands: readonly Query[];
}

/** `VALUES ROW(…), ROW(…)`. */
export interface ValuesTable {
  readonly kind: "values";
  readonly rows: readonly (readonly Expression[])[];
}

export interface OrderItem {
  readonly expression: Expression;
  readonly descending: boolean;
}

/** Each is an integer literal, a placeholder or a stored program's variable. */
export interface Limit {
  readonly count: Expression;
  readonly offset?: Expression;
}

export interface Locking {
  readonly mode: "update" | "share";
  /** The tables after OF; empty for all. */
  readonly tables: readonly string[];
  readonly whenLocked: "wait" | "nowait" | "skip";
  /** A further clause, for other tables. */
  readonly next?: Locking;
}

export type TableExpression = NamedTable | DerivedTable | JsonTable | Join;

export interface NamedTable {
  /** The alias, or else the name, as it was written, where names are folded. */
  readonly spelling?: string;
  readonly kind: "table";
  readonly table: ObjectName;
  readonly alias?: string;
  readonly hints: readonly IndexHint[];
  /** Of `PARTITION (…)`. */
  readonly partitions?: readonly string[];
}

export interface IndexHint {
  readonly action: "use" | "force" | "ignore";
  readonly purpose?: "join" | "order" | "group";
  readonly indexes: readonly string[];
}

export interface DerivedTable {
  readonly kind: "derived";
  readonly query: Query;
  readonly alias: string;
  readonly columns?: readonly string[];
  readonly lateral: boolean;
}

export interface JsonTable {
  readonly kind: "jsonTable";
  readonly document: Expression;
  readonly path: string;
  readonly columns: readonly JsonTableColumn[];
  readonly alias: string;
}

export type JsonTableColumn =
  | { readonly kind: "ordinality"; readonly name: string }
  | { readonly kind: "nested"; readonly path: string; readonly columns: readonly JsonTableColumn[] }
  | {
    readonly kind: "value" | "exists";
    readonly name: string;
    readonly type: DataType;
    readonly path: string;
    readonly onEmpty: JsonFallback;
    readonly onError: JsonFallback;
  };

export type JsonFallback = "null" | "error" | { readonly json: string };

/** A comma and CROSS JOIN are inner joins without a condition. */
export interface Join {
  readonly kind: "join";
  readonly type: "inner" | "left" | "right" | "straight";
  readonly left: TableExpression;
  readonly right: TableExpression;
  readonly natural: boolean;
  readonly on?: Expression;
  readonly using?: readonly string[];
}

/** The FIELDS and LINES clauses of LOAD DATA and INTO OUTFILE; absent where not written. */
export interface FileFormat {
  readonly charset?: string;
  readonly fieldsTerminatedBy?: string;
  readonly enclosedBy?: string;
  readonly optionallyEnclosed?: boolean;
  readonly escapedBy?: string;
  readonly linesStartingBy?: string;
  readonly linesTerminatedBy?: string;
}

export type Into =
  | { readonly kind: "variables"; readonly targets: readonly (UserVariable | ColumnReference)[] }
  | { readonly kind: "outfile"; readonly path: string; readonly format: FileFormat }
  | { readonly kind: "dumpfile"; readonly path: string };

export interface SelectStatement {
  readonly kind: "selectStatement";
  readonly query: Query;
  readonly into?: Into;
  /** `PROCEDURE name(…)`. */
  readonly procedure?: { readonly name: string; readonly arguments: readonly Literal[] };
}

export interface ColumnAssignment {
  readonly column: ColumnReference;
  readonly value: Expression;
}

/** The rows of a long INSERT, all their cells in one list. */
export interface PackedRows {
  readonly kind: "packedRows";
  readonly count: number;
  /** Of the first row, and the position of the first that differs from it, or -1. */
  readonly width: number;
  readonly unevenRow: number;
  readonly cells: PackedCells<Expression>;
}

/** INSERT and REPLACE. The SET form is one row with a column list. */
export interface Insert {
  readonly kind: "insert";
  readonly replace: boolean;
  readonly ignore: boolean;
  readonly table: ObjectName;
  /** Of `PARTITION (…)`. */
  readonly partitions?: readonly string[];
  readonly columns?: readonly ColumnReference[];
  readonly source: ValuesTable | PackedRows | Query;
  readonly rowAlias?: { readonly name: string; readonly columns?: readonly string[] };
  readonly onDuplicate: readonly ColumnAssignment[];
}

export interface Update {
  readonly kind: "update";
  readonly with?: With;
  readonly ignore: boolean;
  readonly from: TableExpression;
  readonly assignments: readonly ColumnAssignment[];
  readonly where?: Expression;
  readonly orderBy: readonly OrderItem[];
  readonly limit?: Limit;
}

export interface Delete {
  readonly kind: "delete";
  readonly with?: With;
  readonly ignore: boolean;
  /** The tables to delete from; absent in the single-table form. */
  readonly targets?: readonly ObjectName[];
  readonly from: TableExpression;
  readonly where?: Expression;
  readonly orderBy: readonly OrderItem[];
  readonly limit?: Limit;
}

export interface LoadData {
  readonly kind: "loadData";
  readonly local: boolean;
  readonly path: string;
  readonly onDuplicate: "error" | "replace" | "ignore";
  readonly table: ObjectName;
  /** Of `PARTITION (…)`. */
  readonly partitions?: readonly string[];
  readonly format: FileFormat;
  /** Of LOAD XML: the name of the elements that are rows. */
  readonly rowTag?: string;
  readonly ignoredLines: number;
  readonly targets?: readonly (UserVariable | ColumnReference)[];
  readonly assignments: readonly ColumnAssignment[];
}
