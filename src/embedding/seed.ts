/** Gives a new database what its `Seed` names. */
import zlib from "node:zlib";
import { CR_CANNOT_READ } from "../errors/tools.ts";
import { readFile, reasonOf } from "../host/files.ts";
import { quoteIdentifier, quoteString } from "../sql/mod.ts";
import { readText } from "../values/text/mod.ts";
import type { Queryable } from "./connection.ts";
import type { Seed } from "./options.ts";

const GZIP_START = [0x1f, 0x8b];

/** Bytes that are no UTF-8, as in a dump's BLOBs, stay as they are. */
function readScript(path: string): string {
  try {
    const stored = readFile(path);
    const isGzipped = GZIP_START.every((byte, at) => stored[at] === byte);
    const bytes = isGzipped ? zlib.gunzipSync(stored) : stored;
    return readText(bytes, 0, bytes.length).replace(/^\ufeff/, "");
  } catch (error) {
    throw CR_CANNOT_READ({ path, reason: reasonOf(error) });
  }
}

/** Read before anything is set up, so that a misspelt path leaves nothing behind. */
export function scriptsOf({ dump = [], sql = [] }: Seed): string[] {
  return [...[dump].flat().map(readScript), ...[sql].flat()];
}

/** Each script gets a connection of its own, as a dump changes settings and the database. */
export async function plant(
  seed: Seed,
  scripts: readonly string[],
  connect: () => Queryable & AsyncDisposable,
): Promise<void> {
  const { database = "test", user, password = "" } = seed;
  const name = quoteIdentifier(database);
  const setup: string[] = [];
  if (seed.database !== undefined) setup.push(`CREATE DATABASE IF NOT EXISTS ${name}`);
  if (user !== undefined && user !== "root") {
    const account = `${quoteIdentifier(user)}@'%'`;
    setup.push(
      "SET sql_mode = ''",
      `CREATE USER IF NOT EXISTS ${account} IDENTIFIED BY ${quoteString(password)}`,
      `GRANT ALL ON ${name.replace(/[\\_%]/g, "\\$&")}.* TO ${account}`,
    );
  }
  if (setup.length > 0) {
    await using connection = connect();
    for (const sql of setup) await connection.query(sql);
  }
  for (const script of scripts) {
    await using connection = connect();
    await connection.query(`USE ${name}`);
    await connection.exec(script);
  }
}
