/** `vaquita show`: lists databases, tables, columns and keys. */
import { quoteIdentifier, quoteQualified } from "../../src/sql/printer/quoting.ts";
import type { OptionValues } from "../cli/options.ts";
import { printBox, textColumns } from "../client/box.ts";
import type { Client, ResultSet } from "../../src/client/client.ts";
import {
  CONNECTION_OPTIONS,
  parseClientCommandLine,
  refuseExtraOperands,
} from "../client/options.ts";
import { Output } from "../client/output.ts";
import { openTarget } from "../client/target.ts";

const OPTIONS = {
  "keys": { short: "k", help: "Also list the table's keys" },
  "status": { short: "i", help: "Show the size and other facts of each table" },
  "count": { help: "Count the rows of each table" },
  "show-table-type": { short: "t", help: "Tell tables from views" },
  "verbose": { short: "v", help: "Count each database's tables, or each table's columns" },
  ...CONNECTION_OPTIONS,
} as const;

type ShowOptions = OptionValues<typeof OPTIONS>;

export async function run(args: readonly string[]): Promise<void> {
  const { options, operands } = parseClientCommandLine({
    usage: "show [options] [DATABASE [TABLE [COLUMN]]]",
    description: "Lists databases, a database's tables, or a table's columns. The last argument\n" +
      "may hold the wildcards * ? % and _.",
    options: OPTIONS,
    groups: ["mysqlshow", "vaquita-show"],
  }, args);
  refuseExtraOperands(operands, 3);
  await using target = await openTarget(options);
  await using client = await target.connect();
  using output = Output.standard();

  const names = [...operands];
  const isLastPattern = await endsInPattern(client, names) ||
    (options.status && names.length === 2);
  const pattern = isLastPattern
    ? names.pop()!.replaceAll("*", "%").replaceAll("?", "_")
    : undefined;
  const like = pattern === undefined ? "" : ` LIKE ${client.quote(pattern)}`;
  const [database, table] = names;
  const facts = Object.entries({ Database: database, Table: table, Wildcard: pattern })
    .filter(([, value]) => value !== undefined).map(([label, value]) => `${label}: ${value}`);

  const results = database === undefined
    ? [await listDatabases(client, like, options)]
    : table === undefined
    ? [await listTables(client, database, like, options)]
    : await describeTable(client, quoteQualified(database, table), like, options);
  if (facts.length > 0) output.line(facts.join("  "));
  for (const result of results) printBox(output, result);
}

/** Many names hold an underscore, so that is a wildcard only if nothing has the very name. */
async function endsInPattern(client: Client, names: readonly string[]): Promise<boolean> {
  const last = names.at(-1) ?? "";
  if (names.length === 3 || /[*?%]/.test(last)) return true;
  if (!last.includes("_")) return false;
  const listing = names.length === 1
    ? "SHOW DATABASES"
    : `SHOW TABLES FROM ${quoteIdentifier(names[0])}`;
  return !(await client.firstColumn(listing)).includes(last);
}

async function addCount(
  { columns, rows }: ResultSet,
  name: string,
  count: (object: string) => Promise<number>,
): Promise<ResultSet> {
  const counted: ResultSet = { columns: [...columns, { name, kind: "number" }], rows: [] };
  for (const row of rows) {
    counted.rows.push([
      ...row,
      await count(row[0]!).then(String, () => "N/A"),
    ]);
  }
  return counted;
}

async function countRows(client: Client, database: string, table: string): Promise<number> {
  return Number(
    (await client.firstColumn(`SELECT COUNT(*) FROM ${quoteQualified(database, table)}`))[0],
  );
}

async function listDatabases(
  client: Client,
  like: string,
  options: ShowOptions,
): Promise<ResultSet> {
  const { rows } = await client.query(`SHOW DATABASES${like}`);
  const tablesOf = (database: string): Promise<string[]> =>
    client.firstColumn(`SHOW TABLES FROM ${quoteIdentifier(database)}`);
  let result: ResultSet = { columns: textColumns(["Databases"]), rows };
  if (options.verbose || options.count) {
    result = await addCount(
      result,
      "Tables",
      async (database) => (await tablesOf(database)).length,
    );
  }
  if (!options.count) return result;
  return addCount(result, "Total Rows", async (database) => {
    let total = 0;
    for (const table of await tablesOf(database)) total += await countRows(client, database, table);
    return total;
  });
}

async function listTables(
  client: Client,
  database: string,
  like: string,
  options: ShowOptions,
): Promise<ResultSet> {
  const from = `FROM ${quoteIdentifier(database)}${like}`;
  if (options.status) return client.query(`SHOW TABLE STATUS ${from}`);
  const hasType = options["show-table-type"];
  const { rows } = await client.query(`SHOW ${hasType ? "FULL " : ""}TABLES ${from}`);
  let result: ResultSet = {
    columns: textColumns(hasType ? ["Tables", "table_type"] : ["Tables"]),
    rows,
  };
  if (options.verbose || options.count) {
    const columnsOf = (table: string): Promise<string[]> =>
      client.firstColumn(`SHOW COLUMNS FROM ${quoteQualified(database, table)}`);
    result = await addCount(result, "Columns", async (table) => (await columnsOf(table)).length);
  }
  return options.count
    ? addCount(result, "Total Rows", (table) => countRows(client, database, table))
    : result;
}

async function describeTable(
  client: Client,
  table: string,
  like: string,
  options: ShowOptions,
): Promise<ResultSet[]> {
  const results = [await client.query(`SHOW FULL COLUMNS FROM ${table}${like}`)];
  if (options.keys) results.push(await client.query(`SHOW KEYS FROM ${table}`));
  if (options.count) results.push(await client.query(`SELECT COUNT(*) AS \`Rows\` FROM ${table}`));
  return results;
}
