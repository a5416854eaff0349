/** LOAD DATA LOCAL: the client sends a file as packets, and an empty one at its end. */
import { type Task, waitFor } from "../../base/task.ts";
import { ER_NET_READ_ERROR } from "../../errors/protocol.ts";
import { SqlError } from "../../errors/sql_error.ts";
import type { LocalFile } from "../../execution/results.ts";
import type { Session } from "../../session/session.ts";
import { getCharset } from "../../values/text/mod.ts";
import { Marker } from "../wire/constants.ts";
import type { Link } from "../wire/link.ts";

export function* requestLocalFile(link: Link, session: Session, path: string): Task<LocalFile> {
  const { characterSetClient } = session.settings;
  const charset = getCharset(characterSetClient === "binary" ? "utf8mb4" : characterSetClient);
  const buffer = link.output.begin();
  buffer.appendByte(Marker.LOCAL_FILE);
  buffer.appendByteString(charset.encode(path));
  link.output.end();

  let piece = yield* receivePiece(link);
  let isFirst = true;
  return {
    *read(): Task<Uint8Array | null> {
      if (!isFirst && piece !== null) piece = yield* receivePiece(link);
      isFirst = false;
      return piece;
    },
  };
}

function* receivePiece(link: Link): Task<Uint8Array | null> {
  if (link.isEnding) throw ER_NET_READ_ERROR();
  try {
    const payload = yield* waitFor(link.exchange());
    return payload.remaining === 0 ? null : payload.take(payload.remaining);
  } catch (error) {
    // The rest of the file could not be told from commands.
    link.isEnding = true;
    throw error instanceof SqlError ? error : ER_NET_READ_ERROR();
  }
}
