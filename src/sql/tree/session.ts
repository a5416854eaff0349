/** The syntax tree of the statements that act on a connection or on the server. */
import type { Expression } from "./expression.ts";
import type { ObjectName } from "./query.ts";

/** LOCAL is "session". */
export type VariableScope = "global" | "session";

/** The scope is then global. */
export type Persistence = "PERSIST" | "PERSIST_ONLY";

export interface ResetPersist {
  readonly kind: "resetPersist";
  /** Absent for all. */
  readonly name?: string;
  readonly ifExists: boolean;
}

export type SetItem =
  | { readonly kind: "userVariable"; readonly name: string; readonly value: Expression }
  /**
   * A system variable or, if `bare`, perhaps a stored program's. A word given as the value, such as
   * `utf8mb4`, is a `ColumnReference`; ON, ALL and BINARY are strings; DEFAULT is a `DefaultValue`.
   */
  | {
    readonly kind: "variable";
    /** Also set when an earlier item's GLOBAL or SESSION carries over. */
    readonly scope?: VariableScope;
    readonly persistence?: Persistence;
    /** Written with neither `@@` nor a scope of its own. */
    readonly bare: boolean;
    /** The NEW of `NEW.column`, as written. */
    readonly qualifier?: string;
    readonly name: string;
    readonly value: Expression;
  }
  /** Names are in small letters; `charset` is absent for DEFAULT. */
  | { readonly kind: "names"; readonly charset?: string; readonly collation?: string }
  | { readonly kind: "characterSet"; readonly charset?: string };

export interface SetVariables {
  readonly kind: "set";
  readonly items: readonly SetItem[];
}

/** As `transaction_isolation` spells them. */
export type IsolationLevelName =
  | "READ-UNCOMMITTED"
  | "READ-COMMITTED"
  | "REPEATABLE-READ"
  | "SERIALIZABLE";

export interface SetTransaction {
  readonly kind: "setTransaction";
  readonly persistence?: Persistence;
  /** Absent for the next transaction only. */
  readonly scope?: VariableScope;
  readonly isolation?: IsolationLevelName;
  readonly readOnly?: boolean;
}

export interface Use {
  readonly kind: "use";
  readonly database: string;
}

export interface Do {
  readonly kind: "do";
  readonly expressions: readonly Expression[];
}

export interface Begin {
  readonly kind: "begin";
  readonly readOnly?: boolean;
  readonly consistentSnapshot: boolean;
}

export interface EndTransaction {
  readonly kind: "commit" | "rollback";
  readonly chain: boolean;
  readonly release: boolean;
}

export interface SavepointStatement {
  readonly kind: "savepoint" | "rollbackToSavepoint" | "releaseSavepoint";
  readonly name: string;
}

export interface TableLockRequest {
  readonly table: ObjectName;
  readonly alias?: string;
  readonly mode: "read" | "write";
}

export interface LockTables {
  readonly kind: "lockTables";
  readonly locks: readonly TableLockRequest[];
}

export interface UnlockTables {
  readonly kind: "unlockTables";
}

/** LOCK INSTANCE FOR BACKUP and UNLOCK INSTANCE. */
export interface BackupLock {
  readonly kind: "backupLock";
  readonly action: "lock" | "unlock";
}

export interface Prepare {
  readonly kind: "prepare";
  readonly name: string;
  /** A string or a user variable in MySQL; any expression in MariaDB. */
  readonly source: Expression;
}

export interface Execute {
  readonly kind: "execute";
  readonly name: string;
  readonly using: readonly Expression[];
}

export interface Deallocate {
  readonly kind: "deallocate";
  readonly name: string;
}

export interface Kill {
  readonly kind: "kill";
  readonly target: "connection" | "query";
  readonly id: Expression;
}

export interface FlushTables {
  readonly kind: "flushTables";
  /** Empty for all. */
  readonly tables: readonly ObjectName[];
  /** WITH READ LOCK or FOR EXPORT. */
  readonly readLock: boolean;
}

export interface Flush {
  readonly kind: "flush";
  /** In capitals: PRIVILEGES, STATUS, HOSTS, TABLES; LOGS, BINARY LOGS, OTHER LOGS. */
  readonly targets: readonly string[];
  /** NO_WRITE_TO_BINLOG. */
  readonly isLocal?: boolean;
}

export interface Shutdown {
  readonly kind: "shutdown";
}

export interface BackupRead {
  readonly kind: "backup";
  readonly step: "read";
  readonly path: string;
  readonly first: number;
  readonly count: number;
  /** Of the blocks that the client has, from `first` on, in hexadecimal. */
  readonly digests: string;
}

export type Backup = BackupRead | { readonly kind: "backup"; readonly step: "begin" } | {
  readonly kind: "backup";
  readonly step: "end";
};

export type SessionStatement =
  | Backup
  | SetVariables
  | SetTransaction
  | ResetPersist
  | Use
  | Do
  | Begin
  | EndTransaction
  | SavepointStatement
  | LockTables
  | UnlockTables
  | BackupLock
  | Prepare
  | Execute
  | Deallocate
  | Kill
  | FlushTables
  | Flush
  | Shutdown;
