/** Every system variable by name. */
import { ER_NOT_SUPPORTED_YET } from "../errors/general.ts";
import { ER_INCORRECT_GLOBAL_LOCAL_VAR, ER_UNKNOWN_SYSTEM_VARIABLE } from "../errors/session.ts";
import type { SqlError } from "../errors/sql_error.ts";
import type { VariableScope } from "../sql/mod.ts";
import type { SqlType, Value } from "../values/types.ts";
import { ACCOUNT_VARIABLES } from "./account_variables.ts";
import { CONNECTION_VARIABLES } from "./connection_variables.ts";
import type { Given } from "./domains.ts";
import { MONITORING_VARIABLES } from "./monitoring_variables.ts";
import { REMEMBERED_VARIABLES, UNHONOURED_VARIABLES } from "./remembered_variables.ts";
import { REPLICA_VARIABLES } from "./replica_variables.ts";
import {
  REMEMBERED_LOG_VARIABLES,
  REPLICATION_VARIABLES,
  UNHONOURED_LOG_VARIABLES,
} from "./replication_variables.ts";
import { SERVER_VARIABLES } from "./server_variables.ts";
import type { Variable } from "./variable.ts";

export interface NamedVariable extends Variable {
  /** Never an alias. */
  readonly name: string;
}

function collect(): Map<string, NamedVariable> {
  const variables = new Map<string, NamedVariable>();
  const remembered = [
    REMEMBERED_VARIABLES,
    REMEMBERED_LOG_VARIABLES,
    UNHONOURED_VARIABLES,
    UNHONOURED_LOG_VARIABLES,
  ];
  for (
    const table of [
      CONNECTION_VARIABLES,
      SERVER_VARIABLES,
      ACCOUNT_VARIABLES,
      MONITORING_VARIABLES,
      REPLICATION_VARIABLES,
      REPLICA_VARIABLES,
      ...remembered,
    ]
  ) {
    const isOnlyRemembered = remembered.includes(table);
    for (const [name, traits] of Object.entries(table)) {
      const variable = { name, isOnlyRemembered, ...traits };
      for (const alias of [name, ...traits.aliases ?? []]) variables.set(alias, variable);
    }
  }
  return variables;
}

/** Aliases included. */
export const VARIABLES: ReadonlyMap<string, NamedVariable> = collect();

export function findVariable(name: string): NamedVariable | undefined {
  return VARIABLES.get(name) ?? VARIABLES.get(name.toLowerCase());
}

export function getVariable(name: string): NamedVariable {
  const variable = findVariable(name);
  if (variable === undefined) throw ER_UNKNOWN_SYSTEM_VARIABLE({ name });
  return variable;
}

/** What the variable will hold. `name` is the one that it was set by. */
export function acceptValue(
  { domain, honours }: Variable,
  given: Given,
  name: string,
  warn: (warning: SqlError) => void,
): Value {
  const value = domain.accept(given, name, warn);
  if (honours?.(value) === false) {
    warn(ER_NOT_SUPPORTED_YET({ feature: `${name} = ${domain.show?.(value) ?? value}` }));
  }
  return value;
}

/** It is the same whatever the value. */
export function typeOfSystemVariable(name: string, scope?: VariableScope): SqlType {
  const variable = getVariable(name);
  if (scope !== undefined && variable.scope !== "both" && variable.scope !== scope) {
    throw ER_INCORRECT_GLOBAL_LOCAL_VAR({ name, scope: variable.scope.toUpperCase() });
  }
  return variable.domain.type;
}
