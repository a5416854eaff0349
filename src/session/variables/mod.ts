/**
 * System variables. Each is one entry in the tables beside this file; what the engine reads on
 * every statement is copied from them into `Settings`.
 *
 * @module
 */
import {
  ER_GLOBAL_VARIABLE,
  ER_INCORRECT_GLOBAL_LOCAL_VAR,
  ER_LOCAL_VARIABLE,
  ER_READ_ONLY_VARIABLE,
  ER_VARIABLE_IS_READONLY,
} from "../../errors/session.ts";
import type { SqlError } from "../../errors/sql_error.ts";
import type { TypedValue } from "../../execution/results.ts";
import type { VariableScope } from "../../sql/mod.ts";
import { formatter } from "../../values/conversion/mod.ts";
import { getCollation } from "../../values/text/mod.ts";
import { type Exact, isInteger, isNumeric, type Value } from "../../values/types.ts";
import type { Session } from "../session.ts";
import { getVariable, type NamedVariable, VARIABLES } from "./definitions.ts";
import type { Given } from "./domains.ts";
import type { VariableValues } from "./values.ts";

export { ISOLATION_LEVELS } from "./connection_variables.ts";
export { findVariable, type NamedVariable, VARIABLES } from "./definitions.ts";
export { SERVER_VERSION } from "./server_variables.ts";
export { setUserVariable, userVariableType } from "./user_variables.ts";
export { VariableValues } from "./values.ts";

function valuesOf(session: Session, scope: VariableScope | undefined): VariableValues {
  return scope === "global" ? session.instance.variables : session.variables;
}

/** A variable's type is the same whatever its value. */
export function readSystemVariable(
  session: Session,
  name: string,
  scope?: VariableScope,
): TypedValue {
  const variable = getVariable(name);
  if (scope !== undefined && variable.scope !== "both" && variable.scope !== scope) {
    throw ER_INCORRECT_GLOBAL_LOCAL_VAR({ name, scope: variable.scope.toUpperCase() });
  }
  return { type: variable.domain.type, value: valuesOf(session, scope).get(variable.name) };
}

/** A change that has passed every check, and cannot fail. */
export interface VariableChange {
  /** Never an alias. */
  readonly name: string;
  readonly value: Value;
  apply(): void;
}

export function checkVariableChange(
  session: Session,
  name: string,
  given: TypedValue | "default",
  scope: VariableScope = "session",
): VariableChange {
  const variable = getVariable(name);
  checkSettable(session, variable, name.toLowerCase(), scope);
  const warn = (warning: SqlError): void => session.note(warning, "Warning");
  const value = given === "default"
    ? defaultOf(session, variable, scope)
    : variable.domain.accept(toGiven(given), name.toLowerCase(), warn);
  if (scope === "session") variable.check?.(session, value);
  const apply = (): void => valuesOf(session, scope).set(variable.name, value);
  return { name: variable.name, value, apply };
}

/** Turning `autocommit` on commits nothing here: the SET statement does that. */
export function writeSystemVariable(
  session: Session,
  name: string,
  given: TypedValue | "default",
  scope?: VariableScope,
): void {
  checkVariableChange(session, name, given, scope).apply();
}

function checkSettable(
  session: Session,
  variable: NamedVariable,
  name: string,
  scope: VariableScope,
): void {
  if (variable.setBy === "option" || variable.setBy === "nobody") {
    throw ER_READ_ONLY_VARIABLE({ name });
  }
  if (scope === "global") {
    if (variable.scope === "session") throw ER_LOCAL_VARIABLE({ name });
    session.rights.require("SUPER");
  } else if (variable.scope === "global") throw ER_GLOBAL_VARIABLE({ name });
  else if (variable.setBy === "global") throw ER_VARIABLE_IS_READONLY({ name });
}

function defaultOf(session: Session, variable: NamedVariable, scope: VariableScope): Value {
  const inherits = scope === "session" && variable.scope === "both";
  return inherits ? session.instance.variables.get(variable.name) : variable.initial;
}

function toGiven({ type, value }: TypedValue): Given {
  if (value === null) return null;
  if (isInteger(type)) return value as Exact;
  const text = formatter(type)(value as never);
  return isNumeric(type) ? { fraction: Number(text) } : text;
}

/** As SHOW VARIABLES prints them, by name. */
export function listSystemVariables(
  session: Session,
  scope: VariableScope = "session",
): [name: string, value: string][] {
  const values = valuesOf(session, scope);
  const rows: [string, string][] = [];
  for (const [name, variable] of VARIABLES) {
    if (scope === "global" && variable.scope === "session") continue;
    const value = values.get(name);
    rows.push([name, variable.domain.show?.(value) ?? String(value ?? "")]);
  }
  return rows.sort(([left], [right]) => left < right ? -1 : 1);
}

/** What the handshake and SET NAMES do. */
export function setConnectionCollation(session: Session, collationName: string): void {
  const { name, charset } = getCollation(collationName);
  session.variables.publish("character_set_client", charset.name);
  session.variables.set("character_set_results", charset.name);
  session.variables.set("collation_connection", name);
}
