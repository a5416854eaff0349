/** The server's end of `vaquita backup`: BACKUP BEGIN, READ and END (see docs/storage.md). */
import { Buffer } from "node:buffer";
import type { Task } from "../base/task.ts";
import { ER_NO_BACKUP_BEGUN } from "../errors/backup.ts";
import { ER_BACKUP_BEGUN, ER_BACKUP_ENDED } from "../errors/error_log.ts";
import { ER_WRONG_ARGUMENTS } from "../errors/general.ts";
import type { Execution } from "../execution/execution.ts";
import {
  DONE,
  type Outcome,
  type ResultColumn,
  ROWS_SENT,
  sendRows,
} from "../execution/results.ts";
import type { Backup, BackupRead } from "../sql/mod.ts";
import { BLOCK_SIZE, DIGEST_SIZE, digestOf } from "../storage/backup/blocks.ts";
import type { HeldFile } from "../storage/backup/held_files.ts";
import { viewOf } from "../storage/bytes.ts";
import { StoredString } from "../values/text/mod.ts";
import { BIGINT, BINARY_COLLATION, nullable, stringType, type Value } from "../values/types.ts";
import { textColumn } from "./maintenance/maintain_tables.ts";

const BLOCKS_PER_ROW = 7;

/** A folder has no size. */
const FILE_COLUMNS: readonly ResultColumn[] = [
  textColumn("Path", 1024),
  { name: "Size", type: nullable(BIGINT), tableAlias: "" },
  textColumn("Fingerprint", 64),
];

/** Blocks without bytes are the same as the client's. Those that have no row do not matter. */
const BLOCK_COLUMNS: readonly ResultColumn[] = [
  { name: "Block", type: BIGINT, tableAlias: "" },
  {
    name: "Bytes",
    type: nullable(stringType(BLOCKS_PER_ROW * BLOCK_SIZE, BINARY_COLLATION)),
    tableAlias: "",
  },
];

export function* backup(execution: Execution, statement: Backup): Task<Outcome> {
  const { session } = execution;
  if (statement.step === "read") return yield* sendBlocks(execution, statement);
  const { errorLog } = execution.instance;
  const account = session.user;
  if (session.backup !== undefined && statement.step === "end") {
    errorLog.announce(ER_BACKUP_ENDED({ account }), session);
  }
  session.backup?.close();
  session.backup = undefined;
  if (statement.step === "end") return DONE;

  const { files, folders } = session.backup = yield* execution.instance.store.holdDirectory();
  errorLog.announce(ER_BACKUP_BEGUN({ account }), session);
  const rows: Value[][] = folders.map((path) => [path, null, ""]);
  for (const [path, file] of files) {
    const fingerprint = file.fingerprint();
    rows.push([
      path,
      file.size,
      typeof fingerprint === "string" ? fingerprint : yield* fingerprint,
    ]);
  }
  return yield* sendRows(execution.sink, FILE_COLUMNS, rows);
}

function* sendBlocks({ session, sink }: Execution, statement: BackupRead): Task<Outcome> {
  const { path, first, count } = statement;
  if (session.backup === undefined) throw ER_NO_BACKUP_BEGUN();
  const file = session.backup.files.get(path);
  if (file === undefined) throw ER_WRONG_ARGUMENTS({ name: "BACKUP READ" });
  const digests = Buffer.from(statement.digests, "hex");
  const buffer = new Uint8Array(BLOCKS_PER_ROW * BLOCK_SIZE);
  const view = viewOf(buffer);
  const bytes = new StoredString(false);
  const end = Math.min(first + count, Math.ceil(file.size / BLOCK_SIZE));

  sink.beginRows(BLOCK_COLUMNS);
  for (let block = first; block < end;) {
    const known = digests.subarray((block - first) * DIGEST_SIZE).subarray(0, DIGEST_SIZE);
    const blocks = countNeeded(
      file,
      block,
      Math.min(known.length > 0 ? 1 : BLOCKS_PER_ROW, end - block),
    );
    if (blocks > 0) {
      const run = buffer.subarray(0, Math.min(blocks * BLOCK_SIZE, file.size - block * BLOCK_SIZE));
      file.read(run, block);
      const isKnown = known.length > 0 && known.equals(digestOf(run));
      const row = [block, isKnown ? null : bytes.point(buffer, view, 0, run.length)];
      if (sink.row(row)) yield* sink.drain();
    }
    block += Math.max(blocks, 1);
    yield;
  }
  return ROWS_SENT;
}

function countNeeded(file: HeldFile, first: number, most: number): number {
  let count = 0;
  while (count < most && file.needs(first + count)) count++;
  return count;
}
