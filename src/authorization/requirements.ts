/** The pieces of which the rules for statements are made. */
import { isSameAccount, type Privilege, type Rights } from "../access/mod.ts";
import type { AccountName } from "../catalog/definitions.ts";
import { ER_SPECIFIC_ACCESS_DENIED_ERROR } from "../errors/access.ts";
import type { Execution } from "../execution/execution.ts";
import type { Account, ObjectName, OfKind, RoutineType, Statement } from "../sql/mod.ts";
import { allows } from "../values/dialect.ts";
import { resolveAccount } from "./account_names.ts";

/** Throws unless the connection may run the statement. */
export type Rule<Kind extends Statement> = (execution: Execution, statement: Kind) => void;

/** Has every kind of the family, so a new statement does not compile without its rule. */
export type Rules<Family extends Statement> = {
  readonly [Kind in Family["kind"]]: Rule<OfKind<Family, Kind>>;
};

export const ROUTINE_KINDS = { function: "FUNCTION", procedure: "PROCEDURE" } as const;

export function isTemporary(execution: Execution, table: ObjectName): boolean {
  const { temporaryTables } = execution;
  if (temporaryTables.version === 0) return false;
  return temporaryTables.find(execution.databaseOf(table), table.name) !== undefined;
}

/** Whether or not a temporary table hides it. */
export function requireOnStored(
  execution: Execution,
  table: ObjectName,
  ...privileges: readonly Privilege[]
): void {
  const database = execution.databaseOf(table);
  for (const privilege of privileges) execution.rights.require(privilege, database, table.name);
}

/** A connection may do anything with a temporary table that it has made. */
export function requireOnTable(
  execution: Execution,
  table: ObjectName,
  ...privileges: readonly Privilege[]
): void {
  if (!isTemporary(execution, table)) requireOnStored(execution, table, ...privileges);
}

/** As `requireOnTable`, where a privilege on some of its columns will do. */
export function requireOnAnyColumn(
  execution: Execution,
  table: ObjectName,
  privilege: Privilege,
): void {
  if (isTemporary(execution, table)) return;
  execution.rights.requireOnColumn(privilege, execution.databaseOf(table), table.name);
}

export function requireOnRoutine(
  execution: Execution,
  type: RoutineType,
  routine: ObjectName,
  privilege: Privilege,
): void {
  execution.rights.require(
    privilege,
    execution.databaseOf(routine),
    routine.name,
    ROUTINE_KINDS[type],
  );
}

export function requireAnyOf({ rights }: Execution, ...privileges: readonly Privilege[]): void {
  if (privileges.some((privilege) => rights.has(privilege))) return;
  throw ER_SPECIFIC_ACCESS_DENIED_ERROR({ privilege: privileges.join(", ") });
}

export function isCurrentAccount(execution: Execution, account: Account): boolean {
  return isSameAccount(resolveAccount(execution, account), execution.rights.account);
}

function isSystemUser({ rights, sqlMode }: Execution): boolean {
  return rights.holds("SYSTEM_USER") ||
    (rights.has("SUPER") && allows(sqlMode, "SUPER in place of SYSTEM_USER"));
}

/** An account with SYSTEM_USER is out of the reach of those without. */
export function hasPowerOver(execution: Execution, other: AccountName | Rights): boolean {
  if (isSystemUser(execution)) return true;
  const rights = "holder" in other ? other : execution.instance.access.rightsWithRoles(other, []);
  return !rights.holds("SYSTEM_USER");
}

export function requirePowerOver(execution: Execution, other: AccountName): void {
  if (hasPowerOver(execution, other)) return;
  throw ER_SPECIFIC_ACCESS_DENIED_ERROR({ privilege: "SYSTEM_USER" });
}

/** Not everyone may make something run with the rights of another account. */
export function requireDefiner(
  execution: Execution,
  definer: Account | AccountName | undefined,
): void {
  if (definer === undefined || isCurrentAccount(execution, definer)) return;
  const { rights, instance: { access } } = execution;
  const name = resolveAccount(execution, definer);
  rights.demand("SET_ANY_DEFINER");
  if (access.accountNamed(name) === undefined) rights.demand("ALLOW_NONEXISTENT_DEFINER");
  requirePowerOver(execution, name);
}
