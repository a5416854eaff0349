/** The lines of SHOW GRANTS. */
import type { AccountName } from "../../catalog/definitions.ts";
import { ER_NONEXISTING_GRANT } from "../../errors/access.ts";
import { quoteIdentifier } from "../../sql/mod.ts";
import { quoteQualified } from "../../sql/printer/quoting.ts";
import type { AccessControl } from "../access_control.ts";
import type { Restrictions } from "../account_attributes.ts";
import { quoteAccount, quoteAccounts } from "../descriptions.ts";
import {
  type ColumnGrant,
  isGrantOnColumn,
  type ObjectGrant,
  rowsOfAccount,
} from "../grant_rows.ts";
import { Holding } from "../holding.ts";
import type { ProxyGrant } from "../link_rows.ts";
import { compareDatabases } from "../matching.ts";
import {
  ALL_AT,
  BIT_OF,
  type Level,
  type PrivilegeSet,
  privilegesIn,
  unitePrivileges,
} from "../privileges.ts";
import { includesAccount, sortedNames } from "../roles.ts";

const GRANT_OPTION = BIT_OF["GRANT OPTION"];
const WITH_GRANT_OPTION = " WITH GRANT OPTION";
const OBJECT_KINDS = ["TABLE", "PROCEDURE", "FUNCTION"];

function compareText(left: string, right: string): number {
  return left < right ? -1 : Number(left > right);
}

function listPrivileges(held: PrivilegeSet, level: Level, columns: readonly ColumnGrant[]): string {
  const isAll = (held | GRANT_OPTION) === ALL_AT[level];
  if (isAll && (level === "database" || level === "table")) return "ALL PRIVILEGES";
  const items = privilegesIn((held | unitePrivileges(columns)) & ~GRANT_OPTION).flatMap(
    (privilege) => {
      const bit = BIT_OF[privilege];
      const names = columns.filter((grant) => grant.privileges & bit).map(({ column }) => column);
      const quoted = [...new Set(names)].sort().map(quoteIdentifier).join(", ");
      return [...held & bit ? [privilege] : [], ...quoted ? [`${privilege} (${quoted})`] : []];
    },
  );
  return items.join(", ") || "USAGE";
}

/** One account's lines, with the rows of some roles merged into its own. */
class GrantLines {
  private readonly grantee: string;

  constructor(private readonly holdings: readonly Holding[]) {
    this.grantee = quoteAccount(holdings[0].account);
  }

  *onServer(): Iterable<string> {
    yield this.line(unitePrivileges(this.holdings.map(({ account }) => account)), "global", "*.*");
    const dynamic = this.holdings.flatMap(({ dynamic }) => dynamic);
    const named = (grants: typeof dynamic): Set<string> =>
      new Set(grants.map(({ privilege }) => privilege).sort());
    const grantable = named(dynamic.filter(({ isGrantable }) => isGrantable));
    const plain = named(dynamic).difference(grantable);
    const lineOf = (names: Set<string>): string => `GRANT ${[...names]} ON *.* TO ${this.grantee}`;
    if (plain.size > 0) yield lineOf(plain);
    if (grantable.size > 0) yield lineOf(grantable) + WITH_GRANT_OPTION;
  }

  *onDatabases(restrictions: Restrictions): Iterable<string> {
    const rows = this.holdings.flatMap(({ databases }) => databases).sort((left, right) =>
      compareDatabases(left.database, right.database) || compareText(left.database, right.database)
    );
    for (const [database, grants] of Map.groupBy(rows, ({ database }) => database || "%")) {
      if (unitePrivileges(grants) === 0) continue;
      yield this.line(unitePrivileges(grants), "database", `${quoteIdentifier(database)}.*`);
    }
    for (const database of [...restrictions.keys()].sort()) {
      const revoked = privilegesIn((restrictions.get(database) ?? 0) & ~GRANT_OPTION).join(", ");
      if (revoked) yield `REVOKE ${revoked} ON ${quoteIdentifier(database)}.* FROM ${this.grantee}`;
    }
  }

  *onObjects(): Iterable<string> {
    const allColumns = this.holdings.flatMap(({ columns }) => columns);
    const targetOf = ({ kind, database, name }: ObjectGrant): string =>
      kind === "TABLE"
        ? quoteQualified(database, name)
        : `${kind} ${quoteQualified(database, name.toLowerCase())}`;
    const rows = this.holdings.flatMap(({ objects }) => objects).sort((left, right) =>
      OBJECT_KINDS.indexOf(left.kind) - OBJECT_KINDS.indexOf(right.kind) ||
      compareText(targetOf(left), targetOf(right))
    );
    for (const [target, grants] of Map.groupBy(rows, targetOf)) {
      const [{ kind, database, name }] = grants;
      const isTable = kind === "TABLE";
      const columns = allColumns.filter((grant) =>
        isTable && isGrantOnColumn(grant, database, name)
      );
      if ((unitePrivileges(grants) | unitePrivileges(columns)) === 0) continue;
      yield this.line(unitePrivileges(grants), isTable ? "table" : "routine", target, columns);
    }
  }

  *onProxies(grants: readonly ProxyGrant[]): Iterable<string> {
    const lines = grants.map(({ proxied, isGrantable }) =>
      `GRANT PROXY ON ${quoteAccount(proxied)} TO ${this.grantee}` +
      (isGrantable ? WITH_GRANT_OPTION : "")
    );
    yield* lines.sort();
  }

  /** Of the roles' own roles, only those show that may be passed on. */
  *ofRoles(mandatory: readonly AccountName[]): Iterable<string> {
    const grantable = this.holdings.flatMap(({ roles }) => roles)
      .filter(({ isGrantable }) => isGrantable).map(({ role }) => role);
    const plain = [...this.holdings[0].roles.map(({ role }) => role), ...mandatory]
      .filter((role) => !includesAccount(grantable, role));
    const lineOf = (roles: AccountName[]): string =>
      `GRANT ${quoteAccounts(sortedNames(roles))} TO ${this.grantee}`;
    if (plain.length > 0) yield lineOf(plain);
    if (grantable.length > 0) yield `${lineOf(grantable)} WITH ADMIN OPTION`;
  }

  private line(
    held: PrivilegeSet,
    level: Level,
    target: string,
    columns: readonly ColumnGrant[] = [],
  ): string {
    const option = held & GRANT_OPTION ? WITH_GRANT_OPTION : "";
    return `GRANT ${listPrivileges(held, level, columns)} ON ${target} TO ${this.grantee}${option}`;
  }
}

/** The privileges of `roles` show as the account's. Mandatory roles show only to the account. */
export function grantsOf(
  access: AccessControl,
  name: AccountName,
  roles: readonly AccountName[],
  showsMandatory: boolean,
): string[] {
  const { grants, policy } = access;
  const account = access.accountNamed(name);
  if (account === undefined) throw ER_NONEXISTING_GRANT({ user: name.user, host: name.host });
  const rights = access.rightsWithRoles(name, roles);
  const lines = new GrantLines([new Holding(grants, account), ...rights.inForce.slice(1)]);
  const mandatory = policy.mandatoryRoles.filter((role) => access.accountNamed(role));
  return [
    ...lines.onServer(),
    ...lines.onDatabases(rights.restrictions),
    ...lines.onObjects(),
    ...lines.onProxies(rowsOfAccount(grants.proxies, name)),
    ...lines.ofRoles(showsMandatory ? mandatory : []),
  ];
}
