/** Trial grants: edit copies of the grant tables, see what that would do, and then put them in force. */
import { CR_NO_TRIAL_GRANTS } from "../../src/errors/tools.ts";
import { quoteIdentifier } from "../../src/sql/printer/quoting.ts";
import type { Client } from "../../src/client/client.ts";
import { listColumns } from "../client/table_columns.ts";
import { GrantTables } from "./grant_tables.ts";

const TABLES = ["user", "db", "host"];
const TRIAL = { suffix: "_tmp", option: "copy" };
const BACKUP = { suffix: "_backup", option: "commit" };

type Copies = typeof TRIAL;

export function copyForTrial(client: Client): Promise<void> {
  return copy(client, TRIAL);
}

export async function readTrial(client: Client): Promise<GrantTables> {
  await tablesWith(client, TRIAL);
  return GrantTables.read(client, TRIAL.suffix);
}

export async function commitTrial(client: Client): Promise<void> {
  await tablesWith(client, TRIAL);
  await copy(client, BACKUP);
  await install(client, TRIAL);
}

export function rollBack(client: Client): Promise<void> {
  return install(client, BACKUP);
}

async function tablesWith(client: Client, copies?: Copies): Promise<string[]> {
  const present = await client.firstColumn("SHOW TABLES");
  const tables = TABLES.filter((table) => present.includes(table));
  const missing = copies && tables.find((table) => !present.includes(table + copies.suffix));
  if (missing === undefined) return tables;
  throw CR_NO_TRIAL_GRANTS({ table: `mysql.${missing}${copies!.suffix}`, option: copies!.option });
}

async function copy(client: Client, { suffix }: Copies): Promise<void> {
  for (const table of await tablesWith(client)) {
    await client.run(`DROP TABLE IF EXISTS ${table}${suffix}`);
    await client.run(`CREATE TABLE ${table}${suffix} LIKE ${table}`);
    await copyRows(client, table, table + suffix);
  }
}

/** In one transaction, since half of it could lock everyone out. */
async function install(client: Client, copies: Copies): Promise<void> {
  const tables = await tablesWith(client, copies);
  await client.run("START TRANSACTION");
  for (const table of tables) {
    await client.run(`DELETE FROM ${table}`);
    await copyRows(client, table + copies.suffix, table);
  }
  await client.run("COMMIT");
  await client.run("FLUSH PRIVILEGES");
}

async function copyRows(client: Client, from: string, to: string): Promise<void> {
  const columns = (await listColumns(client, from)).filter((column) => !column.isGenerated);
  const names = columns.map(({ name }) => quoteIdentifier(name)).join(", ");
  await client.run(`INSERT INTO ${to} (${names}) SELECT ${names} FROM ${from}`);
}
