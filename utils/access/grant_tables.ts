/** A server's grant tables, judged by the very code with which our server judges them. */
import { isIP } from "node:net";
import {
  type Account,
  type DatabaseGrant,
  DB_TABLE,
  type GrantRow,
  type GrantTable,
  HOST_TABLE,
  type ObjectGrant,
  PROCS_PRIV_TABLE,
  TABLES_PRIV_TABLE,
  USER_TABLE,
} from "../../src/access/grant_rows.ts";
import type { Grants } from "../../src/access/grants.ts";
import {
  compareRows,
  matchesDatabase,
  matchesHost,
  matchesUser,
  type Origin,
} from "../../src/access/matching.ts";
import { type Privilege, PRIVILEGES } from "../../src/access/privileges.ts";
import { type GrantSource, Rights } from "../../src/access/rights.ts";
import { ER_NO_SUCH_TABLE } from "../../src/errors/session.ts";
import { isError } from "../../src/errors/sql_error.ts";
import { matchesWildcard } from "../../src/values/text/mod.ts";
import type { Client } from "../../src/client/client.ts";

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
}

const TRIAL_TABLES = [USER_TABLE.name, DB_TABLE.name, HOST_TABLE.name];

export class GrantTables {
  private constructor(private readonly grants: Grants) {}

  /** With a suffix, reads the trial copies of the tables that have them. */
  static async read(client: Client, suffix = ""): Promise<GrantTables> {
    const read = <Row extends GrantRow>(table: GrantTable<Row>): Promise<Row[]> =>
      readRows(client, table, table.name + (TRIAL_TABLES.includes(table.name) ? suffix : ""));
    return new GrantTables({
      accounts: await read(USER_TABLE),
      databases: await read(DB_TABLE),
      hosts: await read(HOST_TABLE),
      tables: await read(TABLES_PRIV_TABLE),
      routines: await read(PROCS_PRIV_TABLE),
    });
  }

  /** A wildcard stands for the names in the tables, and `*` also for one that is in none. */
  static expand(pattern: Question, sources: readonly GrantTables[]): Question[] {
    const rows = sources.flatMap(({ grants }) =>
      Object.values(grants).flat() as Partial<Question>[]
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
    if (account === undefined) return { ...question, privileges: [], objectRows: [] };
    // The catalog is only asked about single routines, which we do not do.
    const rights = new Rights({ grants } as GrantSource, account, origin);
    const applies = (row: DatabaseGrant): boolean =>
      matchesUser(row.user, account.user) && matchesHost(row.host, origin) &&
      matchesDatabase(row.database, database);
    const databaseRow = grants.databases.find(applies);
    return {
      ...question,
      privileges: PRIVILEGES.filter((privilege) => rights.has(privilege, database)),
      account,
      databaseRow,
      hostRow: databaseRow?.host === "" ? grants.hosts.find(applies) : undefined,
      objectRows: [...grants.tables, ...grants.routines]
        .filter((row) =>
          row.user === account.user && row.database === database && matchesHost(row.host, origin)
        ),
    };
  }
}

/** MySQL has no table `host` any more, and a table that is missing grants nothing. */
async function readRows<Row extends GrantRow>(
  client: Client,
  table: GrantTable<Row>,
  name: string,
): Promise<Row[]> {
  const records = await client.records(`SELECT * FROM ${name}`).catch((error: unknown) => {
    if (isError(error, ER_NO_SUCH_TABLE)) return [];
    throw error;
  });
  return records.map((record) => table.read((column) => record.get(column.toLowerCase()) ?? null))
    .sort(compareRows);
}

function originOf(host: string): Origin {
  if (host === "localhost") return { hostName: host, address: "127.0.0.1" };
  if (isIP(host) === 0) return { hostName: host, address: "" };
  return { hostName: host === "::1" || host.startsWith("127.") ? "localhost" : "", address: host };
}
