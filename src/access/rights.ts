/** What one account may do when it connects from one place, with the roles that are active. */
import type { Catalog } from "../catalog/catalog.ts";
import type { AccountName } from "../catalog/definitions.ts";
import {
  ER_COLUMNACCESS_DENIED_ERROR,
  ER_DBACCESS_DENIED_ERROR,
  ER_PROCACCESS_DENIED_ERROR,
  ER_SPECIFIC_ACCESS_DENIED_ERROR,
  ER_TABLEACCESS_DENIED_ERROR,
} from "../errors/access.ts";
import type { SqlError } from "../errors/sql_error.ts";
import type { Restrictions } from "./account_attributes.ts";
import { alternativesTo, type DynamicPrivilege } from "./dynamic_privileges.ts";
import { isSameAccount, type RoutineKind } from "./grant_rows.ts";
import { findAccount, type Grants } from "./grants.ts";
import { Holding } from "./holding.ts";
import { coversPattern, matchesDatabase, namesDatabase, type Origin } from "./matching.ts";
import { ALL_AT, BIT_OF, type Privilege, type PrivilegeSet } from "./privileges.ts";
import {
  grantedRoles,
  type GrantSource,
  includesAccount,
  initialRoles,
  withInherited,
} from "./roles.ts";

export interface RightsSource extends GrantSource {
  readonly catalog: Catalog;
}

export interface Holder {
  readonly account: AccountName;
  readonly origin: Origin;
  /** The account that logged in, if it acts as this one. */
  readonly proxy?: AccountName;
  readonly isUnlimited?: boolean;
}

const MAX_REMEMBERED_DATABASES = 256;
const ON_OWN_ROUTINES = BIT_OF.EXECUTE | BIT_OF["ALTER ROUTINE"];
const USEFUL = ~BIT_OF["GRANT OPTION"];

export function isInformationSchema(database: string): boolean {
  return database.length === 18 && database.toLowerCase() === "information_schema";
}

/** The databases whose tables are made when they are read. */
export const VIRTUAL_DATABASES = ["information_schema", "performance_schema", "sys"] as const;

/** Its proper name, if it is one of them. Case matters only for `sys`. */
export function virtualDatabase(name: string): typeof VIRTUAL_DATABASES[number] | undefined {
  return VIRTUAL_DATABASES.find((known) => known === (known === "sys" ? name : name.toLowerCase()));
}

/** The tables of `performance_schema` that show an account no more than SHOW would. */
export function isOpenToAll(database: string, table: string): boolean {
  return database === "performance_schema" &&
    /^((global|session)_(status|variables)|processlist|variables_info|persisted_variables|session_account_connect_attrs)$/i
      .test(
        table,
      );
}

/** Follows every reload of the grant tables. An account or role that is gone gives no rights. */
export class Rights {
  readonly account: AccountName;
  private seen: Grants | undefined;
  /** The account's own, and then one for each role in force. */
  private holdings: readonly Holding[] = [];
  private global: PrivilegeSet = 0;
  /** Those of `global` that no partial revoke touches. */
  private everywhere: PrivilegeSet = 0;
  private byDatabase = new Map<string, PrivilegeSet>();

  constructor(
    private readonly source: RightsSource,
    readonly holder: Holder,
    private roles: readonly AccountName[] = initialRoles(source, holder.account),
  ) {
    this.account = holder.account;
  }

  /** For a connection or a procedure, whose SET ROLE must reach nobody else. */
  copy(): Rights {
    this.keepCurrent();
    return Object.assign(new Rights(this.source, this.holder, this.roles), this);
  }

  /** As last chosen. One that has been revoked since is still named, and gives nothing. */
  get activeRoles(): readonly AccountName[] {
    return this.roles;
  }

  activate(roles: readonly AccountName[]): void {
    this.roles = roles;
    this.seen = undefined;
  }

  /** The account and each role in force, with those that come with other roles. */
  get inForce(): readonly Holding[] {
    this.keepCurrent();
    return this.holdings;
  }

  /** With `routineKind`, `name` is a routine's; otherwise it is a table's or a view's. */
  has(privilege: Privilege, database?: string, name?: string, routineKind?: RoutineKind): boolean {
    this.keepCurrent();
    const bit = BIT_OF[privilege];
    if (this.everywhere & bit) return true;
    if (database === undefined) return (this.global & bit) !== 0;
    if (this.onDatabase(database) & bit) return true;
    if (name === undefined) return false;
    if (routineKind !== undefined) return (this.onRoutine(routineKind, database, name) & bit) !== 0;
    return (this.onTable(database, name) & bit) !== 0;
  }

  require(privilege: Privilege, database?: string, name?: string, routineKind?: RoutineKind): void {
    if (this.has(privilege, database, name, routineKind)) return;
    throw this.refusal(privilege, database, name, routineKind);
  }

  /** Without `column`, whether it has the privilege on any. One on the table is one on each. */
  hasOnColumn(privilege: Privilege, database: string, table: string, column?: string): boolean {
    return this.has(privilege, database, table) ||
      (this.onColumn(database, table, column) & BIT_OF[privilege]) !== 0;
  }

  requireOnColumn(privilege: Privilege, database: string, table: string, column?: string): void {
    if (this.hasOnColumn(privilege, database, table, column)) return;
    if (column === undefined) throw this.refusal(privilege, database, table);
    throw ER_COLUMNACCESS_DENIED_ERROR({ ...this.client, command: privilege, column, table });
  }

  hasColumnGrants(database: string, table: string): boolean {
    this.keepCurrent();
    return this.onColumn(database, table) !== 0;
  }

  /** Whether the account has the dynamic privilege, or an older one that does as well, like SUPER. */
  allows(privilege: DynamicPrivilege): boolean {
    return alternativesTo(privilege).some((older) => this.has(older)) || this.holds(privilege);
  }

  /** Passes if any of them is allowed. Error 1227 names them, after the older ones. */
  demand(...privileges: readonly DynamicPrivilege[]): void {
    if (privileges.some((privilege) => this.allows(privilege))) return;
    const names = [...new Set(privileges.flatMap(alternativesTo)), ...privileges];
    const privilege = [names.slice(0, -1).join(", "), names.at(-1)].filter(Boolean).join(" or ");
    throw ER_SPECIFIC_ACCESS_DENIED_ERROR({ privilege });
  }

  /** Whether it has this very privilege, and with `toPassOn`, its GRANT OPTION too. */
  holds(privilege: string, toPassOn = false): boolean {
    return this.holder.isUnlimited ||
      this.inForce.some(({ dynamic }) =>
        dynamic.some((grant) => grant.privilege === privilege && (grant.isGrantable || !toPassOn))
      );
  }

  /** Whether the account has any privilege on the table, or on anything in the database. */
  canSee(database: string, table?: string): boolean {
    if (table !== undefined) {
      return this.hasAnyOnTable(database, table) || this.hasColumnGrants(database, table);
    }
    this.keepCurrent();
    const isUseful = (grant: { database: string; privileges: PrivilegeSet }): boolean =>
      grant.database === database && (grant.privileges & USEFUL) !== 0;
    return ((this.everywhere | this.onDatabase(database)) & USEFUL & ALL_AT.database) !== 0 ||
      this.holdings.some(({ objects, columns }) =>
        objects.some(isUseful) || columns.some(isUseful)
      );
  }

  /** On the table as a whole. */
  hasAnyOnTable(database: string, table: string): boolean {
    this.keepCurrent();
    const held = this.everywhere | this.onDatabase(database) | this.onTable(database, table);
    return (held & ALL_AT.table & USEFUL) !== 0 || isOpenToAll(database, table);
  }

  requireVisible(database: string, table?: string): void {
    if (!this.canSee(database, table)) throw this.refusal("SELECT", database, table);
  }

  /** For FOR UPDATE. */
  requireRowLocks(database: string, table: string): void {
    if (!this.has("DELETE", database, table) && !this.has("LOCK TABLES", database)) {
      this.requireOnColumn("UPDATE", database, table);
    }
  }

  /** Whether the account has the privilege on every database that a pattern matches. */
  hasOnPattern(privilege: Privilege, pattern: string): boolean {
    if (this.source.policy.hasPartialRevokes) return this.has(privilege, pattern);
    if (this.has(privilege)) return true;
    const granted = this.unite((holding) =>
      holding.onDatabase((grant) => coversPattern(grant.database, pattern))
    );
    return (granted & BIT_OF[privilege]) !== 0;
  }

  /** The global privileges that partial revokes still take away, by database. */
  get restrictions(): Restrictions {
    const databases = this.inForce.flatMap(({ account }) => [...account.restrictions.keys()]);
    const revokedOn = (database: string): PrivilegeSet =>
      this.global & ~this.unite((holding) => holding.inheritedBy(database));
    return new Map(databases.filter(revokedOn).map((database) => [database, revokedOn(database)]));
  }

  refusal(
    privilege: Privilege,
    database?: string,
    name?: string,
    routineKind?: RoutineKind,
  ): SqlError {
    const { user, host } = this.account;
    if (database === undefined) return ER_SPECIFIC_ACCESS_DENIED_ERROR({ privilege });
    if (name === undefined || isInformationSchema(database)) {
      return ER_DBACCESS_DENIED_ERROR({ user, host, database });
    }
    const command = privilege === "GRANT OPTION" ? "GRANT" : privilege;
    if (routineKind !== undefined) {
      const routine = `${database}.${name}`;
      return ER_PROCACCESS_DENIED_ERROR({ command: command.toLowerCase(), user, host, routine });
    }
    return ER_TABLEACCESS_DENIED_ERROR({ ...this.client, command, table: name });
  }

  /** The account's user at the client's host, as some errors name it. */
  get client(): AccountName {
    const { hostName, address } = this.holder.origin;
    return { user: this.account.user, host: hostName || address };
  }

  private keepCurrent(): void {
    if (this.seen !== this.source.grants) this.refresh();
  }

  private refresh(): void {
    const { source, holder: { origin, isUnlimited } } = this;
    const grants = this.seen = source.grants;
    const account = findAccount(grants, this.account);
    const granted = grantedRoles(source, this.account);
    const active = this.roles.filter((role) => includesAccount(granted, role));
    const roles = withInherited(grants, active).flatMap((role) => findAccount(grants, role) ?? []);
    this.holdings = account === undefined ? [] : [
      new Holding(grants, account, origin),
      ...roles.map((role) => new Holding(grants, role)),
    ];
    const given = isUnlimited ? ALL_AT.global : 0;
    this.global = given | this.unite(({ account }) => account.privileges);
    this.everywhere = given | this.unite(({ everywhere }) => everywhere);
    // A copy may still be using the old one.
    this.byDatabase = new Map();
  }

  private unite(privilegesOf: (holding: Holding) => PrivilegeSet): PrivilegeSet {
    let united = 0;
    for (const holding of this.holdings) united |= privilegesOf(holding);
    return united;
  }

  private onDatabase(database: string): PrivilegeSet {
    let granted = this.byDatabase.get(database);
    if (granted === undefined) {
      const matches = this.source.policy.hasPartialRevokes ? namesDatabase : matchesDatabase;
      granted = isInformationSchema(database)
        ? BIT_OF.SELECT
        : this.unite((holding) =>
          holding.inheritedBy(database) |
          holding.onDatabase((grant) => matches(grant.database, database))
        );
      if (this.byDatabase.size >= MAX_REMEMBERED_DATABASES) this.byDatabase.clear();
      this.byDatabase.set(database, granted);
    }
    return granted;
  }

  private onTable(database: string, table: string): PrivilegeSet {
    return this.unite((holding) => holding.onObject("TABLE", database, table));
  }

  private onColumn(database: string, table: string, column?: string): PrivilegeSet {
    return this.unite((holding) => holding.onColumn(database, table, column));
  }

  /** Whoever may create routines may also run and change those that are defined in its name. */
  private onRoutine(kind: RoutineKind, database: string, name: string): PrivilegeSet {
    const granted = this.unite((holding) => holding.onObject(kind, database, name));
    if (!this.source.policy.definersOwnRoutines || !this.has("CREATE ROUTINE", database)) {
      return granted;
    }
    const routine = this.source.catalog.findRoutine(database, kind, name);
    const isOwn = routine !== undefined && isSameAccount(routine.definer, this.account);
    return isOwn ? granted | ON_OWN_ROUTINES : granted;
  }
}
