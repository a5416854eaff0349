/** The header and checksum of every event, and the events that frame a file or a transaction. */
import { crc32 } from "node:zlib";
import type { ByteBuffer } from "../../../base/byte_buffer.ts";
import type { GtidSet } from "../../../values/gtid_set.ts";
import { writeText } from "../../../values/text/mod.ts";
import {
  CHECKSUM_SIZE,
  ChecksumAlgorithm,
  END_AT,
  EventFlag,
  EventType,
  FLAGS_AT,
  FORMAT_VERSION,
  HEADER_SIZE,
  LENGTH_AT,
  SERVER_ID_AT,
  TYPE_AT,
} from "../constants.ts";
import { writeBytes, writeNumber } from "./fields.ts";

const VERSION_TEXT_SIZE = 50;
/** The size of the fixed part behind the header, for each type of event from 1 on. */
// deno-fmt-ignore
const FIXED_SIZES = Uint8Array.of(
  0, 13, 0, 8, 0, 0, 0, 0, 4, 0, 4, 0, 0, 0, 99, 0, 4, 26, 8, 0, 0,
  0, 8, 8, 8, 2, 0, 0, 0, 10, 10, 10, 42, 42, 0, 18, 52, 0, 10, 40, 0, 0,
);

/** Which server made a change, and when. */
export interface Stamp {
  readonly serverId: number;
  /** Since 1970. */
  readonly seconds: number;
}

/** Returns where the event starts. `finishEvent` completes the header. */
export function beginEvent(out: ByteBuffer, type: number, stamp: Stamp, flags = 0): number {
  out.reserve(HEADER_SIZE);
  const { view, length: start } = out;
  view.setUint32(start, stamp.seconds, true);
  view.setUint8(start + TYPE_AT, type);
  view.setUint32(start + SERVER_ID_AT, stamp.serverId, true);
  view.setUint16(start + FLAGS_AT, flags, true);
  out.length += HEADER_SIZE;
  return start;
}

/** `end` is the position that its header will name. */
export function finishEvent(out: ByteBuffer, start: number, end: number, isChecked = true): void {
  out.view.setUint32(start + LENGTH_AT, out.length - start + (isChecked ? CHECKSUM_SIZE : 0), true);
  out.view.setUint32(start + END_AT, end, true);
  if (isChecked) writeNumber(out, crc32(out.bytes.subarray(start, out.length)), CHECKSUM_SIZE);
}

/** Finishes an event that will lie at `offset` of its file, and returns where the next will. */
export function placeEvent(out: ByteBuffer, start: number, offset: number): number {
  const end = offset + out.length - start + CHECKSUM_SIZE;
  finishEvent(out, start, end);
  return end;
}

export function writeFormatDescription(out: ByteBuffer, stamp: Stamp, version: string): number {
  const start = beginEvent(out, EventType.FORMAT_DESCRIPTION, stamp);
  writeNumber(out, FORMAT_VERSION, 2);
  out.appendByteString(version.padEnd(VERSION_TEXT_SIZE, "\0").slice(0, VERSION_TEXT_SIZE));
  // A time here would tell a replica to drop temporary tables, and none is ever logged.
  writeNumber(out, 0, 4);
  out.appendByte(HEADER_SIZE);
  writeBytes(out, FIXED_SIZES);
  out.appendByte(ChecksumAlgorithm.CRC32);
  return start;
}

export function writePreviousGtids(out: ByteBuffer, stamp: Stamp, gtids: GtidSet): number {
  const start = beginEvent(out, EventType.PREVIOUS_GTIDS, stamp, EventFlag.IGNORABLE);
  writeBytes(out, gtids.encode());
  return start;
}

/** Without a time it is in no file, and only tells a replica where the events that follow lie. */
export function writeRotate(out: ByteBuffer, stamp: Stamp, file: string, offset: number): number {
  const flags = stamp.seconds === 0 ? EventFlag.ARTIFICIAL : 0;
  const start = beginEvent(out, EventType.ROTATE, stamp, flags);
  writeNumber(out, offset, 8);
  writeText(out, file);
  return start;
}

/** For a name in ASCII. */
export function sizeOfRotate(file: string): number {
  return HEADER_SIZE + 8 + file.length + CHECKSUM_SIZE;
}

export function writeHeartbeat(out: ByteBuffer, serverId: number, file: string): number {
  const start = beginEvent(out, EventType.HEARTBEAT, { serverId, seconds: 0 });
  writeText(out, file);
  return start;
}

export const XID_SIZE = HEADER_SIZE + 8 + CHECKSUM_SIZE;

export function writeXid(out: ByteBuffer, stamp: Stamp, xid: number): number {
  const start = beginEvent(out, EventType.XID, stamp);
  writeNumber(out, xid, 8);
  return start;
}
