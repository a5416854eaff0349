/** Turns the bytes of events into events. What is decoded may point into those bytes. */
import { Buffer } from "node:buffer";
import zlib from "node:zlib";
import { crc32 } from "node:zlib";
import { ER_REPLICA_CORRUPT_EVENT } from "../../../errors/replica.ts";
import { Payload } from "../../../values/encoding/payload.ts";
import { byteStringOf, readText } from "../../../values/text/mod.ts";
import {
  CHECKSUM_SIZE,
  ChecksumAlgorithm,
  EventFlag,
  EventType,
  FLAGS_AT,
  HEADER_SIZE,
  LENGTH_AT,
} from "../constants.ts";
import { asCorruption } from "./corruption.ts";
import type { EventBody, EventHeader, LogEvent, TableMapEvent } from "./events.ts";
import { readGtid, readTaggedGtid } from "./gtid_events.ts";
import { readRows } from "./rows.ts";
import { readQuery, readUserVariable } from "./statement_events.ts";
import { readTableMap } from "./table_map.ts";

/** MySQL compresses no larger transaction. */
const LARGEST_PAYLOAD = 2 ** 32 - 1;
const SERVER_VERSION_SIZE = 50;
const TABLE_ID_SIZE = 6;
const MOST_KEPT_MAPS = 1024;
const ABOUT_ROWS: ReadonlySet<number> = new Set([
  EventType.TABLE_MAP,
  EventType.WRITE_ROWS,
  EventType.UPDATE_ROWS,
  EventType.DELETE_ROWS,
]);
const LAST_INSERT_ID = 1;
const PayloadField = { END: 0, COMPRESSION: 2 };
const ZSTD = 0;
const HeartbeatField = { END: 0, FILE: 1, OFFSET: 2 };

const shared = new Payload();

export function readHeader(event: Uint8Array): EventHeader {
  if (event.length < HEADER_SIZE) throw ER_REPLICA_CORRUPT_EVENT();
  return headerOf(shared.point(event, 0, HEADER_SIZE));
}

function headerOf(fields: Payload): EventHeader {
  return {
    seconds: fields.uint32(),
    type: fields.uint8(),
    serverId: fields.uint32(),
    length: fields.uint32(),
    end: fields.uint32(),
    flags: fields.uint16(),
  };
}

/** Each whole event of a run of them. Returns how many bytes those are: the rest is cut off. */
export function* splitEvents(bytes: Uint8Array): Generator<Uint8Array, number> {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let at = 0;
  while (at + HEADER_SIZE <= bytes.length) {
    const length = view.getUint32(at + LENGTH_AT, true);
    if (length < HEADER_SIZE) throw ER_REPLICA_CORRUPT_EVENT();
    if (at + length > bytes.length) break;
    yield bytes.subarray(at, at + length);
    at += length;
  }
  return at;
}

/** The events inside a Transaction_payload event. They have no checksums. */
export function* eventsInPayload(
  { isCompressed, bytes }: { isCompressed: boolean; bytes: Uint8Array },
): Generator<LogEvent> {
  let plain = bytes;
  try {
    if (isCompressed) {
      plain = zlib.zstdDecompressSync(bytes, { maxOutputLength: LARGEST_PAYLOAD });
    }
  } catch {
    throw ER_REPLICA_CORRUPT_EVENT();
  }
  const reader = new EventReader(false);
  let length = 0;
  for (const event of splitEvents(plain)) {
    length += event.length;
    yield reader.read(event);
  }
  if (length < plain.length) throw ER_REPLICA_CORRUPT_EVENT();
}

/** Reads the events of one log in order, as each Format_description says how the next are laid out. */
export class EventReader {
  private readonly fields = new Payload();
  /** By table id. Each transaction repeats them. */
  private readonly maps = new Map<number, { bytes: Uint8Array; map: TableMapEvent }>();

  constructor(public hasChecksums = true) {}

  /** Throws error 1610 if the event is damaged. */
  read(event: Uint8Array): LogEvent {
    return this.readChecked(this.check(event));
  }

  /** Tests an event's length and checksum, and gives it without the checksum. */
  check(event: Uint8Array): Uint8Array {
    const { type, length } = readHeader(event);
    if (length !== event.length) throw ER_REPLICA_CORRUPT_EVENT();
    const isFormat = type === EventType.FORMAT_DESCRIPTION;
    if (isFormat) this.hasChecksums = event[length - CHECKSUM_SIZE - 1] === ChecksumAlgorithm.CRC32;
    // A Format_description has room for one in any case.
    if (!this.hasChecksums && !isFormat) return event;
    const content = event.subarray(0, length - CHECKSUM_SIZE);
    const stored = shared.point(event, content.length, length).uint32();
    if (this.hasChecksums && stored !== crc32(isFormat ? asClosed(content) : content)) {
      throw ER_REPLICA_CORRUPT_EVENT();
    }
    return content;
  }

  /** For what `check` gave. */
  readChecked(content: Uint8Array): LogEvent {
    const fields = this.fields.point(content, 0, content.length);
    try {
      const header = headerOf(fields);
      if (header.type === EventType.TABLE_MAP) return { ...this.readMap(content), header };
      return Object.assign(readBody(fields, header), { header });
    } catch (error) {
      throw asCorruption(error);
    }
  }

  /** As `readChecked`, for whoever only sorts events into transactions: rows count as ignorable. */
  skim(content: Uint8Array): LogEvent {
    const header = readHeader(content);
    return ABOUT_ROWS.has(header.type) ? { kind: "ignorable", header } : this.readChecked(content);
  }

  private readMap(content: Uint8Array): TableMapEvent {
    const bytes = content.subarray(HEADER_SIZE);
    const known = this.maps.get(this.fields.uint(TABLE_ID_SIZE));
    if (known !== undefined && areEqual(known.bytes, bytes)) return known.map;
    const map = readTableMap(Payload.of(bytes));
    if (this.maps.size >= MOST_KEPT_MAPS) this.maps.clear();
    this.maps.set(map.tableId, { bytes: Uint8Array.from(bytes), map });
    return map;
  }
}

function areEqual(left: Uint8Array, right: Uint8Array): boolean {
  if (left.length !== right.length) return false;
  for (let at = 0; at < left.length; at++) if (left[at] !== right[at]) return false;
  return true;
}

/** A file's mark of being in use is set and cleared without a new checksum. */
function asClosed(format: Uint8Array): Uint8Array {
  const copy = Uint8Array.from(format);
  copy[FLAGS_AT] &= ~EventFlag.FILE_IN_USE;
  return copy;
}

function readBody(fields: Payload, { type, flags, end }: EventHeader): EventBody {
  switch (type) {
    case EventType.WRITE_ROWS:
    case EventType.UPDATE_ROWS:
    case EventType.DELETE_ROWS:
    case EventType.PARTIAL_UPDATE_ROWS:
    case EventType.WRITE_ROWS_V1:
    case EventType.UPDATE_ROWS_V1:
    case EventType.DELETE_ROWS_V1:
      return readRows(fields, type);
    case EventType.GTID:
    case EventType.ANONYMOUS_GTID:
      return readGtid(fields, type === EventType.ANONYMOUS_GTID);
    case EventType.GTID_TAGGED:
      return readTaggedGtid(fields);
    case EventType.QUERY:
    case EventType.EXECUTE_LOAD_QUERY:
      return readQuery(fields, type === EventType.EXECUTE_LOAD_QUERY);
    case EventType.XID:
      return { kind: "xid", xid: fields.int64(true) };
    case EventType.XA_PREPARE:
      return readXaPrepare(fields);
    case EventType.INTVAR: {
      const name = fields.uint8() === LAST_INSERT_ID ? "last_insert_id" : "insert_id";
      return { kind: "intvar", name, value: fields.int64(true) };
    }
    case EventType.RAND:
      return { kind: "rand", seeds: [fields.int64(true), fields.int64(true)] };
    case EventType.USER_VAR:
      return readUserVariable(fields);
    case EventType.BEGIN_LOAD_QUERY:
    case EventType.APPEND_BLOCK:
      return { kind: "fileBlock", fileId: fields.uint32(), bytes: fields.window(fields.remaining) };
    case EventType.DELETE_FILE:
      return { kind: "deleteFile", fileId: fields.uint32() };
    case EventType.ROWS_QUERY:
      fields.skip(1);
      return { kind: "rowsQuery", text: remainingText(fields) };
    case EventType.TRANSACTION_PAYLOAD:
      return readPayload(fields);
    case EventType.FORMAT_DESCRIPTION:
      return readFormat(fields);
    case EventType.ROTATE:
      return { kind: "rotate", offset: Number(fields.int64(true)), file: remainingText(fields) };
    case EventType.PREVIOUS_GTIDS:
      return { kind: "previousGtids", encoded: fields.window(fields.remaining) };
    case EventType.HEARTBEAT:
      return { kind: "heartbeat", file: remainingText(fields), offset: end };
    case EventType.HEARTBEAT_V2:
      return readHeartbeat(fields);
    case EventType.INCIDENT:
      fields.skip(2);
      return { kind: "incident", message: byteStringOf(fields.window(fields.uint8())) };
    case EventType.STOP:
    case EventType.IGNORABLE:
    case EventType.VIEW_CHANGE:
    case EventType.TRANSACTION_CONTEXT:
      return { kind: "ignorable" };
    default:
      return { kind: flags & EventFlag.IGNORABLE ? "ignorable" : "unknown" };
  }
}

function remainingText({ bytes, position, end }: Payload): string {
  return readText(bytes, position, end);
}

function readFormat(fields: Payload): EventBody {
  fields.skip(2);
  const [serverVersion] = fields.byteString(SERVER_VERSION_SIZE).split("\0");
  return { kind: "format", serverVersion, followsStart: fields.uint32() !== 0 };
}

function readXaPrepare(fields: Payload): EventBody {
  const isOnePhase = fields.uint8() !== 0;
  const format = fields.uint32();
  const lengths = [fields.uint32(), fields.uint32()];
  const parts = lengths.map((length) => `X'${Buffer.from(fields.window(length)).toString("hex")}'`);
  return { kind: "xaPrepare", isOnePhase, xid: `${parts.join(",")},${format}` };
}

function readPayload(fields: Payload): EventBody {
  let isCompressed = false;
  for (let field = fields.length(); field !== PayloadField.END; field = fields.length()) {
    const value = fields.part(fields.length());
    if (field === PayloadField.COMPRESSION) isCompressed = value.length() === ZSTD;
  }
  return { kind: "payload", isCompressed, bytes: fields.window(fields.remaining) };
}

function readHeartbeat(fields: Payload): EventBody {
  let [file, offset] = ["", 0];
  while (fields.remaining > 0) {
    const field = fields.length();
    if (field === HeartbeatField.END) break;
    const value = fields.part(fields.length());
    if (field === HeartbeatField.FILE) file = remainingText(value);
    if (field === HeartbeatField.OFFSET) offset = value.length();
  }
  return { kind: "heartbeat", file, offset };
}
