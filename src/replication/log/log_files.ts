/** Edits to the list of the binary log's files, each made between two commits. */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Task } from "../../base/task.ts";
import { complete, type Disk, type DiskFile } from "../../storage/disk/disk.ts";
import type { HistoryState, LogFile } from "../../transaction/mod.ts";
import { GtidSet } from "../../values/gtid_set.ts";
import type { VariableValues } from "../../variables/mod.ts";
import { FILE_MAGIC, FIRST_EVENT_AT } from "../format/constants.ts";
import {
  placeEvent,
  writeFormatDescription,
  writePreviousGtids,
  writeRotate,
} from "../format/encode/events.ts";

export function numberOf(fileName: string): number {
  return Number(fileName.slice(fileName.lastIndexOf(".") + 1));
}

export function previousGtidsOf({ previous }: LogFile): GtidSet {
  return GtidSet.parse(previous) ?? new GtidSet();
}

function* writeDurably(file: DiskFile, bytes: ByteBuffer, offset: number): Task {
  try {
    file.write(bytes.content(), offset);
    yield* complete(file.sync());
  } finally {
    file.close();
  }
}

/** Ends the newest file, if there is one, and begins the next. */
export function* beginFile(
  disk: Disk,
  state: HistoryState,
  variables: VariableValues,
  number: number,
): Task {
  const stamp = { serverId: variables.number("server_id"), seconds: Math.floor(Date.now() / 1000) };
  const nameOf = (): string =>
    `${variables.stored("log_bin_basename")}.${String(number).padStart(6, "0")}`;
  // A file that we do not know may be all that is left of some commits.
  while (disk.exists(nameOf())) number++;
  const name = nameOf();

  const header = ByteBuffer.from(FILE_MAGIC);
  const version = variables.text("version");
  const afterFormat = placeEvent(
    header,
    writeFormatDescription(header, stamp, version),
    FIRST_EVENT_AT,
  );
  const size = placeEvent(header, writePreviousGtids(header, stamp, state.executed), afterFormat);
  try {
    yield* writeDurably(disk.create(name), header, 0);
  } catch (error) {
    disk.remove(name);
    throw error;
  }
  yield* complete(disk.syncFolder(""));

  const last = state.files.pop();
  if (last !== undefined) {
    const ending = new ByteBuffer();
    const end = placeEvent(ending, writeRotate(ending, stamp, name, FIRST_EVENT_AT), last.size);
    yield* writeDurably(disk.open(last.name), ending, last.size);
    state.files.push({ ...last, size: end, endedAt: stamp.seconds });
  }
  state.files.push({ name, previous: String(state.executed), size });
}

/** Takes the oldest files off the list. Their GTIDs are purged. */
export function forgetFiles(state: HistoryState, count: number): LogFile[] {
  const forgotten = state.files.splice(0, count);
  const oldest = state.files.at(0);
  state.purged = state.purged.union(oldest ? previousGtidsOf(oldest) : state.executed);
  return forgotten;
}

/** They go before the state is saved, which makes room for it. A start forgets what is missing. */
export function removeFiles(disk: Disk, state: HistoryState, count: number): void {
  for (const { name } of forgetFiles(state, count)) disk.remove(name);
}

export function isWhole(disk: Disk, { name, size }: LogFile): boolean {
  if (!disk.exists(name)) return false;
  const file = disk.open(name);
  try {
    return file.size() >= size;
  } finally {
    file.close();
  }
}
