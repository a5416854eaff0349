/** `vaquita check`: verifies table files, as isamchk did. */
import type { Task } from "../../src/base/task.ts";
import { ER_FILE_UNREADABLE } from "../../src/errors/maintenance.ts";
import { isError } from "../../src/errors/sql_error.ts";
import type { TableFile } from "../../src/storage/table_file.ts";
import { checkOpenFile, openTableFile } from "../../src/table/files/check_file.ts";
import { shapeOf } from "../../src/table/files/stored_rows.ts";
import { ExitStatus } from "../cli/exit.ts";
import { type OptionValues, parseCommandLine } from "../cli/options.ts";
import { repairTable } from "../repair/repair_table.ts";
import { type Job, runOnTables, sortBytesOf, TABLE_OPTIONS } from "../table_files/mod.ts";
import { checkDefinitions } from "./definitions.ts";
import { describeDistribution, describeTable, describeUsage } from "./describe.ts";

const SYNTAX = {
  usage: "check [options] TABLE|DIRECTORY...",
  description: "Checks the checksums, the order of keys, every index against the rows, and that\n" +
    "each page is accounted for. The status is 1 if there is damage. Stop the server first.",
  options: {
    "quick": { short: "q", help: "Check the pages, but not the indexes against the rows" },
    "medium-check": { short: "m", help: "The usual check" },
    "extend-check": { short: "e", help: "Also test values, and name the rows that an index lacks" },
    "description": { short: "d", help: "Describe each table; alone, it checks nothing" },
    "information": { short: "i", help: "Print how each key uses its pages" },
    "analyze": { short: "a", help: "Print the number of different values in each key" },
    "force": { short: "f", help: "Repair the tables that fail the check" },
    "recover": { short: "r", help: "Repair every table, as 'vaquita repair' does" },
    "safe-recover": { short: "o", help: "The same" },
    "sort-index": { short: "S", help: "The same" },
    "unpack": { short: "u", help: "The same, and make packed tables plain ones" },
    ...TABLE_OPTIONS,
  },
} as const;

type Options = OptionValues<typeof SYNTAX.options>;

/** Returns whether the table is sound, as far as it looked. */
function* examine(job: Job, file: TableFile, options: Options): Task<boolean> {
  const { description, information, analyze } = options;
  const shape = shapeOf(file.definition, job.target.name);
  const sections = description ? [describeTable(file, shape, options.verbose)] : [];
  const isExtended = options["extend-check"];
  const asksForCheck = information || analyze || isExtended || options["medium-check"];
  if (description && !asksForCheck && !options.force && !options.quick) {
    job.print(`${job.target.name}:\n${sections[0]}\n`);
    return true;
  }

  job.expectPages(file.trees.reduce((sum, { pages }) => sum + pages, 0));
  const report = yield* checkOpenFile(file, {
    depth: isExtended ? "extended" : options.quick && !analyze ? "quick" : "medium",
    countsDistinct: analyze,
    onPage: job.onPage,
  });
  for (const warning of report.warnings) job.warn(warning);
  for (const fault of report.faults) job.warn(fault, "error");
  if (information || (options.verbose && !description)) sections.push(describeUsage(shape, report));
  if (analyze) sections.push(describeDistribution(shape, report));
  const isSound = report.faults.length === 0;
  if (!options.silent || sections.length > 0) job.say(isSound ? "OK" : "damaged");
  for (const section of sections) job.print(`${section}\n`);
  return isSound;
}

function* check(job: Job, options: Options): Task<boolean> {
  let file: TableFile | undefined;
  try {
    file = openTableFile(job.disk, job.target.path);
    return yield* examine(job, file, options);
  } catch (error) {
    if (!isError(error, ER_FILE_UNREADABLE)) throw error;
    job.warn(error, "error");
    return false;
  } finally {
    file?.close();
  }
}

export async function run(args: readonly string[]): Promise<number> {
  const { options, operands } = parseCommandLine(SYNTAX, args);
  const { recover, unpack, force, silent } = options;
  const repairsAll = recover || unpack || options["safe-recover"] || options["sort-index"];
  const sortBytes = sortBytesOf(options);
  const settings = { sortBytes, isSilent: silent, keepsBackup: true, unpacks: unpack };
  function* work(job: Job): Task {
    if (!repairsAll) job.result.hasFailed = !(yield* check(job, options));
    if (repairsAll || (force && job.result.hasFailed)) yield* repairTable(job, settings);
  }
  const status = await runOnTables({ operands, options, work, writes: repairsAll || force });
  return checkDefinitions(operands) ? status : ExitStatus.FAILURE;
}
