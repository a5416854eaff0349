/** The history up to one commit, and the file that keeps it (see docs/storage.md). */
import { ER_HISTORY_DAMAGED } from "../../errors/binary_log.ts";
import { ER_UNKNOWN_FILE_FORMAT } from "../../errors/storage.ts";
import { encodeCheckedJson, hasRightChecksum, parseJson } from "../../storage/checked_json.ts";
import type { Disk } from "../../storage/disk/disk.ts";
import { GtidSet } from "../../values/gtid_set.ts";
import type { Placed } from "./entry.ts";

export const HISTORY_PATH = "#history";
const FORMAT = 2;

/** A file of the binary log. */
export interface LogFile {
  readonly name: string;
  /** The GTIDs that were executed before it. */
  readonly previous: string;
  readonly size: number;
  /** When the next began, in seconds since 1970. */
  readonly endedAt?: number;
}

interface Stored {
  readonly format: number;
  readonly count: number;
  readonly executed: string;
  readonly purged: string;
  readonly notes: [string, string][];
  readonly files: LogFile[];
}

export class HistoryState {
  /** The number of the last entry. */
  count = 0;
  executed = new GtidSet();
  /** Those of them that are in no file of the binary log. */
  purged = new GtidSet();
  notes = new Map<string, string>();
  /** Oldest first. */
  files: LogFile[] = [];

  static decode(bytes: Uint8Array): HistoryState {
    if (!hasRightChecksum(bytes)) throw ER_HISTORY_DAMAGED({ path: HISTORY_PATH });
    const { format: version, count, executed, purged, notes, files } = parseJson(bytes) as Stored;
    if (version !== FORMAT) throw ER_UNKNOWN_FILE_FORMAT({ path: HISTORY_PATH, version });
    return Object.assign(new HistoryState(), {
      count,
      executed: GtidSet.parse(executed),
      purged: GtidSet.parse(purged),
      notes: new Map(notes),
      files,
    });
  }

  encode(): Uint8Array {
    const { count, executed, purged, notes, files } = this;
    const sets = { executed: String(executed), purged: String(purged) };
    const stored: Stored = { format: FORMAT, count, ...sets, notes: [...notes], files };
    return encodeCheckedJson(stored);
  }

  copy(): HistoryState {
    return HistoryState.decode(this.encode());
  }

  /** Forgets the GTIDs and removes the files. The notes stay. */
  clear(disk: Disk): void {
    for (const { name } of this.files.splice(0)) disk.remove(name);
    this.executed = new GtidSet();
    this.purged = new GtidSet();
  }

  add({ number, gtids, note, start, end }: Placed): void {
    const { files } = this;
    this.count = number;
    for (const gtid of gtids) {
      this.executed.add(gtid);
      if (start === end) this.purged.add(gtid);
    }
    if (note?.[1] === "") this.notes.delete(note[0]);
    else if (note !== undefined) this.notes.set(note[0], note[1]);
    if (start === end) return;
    const { name, previous } = files[files.length - 1];
    files[files.length - 1] = { name, previous, size: end };
  }
}

/** The file that makes a new data directory, such as a backup, start at this point of a log. */
export function seedHistory(
  gtids: GtidSet,
  { file, offset }: { file: string; offset: number },
): Uint8Array {
  const state = new HistoryState();
  state.executed = state.purged = gtids;
  if (file !== "") state.notes.set(REPLAYED_NOTE, `${file}:${offset}`);
  return state.encode();
}

/** Names the place in another server's log that the data stands at, as `file:offset`. */
export const REPLAYED_NOTE = "replayed";
