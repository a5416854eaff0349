/**
 * One statement while it runs: the circumstances that it runs under, and all that lives as long.
 *
 * Invariant: nothing is set for the length of a statement and put back. Whatever must run under
 * other circumstances, such as a trigger with its definer's rights, gets a child that has them.
 *
 * @module
 */
import { quoteAccounts, type Rights } from "../access/mod.ts";
import { EMPTY_ROLE_GRAPH, roleGraph } from "../access/show/role_graph.ts";
import { Budget } from "../base/budget.ts";
import { LONGEST_STRING } from "../base/heap.ts";
import type { Task } from "../base/task.ts";
import type { AccountName, RoutineDefinition, TriggerDefinition } from "../catalog/definitions.ts";
import type { PartitionFunction } from "../catalog/partitions/partitioning.ts";
import type { RowCompleter } from "../catalog/row_upgrader.ts";
import type { Table } from "../catalog/table.ts";
import type { TableShape } from "../catalog/table_shape.ts";
import {
  ER_COMMIT_NOT_ALLOWED_IN_SF_OR_TRG,
  ER_NO_DB_ERROR,
  ER_OPTION_PREVENTS_STATEMENT,
} from "../errors/session.ts";
import type { SqlError } from "../errors/sql_error.ts";
import type { Counters, FunctionContext, NamedLocks } from "../functions/definition.ts";
import { performance } from "../host/timers.ts";
import type { Diagnostics } from "../session/diagnostics.ts";
import { loadFile } from "../session/files.ts";
import type { Provenance } from "../session/provenance.ts";
import type { Instance, Session } from "../session/session.ts";
import type { TemporaryTables } from "../session/temporary_tables.ts";
import type { TransactionControl } from "../session/transaction_control.ts";
import type { PlanHint, Statement } from "../sql/mod.ts";
import type { Entry, Tape } from "../transaction/mod.ts";
import type { TimeZone } from "../values/context.ts";
import type { GtidSet } from "../values/gtid_set.ts";
import type { Exact, SqlType, Value } from "../values/types.ts";
import type { UserVariables, VariableValues } from "../variables/mod.ts";
import type { Settings } from "../variables/settings.ts";
import { type Inputs, NO_INPUTS } from "./inputs.ts";
import { NO_CLIENT, type Outcome, type ResultColumn, type ResultSink } from "./results.ts";

/** A statement has its session's, and a child its parent's, except for those that it is given. */
export interface Circumstances {
  readonly inputs: Inputs;
  readonly sink: ResultSink;
  readonly rights: Rights;
  readonly database: string | null;
  readonly variables: VariableValues;
  readonly temporaryTables: TemporaryTables;
  readonly diagnostics: Diagnostics;
  readonly counters: Counters;
  /** The clock, in milliseconds since 1970. */
  readonly startedAt: number;
  /** How many triggers and stored functions it is inside. Those end with the statement around them. */
  readonly nesting: number;
  readonly planHints: readonly PlanHint[];
}

/** Statements are made of statements, so the layers below reach those above through this. */
export interface UpperLayers {
  runStatement(execution: Execution, statement: Statement): Task<Outcome>;
  /** Checks a statement that is being prepared, and gives the columns that it announces. */
  describeStatement(
    execution: Execution,
    statement: Statement,
    placeholderCount: number,
  ): Task<readonly ResultColumn[]>;
  /** The arguments already have the parameters' types. */
  callFunction(
    caller: Execution,
    database: string,
    routine: RoutineDefinition,
    values: readonly Value[],
  ): Task<Value>;
  /** Rows are as stored, a TIMESTAMP in UTC. A BEFORE trigger may change `newRow`. */
  fireTrigger(
    caller: Execution,
    table: Table,
    trigger: TriggerDefinition,
    oldRow: readonly Value[] | undefined,
    newRow: Value[] | undefined,
  ): Task;
  /** Computes the shape's `unstoredColumns`. */
  rowCompleter(caller: Execution, shape: TableShape): RowCompleter;
  partitionFunction(caller: Execution, shape: TableShape): PartitionFunction;
  /** For a writer of the table. Gives nothing unless the binary log wants its changes. */
  observeRows(execution: Execution, table: Table): ChangeObserver | undefined;
  /** What the history is to keep of a commit. */
  entryOfCommit(execution: Execution, tape: Tape | undefined): Entry | undefined;
  findSystemTable(database: string, name: string, foldsNames?: boolean): SystemTable | undefined;
}

/** Told of each row as it is stored. An insert has none before it, and a deletion none after. */
export interface ChangeObserver {
  changed(before: readonly Value[] | undefined, after: readonly Value[] | undefined): void;
}

/** A table whose rows are made when it is read, such as those of `information_schema`. */
export interface SystemTable {
  readonly name: string;
  readonly columns: readonly { readonly name: string; readonly type: SqlType }[];
  /**
   * `wanted` has the text that the query requires some columns to equal, by column name. It is a
   * hint for skipping work: the query tests every row again. `undefined` offers a pause.
   */
  rows(
    execution: Execution,
    wanted: ReadonlyMap<string, string>,
  ): Iterable<readonly Value[] | undefined>;
  /** Present if TRUNCATE sets back what it counts. */
  readonly truncate?: (execution: Execution) => void;
}

export interface RunningProgram {
  readonly kind: "PROCEDURE" | "FUNCTION" | "TRIGGER";
  readonly database: string;
  readonly name: string;
}

const NO_HINTS: readonly PlanHint[] = [];
const NO_TABLES: readonly Table[] = [];

export class Execution implements Circumstances, FunctionContext {
  readonly inputs: Inputs;
  readonly sink: ResultSink;
  readonly rights: Rights;
  readonly database: string | null;
  readonly variables: VariableValues;
  readonly temporaryTables: TemporaryTables;
  readonly diagnostics: Diagnostics;
  readonly counters: Counters;
  readonly startedAt: number;
  readonly nesting: number;
  readonly planHints: readonly PlanHint[];

  strict = false;
  rowNumber = 1;
  /** What LAST_INSERT_ID(n) was given. */
  assignedInsertId: Exact | undefined = undefined;
  /** The tables that its triggers and functions may not change. */
  tablesInUse = NO_TABLES;
  /** Whether it locks what it reads, for its triggers and functions to follow. */
  locksReads = false;
  /** Present on the execution that stands for a whole stored program. */
  program: RunningProgram | undefined = undefined;
  /** The `Plan` that it runs, while it is its session's `running`. */
  plan: object | undefined = undefined;
  private knownBudget: Budget | undefined = undefined;

  constructor(
    readonly session: Session,
    readonly layers: UpperLayers,
    own: Partial<Circumstances>,
    readonly parent?: Execution,
  ) {
    const outer = parent ?? session;
    this.inputs = own.inputs ?? parent?.inputs ?? NO_INPUTS;
    this.sink = own.sink ?? parent?.sink ?? NO_CLIENT;
    this.rights = own.rights ?? outer.rights;
    this.database = own.database === undefined ? outer.database : own.database;
    this.variables = own.variables ?? outer.variables;
    this.temporaryTables = own.temporaryTables ?? outer.temporaryTables;
    this.diagnostics = own.diagnostics ?? outer.diagnostics;
    this.counters = own.counters ?? outer.counters;
    this.startedAt = own.startedAt ?? outer.startedAt;
    this.planHints = own.planHints ?? parent?.planHints ?? NO_HINTS;
    this.nesting = own.nesting ?? parent?.nesting ?? 0;
  }

  child(own: Partial<Circumstances>): Execution {
    return new Execution(this.session, this.layers, own, this);
  }

  /**
   * Runs another statement as a whole: privileges, implicit commit, atomicity and autocommit. Its
   * plan is kept for as long as the tree lives. The caller finishes any row set that it begins.
   */
  run(statement: Statement, own: Partial<Circumstances> = {}): Task<Outcome> {
    return this.layers.runStatement(this.child(own), statement);
  }

  /** For what a view does on its definer's behalf. */
  withRightsOf(definer: AccountName): Execution {
    return this.child({ rights: this.instance.access.rightsOfDefiner(definer) });
  }

  get instance(): Instance {
    return this.session.instance;
  }

  get transaction(): TransactionControl {
    return this.session.transaction;
  }

  get userVariables(): UserVariables {
    return this.session.userVariables;
  }

  get settings(): Settings {
    return this.variables.settings;
  }

  get sqlMode(): number {
    return this.settings.sqlMode;
  }

  get timeZone(): TimeZone {
    return this.settings.timeZone;
  }

  get now(): number {
    return this.settings.fixedClock || this.startedAt * 1000;
  }

  get maxAllowedPacket(): number {
    return Math.min(this.settings.maxAllowedPacket, LONGEST_STRING);
  }

  get connectionId(): number {
    return this.session.connectionId;
  }

  get user(): string {
    return this.session.user;
  }

  get currentUser(): string {
    return `${this.rights.account.user}@${this.rights.account.host}`;
  }

  get currentRoles(): string {
    return quoteAccounts(this.rights.activeRoles) || "NONE";
  }

  roleGraph(): string {
    const { grants } = this.instance.access;
    return this.rights.allows("ROLE_ADMIN") ? roleGraph(grants) : EMPTY_ROLE_GRAPH;
  }

  get namedLocks(): NamedLocks {
    return this.transaction.locks.namedLocks;
  }

  /** Children draw on their statement's. */
  get budget(): Budget {
    return this.knownBudget ??= this.parent?.budget ?? new Budget(this.settings);
  }

  warn(error: SqlError): void {
    if (this.strict) throw error;
    this.diagnostics.add("Warning", error);
  }

  note(error: SqlError, level: "Note" | "Warning" = "Note"): void {
    this.diagnostics.add(level, error);
  }

  setLastInsertId(id: Exact): void {
    this.counters.lastInsertId = id;
    this.assignedInsertId = id;
  }

  readClock(): number {
    return this.instance.clock.now();
  }

  systemVariable(name: string): Value {
    return this.variables.get(name, this);
  }

  hasConnection(id: number): boolean {
    return this.instance.sessions.has(id);
  }

  queryAttribute(name: string): string | null {
    return this.session.queryAttributes?.get(name.toLowerCase()) ?? null;
  }

  loadFile(path: string): Uint8Array | null {
    return loadFile(this, path);
  }

  sleep(seconds: number): Task<boolean> {
    return this.session.sleep(seconds);
  }

  *waitForGtids(wanted: GtidSet, seconds: number): Task<boolean> {
    const end = performance.now() + 1000 * seconds;
    while (!wanted.isSubsetOf(this.instance.store.history.executed)) {
      if (performance.now() >= end) return false;
      yield* this.session.waitForHistory((end - performance.now()) / 1000);
    }
    return true;
  }

  *waitForSource(file: string, offset: number, seconds: number): Task<Value> {
    const { instance: { replica }, session } = this;
    if (replica === undefined || session.replay.isApplier) return null;
    return yield* replica.waitForPosition({ file, offset }, seconds, session.sleep.bind(session));
  }

  get provenance(): Provenance {
    return this.session.provenance;
  }

  /** Throws if `read_only` or `super_read_only` keeps it from changing stored data. */
  requireWritable(): void {
    const { writers } = this.instance.variables;
    if (writers === "all" || (writers === "superusers" && this.rights.allows("CONNECTION_ADMIN"))) {
      return;
    }
    if (this.session.replay.isApplier) return;
    const option = writers === "none" ? "--super-read-only" : "--read-only";
    throw ER_OPTION_PREVENTS_STATEMENT({ option });
  }

  commit(): Task {
    if (this.nesting > 0) throw ER_COMMIT_NOT_ALLOWED_IN_SF_OR_TRG();
    const { transaction, transaction: { current } } = this;
    const entry = current?.hasWrites ? this.layers.entryOfCommit(this, current.tape) : undefined;
    return transaction.commit(() => this.requireWritable(), entry);
  }

  /** For a commit that is not made by `commit`. */
  get recorder(): (tape: Tape | undefined) => Entry | undefined {
    return (tape) => this.layers.entryOfCommit(this, tape);
  }

  rollback(): void {
    if (this.nesting > 0) throw ER_COMMIT_NOT_ALLOWED_IN_SF_OR_TRG();
    const { transaction } = this;
    if (transaction.branch !== undefined) throw transaction.branch.refusal();
    transaction.rollback();
  }

  get isInLockingStatement(): boolean {
    const { parent } = this;
    return parent !== undefined && (parent.locksReads || parent.isInLockingStatement);
  }

  /** Whether a statement around this one uses the table. */
  isUsedAround(table: Table): boolean {
    const { parent } = this;
    return parent !== undefined &&
      (parent.tablesInUse.includes(table) || parent.isUsedAround(table));
  }

  /** The database that a name refers to. */
  databaseOf(name: { readonly database?: string }): string {
    const database = name.database ?? this.database;
    if (database === null) throw ER_NO_DB_ERROR();
    return database;
  }

  findTable(database: string, name: string): Table | undefined {
    return this.temporaryTables.find(database, name) ??
      this.instance.catalog.findTable(database, name);
  }
}
