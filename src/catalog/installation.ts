/** The mark of a data directory that has been set up. */
import { CR_FOREIGN_DATA_DIRECTORY } from "../errors/commands.ts";
import type { Disk } from "../storage/disk/disk.ts";

/** Without it, removing `mysql` would bring back a root without a password. */
export const INSTALLED_MARK = "#installed";

/** Written with that mark if scripts are yet to run, and removed when all have succeeded. */
export const UNFINISHED_SETUP_MARK = "#unfinished-setup";

const FILES_OF_OTHER_SERVERS = [
  "ibdata1",
  "mysql.ibd",
  "ib_logfile0",
  "#innodb_redo",
  "aria_log_control",
  "mysql/user.frm",
];

/** Call it before anything is written, the lock included. */
export function refuseForeignDirectory(disk: Disk): void {
  if (disk.exists(INSTALLED_MARK)) return;
  const file = FILES_OF_OTHER_SERVERS.find((path) => disk.exists(path));
  if (file !== undefined) throw CR_FOREIGN_DATA_DIRECTORY({ file });
}
