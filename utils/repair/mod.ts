/** `vaquita repair`: rebuilds table files from what survives in them, as `isamchk -r` did. */
import { FileDisk } from "../../src/storage/mod.ts";
import { openTableFile } from "../../src/table/files/check_file.ts";
import { parseCommandLine } from "../cli/options.ts";
import { runOnTables, sortBytesOf, TABLE_OPTIONS } from "../table_files/mod.ts";
import { findTargets } from "../table_files/targets.ts";
import { repairTable } from "./repair_table.ts";

const SYNTAX = {
  usage: "repair [options] TABLE|DIRECTORY...",
  description: "Rebuilds tables from the rows that survive, says which are lost, and keeps each\n" +
    "original as TABLE.tbl.BAK. A sound table is compacted. Stop the server first.",
  options: {
    "backup": { short: "B", default: true, help: "Keep the original; --no-backup does not" },
    "like": { value: "TABLE", help: "Where a definition is lost, take that of this table file" },
    "guess": { help: "Where current rows cannot be told from deleted ones, take the newest" },
    "stop-at-damage": { help: "Of a damaged redo log, apply only the commits before the damage" },
    "unpack": { short: "u", help: "Make a packed table a plain one" },
    "recover": { short: "r", help: "Accepted from isamchk: there is one way to repair" },
    "safe-recover": { short: "o", help: "The same" },
    "quick": { short: "q", help: "The same" },
    "force": { short: "f", help: "The same" },
    "sort-index": { short: "S", help: "The same: indexes always come out sorted" },
    ...TABLE_OPTIONS,
  },
} as const;

function definitionOf(operand: string): Uint8Array {
  const [{ root, path }] = findTargets([operand], true);
  const file = openTableFile(new FileDisk(root), path);
  file.close();
  return file.definition;
}

export function run(args: readonly string[]): Promise<number> {
  const { options, operands } = parseCommandLine(SYNTAX, args);
  const settings = {
    sortBytes: sortBytesOf(options),
    isSilent: options.silent,
    keepsBackup: options.backup,
    likeDefinition: options.like === undefined ? undefined : definitionOf(options.like),
    mayGuess: options.guess,
    unpacks: options.unpack,
  };
  return runOnTables({
    operands,
    options,
    writes: true,
    onLogDamage: options["stop-at-damage"] ? "stop" : "skip",
    work: (job) => repairTable(job, settings),
  });
}
