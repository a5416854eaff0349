/** How the server's settings shape a new account and a new password. */
import {
  CACHING_SHA2_PASSWORD,
  Credentials,
  NATIVE_PASSWORD,
  type Plugin,
} from "../../access/mod.ts";
import type { Task } from "../../base/task.ts";
import type { VariableValues } from "../../variables/mod.ts";

export function hasPolicy(variables: VariableValues): boolean {
  return variables.text("authentication_policy") !== "";
}

/** `authentication_policy` outranks the older setting, and its `*` means what it does in MySQL 8.4. */
export function defaultPlugin(variables: VariableValues): Plugin {
  const chosen = variables.text("authentication_policy") ||
    variables.text("default_authentication_plugin");
  return chosen.includes(NATIVE_PASSWORD) ? NATIVE_PASSWORD : CACHING_SHA2_PASSWORD;
}

/**
 * Under a policy, `caching_sha2_password` keeps only its salted hash, as in MySQL. Without one the
 * unsalted hashes are kept too, so that no client needs TLS or RSA.
 */
export function hashPassword(
  variables: VariableValues,
  plugin: Plugin,
  password: string,
): Task<Credentials> {
  return Credentials.ofPassword(password, hasPolicy(variables) && plugin === CACHING_SHA2_PASSWORD);
}
