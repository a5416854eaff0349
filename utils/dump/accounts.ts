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
import { hashLiteral, ownIdentification } from "../../src/access/hash_sql.ts";
import { SALTED_HASH_OF_NOTHING } from "../../src/access/salted_hash.ts";
import type { SqlError } from "../../src/errors/sql_error.ts";
import { CR_GRANT_STAYS, CR_PASSWORD_STAYS } from "../../src/errors/tools.ts";
import { OWN_COMMENT_VERSION } from "../../src/sql/lexer/lexer.ts";
import { quoteIdentifier } from "../../src/sql/printer/quoting.ts";
import type { Client } from "../../src/client/client.ts";
import { portableGrant } from "./portable.ts";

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
/** Each says what is so anyway, and MariaDB does not know all of them. */
const DEFAULT_RULES =
  / PASSWORD (?:EXPIRE|HISTORY|REUSE INTERVAL|REQUIRE CURRENT) DEFAULT|( ATTRIBUTE .*)/gs;
const DYNAMIC_PRIVILEGES = /^GRANT ([A-Z]+_[A-Z_,]+) ON \*\.\* TO /;

export interface DumpedAccount {
  readonly statements: readonly string[];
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
  const account = `${quoteIdentifier(user)}@${quoteIdentifier(host)}`;
  const [creation] = await client.firstColumn(`SHOW CREATE USER ${account}`);
  const grants = await client.firstColumn(`SHOW GRANTS FOR ${account}`);
  const losses: SqlError[] = [];
  const lesserLosses: SqlError[] = [];
  let definition = creation.slice("CREATE USER ".length);

  const [, plugin = NATIVE_PASSWORD, options] = CREATION.exec(creation) ?? [];
  if (options !== undefined) {
    const credentials = await readCredentials(client, user, host, serverVersion);
    if (!credentials.isEmpty && credentials.saltedHash === undefined) {
      const list = serverVersion.includes("MariaDB") ? lesserLosses : losses;
      list.push(CR_PASSWORD_STAYS({ account, server: "MySQL 8.4" }));
    }
    if (!credentials.supports(NATIVE_PASSWORD)) {
      lesserLosses.push(CR_PASSWORD_STAYS({ account, server: "MariaDB" }));
    }
    definition = `${account} ${identification(plugin, credentials)}` +
      options.replace(DEFAULT_RULES, "$1");
  }
  const statements = [`CREATE USER IF NOT EXISTS ${definition}`];
  for (const grant of grants) {
    const privileges = DYNAMIC_PRIVILEGES.exec(grant)?.[1];
    if (privileges !== undefined) losses.push(CR_GRANT_STAYS({ account, privileges }));
    statements.push(
      ...privileges === undefined ? [portableGrant(grant)] : onlyOnMySql(client, grant),
    );
  }
  return { statements, losses, lesserLosses };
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

/** No comment is run by MySQL and not by us. */
function onlyOnMySql(client: Client, sql: string): string[] {
  return [
    `SET @statement = IF(@@version REGEXP 'vaquita|MariaDB', 'DO 0', ${client.quote(sql)})`,
    "PREPARE statement FROM @statement",
    "EXECUTE statement",
  ];
}
