/** Grants one privilege to a row, for `information_schema`. */
import type { AccountName } from "../../catalog/definitions.ts";
import type { AccessControl } from "../access_control.ts";
import { formatAccount } from "../descriptions.ts";
import {
  type ColumnGrant,
  type GrantRow,
  isGrantOn,
  isSameAccount,
  type ObjectGrant,
  rowsOfAccount,
} from "../grant_rows.ts";
import { type Grants, SYSTEM_DATABASE } from "../grants.ts";
import { BIT_OF, privilegesIn } from "../privileges.ts";
import type { Rights } from "../rights.ts";

const GRANT_OPTION = BIT_OF["GRANT OPTION"];

export type ListedLevel = "global" | "database" | "table" | "column";

/** A row of USER_PRIVILEGES, SCHEMA_PRIVILEGES, TABLE_PRIVILEGES or COLUMN_PRIVILEGES. */
export interface GrantedPrivilege {
  readonly grantee: string;
  readonly database?: string;
  readonly table?: string;
  readonly column?: string;
  readonly privilege: string;
  readonly isGrantable: boolean;
}

type Row = GrantRow & Partial<ColumnGrant & ObjectGrant>;

/** GRANT OPTION on a column is that on its table. */
function isGrantable({ tables }: Grants, row: Row): boolean {
  const { database = "", name = "", column } = row;
  const holder = column === undefined
    ? row
    : rowsOfAccount(tables, row).find((grant) => isGrantOn(grant, "TABLE", database, name));
  return ((holder?.privileges ?? 0) & GRANT_OPTION) !== 0;
}

/** Everyone's for a `viewer` who may read the grant tables, and otherwise only its own. */
export function* listPrivileges(
  { grants }: AccessControl,
  viewer: Rights,
  level: ListedLevel,
): Iterable<GrantedPrivilege> {
  const { accounts, databases, tables, columns } = grants;
  const rows: readonly Row[] =
    { global: accounts, database: databases, table: tables, column: columns }[level];
  const seesAll = viewer.has("SELECT", SYSTEM_DATABASE);
  const isShown = (name: AccountName): boolean => seesAll || isSameAccount(name, viewer.account);
  for (const row of rows.filter(isShown)) {
    const { database, name: table, column } = row;
    const grantee = formatAccount(row);
    const listed = { grantee, database, table, column, isGrantable: isGrantable(grants, row) };
    const privileges = privilegesIn(row.privileges & ~GRANT_OPTION);
    for (const privilege of privileges) yield { ...listed, privilege };
    const isBare = privileges.length === 0 && !row.onColumns;
    if (isBare && (level === "global" || listed.isGrantable)) {
      yield { ...listed, privilege: "USAGE" };
    }
    if (level !== "global") continue;
    for (const { privilege, isGrantable } of rowsOfAccount(grants.dynamic, row)) {
      yield { grantee, privilege, isGrantable };
    }
  }
}
