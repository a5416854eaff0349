/** What a system variable is: one table entry. */
import type { AccessControl, Rights } from "../access/mod.ts";
import type { Catalog } from "../catalog/catalog.ts";
import type { Counters } from "../functions/definition.ts";
import type { History, Isolation, LockOwner, Store } from "../transaction/mod.ts";
import type { Gtid } from "../values/gtid_set.ts";
import type { Value } from "../values/types.ts";
import type { Domain } from "./domains.ts";
import type { Settings } from "./settings.ts";

/** The session or the statement whose variables they are. */
export interface Owner {
  readonly instance: { readonly catalog: Catalog; readonly store: Store };
  readonly rights: Rights;
  readonly connectionId: number;
  readonly database: string | null;
  readonly startedAt: number;
  readonly transaction: {
    readonly isInTransaction: boolean;
    readonly locks: LockOwner;
    nextIsolation: Isolation | undefined;
    nextReadOnly: boolean | undefined;
  };
  readonly diagnostics: { readonly previousCount: number; readonly previousErrorCount: number };
  readonly counters: Counters;
  readonly provenance: { readonly nextText: string; readonly owned: Gtid | undefined };
}

/** How one variable reaches its own value and those of others. */
export interface Values {
  readonly settings: Settings;
  /** Of the global values, once they act on a store. */
  readonly history: History | undefined;
  get(name: string, owner?: Owner): Value;
  set(name: string, value: Value): void;
  /** As `get` and `set`, but past the variable's own `read` and `write`. */
  stored(name: string): Value;
  store(name: string, value: Value): void;
}

export interface Variable {
  readonly domain: Domain;
  readonly initial: Value;
  /** With `both`, a connection starts with the global value and may then change its own. */
  readonly scope: "global" | "session" | "both";
  /** Absent if SET may change it. A `global` one gives each connection a copy that it cannot set. */
  readonly setBy?: "global" | "option" | "nobody";
  /** Nothing in the server looks at it. */
  readonly isOnlyRemembered?: boolean;
  /** Present if some values ask for what we do not do. They are kept, with a warning. */
  honours?(value: Value): boolean;
  /** Release 0.1.0 started with any text for it, so a bad option is only a warning. */
  readonly forgivesOptions?: boolean;
  /** Older names, which work alike. */
  readonly aliases?: readonly string[];
  /** Throws if the connection may not set its own value just now. */
  check?(statement: Owner & { readonly rights: Rights; readonly nesting: number }): void;
  /** Throws if SET GLOBAL may not give it this value, which an option may. */
  checkGlobal?(
    values: Values,
    value: Value,
    statement: { readonly rights: Rights; readonly instance: { readonly access: AccessControl } },
  ): void;
  /** In place of `values`, for a variable that is kept elsewhere. `owner` is absent for GLOBAL. */
  read?(values: Values, owner: Owner | undefined): Value;
  write?(values: Values, value: Value, owner: Owner | undefined): void;
  /** Each carries a new value to where the engine reads it. */
  toSettings?(settings: Settings, value: never, values: Values): void;
  toSession?(owner: Owner, value: never): void;
  toAccess?(access: AccessControl, value: never): void;
  toStore?(store: Store, value: never): void;
}

export type VariableTable = Readonly<Record<string, Variable>>;

type Traits = Partial<Omit<Variable, "domain" | "initial">>;

export function perConnection(domain: Domain, initial: Value, traits: Traits = {}): Variable {
  return { domain, initial, scope: "both", ...traits };
}

export function connectionOnly(domain: Domain, initial: Value, traits: Traits = {}): Variable {
  return { domain, initial, scope: "session", ...traits };
}

export function global(domain: Domain, initial: Value, traits: Traits = {}): Variable {
  return { domain, initial, scope: "global", ...traits };
}

/** Set when the server starts. */
export function option(domain: Domain, initial: Value, traits: Traits = {}): Variable {
  return global(domain, initial, { setBy: "option", ...traits });
}

export function fact(domain: Domain, value: Value, traits: Traits = {}): Variable {
  return global(domain, value, { setBy: "nobody", ...traits });
}

export function only(...honoured: Value[]): Pick<Variable, "honours"> {
  return { honours: (value) => honoured.includes(value) };
}
