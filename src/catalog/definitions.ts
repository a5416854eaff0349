/**
 * What the catalog knows of each kind of object. All of it is plain data, kept as JSON, and so
 * part of the file format. Expressions and bodies are kept as SQL text.
 *
 * @module
 */
import type { Dialect } from "../values/dialect.ts";
import type { RowVersion } from "../values/encoding/row_versions.ts";
import type { CellSpace } from "../values/geometry/cells.ts";
import type { SqlType } from "../values/types.ts";
import type { PartitioningDefinition } from "./partitions/definition.ts";

export interface DatabaseDefinition {
  readonly name: string;
  readonly collation: string;
  readonly isReadOnly?: boolean;
}

export interface TableDefinition {
  readonly columns: readonly ColumnDefinition[];
  /** The primary key, if there is one, comes first. */
  readonly indexes: readonly IndexDefinition[];
  readonly foreignKeys: readonly ForeignKeyDefinition[];
  readonly checks: readonly CheckDefinition[];
  /** In firing order. */
  readonly triggers: readonly TriggerDefinition[];
  readonly collation: string;
  readonly engine: string;
  /** BLACKHOLE. In format 1 that was only a name, and such a table keeps its rows. */
  readonly discardsRows?: boolean;
  readonly comment: string;
  /** Options that are only remembered, such as ROW_FORMAT. */
  readonly options: readonly (readonly [name: string, value: string])[];
  readonly secondaryAttribute?: string;
  /** Seconds since 1970. */
  readonly createdAt: number;
  readonly histograms?: readonly HistogramDefinition[];
  /** The earlier layouts that rows in the file may still have, from version 0 on. */
  readonly rowVersions?: readonly RowVersion[];
  /** With this, the last column is the internal one that holds the id of a row's leaf. */
  readonly partitioning?: PartitioningDefinition;
}

export interface HistogramDefinition {
  readonly column: string;
  /** The JSON that `information_schema.COLUMN_STATISTICS` shows. */
  readonly document: string;
}

/** The definition for a file that has no old rows. */
export function withOneRowVersion(definition: TableDefinition): TableDefinition {
  const { rowVersions: _rowVersions, ...rest } = definition;
  return rest;
}

/** The engine to show. A dump must not call a table that has rows a BLACKHOLE. */
export function engineOf({ engine, discardsRows }: TableDefinition): string {
  return engine === "BLACKHOLE" && !discardsRows ? "InnoDB" : engine;
}

export type ColumnDefault =
  /** The value as a client would see it, but a TIMESTAMP in UTC and a BIT as a decimal number. */
  | { readonly kind: "literal"; readonly text: string }
  | { readonly kind: "now" }
  /** Canonical SQL, to be parsed with no `sql_mode` flag set. So are generated columns and checks. */
  | { readonly kind: "expression"; readonly sql: string };

export interface ColumnDefinition {
  readonly name: string;
  readonly type: SqlType;
  /** Without one, a nullable column defaults to NULL and any other must be given a value. */
  readonly default?: ColumnDefault;
  /** After DROP DEFAULT, when a nullable column shows none. */
  readonly lacksDefault?: boolean;
  readonly autoIncrement?: boolean;
  readonly onUpdateNow?: boolean;
  /** The manual's TIMESTAMP: storing NULL stores the current time. */
  readonly nullMeansNow?: boolean;
  /** The manual's VARCHAR, which drops end spaces as CHAR does. */
  readonly trimsSpaces?: boolean;
  /** Kept in the row either way; `stored` is only what was declared. */
  readonly generated?: { readonly sql: string; readonly stored: boolean };
  /** An `invisible` column is left out of `*`. An `internal` one backs a key on an expression. */
  readonly hidden?: "invisible" | "internal";
  /** Of the internal column of a multi-valued index, which holds a list of such members. */
  readonly memberType?: SqlType;
  readonly srid?: number;
  /** The JSON of SECONDARY_ENGINE_ATTRIBUTE, which is only remembered. */
  readonly secondaryAttribute?: string;
  readonly comment?: string;
}

export interface IndexDefinition {
  readonly name: string;
  readonly kind: "primary" | "unique" | "plain" | "fulltext" | "spatial";
  /** The tree in the table's file; 0 for the primary key. */
  readonly tree: number;
  readonly parts: readonly IndexPart[];
  readonly invisible?: boolean;
  /** Made for a foreign key, and dropped when another index can serve it. */
  readonly implicit?: boolean;
  readonly algorithm?: string;
  /** Of a FULLTEXT key. Format 1 kept none, and its keys hold words however they were declared. */
  readonly parser?: "ngram";
  readonly secondaryAttribute?: string;
  /** Of a SPATIAL key that has entries. One from format 1 has none, nor one without an SRID. */
  readonly cells?: CellSpace;
  /** `ngram_token_size` when the key was made, unless that was the default. */
  readonly tokenSize?: number;
  /** Whether the FULLTEXT key was made with `innodb_ft_enable_stopword` off. */
  readonly keepsStopWords?: boolean;
  readonly comment?: string;
}

export interface IndexPart {
  /** A position in `columns`. */
  readonly column: number;
  readonly prefixLength?: number;
  readonly descending?: boolean;
}

export type ReferentialAction = "RESTRICT" | "CASCADE" | "SET NULL" | "NO ACTION" | "SET DEFAULT";

export interface ForeignKeyDefinition {
  readonly name: string;
  /** Some index of the table starts with these columns. */
  readonly columns: readonly string[];
  /** Absent when the parent is in the table's own database, so that a copied file follows it. */
  readonly parentDatabase?: string;
  readonly parentTable: string;
  readonly parentColumns: readonly string[];
  readonly onDelete: ReferentialAction;
  readonly onUpdate: ReferentialAction;
}

export interface CheckDefinition {
  readonly name: string;
  readonly sql: string;
  readonly enforced: boolean;
}

export interface AccountName {
  readonly user: string;
  readonly host: string;
}

/** Who stored some SQL, and the settings under which it is read and run. */
export interface Authorship {
  readonly definer: AccountName;
  /** Absent for the default. */
  readonly dialect?: Dialect;
  /** As `@@sql_mode` shows it. */
  readonly sqlMode: string;
  readonly characterSetClient: string;
  readonly collationConnection: string;
  /** Seconds since 1970. */
  readonly createdAt: number;
}

export interface TriggerDefinition extends Authorship {
  readonly name: string;
  readonly timing: "BEFORE" | "AFTER";
  readonly event: "INSERT" | "UPDATE" | "DELETE";
  readonly body: string;
}

export interface ViewDefinition extends Authorship {
  /**
   * Canonical SQL with every `*` written out, to be parsed with no `sql_mode` flag set. Tables
   * without a database are in the view's own.
   */
  readonly sql: string;
  readonly columns: readonly string[];
  readonly algorithm: "UNDEFINED" | "MERGE" | "TEMPTABLE";
  readonly security: "DEFINER" | "INVOKER";
  readonly checkOption: "NONE" | "LOCAL" | "CASCADED";
}

export interface RoutineParameter {
  readonly name: string;
  readonly mode: "IN" | "OUT" | "INOUT";
  readonly type: SqlType;
}

export interface RoutineDefinition extends Authorship {
  readonly kind: "FUNCTION" | "PROCEDURE";
  readonly name: string;
  readonly parameters: readonly RoutineParameter[];
  /** The parameter list as written, without its parentheses. */
  readonly parameterText: string;
  readonly returns?: SqlType;
  readonly body: string;
  readonly deterministic: boolean;
  readonly dataAccess: "CONTAINS SQL" | "NO SQL" | "READS SQL DATA" | "MODIFIES SQL DATA";
  readonly security: "DEFINER" | "INVOKER";
  readonly comment: string;
  readonly alteredAt: number;
}

/** Times are seconds since 1970. */
export type Schedule = { readonly at: number } | Recurrence;

export interface Recurrence {
  readonly at?: undefined;
  /** How many of the unit's last field lie between two runs: 90 for `'1:30' HOUR_MINUTE`. */
  readonly every: number;
  readonly unit: string;
  readonly starts: number;
  readonly ends?: number;
}

export interface EventDefinition extends Authorship {
  readonly name: string;
  readonly body: string;
  readonly schedule: Schedule;
  /** As `@@time_zone` shows it. The schedule follows its clocks, and the body runs in it. */
  readonly timeZone: string;
  readonly status: "ENABLED" | "DISABLED" | "REPLICA_SIDE_DISABLED";
  /** Whether it stays, disabled, after its last run. */
  readonly isPreserved: boolean;
  readonly comment: string;
  /** The `server_id` of the server on which it was last defined. */
  readonly originator: number;
  readonly alteredAt: number;
  /** When its latest run began. */
  readonly lastExecuted?: number;
}
