/** A server's grant tables, judged by the very code with which our server judges them. */
import { isIP } from "node:net";
import { USER_TABLE } from "../../src/access/account_rows.ts";
import { DYNAMIC_PRIVILEGES } from "../../src/access/dynamic_privileges.ts";
import {
  type ColumnGrant,
  type DatabaseGrant,
  DB_TABLE,
  HOST_TABLE,
  type ObjectGrant,
  type ReadColumn,
} from "../../src/access/grant_rows.ts";
import { GRANT_TABLES, type Grants, interpretGrants } from "../../src/access/grants.ts";
import {
  matchesDatabase,
  matchesHost,
  matchesUser,
  type Origin,
} from "../../src/access/matching.ts";
import type { Account } from "../../src/access/mod.ts";
import { type Privilege, PRIVILEGES } from "../../src/access/privileges.ts";
import { Rights, type RightsSource } from "../../src/access/rights.ts";
import { type AccessPolicy, parseRoleList, USUAL_POLICY } from "../../src/access/roles.ts";
import type { Client } from "../../src/client/client.ts";
import { ER_NO_SUCH_TABLE } from "../../src/errors/session.ts";
import { isError } from "../../src/errors/sql_error.ts";
import { quoteIdentifier } from "../../src/sql/mod.ts";
import { matchesWildcard } from "../../src/values/text/mod.ts";
import { listColumns } from "../client/table_columns.ts";

export interface Question {
  readonly host: string;
  readonly user: string;
  readonly database: string;
}

export interface Answer extends Question {
  readonly privileges: readonly Privilege[];
  /** The rows that decide. Without an account, the user cannot connect. */
  readonly account?: Account;
  readonly databaseRow?: DatabaseGrant;
  readonly hostRow?: DatabaseGrant;
  readonly objectRows: readonly ObjectGrant[];
  readonly columnRows: readonly ColumnGrant[];
  /** Those in force after a login. Their privileges are among the account's. */
  readonly roles: readonly Account[];
  readonly dynamic: readonly string[];
}

const TRIAL_TABLES = [USER_TABLE.name, DB_TABLE.name, HOST_TABLE.name];

export class GrantTables {
  private constructor(private readonly grants: Grants, private readonly policy: AccessPolicy) {}

  /** With a suffix, reads the trial copies of the tables that have them. */
  static async read(client: Client, suffix = ""): Promise<GrantTables> {
    const records = new Map<string, ReadColumn[]>();
    for (const { name } of Object.values(GRANT_TABLES)) {
      records.set(
        name,
        await readRecords(client, name + (TRIAL_TABLES.includes(name) ? suffix : "")),
      );
    }
    return new GrantTables(
      interpretGrants((name) => records.get(name) ?? []),
      await readPolicy(client),
    );
  }

  /** A wildcard stands for the names in the tables, and `*` also for one that is in none. */
  static expand(pattern: Question, sources: readonly GrantTables[]): Question[] {
    const rows = sources.flatMap(({ grants }) =>
      [grants.accounts, grants.databases, grants.hosts, grants.tables, grants.routines]
        .flat() as Partial<Question>[]
    );
    const namesOf = (part: keyof Question, other: string): string[] => {
      const written = pattern[part];
      if (!/[*?]/.test(written)) return [written];
      const like = written.replace(/[%_\\]/g, "\\$&").replaceAll("*", "%").replaceAll("?", "_");
      const known = new Set(rows.map((row) => row[part]?.replace(/\\(.)/g, "$1") || "%"));
      const matching = [...known].filter((name) =>
        name !== "%" && matchesWildcard(name, like, true)
      ).sort();
      return written === "*" || matching.length === 0 ? [...matching, other] : matching;
    };
    return namesOf("host", "ANY_NEW_HOST").flatMap((host) =>
      namesOf("user", "ANY_NEW_USER").flatMap((user) =>
        namesOf("database", "ANY_NEW_DB").map((database) => ({ host, user, database }))
      )
    );
  }

  answer(question: Question): Answer {
    const { grants } = this;
    const { user, database } = question;
    const origin = originOf(question.host);
    const account = grants.accounts.find((row) =>
      matchesUser(row.user, user) && matchesHost(row.host, origin)
    );
    if (account === undefined) {
      return {
        ...question,
        privileges: [],
        objectRows: [],
        columnRows: [],
        roles: [],
        dynamic: [],
      };
    }
    // The catalog is only asked about single routines, which we do not do.
    const rights = new Rights({ grants, policy: this.policy } as RightsSource, { account, origin });
    const applies = (row: DatabaseGrant): boolean =>
      matchesUser(row.user, account.user) && matchesHost(row.host, origin) &&
      matchesDatabase(row.database, database);
    const isInDatabase = (row: { readonly database: string }): boolean => row.database === database;
    const databaseRow = rights.inForce[0].databases.find(applies);
    return {
      ...question,
      privileges: PRIVILEGES.filter((privilege) => rights.has(privilege, database)),
      account,
      databaseRow,
      hostRow: databaseRow?.host === "" ? grants.hosts.find(applies) : undefined,
      objectRows: rights.inForce.flatMap(({ objects }) => objects).filter(isInDatabase),
      columnRows: rights.inForce.flatMap(({ columns }) => columns).filter(isInDatabase),
      roles: rights.inForce.slice(1).map(({ account }) => account),
      dynamic: DYNAMIC_PRIVILEGES.filter((privilege) => rights.holds(privilege)),
    };
  }
}

/** With the invisible columns. A table that the server lacks, as MySQL does `host`, grants nothing. */
async function readRecords(client: Client, table: string): Promise<ReadColumn[]> {
  const columns = await listColumns(client, table).catch((error: unknown) => {
    if (isError(error, ER_NO_SUCH_TABLE)) return [];
    throw error;
  });
  if (columns.length === 0) return [];
  const names = columns.map(({ name }) => quoteIdentifier(name));
  const records = await client.records(`SELECT ${names} FROM ${table}`);
  return records.map((record) => (column) => record.get(column.toLowerCase()) ?? null);
}

async function readPolicy(client: Client): Promise<AccessPolicy> {
  const rows = await client.texts(
    "SHOW GLOBAL VARIABLES WHERE Variable_name REGEXP 'roles|revokes'",
  );
  const variables = new Map(rows.map(([name, value]) => [name, value]));
  return {
    ...USUAL_POLICY,
    mandatoryRoles: parseRoleList(variables.get("mandatory_roles") ?? ""),
    activatesAllRoles: variables.get("activate_all_roles_on_login") === "ON",
    hasPartialRevokes: variables.get("partial_revokes") === "ON",
  };
}

function originOf(host: string): Origin {
  if (host === "localhost") return { hostName: host, address: "127.0.0.1" };
  if (isIP(host) === 0) return { hostName: host, address: "" };
  return { hostName: host === "::1" || host.startsWith("127.") ? "localhost" : "", address: host };
}
