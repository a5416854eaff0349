/**
 * System variables. Each is one entry in the tables beside this file; what the engine reads on
 * every statement is copied from them into `Settings`.
 *
 * @module
 */
import { getCollation } from "../values/text/mod.ts";
import type { VariableValues } from "./values.ts";

export { ISOLATION_LEVELS } from "./connection_variables.ts";
export type { Given } from "./domains.ts";
export {
  acceptValue,
  findVariable,
  getVariable,
  type NamedVariable,
  typeOfSystemVariable,
  VARIABLES,
} from "./definitions.ts";
export { serverVersion } from "./server_variables.ts";
export { setUserVariable, UserVariables, userVariableType } from "./user_variables.ts";
export { VariableValues } from "./values.ts";

/** What the handshake and SET NAMES do. */
export function setConnectionCollation(variables: VariableValues, collationName: string): void {
  const { name, charset } = getCollation(collationName);
  variables.publish("character_set_client", charset.name);
  variables.set("character_set_results", charset.name);
  variables.set("collation_connection", name);
}
export { deprecationOfSetting } from "./deprecations.ts";
