/** What a connection has beyond the usual while it replays a binary log. */
import type { Task } from "../base/task.ts";
import type { CreateTable, Statement } from "../sql/mod.ts";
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

/** What the layers below a replica know of it. */
export interface ReplicaHandle {
  readonly isSemiSync: boolean;
  waitForPosition(
    wanted: { readonly file: string; readonly offset: number },
    seconds: number,
    sleep: (seconds: number, alarms?: Set<() => void>) => Task<boolean>,
  ): Task<Value>;
  close(): Promise<void>;
}
