/** Repairs one table file, for `repair` and for `check --force`. */
import type { Task } from "../../src/base/task.ts";
import { ER_BACKUP_KEPT } from "../../src/errors/maintenance.ts";
import { openRemains } from "../../src/storage/mending/mod.ts";
import { entryFormatsOf } from "../../src/table/files/entry_formats.ts";
import { Repair } from "../../src/table/files/repair_file.ts";
import { shapeOf } from "../../src/table/files/stored_rows.ts";
import { formatBytes } from "../cli/progress.ts";
import type { Job } from "../table_files/mod.ts";

/** Salvaging, building indexes and verifying. */
const PASSES = 2;

export interface RepairSettings {
  readonly sortBytes: number;
  readonly isSilent: boolean;
  readonly keepsBackup: boolean;
  readonly likeDefinition?: Uint8Array;
  readonly mayGuess?: boolean;
  readonly unpacks?: boolean;
}

export function* repairTable(job: Job, settings: RepairSettings): Task {
  const { disk, target: { path, size } } = job;
  const { likeDefinition } = settings;
  const formats = likeDefinition && entryFormatsOf(shapeOf(likeDefinition, path));
  const remains = openRemains(disk, path, formats);
  let repair: Repair | undefined;
  try {
    job.expectPages(PASSES * remains.space.pageCount);
    repair = new Repair(remains, { ...settings, ...job.workshop(settings.sortBytes) });
    const file = yield* repair.run();
    const sizes = `${formatBytes(size)} -> ${formatBytes(file.size())}`;
    file.close();
    remains.close();
    const backup = yield* job.install(file.path, settings.keepsBackup ? "BAK" : undefined);
    for (const warning of repair.warnings) job.warn(warning);
    if (settings.isSilent) return;
    job.say(`rebuilt, ${repair.rowCount} rows, ${sizes}`);
    if (backup !== undefined) job.say(ER_BACKUP_KEPT({ path: backup }));
  } finally {
    repair?.discard();
    remains.close();
  }
}
