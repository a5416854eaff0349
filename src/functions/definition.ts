/**
 * What a SQL function is: one table entry.
 *
 * The planner does all that follows from the entry. It checks the number of arguments, converts
 * each to its parameter's type, and answers NULL for a NULL argument. `evaluate` is left with what
 * is particular to the function, and works on values as `values/types.ts` describes them.
 *
 * @module
 */
import type { Task } from "../base/task.ts";
import type { ValueContext } from "../values/context.ts";
import type { GtidSet } from "../values/gtid_set.ts";
import type { Exact, SqlType, Value } from "../values/types.ts";

/** What statements leave behind for those that follow. */
export interface Counters {
  lastInsertId: Exact;
  foundRows: number;
  rowCount: number;
  /** `insert_id`: the next generated value, or 0. */
  insertId: Exact;
  /** The state of RAND(), once a replayed log has given it. */
  randomSeeds?: [number, number];
}

/** What a function may know of the connection that calls it. */
export interface FunctionContext extends ValueContext {
  readonly connectionId: number;
  readonly database: string | null;
  /** `name@host` as the client logged in, and as the account whose rights apply is written. */
  readonly user: string;
  readonly currentUser: string;
  /** What CURRENT_ROLE() and ROLES_GRAPHML() give. */
  readonly currentRoles: string;
  roleGraph(): string;
  readonly maxAllowedPacket: number;
  readonly counters: Readonly<Counters>;
  setLastInsertId(id: Exact): void;
  /** In milliseconds since 1970. Unlike `now`, it moves on while the statement runs. */
  readClock(): number;
  systemVariable(name: string): Value;
  hasConnection(id: number): boolean;
  /** Of those that the client sent with the statement. */
  queryAttribute(name: string): string | null;
  /** Waits, unless the statement is interrupted first. Returns whether it waited to the end. */
  sleep(seconds: number): Task<boolean>;
  /** Returns whether they were all executed within so many seconds. */
  waitForGtids(wanted: GtidSet, seconds: number): Task<boolean>;
  /** Gives what SOURCE_POS_WAIT does. */
  waitForSource(file: string, offset: number, seconds: number): Task<Value>;
  /** A file's bytes, or null where the account or `secure_file_priv` forbids reading it. */
  loadFile(path: string): Uint8Array | null;
  readonly namedLocks: NamedLocks;
}

/** The locks of GET_LOCK, as one connection sees them. */
export interface NamedLocks {
  /** A negative timeout waits for ever. Returns whether the lock was taken. */
  acquire(name: string, timeoutSeconds: number): Task<boolean>;
  /** Returns false if another connection holds the lock, and null if none does. */
  release(name: string): boolean | null;
  releaseAll(): number;
  /** The id of the connection that holds the lock. */
  holder(name: string): number | null;
}

type Evaluate = (...values: never[]) => Value | Task<Value>;

export function isTask(result: Value | Task<Value>): result is Task<Value> {
  return typeof result === "object" && result !== null;
}

/** A function for arguments of known types. */
export interface Signature {
  /**
   * The type each argument is converted to; the last one serves for any further arguments. Only
   * the kind, scale, sign and character set count: nothing is cut to a length.
   */
  readonly parameters: readonly SqlType[];
  /** Nullable only if `evaluate` itself can answer NULL. */
  readonly returns: SqlType;
  readonly evaluate: Evaluate;
  /** `evaluate` takes a `FunctionContext` before the arguments. */
  readonly takesContext?: boolean;
  /** `evaluate` is also called with NULL arguments. */
  readonly takesNulls?: boolean;
  /** `evaluate` is a generator: it may wait or work for long. */
  readonly pauses?: boolean;
  /** `evaluate` never waits, but may give a task in place of a result that takes long. */
  readonly mayPause?: boolean;
  /** Called anew for each execution to give `evaluate` private state, passed after the context. */
  readonly createState?: () => unknown;
}

/** One call in a statement, as the planner shows it to `resolve`. */
export interface Call {
  /** In capitals. */
  readonly name: string;
  readonly types: readonly SqlType[];
  /** The types as the query shows them, where `types` have hidden digits. */
  readonly shownTypes?: readonly SqlType[];
  /** The connection's collation, for text that owes nothing to a text argument. */
  readonly collation: string;
  readonly sqlMode: number;
  /** Asking ties the cached plan to the setting. */
  maxAllowedPacket(): number;
  /**
   * An argument's value, converted to `type` if given, when it is the same for every row;
   * otherwise undefined. Asking ties the cached plan to that value, so ask only when the result
   * type depends on it or there is real work to do once.
   */
  constant(position: number, type?: SqlType): Value | undefined;
  isPlaceholder(position: number): boolean;
}

interface Traits {
  /** The fewest and the most arguments. A fixed signature defaults to its parameter count. */
  readonly arity?: readonly [minimum: number, maximum: number];
  /** Other names for the same function. */
  readonly aliases?: readonly string[];
  /** Whether equal arguments may give another result in the next `statement`, or the next `call`. */
  readonly changesPer?: "statement" | "call";
  /** It works on all the digits of a quotient, also those that the quotient does not show. */
  readonly seesHiddenDigits?: boolean;
  /** Its arguments are alternatives, so a placeholder among them has the type of the others. */
  readonly takesAlike?: boolean;
  /** It looks at the rights in force, which in a view may be the definer's. */
  readonly usesRights?: boolean;
  /** It needs the FILE privilege, also of whoever wrote the stored SQL that calls it. */
  readonly readsFiles?: boolean;
}

/** A function whose signature depends on the call. */
export interface Resolved {
  readonly arity: readonly [minimum: number, maximum: number];
  resolve(call: Call): Signature;
}

export type FunctionDefinition = Traits & (Signature | Resolved);
export type FunctionTable = Readonly<Record<string, FunctionDefinition>>;

/** Declares a family of functions, by their names in capitals. */
export function defineFunctions(table: FunctionTable): FunctionTable {
  return table;
}

/** A group function for arguments of known types. Rows with a NULL argument are skipped. */
export interface AggregateSignature<State = never> {
  readonly parameters: readonly SqlType[];
  readonly returns: SqlType;
  /** Rows with NULL arguments are added too. */
  readonly takesNulls?: boolean;
  start(): State;
  /** Returns the state after one more row; it may be `state` itself, changed. */
  add(state: State, ...values: never[]): State;
  /** Undoes `add` exactly, which lets a window slide. Never called for the last row left. */
  remove?(state: State, ...values: never[]): State;
  /** Leaves `state` usable: a window asks again after adding more rows. */
  finish(state: State, context: FunctionContext): Value;
  /** As `finish`, with pauses, where that may take long. */
  finishInSteps?(state: State, context: FunctionContext): Task<Value>;
  /** About how many bytes a state holds, where that grows with the data. */
  sizeOf?(state: State): number;
  /** Present if rows have no effect once those before them weigh more than `limit`. */
  readonly reach?: { readonly limit: number; weightOf(values: readonly Value[]): number };
}

export interface AggregateDefinition {
  readonly arity: readonly [minimum: number, maximum: number];
  readonly aliases?: readonly string[];
  resolve(call: Call): AggregateSignature<unknown>;
}

export type AggregateTable = Readonly<Record<string, AggregateDefinition>>;

/** Declares a family of group functions, by their names in capitals. */
export function defineAggregates(table: AggregateTable): AggregateTable {
  return table;
}
