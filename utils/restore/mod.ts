/** `vaquita restore`: loads dumps, and replays binary logs. */
import type { Client } from "../../src/client/client.ts";
import { CR_LOGS_NAME_DATABASES, CR_MISSING_ARGUMENT } from "../../src/errors/tools.ts";
import { quoteIdentifier } from "../../src/sql/printer/quoting.ts";
import { ExitStatus, UsageError } from "../cli/exit.ts";
import { InputFile, STANDARD_INPUT } from "../client/input_file.ts";
import { CONNECTION_OPTIONS, parseClientCommandLine } from "../client/options.ts";
import { openTarget } from "../client/target.ts";
import { isLogFile } from "./log_files.ts";
import { readReplayOptions, REPLAY_OPTIONS, replayLogs } from "./log_replay.ts";
import { Restorer } from "./restorer.ts";

const OPTIONS = {
  "database": {
    short: "D",
    value: "NAME",
    help: "Load into this database alone, creating it if need be",
  },
  "force": { short: "f", help: "Go on after a statement fails; load a dump that is cut short" },
  "sql-mode": { value: "MODES", help: "Start with this sql_mode; MYSQL321 for dumps of the 1990s" },
  "encoding": {
    value: "NAME",
    help: "The file was saved in this encoding, whatever the dump says",
  },
  "default-character-set": {
    value: "NAME",
    help: "For a dump without SET NAMES; keeps binary data",
  },
  ...REPLAY_OPTIONS,
  "verbose": { short: "v", help: "Say how many statements were applied" },
  "silent": { short: "s", help: "Show no progress bar" },
  ...CONNECTION_OPTIONS,
} as const;

export async function run(args: readonly string[]): Promise<number> {
  const { options, operands } = parseClientCommandLine({
    usage: "restore [options] FILE...|-",
    description:
      "Loads SQL dumps, compressed or not, in UTF-8, UTF-16 or Latin-1,\nand then replays binary log files.",
    options: OPTIONS,
    groups: ["vaquita-restore"],
  }, args);
  if (operands.length === 0 && Deno.stdin.isTerminal()) {
    throw new UsageError(CR_MISSING_ARGUMENT({ name: "FILE" }));
  }
  const logs = operands.filter(isLogFile);
  const paths = operands.length > 0
    ? operands.filter((path) => !logs.includes(path))
    : [STANDARD_INPUT];
  if (logs.length > 0 && options.database !== undefined) {
    throw new UsageError(CR_LOGS_NAME_DATABASES({ path: logs[0] }));
  }
  const replaySettings = readReplayOptions(options, logs.length > 0);
  // A misspelt name is found before anything is changed.
  for (const path of paths) new InputFile(path, options.encoding)[Symbol.dispose]();

  await using target = await openTarget(options, { mayCreate: true, movesBulk: true });
  let status: number = ExitStatus.SUCCESS;
  for (const path of paths) {
    using file = new InputFile(path, options.encoding);
    await using client = await target.connect();
    if (options.database !== undefined) await enterDatabase(client, options.database);
    const restorer = new Restorer(client, file, {
      database: options.database,
      force: options.force,
      sqlMode: options["sql-mode"],
      charset: options["default-character-set"],
      isVerbose: options.verbose,
      isSilent: options.silent,
      namesFile: paths.length > 1,
    });
    if (await restorer.restore()) continue;
    status = ExitStatus.FAILURE;
    if (!options.force) break;
  }
  if (logs.length > 0 && status === ExitStatus.SUCCESS) {
    await using client = await target.connect();
    await replayLogs(client, logs, replaySettings, options.silent);
  }
  return status;
}

/** It is tried first, since whoever may fill a database need not be allowed to create one. */
async function enterDatabase(client: Client, database: string): Promise<void> {
  try {
    await client.use(database);
  } catch {
    await client.run(`CREATE DATABASE IF NOT EXISTS ${quoteIdentifier(database)}`);
    await client.use(database);
  }
}
