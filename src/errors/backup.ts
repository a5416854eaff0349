/** Taking a backup. MySQL has no numbers for these. */
import { defineError } from "./sql_error.ts";

export const ER_NO_BACKUP_BEGUN = defineError(
  50801,
  "HY000",
  "No backup has begun on this connection",
);
export const ER_BACKUP_UNFINISHED = defineError(
  50802,
  "HY000",
  "The directory holds a backup that was never finished. Run 'vaquita backup' into it again",
);
export const CR_NOT_A_BACKUP = defineError(
  50803,
  "HY000",
  "'{path}' is not empty and holds no backup, so it is left as it is",
);
export const CR_BACKUP_DIFFERS = defineError(
  50804,
  "HY000",
  "The copy of '{path}' is not sound, so no backup was made. Check that table on the server",
);
export const CR_SERVER_CANNOT_BACK_UP = defineError(
  50805,
  "HY000",
  "This server cannot send its files; use 'vaquita dump'",
);
export const CR_NO_DATA_DIRECTORY = defineError(
  50806,
  "HY000",
  "'{path}' holds no saved database",
);
