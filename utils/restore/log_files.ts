/** Binary log files, as `restore` reads them. */
import { basename } from "node:path";
import { ByteBuffer } from "../../src/base/byte_buffer.ts";
import { CR_LOG_DAMAGED, ER_REPLICA_CORRUPT_EVENT } from "../../src/errors/replica.ts";
import { isError } from "../../src/errors/sql_error.ts";
import { CR_CANNOT_READ } from "../../src/errors/tools.ts";
import { inspect, unlessMissing } from "../../src/host/files.ts";
import { FILE_MAGIC, FIRST_EVENT_AT } from "../../src/replication/format/constants.ts";
import { EventReader, splitEvents } from "../../src/replication/format/decode/event_reader.ts";
import type { LogEvent } from "../../src/replication/format/decode/events.ts";
import { attempt } from "../cli/exit.ts";

const PIECE_BYTES = 1 << 20;

function open(path: string): Deno.FsFile {
  return attempt((reason) => CR_CANNOT_READ({ path, reason }), () => Deno.openSync(path));
}

/** Looks into nothing but a plain file, as a pipe cannot be read twice. */
export function isLogFile(path: string): boolean {
  if (!unlessMissing(() => inspect(path))?.isFile) return false;
  const [start] = piecesOf(path, 0, FILE_MAGIC.length);
  return FILE_MAGIC.every((byte, at) => start?.[at] === byte);
}

/** Each piece is valid until the next. */
export function* piecesOf(path: string, start: number, end: number): Generator<Uint8Array> {
  using file = open(path);
  const piece = new Uint8Array(Math.min(PIECE_BYTES, end - start));
  file.seekSync(start, Deno.SeekMode.Start);
  for (let at = start; at < end;) {
    const count = file.readSync(piece.subarray(0, Math.min(piece.length, end - at)));
    if (count === null) return;
    at += count;
    yield piece.subarray(0, count);
  }
}

/** Each whole event with its offset. The file of a running server may end inside one. */
export function* eventsOf(path: string): Generator<[event: LogEvent, offset: number]> {
  const reader = new EventReader();
  let unread = new ByteBuffer();
  let offset = FIRST_EVENT_AT;
  try {
    for (const piece of piecesOf(path, offset, Infinity)) {
      const first = offset;
      unread.append(piece, 0, piece.length);
      for (const bytes of splitEvents(unread.content())) {
        yield [reader.skim(reader.check(bytes)), offset];
        offset += bytes.length;
      }
      if (offset > first) unread = ByteBuffer.from(unread.content().subarray(offset - first));
    }
  } catch (error) {
    if (!isError(error, ER_REPLICA_CORRUPT_EVENT)) throw error;
    throw CR_LOG_DAMAGED({ path: basename(path), offset });
  }
}
