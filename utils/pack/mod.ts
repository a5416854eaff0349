/** `vaquita pack`: makes tables compressed and read-only, as pack_isam did, and back again. */
import { dirname, resolve } from "node:path";
import { isGrantTable } from "../../src/access/grant_table_definitions.ts";
import { SYSTEM_DATABASE } from "../../src/access/mod.ts";
import type { Task } from "../../src/base/task.ts";
import { tableAt } from "../../src/catalog/file_names.ts";
import { ER_NO_SYSTEM_TABLE_ACCESS } from "../../src/errors/access.ts";
import {
  ER_ALREADY_PACKED,
  ER_BACKUP_KEPT,
  ER_NO_TABLE_FILE,
  ER_NOT_PACKED,
  ER_PACKING_GAINS_NOTHING,
} from "../../src/errors/maintenance.ts";
import { ER_TABLE_EXISTS_ERROR } from "../../src/errors/schema.ts";
import { CR_OPTIONS_CONFLICT } from "../../src/errors/tools.ts";
import type { WorkFile } from "../../src/storage/disk/work_folder.ts";
import { TableCopy } from "../../src/storage/mending/mod.ts";
import { FileDisk } from "../../src/storage/mod.ts";
import type { TableFile } from "../../src/storage/table_file.ts";
import { checkOpenFile, openTableFile } from "../../src/table/files/check_file.ts";
import {
  copyEntries,
  definitionOfCopy,
  finishCopy,
  joinRows,
} from "../../src/table/files/pack_file.ts";
import { shapeOf } from "../../src/table/files/stored_rows.ts";
import { describeUsage } from "../check/describe.ts";
import { UsageError } from "../cli/exit.ts";
import { type OptionValues, parseCommandLine } from "../cli/options.ts";
import { type Job, runOnTables, sortBytesOf, TABLE_OPTIONS } from "../table_files/mod.ts";
import {
  findTargets,
  isDataDirectory,
  type Target,
  targetAt,
  withExtension,
} from "../table_files/targets.ts";

const SYNTAX = {
  usage: "pack [options] TABLE|DIRECTORY...",
  description:
    "Rewrites tables as compressed and read-only, with their indexes. Each is checked\n" +
    "first, and the new file is verified before it replaces the old. Stop the server first.",
  options: {
    "unpack": { short: "u", help: "Make packed tables plain and writable again" },
    "test": { short: "t", help: "Only report what packing would save" },
    "backup": { short: "b", help: "Keep the original as TABLE.tbl.OLD" },
    "force": { short: "f", help: "Pack even if nothing is saved, or if the table of -j exists" },
    "join": {
      short: "j",
      value: "TABLE",
      help: "Pack the rows of all the tables into this new one",
    },
    "packlength": { short: "p", value: "N", help: "Accepted from pack_isam, and ignored" },
    ...TABLE_OPTIONS,
  },
} as const;

type Options = OptionValues<typeof SYNTAX.options>;

/** Checking, copying, packing and verifying. */
const PASSES = 4;

/** Packed, it could not be changed; joined, it could be any table. */
function refuseGrantTable({ root, path }: Target): void {
  const table = isDataDirectory(root) ? tableAt(path) : undefined;
  if (table === undefined || !isGrantTable(table.database, table.name)) return;
  throw ER_NO_SYSTEM_TABLE_ACCESS({ database: table.database, table: table.name });
}

/** Packing must not put a seal on damage. */
function* requireSound(job: Job, file: TableFile): Task {
  const { faults } = yield* checkOpenFile(file, { depth: "medium", onPage: job.onPage });
  if (faults.length > 0) throw faults[0];
}

function* describeKeys(job: Job, path: string): Task {
  const file = openTableFile(job.disk, path);
  try {
    const report = yield* checkOpenFile(file, { depth: "quick" });
    job.print(`${describeUsage(shapeOf(file.definition, path), report)}\n`);
  } finally {
    file.close();
  }
}

function* reportAndInstall(job: Job, file: WorkFile, before: number, options: Options): Task {
  const after = file.size();
  file.close();
  if (after >= before && !options.unpack && !options.force && !options.test) {
    throw ER_PACKING_GAINS_NOTHING();
  }
  const keepsBackup = options.backup && job.disk.exists(job.target.path);
  const backup = options.test
    ? undefined
    : yield* job.install(file.path, keepsBackup ? "OLD" : undefined);
  if (options.silent) return;
  const saving = options.unpack ? "" : ` (${(100 - 100 * after / before).toFixed(1)}% saved)`;
  const verb = `${options.test ? "would be " : ""}${options.unpack ? "unpacked" : "packed"}`;
  job.say(`${verb}, ${before} -> ${after} bytes${saving}`);
  if (backup !== undefined) job.say(ER_BACKUP_KEPT({ path: backup }));
  if (options.verbose) yield* describeKeys(job, options.test ? file.path : job.target.path);
}

/** Makes the job's table of the sources, which are the table itself unless several are joined. */
function* rewrite(job: Job, sources: readonly Target[], options: Options): Task {
  const files = new Map<string, TableFile>();
  if (!options.unpack) refuseGrantTable(job.target);
  const closeAll = (): void => files.forEach((file) => file.close());
  let copy: TableCopy | undefined;
  try {
    for (const { name, root, path } of sources) {
      files.set(name, openTableFile(new FileDisk(root), path));
    }
    const [first] = files.values();
    if (options.join === undefined && (first.packed !== undefined) !== options.unpack) {
      // So that a whole directory can be packed again after tables were added.
      return options.silent
        ? undefined
        : job.say((first.packed ? ER_ALREADY_PACKED : ER_NOT_PACKED)());
    }
    job.expectPages(
      PASSES * [...files.values()].reduce((sum, file) => sum + file.space.pageCount, 0),
    );
    for (const file of files.values()) yield* requireSound(job, file);

    const definition = definitionOfCopy(first);
    const shape = shapeOf(definition, sources[0].name);
    const workshop = job.workshop(sortBytesOf(options));
    copy = new TableCopy(workshop.work, definition);
    if (options.join === undefined) yield* copyEntries(first, copy, workshop);
    else yield* joinRows(files, copy, shape, workshop);
    const isExactCopy = options.join === undefined && definition === first.definition;
    const model = isExactCopy ? first : copy.file;
    const file = yield* finishCopy(copy, shape, !options.unpack, workshop, model);
    closeAll();
    yield* reportAndInstall(job, file, sources.reduce((sum, { size }) => sum + size, 0), options);
  } finally {
    copy?.discard();
    closeAll();
  }
}

/** Packing a whole data directory must leave its accounts changeable. */
function tablesToPack(operands: readonly string[], options: Options): Target[] {
  const spared = options.unpack ? [] : operands.filter(isDataDirectory);
  const systemFolders = spared.map((directory) => resolve(directory, SYSTEM_DATABASE));
  const targets = findTargets(operands, !options["no-symlinks"]);
  return targets.filter(({ name }) => !systemFolders.includes(resolve(dirname(name))));
}

function join(name: string, operands: readonly string[], options: Options): Promise<number> {
  if (options.unpack) {
    throw new UsageError(CR_OPTIONS_CONFLICT({ first: "join", second: "unpack" }));
  }
  let sources: Target[] = [];
  const targets = (): Target[] => {
    sources = findTargets(operands, true);
    if (sources.length === 0) throw ER_NO_TABLE_FILE({ path: operands[0] });
    const target = targetAt(withExtension(name), !options["no-symlinks"]);
    if (target.size > 0 && !options.force) throw ER_TABLE_EXISTS_ERROR({ table: target.name });
    return [{ ...target, size: sources.reduce((sum, { size }) => sum + size, 0) }];
  };
  const work = (job: Job): Task => rewrite(job, sources, options);
  return runOnTables({ operands, options, targets, work, writes: true });
}

export function run(args: readonly string[]): Promise<number> {
  const { options, operands } = parseCommandLine(SYNTAX, args);
  // A wrong size is wrong usage, and is told before any work.
  sortBytesOf(options);
  if (options.join !== undefined) return join(options.join, operands, options);
  const work = (job: Job): Task => rewrite(job, [job.target], options);
  const targets = (): Target[] => tablesToPack(operands, options);
  return runOnTables({ operands, options, targets, work, writes: true });
}
