/** SHOW GRANTS and SHOW CREATE USER. */
import { SYSTEM_DATABASE } from "../../access/mod.ts";
import { createUserSql, type HashForm } from "../../access/show/create_user.ts";
import { grantsOf } from "../../access/show/grants.ts";
import { resolveAccount, resolveRoles } from "../../authorization/account_names.ts";
import type { Task } from "../../base/task.ts";
import type { AccountName } from "../../catalog/definitions.ts";
import type { Execution } from "../../execution/execution.ts";
import type { Outcome } from "../../execution/results.ts";
import type { ShowAccount } from "../../sql/mod.ts";
import { sendListing } from "./send.ts";
import { sqlType } from "./show_create.ts";

/** Without USING, only `CURRENT_USER` stands for the account together with its active roles. */
function listGrants(
  execution: Execution,
  name: AccountName,
  { account, using }: ShowAccount,
): string[] {
  const { rights, instance: { access } } = execution;
  const isSelf = account === "currentUser";
  const roles = using === undefined || access.accountNamed(name) === undefined
    ? isSelf ? rights.activeRoles : []
    : resolveRoles(execution, name, { which: "named", roles: using });
  return grantsOf(access, name, roles, isSelf);
}

function hashForm({ rights, variables }: Execution): HashForm {
  if (!rights.has("SELECT", SYSTEM_DATABASE, "user")) return "secret";
  return variables.get("print_identified_with_as_hex") === 1 ? "hexadecimal" : "text";
}

export function showAccount(execution: Execution, statement: ShowAccount): Task<Outcome> {
  const name = resolveAccount(execution, statement.account);
  const [title, lines] = statement.kind === "showGrants"
    ? ["Grants", listGrants(execution, name, statement)]
    : ["CREATE USER", [createUserSql(execution.instance.access, name, hashForm(execution))]];
  return sendListing<string>(execution, {
    columns: { [`${title} for ${name.user}@${name.host}`]: [sqlType(""), (line) => line] },
    entries: () => lines,
  });
}
