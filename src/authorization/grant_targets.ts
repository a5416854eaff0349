/** What a GRANT or REVOKE names: the level, and the privileges at that level. */
import { DYNAMIC_PRIVILEGES } from "../access/dynamic_privileges.ts";
import type { ObjectGrant } from "../access/grant_rows.ts";
import { isInformationSchema } from "../access/mod.ts";
import { ALL_AT, BIT_OF, isPrivilege, type PrivilegeSet } from "../access/privileges.ts";
import { ER_ILLEGAL_GRANT_FOR_TABLE } from "../errors/access.ts";
import { ER_ILLEGAL_PRIVILEGE_LEVEL } from "../errors/accounts.ts";
import { ER_WRONG_USAGE } from "../errors/general.ts";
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

/** What stands before ON. */
export interface NamedPrivileges {
  readonly privileges: PrivilegeSet;
  /** Each column once, as it was first written. */
  readonly columns: readonly { readonly column: string; readonly privileges: PrivilegeSet }[];
  /** Some may be unknown. */
  readonly dynamic: readonly string[];
  readonly isAll: boolean;
}

export function resolvePrivileges(written: readonly Privilege[], target: Target): NamedPrivileges {
  const { level } = target;
  const isAll = written.some(({ name }) => name === "ALL");
  let privileges = isAll ? ALL_AT[level] & ~BIT_OF["GRANT OPTION"] : 0;
  const dynamic: string[] = isAll && level === "global" ? [...DYNAMIC_PRIVILEGES] : [];
  const byColumn = new Map<string, NamedPrivileges["columns"][number]>();
  for (const { name, columns } of written) {
    if (name === "ALL" || name === "USAGE") continue;
    if (!isPrivilege(name)) {
      if (level === "global") dynamic.push(name);
      else throw ER_ILLEGAL_PRIVILEGE_LEVEL({ name: "name" in target ? target.name : name });
    } else if (columns === undefined) privileges |= BIT_OF[name];
    else if (level !== "table") throw ER_ILLEGAL_GRANT_FOR_TABLE();
    else {
      for (const column of columns) {
        const earlier = byColumn.get(column.toLowerCase()) ?? { column, privileges: 0 };
        const privileges = earlier.privileges | BIT_OF[name];
        byColumn.set(column.toLowerCase(), { ...earlier, privileges });
      }
    }
  }
  if ((privileges & ~ALL_AT[level]) === 0) {
    return { privileges, columns: [...byColumn.values()], dynamic, isAll };
  }
  if (level !== "database") throw ER_ILLEGAL_GRANT_FOR_TABLE();
  throw ER_WRONG_USAGE({ first: "DB GRANT", second: "GLOBAL PRIVILEGES" });
}

/** Whether a GRANT also does the work of CREATE USER or ALTER USER. */
export function changesAccounts({ users, options }: Grant): boolean {
  return users.some((user) => user.authentication !== undefined) || Object.keys(options).length > 0;
}
