/** The events of a binary log, as they are once decoded. */
import type { Gtid } from "../../../values/gtid_set.ts";
import type { Exact, TypedValue } from "../../../values/types.ts";

export interface EventHeader {
  /** One of `EventType`. */
  readonly type: number;
  /** When its statement began, since 1970. */
  readonly seconds: number;
  readonly serverId: number;
  readonly length: number;
  /** Where the next event starts in the file, or 0 for one that is in no file. */
  readonly end: number;
  readonly flags: number;
}

export type LogEvent = EventBody & { readonly header: EventHeader };

export type EventBody =
  | { readonly kind: "format"; readonly serverVersion: string; readonly followsStart: boolean }
  | { readonly kind: "rotate"; readonly file: string; readonly offset: number }
  | { readonly kind: "heartbeat"; readonly file: string; readonly offset: number }
  | { readonly kind: "previousGtids"; readonly encoded: Uint8Array }
  | GtidEvent
  | QueryEvent
  | { readonly kind: "xid"; readonly xid: Exact }
  | XaPrepareEvent
  | TableMapEvent
  | RowsEvent
  | { readonly kind: "rowsQuery"; readonly text: string }
  | {
    readonly kind: "intvar";
    readonly name: "last_insert_id" | "insert_id";
    readonly value: Exact;
  }
  | { readonly kind: "rand"; readonly seeds: readonly [Exact, Exact] }
  | { readonly kind: "userVariable"; readonly name: string; readonly value: TypedValue }
  | { readonly kind: "fileBlock"; readonly fileId: number; readonly bytes: Uint8Array }
  | { readonly kind: "deleteFile"; readonly fileId: number }
  | { readonly kind: "payload"; readonly isCompressed: boolean; readonly bytes: Uint8Array }
  | { readonly kind: "incident"; readonly message: string }
  /** It changes nothing, as a Stop event does. */
  | { readonly kind: "ignorable" }
  | { readonly kind: "unknown" };

/** Begins each group of events, which is one transaction or one statement of DDL. */
export interface GtidEvent {
  readonly kind: "gtid";
  /** Absent for an anonymous transaction. */
  readonly gtid: Gtid | undefined;
  /** Microseconds since 1970, on the server that logged it and on the first one; 0 if unknown. */
  readonly committedAt: number;
  readonly originallyCommittedAt: number;
  /** As in 80402; 0 if unknown. */
  readonly originalServerVersion: number;
}

export interface QueryEvent {
  readonly kind: "query";
  readonly threadId: number;
  /** What the statement failed with on the source, or 0. */
  readonly errno: number;
  /** Empty if there was none. */
  readonly database: string;
  readonly sql: string;
  readonly settings: QuerySettings;
  /** Of LOAD DATA, whose file came in the blocks before it. */
  readonly load?: { readonly fileId: number; readonly onDuplicate?: "ignore" | "replace" };
}

/** What the event leaves out has MySQL's default. Collations and locales go by their numbers. */
export interface QuerySettings {
  flags?: number;
  /** In MySQL's bits. */
  sqlMode?: number;
  autoIncrement?: readonly [increment: number, offset: number];
  collations?: readonly [client: number, connection: number, server: number];
  timeZone?: string;
  locale?: number;
  databaseCollation?: number;
  invoker?: { readonly user: string; readonly host: string };
  microseconds?: number;
  explicitDefaultsForTimestamp?: number;
  utf8mb4Collation?: number;
  requiresPrimaryKey?: number;
}

export interface XaPrepareEvent {
  readonly kind: "xaPrepare";
  readonly isOnePhase: boolean;
  /** As SQL writes it: `X'61',X'',1`. */
  readonly xid: string;
}

export interface LoggedColumn {
  /** One of `ColumnCode`: ENUM or SET where the event says STRING for them. */
  readonly code: number;
  /**
   * The most bytes of a string, the bytes of an ENUM, a SET or a BLOB's length, the bits of a BIT,
   * or the digits of a DECIMAL.
   */
  readonly size: number;
  readonly scale: number;
  /** These two are absent from the logs of MySQL 5. */
  unsigned?: boolean;
  collationId?: number;
  /** Only under `binlog_row_metadata = FULL`. */
  name?: string;
}

export interface TableMapEvent {
  readonly kind: "tableMap";
  readonly tableId: number;
  readonly database: string;
  readonly name: string;
  readonly columns: readonly LoggedColumn[];
}

export interface RowsEvent {
  readonly kind: "rows";
  readonly change: "insert" | "update" | "delete";
  readonly tableId: number;
  /** Of `RowsFlag`. */
  readonly flags: number;
  /** The positions of the columns that each image has. */
  readonly before: readonly number[];
  readonly after: readonly number[];
  /** Whether a JSON column's new value may be a list of edits. */
  readonly isPartial: boolean;
  /** Only the table's map tells how to read them: see `rows.ts`. */
  readonly images: Uint8Array;
}
