/**
 * The file that names a replica's source. The position is not in it, but in a note that each
 * applied commit carries. A note counts only if it has the file's `epoch`, so that replacing the
 * file changes the source and the position in one step.
 *
 * @module
 */
import type { Task } from "../../base/task.ts";
import { WRONG_CHECKSUM } from "../../errors/phrases.ts";
import { ER_ERROR_ON_READ } from "../../errors/storage.ts";
import { builtIn } from "../../host/built_ins.ts";
import { encodeCheckedJson, hasRightChecksum, parseJson } from "../../storage/checked_json.ts";
import { complete } from "../../storage/disk/disk.ts";
import type { Disk } from "../../storage/mod.ts";
import type { Store } from "../../transaction/mod.ts";
import type { Position } from "./position.ts";
import { SOURCE_FILE } from "./source_file.ts";
import { DEFAULT_OPTIONS, type SourceOptions } from "./source_options.ts";

const NOTE = "replica";
const DRAFT_FILE = `${SOURCE_FILE}-new`;

export interface StoredSource {
  readonly options: SourceOptions;
  readonly epoch: string;
  /** Where this epoch began. */
  readonly start: Position;
}

export function startingAt(options: SourceOptions, start: Position): StoredSource {
  return { options, epoch: builtIn("crypto").randomUUID().slice(0, 8), start };
}

export function noteOf({ epoch }: StoredSource, { file, offset }: Position): [string, string] {
  return [NOTE, `${epoch} ${offset} ${file}`];
}

export function storedPosition({ history }: Store, source: StoredSource): Position {
  const [epoch, offset, ...file] = history.notes.get(NOTE)?.split(" ") ?? [];
  return epoch === source.epoch ? { file: file.join(" "), offset: Number(offset) } : source.start;
}

export function loadSource(disk: Disk): StoredSource | undefined {
  if (!disk.exists(SOURCE_FILE)) return undefined;
  const bytes = disk.readFile(SOURCE_FILE);
  if (!hasRightChecksum(bytes)) {
    throw ER_ERROR_ON_READ({ path: SOURCE_FILE, reason: WRONG_CHECKSUM });
  }
  const { options, epoch, start } = parseJson(bytes) as StoredSource;
  return { options: { ...DEFAULT_OPTIONS, ...options }, epoch, start };
}

export function* saveSource(disk: Disk, source: StoredSource | undefined): Task {
  disk.remove(DRAFT_FILE);
  if (source === undefined) disk.remove(SOURCE_FILE);
  else {
    const file = disk.create(DRAFT_FILE);
    try {
      file.write(encodeCheckedJson(source), 0);
      yield* complete(file.sync());
    } finally {
      file.close();
    }
    disk.rename(DRAFT_FILE, SOURCE_FILE);
  }
  yield* complete(disk.syncFolder(""));
}
