/** How a statement reads and sets system variables. */
import type { Rights } from "../access/mod.ts";
import {
  ER_GLOBAL_VARIABLE,
  ER_LOCAL_VARIABLE,
  ER_READ_ONLY_VARIABLE,
  ER_UNKNOWN_SYSTEM_VARIABLE,
  ER_VARIABLE_IS_READONLY,
  ER_WRONG_VALUE_FOR_VAR,
} from "../errors/session.ts";
import type { SqlError } from "../errors/sql_error.ts";
import {
  ER_NOT_PERSISTENT,
  ER_NOT_PERSISTENT_READ_ONLY,
  ER_PERSIST_ONLY_ACCESS_DENIED_ERROR,
} from "../errors/start.ts";
import type { Persistence, VariableScope } from "../sql/mod.ts";
import { formatter } from "../values/conversion/mod.ts";
import { allows, allowsVariable } from "../values/dialect.ts";
import { IGNORED_MODES } from "../values/sql_mode.ts";
import { type Exact, isInteger, isNumeric, type TypedValue, type Value } from "../values/types.ts";
import { RESTRICTED_VARIABLES } from "../variables/account_variables.ts";
import {
  acceptValue,
  getVariable,
  type Given,
  type NamedVariable,
  VARIABLES,
} from "../variables/mod.ts";
import { mayPersist } from "../variables/persisted.ts";
import type { Execution } from "./execution.ts";

export function readSystemVariable(
  execution: Execution,
  name: string,
  scope?: VariableScope,
): Value {
  return scope === "global"
    ? execution.instance.variables.get(name)
    : execution.systemVariable(name);
}

/** A change that has passed every check, and cannot fail. */
export interface VariableChange {
  /** Never an alias. */
  readonly name: string;
  readonly value: Value;
  apply(): void;
}

export function checkVariableChange(
  execution: Execution,
  name: string,
  given: TypedValue | "default",
  scope: VariableScope = "session",
  persistence?: Persistence,
): VariableChange {
  if (!allowsVariable(execution.sqlMode, name)) throw ER_UNKNOWN_SYSTEM_VARIABLE({ name });
  const variable = getVariable(name);
  if (persistence === "PERSIST_ONLY") requirePersistOnlyRights(execution.rights);
  else checkSettable(execution, variable, name.toLowerCase(), scope);
  if (persistence !== undefined) checkPersistable(variable);
  if (variable.name === "sql_mode" && given !== "default") checkModeNames(execution, given.value);
  const warn = (warning: SqlError): void => execution.note(warning, "Warning");
  const wanted = given === "default"
    ? defaultOf(execution, variable, scope)
    : acceptValue(variable, toGiven(given), name.toLowerCase(), warn);
  const value = execution.instance.variables.limit(variable, wanted, warn);
  if (scope === "session") variable.check?.(execution);
  else variable.checkGlobal?.(execution.instance.variables, value, execution);
  const apply = (): void => {
    const { instance, session, startedAt: time } = execution;
    if (scope === "global") instance.variables.set(variable.name, value);
    else execution.variables.set(variable.name, value, execution);
    const { user, host } = session.client;
    (scope === "global" ? instance : session).variables.noteSource(variable.name, {
      kind: "DYNAMIC",
      time,
      user,
      host,
    });
  };
  return { name: variable.name, value, apply };
}

export function requirePersistOnlyRights(rights: Rights): void {
  if (rights.holds("SYSTEM_VARIABLES_ADMIN") && rights.holds("PERSIST_RO_VARIABLES_ADMIN")) return;
  throw ER_PERSIST_ONLY_ACCESS_DENIED_ERROR();
}

function checkPersistable(variable: NamedVariable): void {
  if (mayPersist(variable)) return;
  const { name, scope, setBy } = variable;
  if (scope === "session") throw ER_LOCAL_VARIABLE({ name });
  throw setBy === undefined ? ER_NOT_PERSISTENT({ name }) : ER_NOT_PERSISTENT_READ_ONLY({ name });
}

function checkModeNames({ sqlMode }: Execution, list: Value): void {
  if (typeof list !== "string" || allows(sqlMode, "sql_mode flags of other servers")) return;
  const value = list.split(",").find((flag) => IGNORED_MODES.includes(flag.trim().toUpperCase()));
  if (value !== undefined) throw ER_WRONG_VALUE_FOR_VAR({ name: "sql_mode", value });
}

function checkSettable(
  execution: Execution,
  variable: NamedVariable,
  name: string,
  scope: VariableScope,
): void {
  if (variable.setBy === "option" || variable.setBy === "nobody") {
    throw ER_READ_ONLY_VARIABLE({ name });
  }
  if (scope === "global") {
    if (variable.scope === "session") throw ER_LOCAL_VARIABLE({ name });
    execution.rights.demand("SYSTEM_VARIABLES_ADMIN");
  } else if (variable.scope === "global") throw ER_GLOBAL_VARIABLE({ name });
  else if (variable.setBy === "global") throw ER_VARIABLE_IS_READONLY({ name });
  else if (RESTRICTED_VARIABLES.has(variable.name)) {
    if (allows(execution.sqlMode, "restricted session variables for all")) return;
    execution.rights.demand("SYSTEM_VARIABLES_ADMIN", "SESSION_VARIABLES_ADMIN");
  }
}

function defaultOf(execution: Execution, variable: NamedVariable, scope: VariableScope): Value {
  const inherits = scope === "session" && variable.scope === "both";
  const globals = execution.instance.variables;
  return inherits ? globals.get(variable.name) : globals.defaultOf(variable);
}

function toGiven({ type, value }: TypedValue): Given {
  if (value === null) return null;
  if (isInteger(type)) return value as Exact;
  const text = formatter(type)(value as never);
  return isNumeric(type) ? { fraction: Number(text) } : text;
}

/** As SHOW VARIABLES prints them, by name. */
export function listSystemVariables(
  execution: Execution,
  scope: VariableScope = "session",
): [name: string, value: string][] {
  const rows: [string, string][] = [];
  for (const [name, variable] of VARIABLES) {
    if (scope === "global" && variable.scope === "session") continue;
    const value = readSystemVariable(execution, name, scope);
    rows.push([name, variable.domain.show?.(value) ?? String(value ?? "")]);
  }
  return rows.sort(([left], [right]) => left < right ? -1 : 1);
}
