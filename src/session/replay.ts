/** What a connection has beyond the usual while it replays a binary log. */
import type { Task } from "../base/task.ts";
import type { CreateTable, Statement } from "../sql/mod.ts";
import type { Gtid, GtidSet } from "../values/gtid_set.ts";
import type { Value } from "../values/types.ts";

/** `CREATE TABLE … START TRANSACTION`, whose table is made at COMMIT, from the row events between. */
export interface AnnouncedTable {
  readonly statement: CreateTable & Statement;
  readonly database: string;
  /** Present once there are rows. It is given a `Destination` of the row writer. */
  rows?: { fill(destination: object): Task; discard(): void };
}

export class Replay {
  /** A replica's applier changes rows whatever `super_read_only` says. */
  isApplier = false;
  /** The file of the next LOAD DATA, as the log had it. */
  file: { read(): Task<Uint8Array | null> } | undefined = undefined;
  table: AnnouncedTable | undefined = undefined;
  /** What one BINLOG statement leaves for the next. */
  reading: { discard(): void } | undefined = undefined;

  read(reading: Replay["reading"]): void {
    this.reading?.discard();
    this.reading = reading;
  }

  dropTable(): void {
    this.table?.rows?.discard();
    this.table = undefined;
  }

  discard(): void {
    this.read(undefined);
    this.dropTable();
  }
}

export interface Failure {
  readonly errno: number;
  readonly message: string;
  /** In milliseconds since 1970. */
  readonly at: number;
}

/** What one of a replica's threads has done with a transaction. */
export interface Handling {
  /** Its times are in microseconds since 1970, and 0 if unknown. */
  readonly transaction: {
    readonly gtid: Gtid | undefined;
    readonly committedAt: number;
    readonly originallyCommittedAt: number;
  };
  /** These two are in milliseconds since 1970. */
  readonly startedAt: number;
  endedAt: number | undefined;
  retries: number;
  retriedFor: Failure | undefined;
}

export interface ThreadReport {
  readonly isRunning: boolean;
  readonly threadId: number | undefined;
  readonly failure: Failure | undefined;
  readonly current: Handling | undefined;
  readonly last: Handling | undefined;
}

/** For `performance_schema`. */
export interface ChannelReport {
  /** By its name in CHANGE REPLICATION SOURCE TO. */
  option(name: string): string | number;
  readonly sourceUuid: string;
  readonly retrieved: GtidSet;
  readonly receiver: ThreadReport & {
    readonly isConnected: boolean;
    readonly heartbeats: number;
    readonly lastHeartbeatAt: number | undefined;
  };
  readonly applier: ThreadReport & {
    readonly remainingDelay: number | undefined;
    readonly retries: number;
  };
}

/** What the layers below a replica know of it. */
export interface ReplicaHandle {
  readonly isSemiSync: boolean;
  /** Gives nothing without a source. */
  report(): ChannelReport | undefined;
  waitForPosition(
    wanted: { readonly file: string; readonly offset: number },
    seconds: number,
    sleep: (seconds: number, alarms?: Set<() => void>) => Task<boolean>,
  ): Task<Value>;
  close(): Promise<void>;
}
