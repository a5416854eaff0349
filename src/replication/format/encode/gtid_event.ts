/** The event that opens each transaction. Its size depends on no number in it. */
import { ByteBuffer } from "../../../base/byte_buffer.ts";
import { type Gtid, tagOf, uuidToBytes } from "../../../values/gtid_set.ts";
import { CHECKSUM_SIZE, EventType } from "../constants.ts";
import { beginEvent, type Stamp } from "./events.ts";
import { writeBytes, writeNumber } from "./fields.ts";

const MAY_HAVE_STATEMENTS = 1;
const LOGICAL_CLOCK = 2;
/** In the last byte of a time or version: the original server's follows. */
const HAS_ORIGINAL = 0x80;
const TAGGED_FORM_VERSION = 1;
const NO_UUID = new Uint8Array(16);

export interface Opening {
  /** Absent for an anonymous transaction. */
  readonly gtid: Gtid | undefined;
  readonly hasStatements: boolean;
  /** Its number within the file, and that of the last transaction that it may depend on. */
  readonly sequence: number;
  readonly lastCommitted: number;
  /** Of all its events, with this one. */
  readonly length: number;
  /** In microseconds since 1970. */
  readonly committedAt: number;
  readonly serverVersion: number;
  /** The same two of the server where it was first committed, if that is another. */
  readonly original: { readonly committedAt: number; readonly serverVersion: number } | undefined;
}

/** Nearly all transactions have the same source as the one before. */
let known = { source: "", bytes: NO_UUID as Uint8Array };

function bytesOfSource(source: string): Uint8Array {
  if (known.source !== source) known = { source, bytes: uuidToBytes(source) };
  return known.bytes;
}

export function writeOpening(out: ByteBuffer, stamp: Stamp, opening: Opening): number {
  const { gtid, original } = opening;
  if (gtid !== undefined && tagOf(gtid.source) !== "") {
    return writeTagged(out, stamp, gtid, opening);
  }
  const start = beginEvent(out, gtid ? EventType.GTID : EventType.ANONYMOUS_GTID, stamp);
  out.appendByte(opening.hasStatements ? MAY_HAVE_STATEMENTS : 0);
  writeBytes(out, gtid ? bytesOfSource(gtid.source) : NO_UUID);
  writeNumber(out, gtid?.number ?? 0, 8);
  out.appendByte(LOGICAL_CLOCK);
  writeNumber(out, opening.lastCommitted, 8);
  writeNumber(out, opening.sequence, 8);
  writeWithOriginal(out, opening.committedAt, original?.committedAt, 7);
  out.appendByte(0xfe);
  writeNumber(out, opening.length, 8);
  writeWithOriginal(out, opening.serverVersion, original?.serverVersion, 4);
  return start;
}

function writeWithOriginal(
  out: ByteBuffer,
  own: number,
  original: number | undefined,
  width: number,
): void {
  writeNumber(out, own, width);
  if (original === undefined) return;
  out.bytes[out.length - 1] |= HAS_ORIGINAL;
  writeNumber(out, original, width);
}

/** The first byte has a one for each further byte, and then a zero. The value's bits follow. */
function writeVariable(out: ByteBuffer, value: number, width = value < 0x80 ? 1 : 2): void {
  writeNumber(out, BigInt(value) << BigInt(width) | BigInt(2 ** (width - 1) - 1), width);
}

/** Each field stands behind its number. One with a sign is doubled. */
function writeTagged(out: ByteBuffer, stamp: Stamp, gtid: Gtid, opening: Opening): number {
  const fields = new ByteBuffer();
  const add = (field: number, value: number | undefined, width = 8): void => {
    if (value === undefined) return;
    writeVariable(fields, field);
    writeVariable(fields, value, width);
  };
  const tag = tagOf(gtid.source);
  add(0, opening.hasStatements ? MAY_HAVE_STATEMENTS : 0, 1);
  writeVariable(fields, 1);
  for (const byte of bytesOfSource(gtid.source)) writeVariable(fields, byte);
  add(2, 2 * gtid.number);
  add(3, tag.length, 1);
  fields.appendByteString(tag);
  add(4, 2 * opening.lastCommitted);
  add(5, 2 * opening.sequence);
  add(6, opening.committedAt);
  add(7, opening.original?.committedAt);
  add(8, opening.length);
  add(9, opening.serverVersion, 3);
  add(10, opening.original?.serverVersion, 3);

  const start = beginEvent(out, EventType.GTID_TAGGED, stamp);
  const preambleSize = 4;
  writeVariable(out, TAGGED_FORM_VERSION);
  writeVariable(out, preambleSize + fields.length, 2);
  // The last field that a reader must know.
  writeVariable(out, 0);
  writeBytes(out, fields.content());
  return start;
}

function measureOpening(gtid: Gtid | undefined, original: Opening["original"]): number {
  const out = new ByteBuffer();
  const numbers = { sequence: 0, lastCommitted: 0, length: 0, committedAt: 0, serverVersion: 0 };
  writeOpening(out, { serverId: 0, seconds: 0 }, {
    gtid,
    original,
    hasStatements: false,
    ...numbers,
  });
  return out.length + CHECKSUM_SIZE;
}

const OWN_SIZE = measureOpening(undefined, undefined);
const RELAYED_SIZE = measureOpening(undefined, { committedAt: 0, serverVersion: 0 });

export function sizeOfOpening(gtid: Gtid | undefined, original: Opening["original"]): number {
  if (gtid !== undefined && tagOf(gtid.source) !== "") return measureOpening(gtid, original);
  return original === undefined ? OWN_SIZE : RELAYED_SIZE;
}
