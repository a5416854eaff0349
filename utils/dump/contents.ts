/** Finds out what there is to dump. */
import { foldName } from "../../src/base/fold_name.ts";
import { ER_NO_SUCH_TABLE } from "../../src/errors/session.ts";
import { quoteIdentifier } from "../../src/sql/printer/quoting.ts";
import type { Client } from "../../src/client/client.ts";
import type { DumpOptions } from "./options.ts";

export interface Database {
  readonly name: string;
  readonly tables: readonly string[];
  readonly views: readonly string[];
}

/** Each kind of server has its own, which would ruin another. `--users` carries the accounts. */
const SYSTEM_DATABASES = ["information_schema", "performance_schema", "sys", "mysql"];

export async function listDatabases(client: Client, options: DumpOptions): Promise<Database[]> {
  const [nameCase] = await client.firstColumn("SELECT @@lower_case_table_names");
  const foldsNames = nameCase !== "0";
  const ignored = [...SYSTEM_DATABASES, ...options["ignore-database"]].map((name) =>
    keyOf(name, foldsNames)
  );
  const names = options["all-databases"]
    ? (await client.firstColumn("SHOW DATABASES")).filter((name) =>
      !ignored.includes(keyOf(name, foldsNames))
    )
    : options.databaseNames;
  const databases: Database[] = [];
  for (const name of names) {
    databases.push(await describeDatabase(client, name, options, foldsNames));
  }
  return databases;
}

/** What the server tells names apart by. */
function keyOf(name: string, foldsNames: boolean): string {
  return foldsNames ? foldName(name) : name;
}

async function describeDatabase(
  client: Client,
  database: string,
  options: DumpOptions,
  foldsNames: boolean,
): Promise<Database> {
  const rows = await client.texts(`SHOW FULL TABLES FROM ${quoteIdentifier(database)}`);
  const kinds = new Map(rows.map(([name, kind]) => [name, kind]));
  const listed = new Map(rows.map(([name]) => [keyOf(name, foldsNames), name]));
  const asListed = (table: string): string => {
    const name = listed.get(keyOf(table, foldsNames));
    if (name === undefined) throw ER_NO_SUCH_TABLE({ database, table });
    return name;
  };
  const ignored = options["ignore-table"].map((name) => keyOf(name, foldsNames));
  const wanted = options.tableNames.length > 0
    ? [...new Set(options.tableNames.map(asListed))]
    : [...kinds.keys()].sort();
  const names = wanted.filter((name) =>
    !ignored.includes(keyOf(`${database}.${name}`, foldsNames))
  );
  return {
    name: database,
    tables: names.filter((name) => kinds.get(name) !== "VIEW"),
    views: names.filter((name) => kinds.get(name) === "VIEW"),
  };
}

export async function listPrimaryKey(client: Client, table: string): Promise<string[]> {
  const parts = await client.records(`SHOW KEYS FROM ${quoteIdentifier(table)}`);
  return parts.filter((part) => part.get("key_name") === "PRIMARY").flatMap((part) =>
    part.get("column_name") ?? []
  );
}

/** The triggers of the current database by table, in the order in which they fire. */
export async function listTriggers(client: Client): Promise<Map<string, string[]>> {
  const byTable = Map.groupBy(await client.texts("SHOW TRIGGERS"), ([, , table]) => table);
  return new Map([...byTable].map(([table, rows]) => [table, rows.map(([name]) => name)]));
}

export async function estimateRows(
  client: Client,
  databases: readonly Database[],
): Promise<number> {
  let total = 0;
  for (const { name, tables } of databases) {
    for (const table of await client.records(`SHOW TABLE STATUS FROM ${quoteIdentifier(name)}`)) {
      if (tables.includes(table.get("name") ?? "")) total += Number(table.get("rows"));
    }
  }
  return total;
}
