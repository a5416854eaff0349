/** GRANT and REVOKE. */
import { isGrantOn, type ObjectGrant } from "../../access/grant_rows.ts";
import { type Account, isInformationSchema, isSameAccount } from "../../access/mod.ts";
import {
  ALL_AT,
  BIT_OF,
  isPrivilege,
  type Level,
  type PrivilegeSet,
} from "../../access/privileges.ts";
import type { AccountName } from "../../catalog/definitions.ts";
import {
  ER_CANT_CREATE_USER_WITH_GRANT,
  ER_ILLEGAL_GRANT_FOR_TABLE,
  ER_NONEXISTING_GRANT,
  ER_NONEXISTING_PROC_GRANT,
  ER_NONEXISTING_TABLE_GRANT,
  ER_REVOKE_GRANTS,
} from "../../errors/access.ts";
import { ER_NOT_SUPPORTED_YET, ER_WRONG_USAGE } from "../../errors/general.ts";
import { ER_SP_DOES_NOT_EXIST } from "../../errors/queries.ts";
import { ER_NO_SUCH_TABLE } from "../../errors/session.ts";
import type { SqlError } from "../../errors/sql_error.ts";
import type { Session } from "../../session/session.ts";
import type { Grant, Privilege, PrivilegeLevel, Revoke } from "../../sql/mod.ts";
import { checkName } from "../schema/names.ts";
import type { Draft } from "./editing.ts";
import { resolveAccount } from "./names.ts";
import { findAccount, newAccount, putAccount, removeGrants, withOptions } from "./users.ts";

interface ObjectTarget extends Pick<ObjectGrant, "database" | "name" | "kind"> {
  readonly level: "table" | "routine";
}

/** What stands after ON. */
export type Target =
  | { readonly level: "global" }
  | { readonly level: "database"; readonly database: string }
  | ObjectTarget;

const OBJECT_KINDS = { table: "TABLE", function: "FUNCTION", procedure: "PROCEDURE" } as const;

export function resolveTarget(session: Session, written: PrivilegeLevel): Target {
  if (written.kind === "global") return { level: "global" };
  const database = session.databaseOf(written);
  checkName("database", database);
  if (isInformationSchema(database)) throw session.rights.refusal("GRANT OPTION", database);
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

type Change = (held: PrivilegeSet) => PrivilegeSet;

/** A row that is left with no privilege goes. */
function changeRow<Row extends { readonly privileges: PrivilegeSet }>(
  rows: readonly Row[],
  isWanted: (row: Row) => boolean,
  blank: Row,
  change: Change,
): readonly Row[] {
  const row = rows.find(isWanted) ?? blank;
  const privileges = change(row.privileges);
  const others = rows.filter((other) => other !== row);
  return privileges === 0 ? others : [...others, { ...row, privileges }];
}

function changePrivileges(
  session: Session,
  draft: Draft,
  account: Account,
  target: Target,
  change: Change,
): void {
  if (target.level === "global") {
    return putAccount(draft, { ...account, privileges: change(account.privileges) });
  }
  const { database } = target;
  const blank = { user: account.user, host: account.host, database, privileges: 0 };
  if (target.level === "database") {
    const isWanted = (row: typeof blank): boolean =>
      isSameAccount(row, account) && row.database === database;
    draft.databases = changeRow(draft.databases, isWanted, blank, change);
    return;
  }
  const { kind, name } = target;
  const table = target.level === "table" ? "tables" : "routines";
  draft[table] = changeRow(
    draft[table],
    (row) => isSameAccount(row, account) && isGrantOn(row, kind, database, name),
    { ...blank, kind, name, grantor: session.currentUser },
    change,
  );
}

function checkExists(session: Session, target: ObjectTarget, privileges: PrivilegeSet): void {
  const { catalog } = session.instance;
  const { database, kind, name } = target;
  if (kind !== "TABLE") {
    if (catalog.findRoutine(database, kind, name) !== undefined) return;
    throw ER_SP_DOES_NOT_EXIST({ kind, name: `${database}.${name}` });
  }
  const exists = catalog.hasTable(database, name) || catalog.hasView(database, name);
  if (!exists && !(privileges & BIT_OF.CREATE)) throw ER_NO_SUCH_TABLE({ database, table: name });
}

export function grant(session: Session, draft: Draft, statement: Grant): void {
  const target = resolveTarget(session, statement.level);
  const privileges = resolvePrivileges(statement.privileges, target.level) |
    (statement.withGrantOption ? BIT_OF["GRANT OPTION"] : 0);
  if ("kind" in target) checkExists(session, target, privileges);
  for (const { account: written, authentication } of statement.users) {
    const name = resolveAccount(session, written);
    let account = findAccount(draft, name);
    // As before MySQL 8, IDENTIFIED BY creates the account.
    if (account === undefined && !authentication) throw ER_CANT_CREATE_USER_WITH_GRANT();
    if (account === undefined || changesAccounts(statement)) {
      account = withOptions(
        account ?? newAccount(session, name),
        authentication,
        statement.options,
      );
      putAccount(draft, account);
    }
    changePrivileges(session, draft, account, target, (held) => held | privileges);
  }
}

/** Whether a GRANT also does the work of CREATE USER or ALTER USER. */
export function changesAccounts({ users, options }: Grant): boolean {
  return users.some((user) => user.authentication !== undefined) ||
    options.require !== undefined || options.locked !== undefined || options.others.length > 0;
}

function noSuchGrant({ user, host }: AccountName, target: Target): SqlError {
  if (!("kind" in target)) return ER_NONEXISTING_GRANT({ user, host });
  if (target.kind === "TABLE") {
    return ER_NONEXISTING_TABLE_GRANT({ user, host, table: target.name });
  }
  return ER_NONEXISTING_PROC_GRANT({ user, host, routine: target.name });
}

export function revoke(session: Session, draft: Draft, statement: Revoke): void {
  const target = statement.level && resolveTarget(session, statement.level);
  const privileges = target ? resolvePrivileges(statement.privileges, target.level) : 0;
  const complain = (error: SqlError, isExcused: boolean): void => {
    if (!isExcused) throw error;
    session.note(error, "Warning");
  };
  for (const name of statement.accounts.map((account) => resolveAccount(session, account))) {
    const account = findAccount(draft, name);
    if (account === undefined) {
      const error = target ? noSuchGrant(name, target) : ER_REVOKE_GRANTS();
      complain(error, statement.ignoreUnknownUser);
    } else if (target === undefined) {
      putAccount(draft, { ...account, privileges: 0 });
      removeGrants(draft, name);
    } else {
      changePrivileges(session, draft, account, target, (held) => {
        const isMissing = held === 0 && target.level !== "global";
        if (isMissing) complain(noSuchGrant(name, target), statement.ifExists);
        return held & ~privileges;
      });
    }
  }
}
