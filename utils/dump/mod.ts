/** `vaquita dump`: writes databases as SQL. */
import type { Client } from "../../src/client/client.ts";
import { ExitStatus } from "../cli/exit.ts";
import { Progress } from "../cli/progress.ts";
import { Output } from "../client/output.ts";
import { openTarget } from "../client/target.ts";
import { type Database, estimateRows, listDatabases } from "./contents.ts";
import { Dumper } from "./dumper.ts";
import { type DumpOptions, readDumpOptions } from "./options.ts";
import { type Position, readPosition, wantsPosition } from "./position.ts";

export async function run(args: readonly string[]): Promise<number> {
  const options = readDumpOptions(args);
  await using target = await openTarget(options, { movesBulk: true });
  await using client = await target.connect();
  await prepareSession(client, options);
  const position = await beginReading(client, options);
  // A misspelt name must not cost the user the file of their last dump.
  const databases = await listDatabases(client, options);
  const path = options["result-file"];
  using output = path === undefined ? Output.standard() : Output.toFile(path);
  using progress = await startProgress(client, databases, options);
  const isComplete = await new Dumper(client, options, output, progress).dump(databases, position);
  output.sync();
  return isComplete ? ExitStatus.SUCCESS : ExitStatus.FAILURE;
}

async function prepareSession(client: Client, options: DumpOptions): Promise<void> {
  await client.run(
    "SET NAMES utf8mb4, sql_mode = '', sql_quote_show_create = 1, net_write_timeout = 86400" +
      ", sql_select_limit = 18446744073709551615" +
      " /*!80030 , show_gipk_in_create_table_and_information_schema = 1 */" +
      " /*!50708 , max_execution_time = 0 */ /*M!100101 , max_statement_time = 0 */" +
      (options["tz-utc"] ? ", time_zone = '+00:00'" : ""),
  );
}

/** For a position, commits are held up until the snapshot is taken, or to the end if there is none. */
async function beginReading(client: Client, options: DumpOptions): Promise<Position | undefined> {
  const takesSnapshot = options["single-transaction"] && !options["lock-tables"] &&
    !options["lock-all-tables"];
  const needsPosition = wantsPosition(options);
  // This leaves little for the flush that holds up others.
  if (needsPosition) await client.run("FLUSH LOCAL TABLES");
  if (needsPosition || options["lock-all-tables"]) await client.run("FLUSH TABLES WITH READ LOCK");
  if (options["flush-logs"]) await client.run("FLUSH LOGS");
  if (takesSnapshot) {
    await client.run("SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ");
    await client.run("START TRANSACTION WITH CONSISTENT SNAPSHOT");
  }
  if (!needsPosition) return undefined;
  const position = await readPosition(client, options);
  if (takesSnapshot) await client.run("UNLOCK TABLES");
  return position;
}

async function startProgress(
  client: Client,
  databases: readonly Database[],
  options: DumpOptions,
): Promise<Progress> {
  const fillsScreen = Deno.stdout.isTerminal() &&
    (options["result-file"] ?? options.tab) === undefined;
  const isSilent = fillsScreen || options.verbose || !Deno.stderr.isTerminal();
  const total = isSilent || options.where !== undefined
    ? undefined
    : await estimateRows(client, databases);
  return new Progress("", { total, unit: "rows", isSilent });
}
