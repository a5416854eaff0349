/** The grants at each level. */
import {
  type GrantedPrivilege,
  type ListedLevel,
  listPrivileges,
} from "../../access/show/privileges.ts";
import { type Columns, type Listing, yesOrNo } from "./listing.ts";
import { CATALOG, NAME, OBJECT_NAME, varchar, YES_NO } from "./types.ts";

const GRANTEE = varchar(292);

function grantsAt(
  level: ListedLevel,
  place: Columns<GrantedPrivilege>,
): Listing<GrantedPrivilege> {
  return {
    entries: ({ execution }) => listPrivileges(execution.instance.access, execution.rights, level),
    columns: {
      GRANTEE: [GRANTEE, ({ grantee }) => grantee],
      TABLE_CATALOG: CATALOG,
      ...place,
      PRIVILEGE_TYPE: [NAME, ({ privilege }) => privilege],
      IS_GRANTABLE: [YES_NO, ({ isGrantable }) => yesOrNo(isGrantable)],
    },
  };
}

export const USER_PRIVILEGES = grantsAt("global", {});

export const SCHEMA_PRIVILEGES = grantsAt("database", {
  TABLE_SCHEMA: [OBJECT_NAME, ({ database }) => database],
});

export const TABLE_PRIVILEGES = grantsAt("table", {
  TABLE_SCHEMA: [OBJECT_NAME, ({ database }) => database],
  TABLE_NAME: [OBJECT_NAME, ({ table }) => table],
});

export const COLUMN_PRIVILEGES = grantsAt("column", {
  TABLE_SCHEMA: [OBJECT_NAME, ({ database }) => database],
  TABLE_NAME: [OBJECT_NAME, ({ table }) => table],
  COLUMN_NAME: [NAME, ({ column }) => column],
});
