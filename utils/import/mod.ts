/** `vaquita import`: loads delimited files into the tables that they are named after. */
import type { Client } from "../../src/client/client.ts";
import { CR_NOTHING_IMPORTED } from "../../src/errors/tools.ts";
import { quoteIdentifier } from "../../src/sql/printer/quoting.ts";
import { ExitStatus } from "../cli/exit.ts";
import { asSqlError, errorLine, warn } from "../client/messages.ts";
import { tableOfFile } from "../client/table_files.ts";
import { openTarget } from "../client/target.ts";
import { importFile } from "./file_import.ts";
import { RowError } from "./inserter.ts";
import { designTable, hasTable } from "./new_table.ts";
import { type ImportOptions, readImportOptions } from "./options.ts";
import { Summary } from "./summary.ts";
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
      if (options.create && !await hasTable(client, table)) {
        await create(client, path, table, options);
      } // Several files may be the parts of one table.
      else await fill(client, path, table, options.delete && !emptied.has(table), options);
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

/** A file that is refused leaves no table. */
async function create(
  client: Client,
  path: string,
  name: string,
  options: ImportOptions,
): Promise<void> {
  const table = await designTable(path, name, options);
  await client.run(table.definition);
  if (!options.silent) console.log(`${table.definition};`);
  try {
    await fill(client, path, name, false, table.options);
  } catch (error) {
    if (!client.isClosed) await client.run(`DROP TABLE ${quoteIdentifier(name)}`);
    throw error;
  }
}

async function fill(
  client: Client,
  path: string,
  name: string,
  empties: boolean,
  options: ImportOptions,
): Promise<void> {
  if (options.verbose) console.log(`Loading ${path} into ${name}`);
  const table = await describeTable(client, name);
  const summary = new Summary();
  await importFile({ client, path, table, options, summary }, empties);
  await client.run("COMMIT");
  if (!options.silent) console.log(`${options.databaseName}.${name}: ${summary}`);
}
