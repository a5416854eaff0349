/**
 * Writes an account so that MySQL, MariaDB and we each read the hash that we can use.
 *
 * MySQL 8.4 takes only the salted hash, and MariaDB only the native one. A server for which there
 * is none gets the hash of no password, so that the account still holds its rights and its views.
 *
 * @module
 */
import { Buffer } from "node:buffer";
import {
  CACHING_SHA2_PASSWORD,
  Credentials,
  NATIVE_PASSWORD,
} from "../../src/access/credentials.ts";
import { hashLiteral, ownIdentification, ownRetention } from "../../src/access/hash_sql.ts";
import { SALTED_HASH_OF_NOTHING } from "../../src/access/salted_hash.ts";
import type { Client } from "../../src/client/client.ts";
import { ER_BAD_FIELD_ERROR } from "../../src/errors/queries.ts";
import { isError, type SqlError } from "../../src/errors/sql_error.ts";
import { CR_PASSWORD_STAYS } from "../../src/errors/tools.ts";
import { OWN_COMMENT_VERSION } from "../../src/sql/lexer/lexer.ts";
import { quoteIdentifier } from "../../src/sql/printer/quoting.ts";
import { portableGrant, unlessMariaDb } from "./grants.ts";

const NATIVE_HASH_OF_NOTHING = "*".padEnd(41, "0");
const NAME = "(?:`[^`]*`)+";
/** As MySQL and we print it, or as MariaDB does. */
const CREATION = new RegExp(
  `^CREATE USER ${NAME}@${NAME}` +
    String
      .raw`(?: IDENTIFIED WITH '(${NATIVE_PASSWORD}|${CACHING_SHA2_PASSWORD})'(?: AS (?:'(?:[^'\\]|\\.)*'|0x\w+))?` +
    String.raw`(?: /\*!${OWN_COMMENT_VERSION} .*? \*/)?` +
    String.raw`| IDENTIFIED BY PASSWORD '\*\w+')(.*)$`,
  "s",
);
const DEFAULT_ROLES = new RegExp(`^ DEFAULT ROLE ((?:${NAME}@${NAME},?)+)`);
/** Each says what is so anyway, and MariaDB does not know all of them. */
const DEFAULT_RULES = / PASSWORD (?:EXPIRE|HISTORY|REUSE INTERVAL|REQUIRE CURRENT) DEFAULT/g;
/** From the first rule that MariaDB lacks, which all come after the lock. */
const LATER_RULES = /^((?:[^']|'(?:[^'\\]|\\.)*')*? ACCOUNT (?:UN)?LOCK)(.*?)( ATTRIBUTE .*)?$/s;

export interface DumpedAccount {
  readonly creation: string;
  /** They may name other accounts, and so follow the creation of all. */
  readonly grants: readonly string[];
  /** What some server will not get. */
  readonly losses: readonly SqlError[];
  /** Those that are no news: MySQL's hashes never move to MariaDB, nor MariaDB's to MySQL 8.4. */
  readonly lesserLosses: readonly SqlError[];
}

/** An account that is already there keeps its password. */
export async function dumpAccount(
  client: Client,
  user: string,
  host: string,
  serverVersion: string,
): Promise<DumpedAccount> {
  const isMariaDb = serverVersion.includes("MariaDB");
  // MariaDB's roles have no host.
  const isRole = isMariaDb && host === "";
  const account = quoteIdentifier(user) + (isRole ? "" : `@${quoteIdentifier(host)}`);
  const losses: SqlError[] = [];
  const lesserLosses: SqlError[] = [];
  const lines = await client.firstColumn(`SHOW GRANTS FOR ${account}`);
  const grants = lines.flatMap((line) => portableGrant(line, account, losses));
  if (isRole) {
    return { creation: `CREATE ROLE IF NOT EXISTS ${account}`, grants, losses, lesserLosses };
  }

  const [shown] = await client.firstColumn(`SHOW CREATE USER ${account}`);
  let definition = shown.slice("CREATE USER ".length);
  const [, plugin = NATIVE_PASSWORD, options] = CREATION.exec(shown) ?? [];
  if (options !== undefined) {
    const credentials = await readCredentials(client, user, host, serverVersion);
    if (!credentials.isEmpty && credentials.saltedHash === undefined) {
      (isMariaDb ? lesserLosses : losses).push(CR_PASSWORD_STAYS({ account, server: "MySQL 8.4" }));
    }
    if (!credentials.supports(NATIVE_PASSWORD)) {
      lesserLosses.push(CR_PASSWORD_STAYS({ account, server: "MariaDB" }));
    }
    const [roleClause = "", roles] = DEFAULT_ROLES.exec(options) ?? [];
    if (roles) grants.push(...unlessMariaDb(`SET DEFAULT ROLE ${roles} TO ${account}`));
    definition = `${account} ${identification(plugin, credentials)}` +
      (isMariaDb ? "" : await retention(client, user, host)) +
      portableOptions(options.slice(roleClause.length));
  }
  return { creation: `CREATE USER IF NOT EXISTS ${definition}`, grants, losses, lesserLosses };
}

function portableOptions(options: string): string {
  const [, shared = options, rules = "", attribute = ""] = LATER_RULES.exec(options) ?? [];
  // JSON may escape a slash, so that no text in it ends the comment.
  const later = rules.replace(DEFAULT_RULES, "") + attribute.replaceAll("*/", "*\\\\/");
  return shared.replace(/ PASSWORD EXPIRE DEFAULT(?= ACCOUNT \w+$)/, "") +
    (later && ` /*!80021${later} */`);
}

/** The clause that gives the account its second password, which only we can read. */
async function retention(client: Client, user: string, host: string): Promise<string> {
  const sql = "SELECT IFNULL(HEX(User_attributes->>'$.additional_password'), '') FROM mysql.user " +
    `WHERE User = ${client.quote(user)} AND Host = ${client.quote(host)}`;
  const [digits] = await client.firstColumn(sql).catch((error: unknown) => {
    if (isError(error, ER_BAD_FIELD_ERROR)) return [];
    throw error;
  });
  return digits ? ` ${ownRetention(Buffer.from(digits, "hex").toString())}` : "";
}

async function readCredentials(
  client: Client,
  user: string,
  host: string,
  serverVersion: string,
): Promise<Credentials> {
  const columns = serverVersion.includes("vaquita")
    ? "HEX(Password), HEX(Password_sha2)"
    : "HEX(authentication_string)";
  const [row] = await client.texts(
    `SELECT ${columns} FROM mysql.user WHERE User = ${client.quote(user)} AND Host = ${
      client.quote(host)
    }`,
  );
  if (row === undefined) return Credentials.unknowable();
  const [hash, allHashes] = row.map((digits) => Buffer.from(digits, "hex").toString());
  if (allHashes !== undefined) return new Credentials(hash, allHashes);
  return Credentials.ofHash(hash) ?? new Credentials(hash, "");
}

/** A client that strips these comments gets a syntax error, never an account without a password. */
function identification(plugin: string, credentials: Credentials): string {
  if (credentials.isEmpty) return `/*!${OWN_COMMENT_VERSION} IDENTIFIED WITH ${plugin} */`;
  const hasNative = credentials.supports(NATIVE_PASSWORD);
  const native = hasNative ? credentials.nativeHash : NATIVE_HASH_OF_NOTHING;
  const salted = credentials.saltedHash ?? SALTED_HASH_OF_NOTHING;
  const all = credentials.supports(CACHING_SHA2_PASSWORD) ? credentials.allHashes : native;
  return `IDENTIFIED WITH /*M! ${NATIVE_PASSWORD} AS '${native}' */` +
    ` /*!50700 ${CACHING_SHA2_PASSWORD} AS ${hashLiteral(salted)} */` +
    ` ${ownIdentification(plugin, all)}`;
}
