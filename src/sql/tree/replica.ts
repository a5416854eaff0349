/** The syntax tree of the statements that run a replica, and of BINLOG. */
import type { ResetLogs } from "./binary_log.ts";

/** A number, a string, a word in capitals, a list of server ids, or NULL. */
export type SourceOptionValue = number | string | readonly number[] | null;

export interface ChangeSource {
  readonly kind: "changeSource";
  /** By their current names, such as SOURCE_HOST. */
  readonly options: ReadonlyMap<string, SourceOptionValue>;
}

export const FILTER_NAMES = [
  "do_db",
  "ignore_db",
  "do_table",
  "ignore_table",
  "wild_do_table",
  "wild_ignore_table",
  "rewrite_db",
] as const;

export type FilterName = typeof FILTER_NAMES[number];

/** Each rule is written as its flag takes it: `db`, `db.table` or `from->to`. */
export type FilterRules = Partial<Record<FilterName, readonly string[]>>;

export interface ChangeFilter {
  readonly kind: "changeFilter";
  readonly rules: FilterRules;
}

/** Both, unless the statement names one. */
export interface ReplicaThreads {
  readonly receiver: boolean;
  readonly applier: boolean;
}

export interface StartReplica extends ReplicaThreads {
  readonly kind: "startReplica";
  /** The conditions after UNTIL, by their current names. */
  readonly until: ReadonlyMap<string, SourceOptionValue>;
  /** For this run only. */
  readonly user?: string;
  readonly password?: string;
}

export interface StopReplica extends ReplicaThreads {
  readonly kind: "stopReplica";
}

export interface ResetReplica {
  readonly kind: "resetReplica";
  readonly all: boolean;
  /** If the statement lists the binary log too. */
  readonly logs?: ResetLogs;
}

export interface ShowReplicaStatus {
  readonly kind: "showReplicaStatus";
  /** SHOW SLAVE STATUS has other headings. */
  readonly isOldSpelling: boolean;
}

export interface Binlog {
  readonly kind: "binlog";
  readonly base64: string;
}

export type ReplicaStatement =
  | ChangeSource
  | ChangeFilter
  | StartReplica
  | StopReplica
  | ResetReplica
  | ShowReplicaStatus
  | Binlog;
