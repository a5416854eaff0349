/** `vaquita import`: loads delimited files into the tables that they are named after. */
import { CR_NOTHING_IMPORTED } from "../../src/errors/tools.ts";
import { quoteIdentifier } from "../../src/sql/printer/quoting.ts";
import { ExitStatus } from "../cli/exit.ts";
import type { Client } from "../../src/client/client.ts";
import { asSqlError, errorLine, warn } from "../client/messages.ts";
import { tableOfFile } from "../client/table_files.ts";
import { openTarget } from "../client/target.ts";
import { importCsv } from "./csv_import.ts";
import { RowError } from "./inserter.ts";
import { loadData } from "./load_data.ts";
import { type ImportOptions, readImportOptions } from "./options.ts";
import { describeTable } from "./table.ts";

export async function run(args: readonly string[]): Promise<number> {
  const options = readImportOptions(args);
  await using target = await openTarget(options, { movesBulk: true });
  await using client = await target.connect(options.databaseName);
  await prepareSession(client, options);
  const emptied = new Set<string>();
  let status: number = ExitStatus.SUCCESS;
  for (const path of options.paths) {
    const table = options.table ?? tableOfFile(path);
    try {
      // Several files may be the parts of one table.
      await importFile(client, path, table, options.delete && !emptied.has(table), options);
      emptied.add(table);
    } catch (error) {
      if (error instanceof RowError) console.error(errorLine(error.cause, error.line, path));
      else warn("import", asSqlError(error));
      warn("import", CR_NOTHING_IMPORTED({ path }));
      status = ExitStatus.FAILURE;
      if (!options.force || client.isClosed) break;
      await client.run("ROLLBACK");
    }
  }
  return status;
}

async function prepareSession(client: Client, options: ImportOptions): Promise<void> {
  await client.run("SET autocommit = 0, sql_mode = 'STRICT_ALL_TABLES,NO_AUTO_VALUE_ON_ZERO'");
  if (options["ignore-foreign-keys"]) await client.run("SET foreign_key_checks = 0");
  if (!options["lock-tables"]) return;
  const tables = new Set(options.paths.map((path) => options.table ?? tableOfFile(path)));
  await client.run(
    `LOCK TABLES ${[...tables].map((name) => `${quoteIdentifier(name)} WRITE`).join(", ")}`,
  );
}

async function importFile(
  client: Client,
  path: string,
  name: string,
  empties: boolean,
  options: ImportOptions,
): Promise<void> {
  if (options.verbose) console.log(`Loading ${path} into ${name}`);
  const table = await describeTable(client, name);
  if (empties) await client.run(`DELETE FROM ${table.quotedName}`);
  const summary = await (isCsv(path, options) ? importCsv : loadData)(client, path, table, options);
  await client.run("COMMIT");
  if (!options.silent) console.log(`${options.databaseName}.${name}: ${summary}`);
}

/** Options that describe another dialect than a spreadsheet's leave the file to LOAD DATA. */
function isCsv(path: string, { csv, format }: ImportOptions): boolean {
  const isUsual = !format.escape && (format.fieldEnd ?? ",").length === 1 &&
    (format.enclosure ?? '"') === '"' && /^(\r\n?|\n)$/.test(format.lineEnd ?? "\n");
  return csv || (/\.csv(\.gz)?$/i.test(path) && isUsual);
}
