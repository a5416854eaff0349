/** What all connections to one open data directory share. */
import type { AccessControl } from "../access/mod.ts";
import type { Task } from "../base/task.ts";
import type { Catalog } from "../catalog/catalog.ts";
import type { RoutineDefinition, TriggerDefinition } from "../catalog/definitions.ts";
import type { Table } from "../catalog/table.ts";
import type { SqlError } from "../errors/sql_error.ts";
import type { FunctionRegistry } from "../functions/registry.ts";
import type { Store } from "../transaction/mod.ts";
import type { SqlType, Value } from "../values/types.ts";
import type { Session } from "./session.ts";
import type { VariableValues } from "./variables/mod.ts";

export interface Instance {
  readonly store: Store;
  readonly catalog: Catalog;
  readonly access: AccessControl;
  readonly functions: FunctionRegistry;
  /** The global values of the system variables. */
  readonly variables: VariableValues;
  /** The counters of SHOW STATUS, by name. */
  readonly status: Map<string, number>;
  /** The bytes that have passed between the server and its clients. */
  readonly traffic: { received: number; sent: number };
  /** What the sessions that have ended were sent, by kind of statement. */
  readonly statementCounts: Map<string, number>;
  readonly sessions: Map<number, Session>;
  /** Milliseconds since 1970. */
  readonly startedAt: number;
  readonly programs: ProgramRunner;
  findSystemTable(database: string, name: string): SystemTable | undefined;
  /** Set by whoever serves the instance. */
  readonly hooks: InstanceHooks;
}

export interface InstanceHooks {
  shutDown?(): void;
  flushLogs?(): void;
  /** Told what whoever runs the server should know. */
  notice?(message: SqlError): void;
  /** Told of a fault of ours, which has ended one statement. */
  internalError?(error: unknown, sql: string): void;
}

/** Stored programs are made of statements, so the layers below reach them through this. */
export interface ProgramRunner {
  /** The arguments already have the parameters' types. */
  callFunction(
    session: Session,
    database: string,
    routine: RoutineDefinition,
    values: readonly Value[],
  ): Task<Value>;
  /** Rows are as stored, a TIMESTAMP in UTC. A BEFORE trigger may change `newRow`. */
  fireTrigger(
    session: Session,
    table: Table,
    trigger: TriggerDefinition,
    oldRow: readonly Value[] | undefined,
    newRow: Value[] | undefined,
  ): Task;
}

/** A table whose rows are made when it is read, such as those of `information_schema`. */
export interface SystemTable {
  readonly name: string;
  readonly columns: readonly { readonly name: string; readonly type: SqlType }[];
  /**
   * `wanted` has the text that the query requires some columns to equal, by column name. It is a
   * hint for skipping work: the query tests every row again.
   */
  rows(session: Session, wanted: ReadonlyMap<string, string>): Iterable<readonly Value[]>;
}
