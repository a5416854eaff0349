/** Opens the data directory that the options name, and says what is left to do if it is new. */
import { join } from "node:path";
import { SYSTEM_DATABASE } from "../../src/access/mod.ts";
import type { ErrorLog } from "../../src/base/error_log.ts";
import { runTask } from "../../src/base/task.ts";
import { INSTALLED_MARK } from "../../src/catalog/installation.ts";
import { Engine } from "../../src/engine/engine.ts";
import { CR_CANNOT_MAKE_FOLDER } from "../../src/errors/commands.ts";
import { CR_ALREADY_SET_UP } from "../../src/errors/start.ts";
import { CR_OPTION_NEEDS_OTHER } from "../../src/errors/tools.ts";
import { loadIntoMemory } from "../../src/storage/backup/copying.ts";
import { FILES_FOLDER } from "../../src/storage/disk/file_disk.ts";
import { type Disk, FileDisk, MemoryDisk } from "../../src/storage/mod.ts";
import { attempt, UsageError } from "../cli/exit.ts";
import { asksForExpiry, asksForSetup } from "./environment.ts";
import type { FirstStart } from "./first_start.ts";
import type { Claims } from "./listening.ts";
import type { ServeOptions } from "./options.ts";
import { RootPassword } from "./root_password.ts";

const PRIVATE_FOLDER = 0o700;

function openDisk({ memory, from }: ServeOptions, datadir: string): Disk | Promise<Disk> {
  if (from === undefined) return memory ? new MemoryDisk() : new FileDisk(datadir);
  if (!memory) throw new UsageError(CR_OPTION_NEEDS_OTHER({ option: "from", other: "memory" }));
  return runTask(loadIntoMemory(from));
}

export async function openEngine(
  options: ServeOptions,
  errorLog: ErrorLog,
  { datadir = options.datadir }: Claims,
): Promise<{ engine: Engine; firstStart?: FirstStart }> {
  const disk = await openDisk(options, datadir);
  const isNew = !disk.exists(INSTALLED_MARK) && !disk.exists(SYSTEM_DATABASE);
  const initializes = options.initialize || options["initialize-insecure"];
  if (initializes && !isNew) throw CR_ALREADY_SET_UP({ path: options.datadir });
  const folder = options["init-dir"];
  // A program that starts us for its tests says itself what it wants, whatever its environment.
  const isAsked = folder !== undefined || (asksForSetup() && !options["remote-control"]);
  const holdsSetup = isNew && (initializes || isAsked);
  const root = new RootPassword(errorLog, initializes && !options["initialize-insecure"]);
  const engine = await Engine.open(disk, {
    variables: options.variables,
    rootPassword: root.choose,
    skipGrantTables: options["skip-grant-tables"],
    errorLog,
    holdsSetup,
    // They may call functions that are yet to be loaded.
    holdsEvents: true,
  });
  if (!options.memory && options["secure-file-priv"] === undefined) {
    const path = join(datadir, FILES_FOLDER);
    attempt(
      (reason) => CR_CANNOT_MAKE_FOLDER({ path, reason }),
      () => Deno.mkdirSync(path, { recursive: true, mode: PRIVATE_FOLDER }),
    );
  }
  if (!holdsSetup || !engine.isNew) return { engine };
  const expiresRoot = root.isTemporary || asksForExpiry();
  return { engine, firstStart: { rootPassword: root.chosen, expiresRoot, folder } };
}
