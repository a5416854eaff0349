/** What a system variable is: one table entry. */
import type { Store } from "../../transaction/mod.ts";
import type { Value } from "../../values/types.ts";
import type { Session } from "../session.ts";
import type { Settings } from "../settings.ts";
import type { Domain } from "./domains.ts";
import type { VariableValues } from "./values.ts";

export interface Variable {
  readonly domain: Domain;
  readonly initial: Value;
  /** With `both`, a connection starts with the global value and may then change its own. */
  readonly scope: "global" | "session" | "both";
  /** Absent if SET may change it. A `global` one gives each connection a copy that it cannot set. */
  readonly setBy?: "global" | "option" | "nobody";
  /** Nothing in the server looks at it. */
  readonly isOnlyRemembered?: boolean;
  /** Older names, which work alike. */
  readonly aliases?: readonly string[];
  /** Throws if the connection may not set its own value just now. */
  check?(session: Session, value: Value): void;
  /** In place of `values`, for a variable that is kept elsewhere. `session` is absent for GLOBAL. */
  read?(values: VariableValues, session: Session | undefined): Value;
  write?(values: VariableValues, value: Value, session: Session | undefined): void;
  /** Each carries a new value to where the engine reads it. */
  toSettings?(settings: Settings, value: never, values: VariableValues): void;
  toSession?(session: Session, value: never): void;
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
