/** The rows of the grant tables that apply to one account or role, apart from its roles. */
import type { AccountName } from "../catalog/definitions.ts";
import type { Account } from "./account_rows.ts";
import {
  type ColumnGrant,
  type DatabaseGrant,
  isGrantOn,
  isGrantOnColumn,
  isSameAccount,
  type ObjectGrant,
  rowsOfAccount,
} from "./grant_rows.ts";
import type { Grants } from "./grants.ts";
import type { DynamicGrant, RoleGrant } from "./link_rows.ts";
import { matchesHost, matchesUser, type Origin } from "./matching.ts";
import type { PrivilegeSet } from "./privileges.ts";

export class Holding {
  /** Each in the order in which its rows are tried. */
  readonly databases: readonly DatabaseGrant[];
  readonly objects: readonly ObjectGrant[];
  readonly columns: readonly ColumnGrant[];
  readonly dynamic: readonly DynamicGrant[];
  readonly roles: readonly RoleGrant[];
  private readonly hosts: readonly DatabaseGrant[];

  /** A role has no `origin`, and only the rows of its very name. */
  constructor(grants: Grants, readonly account: Account, origin?: Origin) {
    const applies = (row: AccountName): boolean =>
      origin === undefined
        ? isSameAccount(row, account)
        : matchesUser(row.user, account.user) && matchesHost(row.host, origin);
    const isOwn = (row: AccountName): boolean => row.user === account.user && applies(row);
    this.databases = grants.databases.filter(account.sharesOpenRows ? applies : isOwn);
    this.hosts = grants.hosts.filter(applies);
    this.objects = [...grants.tables, ...grants.routines].filter(isOwn);
    this.columns = grants.columns.filter(isOwn);
    this.dynamic = rowsOfAccount(grants.dynamic, account);
    this.roles = rowsOfAccount(grants.roles, account);
  }

  /** The global privileges that no partial revoke takes from the database. */
  inheritedBy(database: string): PrivilegeSet {
    const { privileges, restrictions } = this.account;
    return privileges & ~(restrictions.get(database) ?? 0);
  }

  get everywhere(): PrivilegeSet {
    const { privileges, restrictions } = this.account;
    return [...restrictions.values()].reduce((left, revoked) => left & ~revoked, privileges);
  }

  /** The first row of `db` decides. If it names no host, the first row of `host` must agree. */
  onDatabase(matches: (grant: DatabaseGrant) => boolean): PrivilegeSet {
    const grant = this.databases.find(matches);
    if (grant === undefined) return 0;
    if (grant.host !== "") return grant.privileges;
    return grant.privileges & (this.hosts.find(matches)?.privileges ?? 0);
  }

  onObject(kind: ObjectGrant["kind"], database: string, name: string): PrivilegeSet {
    return this.objects.find((grant) => isGrantOn(grant, kind, database, name))?.privileges ?? 0;
  }

  /** Without `column`, what it has on any. The first host that has a grant on the table decides. */
  onColumn(database: string, table: string, column?: string): PrivilegeSet {
    const owner = this.objects.find((grant) => isGrantOn(grant, "TABLE", database, table));
    let privileges = 0;
    for (const grant of owner === undefined ? [] : this.columns) {
      const isMeant = grant.host === owner?.host && isGrantOnColumn(grant, database, table, column);
      if (isMeant) privileges |= grant.privileges;
    }
    return privileges;
  }
}
