/** What a GRANT or REVOKE names: the level, and the privileges at that level. */
import type { ObjectGrant } from "../access/grant_rows.ts";
import { isInformationSchema } from "../access/mod.ts";
import {
  ALL_AT,
  BIT_OF,
  isPrivilege,
  type Level,
  type PrivilegeSet,
} from "../access/privileges.ts";
import { ER_ILLEGAL_GRANT_FOR_TABLE } from "../errors/access.ts";
import { ER_NOT_SUPPORTED_YET, ER_WRONG_USAGE } from "../errors/general.ts";
import type { Execution } from "../execution/execution.ts";
import type { Grant, Privilege, PrivilegeLevel } from "../sql/mod.ts";
import { checkName } from "./object_names.ts";

export interface ObjectTarget extends Pick<ObjectGrant, "database" | "name" | "kind"> {
  readonly level: "table" | "routine";
}

/** What stands after ON. */
export type Target =
  | { readonly level: "global" }
  | { readonly level: "database"; readonly database: string }
  | ObjectTarget;

const OBJECT_KINDS = { table: "TABLE", function: "FUNCTION", procedure: "PROCEDURE" } as const;

export function resolveTarget(execution: Execution, written: PrivilegeLevel): Target {
  if (written.kind === "global") return { level: "global" };
  const database = execution.databaseOf(written);
  checkName("database", database);
  if (isInformationSchema(database)) throw execution.rights.refusal("GRANT OPTION", database);
  if (written.kind === "database") return { level: "database", database };
  checkName("table", written.name);
  const level = written.kind === "table" ? "table" : "routine";
  return { level, database, name: written.name, kind: OBJECT_KINDS[written.kind] };
}

export function resolvePrivileges(written: readonly Privilege[], level: Level): PrivilegeSet {
  let privileges = 0;
  for (const { name, columns } of written) {
    if (columns !== undefined) throw ER_NOT_SUPPORTED_YET({ feature: `GRANT ${name} (column)` });
    if (name === "ALL") privileges |= ALL_AT[level] & ~BIT_OF["GRANT OPTION"];
    else if (isPrivilege(name)) privileges |= BIT_OF[name];
    else if (name !== "USAGE") throw ER_NOT_SUPPORTED_YET({ feature: `GRANT ${name}` });
  }
  if ((privileges & ~ALL_AT[level]) === 0) return privileges;
  if (level !== "database") throw ER_ILLEGAL_GRANT_FOR_TABLE();
  throw ER_WRONG_USAGE({ first: "DB GRANT", second: "GLOBAL PRIVILEGES" });
}

/** Whether a GRANT also does the work of CREATE USER or ALTER USER. */
export function changesAccounts({ users, options }: Grant): boolean {
  return users.some((user) => user.authentication !== undefined) ||
    options.require !== undefined || options.locked !== undefined || options.others.length > 0;
}
