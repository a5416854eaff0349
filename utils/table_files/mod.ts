/**
 * What check, repair and pack share: their common options, the directory lock, threads, the
 * progress bar and the exit status.
 *
 * @module
 */
import { join } from "node:path";
import project from "../../deno.json" with { type: "json" };
import { CR_OPTION_OUT_OF_RANGE } from "../../src/errors/commands.ts";
import { ER_TABLES_FAILED } from "../../src/errors/maintenance.ts";
import { ER_TABLE_HELD_BY_PREPARED } from "../../src/errors/xa.ts";
import { WORK_FOLDER, WorkFolder } from "../../src/storage/disk/work_folder.ts";
import { FileDisk } from "../../src/storage/mod.ts";
import type { StoreOptions } from "../../src/transaction/mod.ts";
import { ExitStatus, UsageError } from "../cli/exit.ts";
import { HelpRequest } from "../cli/help.ts";
import { messageOf } from "../cli/language.ts";
import { type OptionValues, parseInteger } from "../cli/options.ts";
import { Progress } from "../cli/progress.ts";
import { withDirectories } from "./directories.ts";
import type { JobResult, Work } from "./job.ts";
import { dataDirectoriesOf, findTargets, isDataDirectory, type Target } from "./targets.ts";
import { IS_WORKER, runJobs, serveJobs } from "./threads.ts";

export type { Job, Work } from "./job.ts";

const MEGABYTE = 1024 * 1024;
/** Less than this is done before a thread has started. */
const BYTES_WORTH_A_THREAD = 16 * MEGABYTE;
const MAX_AUTOMATIC_THREADS = 8;

export const TABLE_OPTIONS = {
  "silent": { short: "s", help: "Print only warnings and errors" },
  "verbose": { short: "v", help: "Print more" },
  "wait": { short: "w", help: "Wait while a server has the data directory, instead of failing" },
  "no-symlinks": { short: "l", help: "Replace a symbolic link, not the file that it names" },
  "parallel": { value: "N", help: "Work on so many tables at once (default: by their size)" },
  "sort-buffer-size": { value: "SIZE", default: "64M", help: "Memory for sorting, per thread" },
  "set-variable": {
    short: "O",
    value: "NAME=SIZE",
    repeats: true,
    help: "The old form of --sort-buffer-size; other buffers are ignored",
  },
  "version": { short: "V", help: "Show the version" },
} as const;

export type TableOptions = OptionValues<typeof TABLE_OPTIONS>;

export function sortBytesOf(options: TableOptions): number {
  const setting = options["set-variable"].findLast((text) => /^sort.buffer(.size)?=/.test(text));
  const text = setting?.split("=")[1] ?? options["sort-buffer-size"];
  const size = /^(\d{1,12})([KMG]?)$/i.exec(text);
  if (size === null) {
    const limits = { minimum: "1M", maximum: "999G" };
    throw new UsageError(
      CR_OPTION_OUT_OF_RANGE({ option: "sort-buffer-size", value: text, ...limits }),
    );
  }
  return Number(size[1]) * 1024 ** ["", "K", "M", "G"].indexOf(size[2].toUpperCase());
}

function threadsFor(targets: readonly Target[]): number {
  const sizes = targets.map(({ size }) => size).sort((a, b) => b - a);
  const besideLargest = sizes.slice(1).reduce((sum, size) => sum + size, 0);
  const worthwhile = 1 + Math.floor(besideLargest / BYTES_WORTH_A_THREAD);
  return Math.min(worthwhile, navigator.hardwareConcurrency, MAX_AUTOMATIC_THREADS);
}

/** Outside a data directory, no start of a server clears up after us. */
function removeWorkFolders(targets: readonly Target[]): void {
  for (const root of new Set(targets.map((target) => target.root))) {
    if (isDataDirectory(root)) continue;
    const work = new WorkFolder(new FileDisk(root));
    work.clear();
    work.discard(WORK_FOLDER);
  }
}

/** Prints the results in the order of the targets, and returns how many failed. */
async function runAndReport(
  targets: readonly Target[],
  work: Work,
  threads: number,
  isSilent: boolean,
): Promise<number> {
  const total = targets.reduce((sum, { size }) => sum + size, 0);
  using progress = new Progress("", { total, isSilent });
  const results = new Map<Target, JobResult>();
  let printed = 0;
  let failures = 0;
  await runJobs(targets, work, threads, {
    onStart: ({ name }) => progress.label = name,
    advance: (bytes) => progress.advance(bytes),
    onResult: (target, result) => {
      results.set(target, result);
      if (result.hasFailed) failures++;
      progress.clear();
      for (let next = results.get(targets[printed]); next; next = results.get(targets[++printed])) {
        for (const { text, isProblem } of next.lines) {
          (isProblem ? console.error : console.log)("%s", text);
        }
      }
    },
  });
  return failures;
}

/** A prepared transaction counts on its tables' files staying as they are. */
function leaveOut(targets: readonly Target[], promised: readonly string[]): Target[] {
  return targets.filter(({ name, root, path }) => {
    if (!promised.includes(join(root, path))) return true;
    console.error("%s", `${name}: error: ${messageOf(ER_TABLE_HELD_BY_PREPARED())}`);
    return false;
  });
}

export interface TableRun {
  readonly operands: readonly string[];
  readonly options: TableOptions;
  readonly work: Work;
  /** Whether the work makes new files. */
  readonly writes: boolean;
  /** For the data directories that are named whole, since a damaged log concerns all tables. */
  readonly onLogDamage?: StoreOptions["onLogDamage"];
  /** In place of the tables that the operands name. */
  readonly targets?: () => Target[];
}

/** Does the work on each table, and returns the exit status. */
export async function runOnTables(run: TableRun): Promise<number> {
  const { operands, options, work } = run;
  if (IS_WORKER) return await serveJobs(work);
  if (options.version) throw new HelpRequest(`vaquita ${project.version}`);
  const threads = options.parallel && parseInteger("parallel", options.parallel, 1, 256);
  const find = run.targets ?? ((): Target[] => findTargets(operands, !options["no-symlinks"]));
  const roots = operands.flatMap(dataDirectoriesOf);
  const wholeRoots = operands.filter(isDataDirectory).flatMap(dataDirectoriesOf);
  const onLogDamage = (root: string): StoreOptions["onLogDamage"] =>
    wholeRoots.includes(root) ? run.onLogDamage : undefined;
  return await withDirectories(roots, options.wait, async (listPromised) => {
    // Only now, as recovery may have completed a change to the files.
    const targets = find();
    const total = targets.length;
    const linked = targets.map(({ root }) => root).filter((root) => !roots.includes(root));
    const count = await withDirectories(
      [...new Set(linked)].filter(isDataDirectory),
      options.wait,
      async (listLinked) => {
        const free = run.writes ? leaveOut(targets, [...listPromised(), ...listLinked()]) : targets;
        const failures = await runAndReport(
          free,
          work,
          threads || threadsFor(free),
          options.silent,
        );
        return failures + total - free.length;
      },
    );
    if (run.writes) removeWorkFolders(targets);
    if (count > 0 && total > 1) console.error(messageOf(ER_TABLES_FAILED({ count, total })));
    return count > 0 ? ExitStatus.FAILURE : ExitStatus.SUCCESS;
  }, onLogDamage);
}
