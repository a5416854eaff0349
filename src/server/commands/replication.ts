/** The commands with which a replica names itself and asks for the binary log. */
import type { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Connection } from "../../engine/connection.ts";
import {
  ER_MALFORMED_GTID_SET_ENCODING,
  ER_SOURCE_FATAL_ERROR_READING_BINLOG,
} from "../../errors/binary_log.ts";
import { binaryLogOf } from "../../replication/log/recording.ts";
import type { DumpChannel, DumpRequest } from "../../replication/source/dump.ts";
import type { Session } from "../../session/session.ts";
import type { Payload } from "../../values/encoding/payload.ts";
import { GtidSet } from "../../values/gtid_set.ts";
import { getCharset } from "../../values/text/mod.ts";
import type { Reply } from "../results/reply.ts";
import { Marker } from "../wire/constants.ts";
import type { Link } from "../wire/link.ts";

const NON_BLOCKING = 1;

function readName(payload: Payload, length: number): string {
  return payload.text(length, getCharset("utf8mb4")).replace(/\0.*$/s, "");
}

export function registerReplica(session: Session, payload: Payload): void {
  session.rights.require("REPLICATION SLAVE");
  const serverId = payload.uint32();
  // A user and a password follow the host, and are shown to nobody.
  const [host] = [0, 1, 2].map(() => readName(payload, payload.uint8()));
  binaryLogOf(session.instance)?.source.register(session, {
    serverId,
    host,
    port: payload.uint16(),
  });
}

/** A reader without a server id is a program, which wants no more than there is. */
function waitsBy(flags: number, serverId: number): boolean {
  return (flags & NON_BLOCKING) === 0 && serverId !== 0;
}

export function readDumpByPosition(payload: Payload): DumpRequest {
  const [offset, flags, serverId] = [payload.uint32(), payload.uint16(), payload.uint32()];
  const file = readName(payload, payload.remaining);
  return { serverId, file, offset, gtids: undefined, waits: waitsBy(flags, serverId) };
}

export function readDumpByGtids(payload: Payload): DumpRequest {
  const [flags, serverId] = [payload.uint16(), payload.uint32()];
  const file = readName(payload, payload.uint32());
  const offset = Number(payload.int64(true));
  const gtids = GtidSet.decode(payload.take(payload.uint32()));
  if (gtids === undefined) throw ER_MALFORMED_GTID_SET_ENCODING();
  return { serverId, file, offset, gtids, waits: waitsBy(flags, serverId) };
}

function channelOn(link: Link, reply: Reply): DumpChannel {
  const { output } = link;
  return {
    begin(): ByteBuffer {
      const buffer = output.begin();
      buffer.appendByte(Marker.OK);
      return buffer;
    },
    end(isAnswered): void {
      output.end();
      // The answer is packet 0 of a new exchange.
      if (isAnswered) output.sequence = 1;
    },
    get isFull(): boolean {
      return reply.isFull;
    },
    flush: () => link.drain(),
    listen: (onPacket) => link.listen((payload) => onPacket(payload.take(payload.remaining))),
  };
}

/** As in MySQL, the connection ends with it. */
export async function dumpLog(
  connection: Connection,
  link: Link,
  reply: Reply,
  request: DumpRequest,
): Promise<void> {
  const { session } = connection;
  session.rights.require("REPLICATION SLAVE");
  link.isEnding = true;
  const log = binaryLogOf(session.instance);
  if (log === undefined) {
    throw ER_SOURCE_FATAL_ERROR_READING_BINLOG({ text: "Binary log is not open" });
  }
  session.command = request.gtids === undefined ? "Binlog Dump" : "Binlog Dump GTID";
  await connection.perform("", () => log.source.serve(session, request, channelOn(link, reply)));
  reply.endRows(0);
}
