/** The roles of the account that asks, what they hold, and every account's attributes. */
import { isGrantOn, membersOf, type ObjectGrant, rowsOfAccount } from "../../access/grant_rows.ts";
import type { Holding } from "../../access/holding.ts";
import type { DefaultRole, RoleGrant } from "../../access/link_rows.ts";
import { type Account, isSameAccount, SYSTEM_DATABASE } from "../../access/mod.ts";
import { BIT_OF, type PrivilegeSet } from "../../access/privileges.ts";
import { defaultRoles, grantedRoles, includesAccount, withInherited } from "../../access/roles.ts";
import { hasPowerOver } from "../../authorization/requirements.ts";
import type { AccountName } from "../../catalog/definitions.ts";
import type { Execution } from "../../execution/execution.ts";
import { nullable } from "../../values/types.ts";
import { type Columns, type Listing, type Scan, yesOrNo } from "./listing.ts";
import { CATALOG, exactVarchar, LONGTEXT, NAME, OBJECT_NAME, varchar, YES_NO } from "./types.ts";

const USER = exactVarchar(97);
const HOST = varchar(256);

function isAmong(roles: readonly AccountName[], role: AccountName): string {
  return yesOrNo(includesAccount(roles, role));
}

const ROLE_COLUMNS: Columns<DefaultRole> = {
  ROLE_NAME: [exactVarchar(255), ({ role }) => role.user],
  ROLE_HOST: [HOST, ({ role }) => role.host],
};

const STANDING_COLUMNS: Columns<DefaultRole> = {
  IS_DEFAULT: [
    YES_NO,
    (row, { instance }) => isAmong(defaultRoles(instance.access.grants, row), row.role),
  ],
  IS_MANDATORY: [
    YES_NO,
    ({ role }, { instance }) => isAmong(instance.access.policy.mandatoryRoles, role),
  ],
};

function applicableRoles({ execution: { instance: { access }, rights } }: Scan): RoleGrant[] {
  const { grants } = access;
  const granted = grantedRoles(access, rights.account);
  const own = rowsOfAccount(grants.roles, rights.account);
  const onlyMandatory = granted.filter((role) => !own.some((row) => isSameAccount(row.role, role)))
    .map((role) => ({ ...rights.account, role, isGrantable: false }));
  const inherited = withInherited(grants, granted).flatMap((role) =>
    rowsOfAccount(grants.roles, role)
  );
  return [...own, ...onlyMandatory, ...inherited];
}

export const APPLICABLE_ROLES: Listing<RoleGrant> = {
  entries: applicableRoles,
  columns: {
    USER: [USER, (_, { rights }) => rights.account.user],
    HOST: [HOST, (_, { rights }) => rights.account.host],
    GRANTEE: [USER, ({ user }) => user],
    GRANTEE_HOST: [HOST, ({ host }) => host],
    ...ROLE_COLUMNS,
    IS_GRANTABLE: [YES_NO, ({ isGrantable }) => yesOrNo(isGrantable)],
    ...STANDING_COLUMNS,
  },
};

export const ADMINISTRABLE_ROLE_AUTHORIZATIONS: Listing<RoleGrant> = {
  ...APPLICABLE_ROLES,
  entries: (scan) => applicableRoles(scan).filter(({ isGrantable }) => isGrantable),
};

export const ENABLED_ROLES: Listing<DefaultRole> = {
  entries: ({ execution: { rights } }) =>
    rights.activeRoles.map((role) => ({ ...rights.account, role })),
  columns: { ...ROLE_COLUMNS, ...STANDING_COLUMNS },
};

function rolesInForce({ rights }: Execution): readonly Holding[] {
  return rights.inForce.slice(1);
}

/** `listed` are the privileges to show, which for a column are not its table's. */
type RoleObject = ObjectGrant & { readonly listed: PrivilegeSet; readonly column?: string };

function grantsOfRoles(
  entriesOf: (grant: ObjectGrant, role: Holding) => RoleObject[],
  place: Columns<RoleObject>,
): Listing<RoleObject> {
  return {
    entries: ({ execution }) =>
      rolesInForce(execution).flatMap((role) =>
        role.objects.flatMap((grant) => entriesOf(grant, role))
      ),
    columns: {
      GRANTOR: [USER, ({ grantor }) => grantor.replace(/@[^@]*$/, "")],
      GRANTOR_HOST: [HOST, ({ grantor }) => grantor.replace(/^.*@/s, "")],
      GRANTEE: [USER, ({ user }) => user],
      GRANTEE_HOST: [HOST, ({ host }) => host],
      ...place,
      PRIVILEGE_TYPE: [varchar(98), ({ listed }) => membersOf(listed).join(",")],
      IS_GRANTABLE: [
        YES_NO,
        ({ privileges }) => yesOrNo((privileges & BIT_OF["GRANT OPTION"]) !== 0),
      ],
    },
  };
}

function whole(grant: ObjectGrant): RoleObject[] {
  return grant.privileges === 0 ? [] : [{ ...grant, listed: grant.privileges }];
}

const TABLE_COLUMNS: Columns<RoleObject> = {
  TABLE_CATALOG: CATALOG,
  TABLE_SCHEMA: [OBJECT_NAME, ({ database }) => database],
  TABLE_NAME: [OBJECT_NAME, ({ name }) => name],
};

export const ROLE_TABLE_GRANTS = grantsOfRoles(
  (grant) => grant.kind === "TABLE" ? whole(grant) : [],
  TABLE_COLUMNS,
);

export const ROLE_COLUMN_GRANTS = grantsOfRoles(
  (grant, { columns }) =>
    columns.filter((row) => isGrantOn(grant, "TABLE", row.database, row.name))
      .map(({ column, privileges }) => ({ ...grant, column, listed: privileges })),
  { ...TABLE_COLUMNS, COLUMN_NAME: [NAME, ({ column }) => column] },
);

export const ROLE_ROUTINE_GRANTS = grantsOfRoles(
  (grant) => grant.kind === "TABLE" ? [] : whole(grant),
  {
    SPECIFIC_CATALOG: CATALOG,
    SPECIFIC_SCHEMA: [OBJECT_NAME, ({ database }) => database],
    SPECIFIC_NAME: [NAME, ({ name }) => name],
    ROUTINE_CATALOG: CATALOG,
    ROUTINE_SCHEMA: [OBJECT_NAME, ({ database }) => database],
    ROUTINE_NAME: [NAME, ({ name }) => name],
  },
);

export const USER_ATTRIBUTES: Listing<Account> = {
  entries({ execution }): Account[] {
    const { rights, instance: { access } } = execution;
    const readsTable = rights.has("SELECT", SYSTEM_DATABASE, "user") ||
      rights.has("UPDATE", SYSTEM_DATABASE, "user");
    return access.grants.accounts.filter((account) =>
      readsTable || isSameAccount(account, rights.account) ||
      (rights.has("CREATE USER") && hasPowerOver(execution, account))
    );
  },
  columns: {
    USER: [USER, ({ user }) => user],
    HOST: [HOST, ({ host }) => host],
    ATTRIBUTE: [nullable(LONGTEXT), ({ metadata }) => metadata],
  },
};
