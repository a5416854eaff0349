/** The pieces of which the rules for statements are made. */
import { isSameAccount, type Privilege } from "../access/mod.ts";
import type { AccountName } from "../catalog/definitions.ts";
import { ER_SPECIFIC_ACCESS_DENIED_ERROR } from "../errors/access.ts";
import type { Session } from "../session/session.ts";
import type { Account, ObjectName, RoutineType, Statement } from "../sql/mod.ts";
import { resolveAccount } from "./account_names.ts";

/** Throws unless the connection may run the statement. */
export type Rule<Kind extends Statement> = (session: Session, statement: Kind) => void;

type OfKind<Family, Kind> = Family extends { readonly kind: infer Kinds }
  ? Kind extends Kinds ? Family : never
  : never;

/** Has every kind of the family, so a new statement does not compile without its rule. */
export type Rules<Family extends Statement> = {
  readonly [Kind in Family["kind"]]: Rule<OfKind<Family, Kind>>;
};

export const ROUTINE_KINDS = { function: "FUNCTION", procedure: "PROCEDURE" } as const;

export function isTemporary(session: Session, table: ObjectName): boolean {
  const { temporaryTables } = session;
  if (temporaryTables.version === 0) return false;
  return temporaryTables.find(session.databaseOf(table), table.name) !== undefined;
}

/** Whether or not a temporary table hides it. */
export function requireOnStored(
  session: Session,
  table: ObjectName,
  ...privileges: readonly Privilege[]
): void {
  const database = session.databaseOf(table);
  for (const privilege of privileges) session.rights.require(privilege, database, table.name);
}

/** A connection may do anything with a temporary table that it has made. */
export function requireOnTable(
  session: Session,
  table: ObjectName,
  ...privileges: readonly Privilege[]
): void {
  if (!isTemporary(session, table)) requireOnStored(session, table, ...privileges);
}

export function requireOnRoutine(
  session: Session,
  type: RoutineType,
  routine: ObjectName,
  privilege: Privilege,
): void {
  session.rights.require(privilege, session.databaseOf(routine), routine.name, ROUTINE_KINDS[type]);
}

export function requireAnyOf({ rights }: Session, ...privileges: readonly Privilege[]): void {
  if (privileges.some((privilege) => rights.has(privilege))) return;
  throw ER_SPECIFIC_ACCESS_DENIED_ERROR({ privilege: privileges.join(", ") });
}

export function isCurrentAccount(session: Session, account: Account): boolean {
  return isSameAccount(resolveAccount(session, account), session.rights.account);
}

/** Only a superuser may make anything run with the rights of another account. */
export function requireDefiner(session: Session, definer: Account | AccountName | undefined): void {
  if (definer !== undefined && !isCurrentAccount(session, definer)) session.rights.require("SUPER");
}

export function requireWritable(session: Session): void {
  session.requireWritable();
}
