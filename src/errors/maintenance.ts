/**
 * What check, repair and pack report. MySQL has no numbers for most of it, so these lie in the
 * range that it leaves to others.
 *
 * @module
 */
import { defineError } from "./sql_error.ts";

export const ER_MARKED_AS_CRASHED = defineError(
  1195,
  "HY000",
  "Table '{table}' is marked as crashed; mend it with REPAIR TABLE or 'vaquita repair'",
);

// The structure of a file.
export const ER_FILE_UNREADABLE = defineError(
  50001,
  "HY000",
  "The file is not a table, or its headers or its definition are destroyed",
);
export const ER_COPY_DAMAGED = defineError(
  50002,
  "HY000",
  "A copy of the header or the definition is damaged (page {page})",
);
export const ER_COPY_BEHIND = defineError(
  50003,
  "01000",
  "Header {page} is out of date, as after a crash; the next change renews it",
);
export const ER_PAGE_DAMAGED = defineError(
  50004,
  "HY000",
  "Page {page} of key '{key}' is missing or fails its checksum",
);
export const ER_PAGE_MISPLACED = defineError(
  50005,
  "HY000",
  "Page {page} does not belong where key '{key}' refers to it",
);
export const ER_PAGE_MALFORMED = defineError(
  50006,
  "HY000",
  "Page {page} of key '{key}' is malformed",
);
export const ER_PAGE_OUT_OF_ORDER = defineError(
  50007,
  "HY000",
  "Page {page} of key '{key}' is out of order",
);
export const ER_PAGE_MISCOUNTED = defineError(
  50008,
  "HY000",
  "Page {page} must be either free or used once, and is not",
);
export const ER_KEY_MISCOUNTED = defineError(
  50009,
  "HY000",
  "The header's counts for key '{key}' are wrong",
);
export const ER_CHANGES_SET_ASIDE = defineError(
  50010,
  "HY000",
  "The table was found damaged after a crash; its latest commits wait for a repair to apply them",
);
export const ER_CHANGES_LOST = defineError(
  50011,
  "HY000",
  "The table was found damaged after a crash, and its latest commits are lost",
);
export const ER_MORE_FAULTS = defineError(50012, "HY000", "Further faults, not shown: {count}");

// Rows and indexes.
export const ER_ROWS_MALFORMED = defineError(
  50020,
  "HY000",
  "Rows that do not fit the table's definition: {count}",
);
export const ER_KEY_DISAGREES = defineError(
  50021,
  "HY000",
  "Key '{key}' does not match the rows (entries: {found}, expected: {expected})",
);
export const ER_KEY_LACKS_ROW = defineError(50022, "HY000", "Key '{key}' lacks the row {row}");
export const ER_KEY_NOT_UNIQUE = defineError(
  50023,
  "HY000",
  "Repeated values in the unique key '{key}': {count}",
);

// Repair.
export const ER_ROWS_LOST = defineError(50030, "01000", "Rows are lost in the range {range}");
export const ER_DUPLICATE_DROPPED = defineError(
  50031,
  "01000",
  "The row {row} was left out, as it repeats a value of the unique key '{key}'",
);
export const ER_ROW_COUNT_CHANGED = defineError(
  50032,
  "01000",
  "Number of rows changed from {before} to {after}",
);
export const ER_DEFINITION_LOST = defineError(
  50033,
  "HY000",
  "The table's definition is lost; create an empty table like it, and name that in 'vaquita repair --like'",
);
export const ER_CANNOT_TELL_LIVE_ROWS = defineError(
  50034,
  "HY000",
  "Nothing is left to tell current rows from deleted ones; 'vaquita repair --guess' takes the newest that it finds",
);
export const ER_ROWS_GUESSED = defineError(
  50035,
  "01000",
  "Rows were chosen by guess: deleted ones may be back, and others missing or out of date",
);
export const ER_SPARE_HEADER_USED = defineError(
  50036,
  "01000",
  "Both headers were destroyed, so the spare one at the end of the file was used",
);
export const ER_BACKUP_KEPT = defineError(50037, "01000", "The original is kept as '{path}'");

// Packing.
export const ER_ALREADY_PACKED = defineError(50040, "HY000", "The table is already packed");
export const ER_NOT_PACKED = defineError(50041, "HY000", "The table is not packed");
export const ER_PACKING_GAINS_NOTHING = defineError(
  50042,
  "HY000",
  "Packing would not make the table smaller; --force packs it all the same",
);
export const ER_COPY_DIFFERS = defineError(
  50043,
  "HY000",
  "The new file failed its verification, so the table was left as it was",
);
export const ER_DEFINITIONS_DIFFER = defineError(
  50044,
  "HY000",
  "Cannot join '{path}', whose columns or keys differ from those of the first table",
);
export const ER_JOIN_DUPLICATE = defineError(
  50045,
  "23000",
  "Cannot join tables whose rows share a value of the unique key '{key}'",
);

// Recovery.
export const ER_LOG_DAMAGED = defineError(
  50060,
  "HY000",
  "The redo log '{path}' is damaged or missing at offset {offset}, where it held commits. Nothing was changed; 'vaquita repair' on the data directory saves what it can",
);
export const ER_INTENT_DAMAGED = defineError(
  50061,
  "HY000",
  "'{path}' is damaged, so the last change to several files may be half done. 'vaquita repair' on the data directory keeps its files and gives it up",
);
export const ER_LOG_TAIL_DROPPED = defineError(
  50062,
  "HY000",
  "The redo log '{path}' is left out from offset {offset} on. A crash during a write leaves such an end, but if the disk damaged it, the last commits are lost",
);
export const ER_LOG_REPLAYED = defineError(
  50063,
  "HY000",
  "Commits recovered after an unclean stop: {count}, up to offset {offset} of '{path}'. Any later one that the disk failed to store is lost",
);
export const ER_LOG_BYTES_LOST = defineError(
  50064,
  "HY000",
  "The redo log '{path}' cannot be read from offset {start} to {end}, and any commits there are lost",
);
export const ER_COMMITS_OUT_OF_TURN = defineError(
  50065,
  "HY000",
  "Commits to '{table}' behind the damage that are saved, though they may build on lost ones: {count}",
);
export const ER_COMMITS_LEFT_OUT = defineError(
  50066,
  "HY000",
  "Commits to '{table}' behind the damage that are left out: {count}",
);

// The tools' operands.
export const ER_NO_TABLE_FILE = defineError(50050, "HY000", "There is no table at '{path}'");
export const ER_NO_LOG_FILE = defineError(50051, "HY000", "There is no redo log at '{path}'");
export const ER_TABLES_FAILED = defineError(
  50052,
  "HY000",
  "Tables that are damaged or could not be handled: {count} of {total}",
);
