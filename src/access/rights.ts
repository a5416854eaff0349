/** What one account may do when it connects from one place. */
import type { Catalog } from "../catalog/catalog.ts";
import type { AccountName } from "../catalog/definitions.ts";
import {
  ER_DBACCESS_DENIED_ERROR,
  ER_PROCACCESS_DENIED_ERROR,
  ER_SPECIFIC_ACCESS_DENIED_ERROR,
  ER_TABLEACCESS_DENIED_ERROR,
} from "../errors/access.ts";
import type { SqlError } from "../errors/sql_error.ts";
import { alternativesTo, type DynamicPrivilege } from "./dynamic_privileges.ts";
import {
  type DatabaseGrant,
  isGrantOn,
  isSameAccount,
  type ObjectGrant,
  type RoutineKind,
} from "./grant_rows.ts";
import type { Grants } from "./grants.ts";
import {
  coversPattern,
  matchesDatabase,
  matchesHost,
  matchesUser,
  type Origin,
} from "./matching.ts";
import { ALL_AT, BIT_OF, type Privilege, type PrivilegeSet } from "./privileges.ts";

export interface GrantSource {
  /** Replaced by each reload. */
  readonly grants: Grants;
  readonly catalog: Catalog;
}

const MAX_REMEMBERED_DATABASES = 256;
const ON_OWN_ROUTINES = BIT_OF.EXECUTE | BIT_OF["ALTER ROUTINE"];
const USEFUL = ~BIT_OF["GRANT OPTION"];

export function isInformationSchema(database: string): boolean {
  return database.length === 18 && database.toLowerCase() === "information_schema";
}

/** The tables of `performance_schema` that show an account no more than SHOW would. */
function isOpenToAll(database: string, table: string): boolean {
  return database === "performance_schema" &&
    /^((global|session)_(status|variables)|processlist|session_account_connect_attrs)$/i.test(
      table,
    );
}

/** Follows every reload of the grant tables. An account that is gone has no rights. */
export class Rights {
  private seen: Grants | undefined;
  private global: PrivilegeSet = 0;
  /** The rows that match this account and origin, in the order in which they are tried. */
  private databaseGrants: readonly DatabaseGrant[] = [];
  private hostGrants: readonly DatabaseGrant[] = [];
  private objectGrants: readonly ObjectGrant[] = [];
  private readonly byDatabase = new Map<string, PrivilegeSet>();

  constructor(
    private readonly source: GrantSource,
    readonly account: AccountName,
    private readonly origin: Origin,
    private readonly isUnlimited = false,
  ) {}

  /** With `routineKind`, `name` is a routine's; otherwise it is a table's or a view's. */
  has(privilege: Privilege, database?: string, name?: string, routineKind?: RoutineKind): boolean {
    if (this.seen !== this.source.grants) this.refresh();
    const bit = BIT_OF[privilege];
    if (this.global & bit) return true;
    if (database === undefined) return false;
    if (this.onDatabase(database) & bit) return true;
    if (name === undefined) return false;
    if (routineKind !== undefined) return (this.onRoutine(routineKind, database, name) & bit) !== 0;
    return (this.onObject("TABLE", database, name) & bit) !== 0;
  }

  require(privilege: Privilege, database?: string, name?: string, routineKind?: RoutineKind): void {
    if (this.has(privilege, database, name, routineKind)) return;
    throw this.refusal(privilege, database, name, routineKind);
  }

  /** Whether the account has the dynamic privilege, or an older one that does as well, like SUPER. */
  allows(privilege: DynamicPrivilege): boolean {
    const alternatives = alternativesTo(privilege);
    return alternatives.some((older) => this.has(older)) || this.has("SUPER");
  }

  /** Passes if any of them is allowed. Error 1227 names them, after the older ones. */
  demand(...privileges: readonly DynamicPrivilege[]): void {
    if (privileges.some((privilege) => this.allows(privilege))) return;
    const names = [...new Set(privileges.flatMap(alternativesTo)), ...privileges];
    const privilege = [names.slice(0, -1).join(", "), names.at(-1)].filter(Boolean).join(" or ");
    throw ER_SPECIFIC_ACCESS_DENIED_ERROR({ privilege });
  }

  /** Whether the account has any privilege on the table, or on anything in the database. */
  canSee(database: string, table?: string): boolean {
    if (this.seen !== this.source.grants) this.refresh();
    const inherited = (this.global | this.onDatabase(database)) & USEFUL;
    if (table !== undefined) {
      if (isOpenToAll(database, table)) return true;
      return ((inherited | this.onObject("TABLE", database, table)) & ALL_AT.table & USEFUL) !== 0;
    }
    return (inherited & ALL_AT.database) !== 0 ||
      this.objectGrants.some((grant) => grant.database === database && grant.privileges & USEFUL);
  }

  requireVisible(database: string, table?: string): void {
    if (!this.canSee(database, table)) throw this.refusal("SELECT", database, table);
  }

  /** For FOR UPDATE. */
  requireRowLocks(database: string, table: string): void {
    if (!this.has("DELETE", database, table) && !this.has("LOCK TABLES", database)) {
      this.require("UPDATE", database, table);
    }
  }

  /** Whether the account has the privilege on every database that a pattern matches. */
  hasOnPattern(privilege: Privilege, pattern: string): boolean {
    if (this.has(privilege)) return true;
    const granted = this.firstMatch((grant) => coversPattern(grant.database, pattern));
    return (granted & BIT_OF[privilege]) !== 0;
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
    const from = this.origin.hostName || this.origin.address;
    return ER_TABLEACCESS_DENIED_ERROR({ command, user, host: from, table: name });
  }

  private refresh(): void {
    const grants = this.seen = this.source.grants;
    this.byDatabase.clear();
    if (this.isUnlimited) {
      this.global = ALL_AT.global;
      return;
    }
    const account = grants.accounts.find((row) => isSameAccount(row, this.account));
    const applies = (row: AccountName): boolean =>
      account !== undefined && matchesUser(row.user, account.user) &&
      matchesHost(row.host, this.origin);
    this.global = account?.privileges ?? 0;
    this.databaseGrants = grants.databases.filter(applies);
    this.hostGrants = grants.hosts.filter(applies);
    this.objectGrants = [...grants.tables, ...grants.routines]
      .filter((row) => row.user === this.account.user && applies(row));
  }

  private onDatabase(database: string): PrivilegeSet {
    let granted = this.byDatabase.get(database);
    if (granted === undefined) {
      granted = isInformationSchema(database)
        ? BIT_OF.SELECT
        : this.firstMatch((grant) => matchesDatabase(grant.database, database));
      if (this.byDatabase.size >= MAX_REMEMBERED_DATABASES) this.byDatabase.clear();
      this.byDatabase.set(database, granted);
    }
    return granted;
  }

  /** The first row of `db` decides. If it names no host, the first row of `host` must agree. */
  private firstMatch(matches: (grant: DatabaseGrant) => boolean): PrivilegeSet {
    const grant = this.databaseGrants.find(matches);
    if (grant === undefined) return 0;
    if (grant.host !== "") return grant.privileges;
    return grant.privileges & (this.hostGrants.find(matches)?.privileges ?? 0);
  }

  private onObject(kind: ObjectGrant["kind"], database: string, name: string): PrivilegeSet {
    for (const grant of this.objectGrants) {
      if (isGrantOn(grant, kind, database, name)) return grant.privileges;
    }
    return 0;
  }

  /** Whoever may create routines may also run and change those that are defined in its name. */
  private onRoutine(kind: RoutineKind, database: string, name: string): PrivilegeSet {
    const granted = this.onObject(kind, database, name);
    if (!this.has("CREATE ROUTINE", database)) return granted;
    const routine = this.source.catalog.findRoutine(database, kind, name);
    const isOwn = routine !== undefined && isSameAccount(routine.definer, this.account);
    return isOwn ? granted | ON_OWN_ROUTINES : granted;
  }
}
