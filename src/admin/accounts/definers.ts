/** Guards the views and stored programs of an account that comes, goes or changes its name. */
import { formatAccount, isSameAccount } from "../../access/mod.ts";
import { listDefiners } from "../../authorization/definers.ts";
import type { AccountName } from "../../catalog/definitions.ts";
import {
  ER_CANNOT_USER_REFERENCED_AS_DEFINER,
  ER_USER_REFERENCED_AS_DEFINER,
} from "../../errors/accounts.ts";
import type { Phrase } from "../../errors/sql_error.ts";
import type { Execution } from "../../execution/execution.ts";

/** Without its definer such an object fails, and a new account of that name would adopt it. */
export function checkDefined(execution: Execution, operation: string, name: AccountName): void {
  const objects = new Set<Phrase>();
  for (const { definer, object } of listDefiners(execution)) {
    if (isSameAccount(definer, name)) objects.add(object);
  }
  const account = formatAccount(name);
  for (const object of objects) {
    if (!execution.rights.allows("ALLOW_NONEXISTENT_DEFINER")) {
      throw ER_CANNOT_USER_REFERENCED_AS_DEFINER({ operation, account, object });
    }
    execution.note(ER_USER_REFERENCED_AS_DEFINER({ account, object }), "Warning");
  }
}
