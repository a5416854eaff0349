/**
 * The bytes of one segment of the redo log (see docs/storage.md), and how they are read.
 *
 * @module
 */
import { Buffer } from "node:buffer";
import { crc32 } from "node:zlib";
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { ER_UNKNOWN_FILE_FORMAT } from "../../errors/storage.ts";
import { getCounter, randomIdentity, setCounter, viewOf } from "../bytes.ts";
import type { Disk, DiskFile } from "../disk/disk.ts";

export const LOG_FOLDER = "#redo";
/** "VAQ-REDO" */
const MAGIC = 0x5641512d5245444fn;
const FORMAT_VERSION = 2;

// A segment's header. Format 1 has only the fields up to the first checksum.
const VERSION_AT = 8;
const IDENTITY_AT = 12;
const CHECKSUM_AT = 20;
const PREVIOUS_END_AT = 24;
const SECOND_CHECKSUM_AT = 32;
/** Holds the tag once the earlier segments are no longer needed. */
const RELEASE_AT = 36;
export const SEGMENT_HEADER_SIZE = 40;

// A record's header, which starts with its checksum. Format 1 has only that and the length.
const LENGTH_AT = 4;
const TAG_AT = 8;
/** How many bytes before the record were not yet synced when it was written. */
const UNSYNCED_AT = 12;
export const RECORD_HEADER_SIZE = 16;
const VERY_MANY = 2 ** 32 - 1;

const SECTION_PATH_AT = 35;
const MAX_PATH_LENGTH = 511;
/** ".tbl" */
const TABLE_EXTENSION = 0x2e74626c;

const SEARCH_WINDOW = 64 * 1024;
const ZEROS = new Uint8Array(SEARCH_WINDOW);

export interface LogPosition {
  /** The segment's random identity, which no other data directory shares. */
  readonly segment: number;
  readonly offset: number;
}

/** A position in no log. A file that names it takes only the records logged on top of it. */
export function foreignPosition(): LogPosition {
  return { segment: randomIdentity(), offset: 0 };
}

export function segmentPath(number: number): string {
  return `${LOG_FOLDER}/${String(number).padStart(12, "0")}.log`;
}

export function segmentNumberOf(path: string): number {
  return parseInt(path.slice(LOG_FOLDER.length + 1));
}

/** The paths of the segments on disk, oldest first. */
export function listSegments(disk: Disk): string[] {
  const names = disk.list(LOG_FOLDER).filter((name: string) => /^\d{12}\.log$/.test(name));
  return names.map((name: string) => `${LOG_FOLDER}/${name}`);
}

/** The part of a segment's identity that each of its records repeats. */
function tagOf(identity: number): number {
  return identity >>> 0;
}

/** `previousEnd` is where the records of the segment before end, or 0 if it is not needed. */
export function writeSegmentHeader(file: DiskFile, identity: number, previousEnd: number): void {
  const header = new Uint8Array(SEGMENT_HEADER_SIZE);
  const view = viewOf(header);
  view.setBigUint64(0, MAGIC);
  view.setUint32(VERSION_AT, FORMAT_VERSION, true);
  setCounter(view, IDENTITY_AT, identity);
  view.setUint32(CHECKSUM_AT, crc32(header.subarray(0, CHECKSUM_AT)), true);
  setCounter(view, PREVIOUS_END_AT, previousEnd);
  const checksum = crc32(header.subarray(PREVIOUS_END_AT, SECOND_CHECKSUM_AT), tagOf(identity));
  view.setUint32(SECOND_CHECKSUM_AT, checksum, true);
  file.write(header, 0);
}

export function writeRelease(file: DiskFile, identity: number): void {
  const tag = new Uint8Array(4);
  viewOf(tag).setUint32(0, tagOf(identity), true);
  file.write(tag, RELEASE_AT);
}

export function setRecordLength({ view, length }: ByteBuffer): void {
  view.setUint32(LENGTH_AT, length, true);
}

/** Completes the headers of records that are about to be written from `offset` on. */
export function signRecords(
  { bytes, view, length }: ByteBuffer,
  identity: number,
  offset: number,
  synced: number,
): void {
  const tag = tagOf(identity);
  for (let at = 0; at < length;) {
    const end = at + view.getUint32(at + LENGTH_AT, true);
    view.setUint32(at + TAG_AT, tag, true);
    view.setUint32(at + UNSYNCED_AT, Math.min(offset + at - synced, VERY_MANY), true);
    view.setUint32(at, checksumOf(bytes.subarray(at + LENGTH_AT, end), tag, offset + at), true);
    at = end;
  }
}

/** Seeded with the record's place, so that bytes from elsewhere never pass for a record. */
function checksumOf(content: Uint8Array, tag: number, offset: number): number {
  return crc32(content, (tag + offset) % 2 ** 32);
}

/** The first section of a commit names a table file. What lies beyond `view` may be anything. */
function couldBeCommit(view: DataView, at: number): boolean {
  const pathAt = at + SECTION_PATH_AT;
  if (pathAt > view.byteLength) return true;
  const pathLength = view.getUint16(pathAt - 2, true);
  if (pathLength > MAX_PATH_LENGTH) return false;
  const pathEnd = pathAt + pathLength;
  return pathEnd > view.byteLength || view.getUint32(pathEnd - 4) === TABLE_EXTENSION;
}

export function isZeros(bytes: Uint8Array): boolean {
  return Buffer.compare(bytes, ZEROS.subarray(0, bytes.length)) === 0;
}

export class SegmentReader {
  readonly size: number;
  readonly hasHeader: boolean;
  /** Where the records of the segment before end: 0 if it is not needed, if the header says. */
  readonly previousEnd: number | undefined;
  version = FORMAT_VERSION;
  /** The current record, with its header. */
  readonly record = new ByteBuffer(SEGMENT_HEADER_SIZE);
  offset = 0;
  /** Unknown if the header is lost and no record has been found. */
  private tag: number | undefined;

  constructor(readonly file: DiskFile, readonly path: string) {
    const header = new Uint8Array(SEGMENT_HEADER_SIZE);
    const view = viewOf(header);
    const holds = (at: number, word: number): boolean => view.getUint32(at, true) === word;
    this.size = file.size();
    file.read(header, 0);
    const version = view.getUint32(VERSION_AT, true);
    const tag = tagOf(getCounter(view, IDENTITY_AT));
    const hasStart = view.getBigUint64(0) === MAGIC &&
      holds(CHECKSUM_AT, crc32(header.subarray(0, CHECKSUM_AT)));
    if (hasStart && version !== 1 && version !== FORMAT_VERSION) {
      throw ER_UNKNOWN_FILE_FORMAT({ path, version });
    }
    const rest = header.subarray(PREVIOUS_END_AT, SECOND_CHECKSUM_AT);
    this.hasHeader = hasStart && (version === 1 || holds(SECOND_CHECKSUM_AT, crc32(rest, tag)));
    if (hasStart) [this.version, this.tag] = [version, tag];
    else this.guessFormat1(tag);
    if (this.hasHeader && version > 1) {
      this.previousEnd = holds(RELEASE_AT, tag) ? 0 : getCounter(view, PREVIOUS_END_AT);
    }
    this.rewind();
  }

  /** Records of format 1 do not repeat the tag, but a damaged header may have it, or nearly. */
  private guessFormat1(tag: number): void {
    this.version = 1;
    const nearTags = Array.from({ length: 32 }, (_, bit: number) => (tag ^ 1 << bit) >>> 0);
    for (this.tag of [tag, ...nearTags]) if (this.readAt(this.start)) return;
    this.version = FORMAT_VERSION;
    this.tag = undefined;
  }

  /** Where the first record belongs. */
  get start(): number {
    return this.version === 1 ? PREVIOUS_END_AT : SEGMENT_HEADER_SIZE;
  }

  /** Where a record's content starts. */
  get contentAt(): number {
    return this.version === 1 ? TAG_AT : RECORD_HEADER_SIZE;
  }

  /** A record without content only says how far the log was synced. */
  get isAtCommit(): boolean {
    return this.record.length > this.contentAt;
  }

  /** All before this offset was synced when the current record was written. */
  get syncedUpTo(): number {
    const unsynced = this.version === 1 ? VERY_MANY : this.record.view.getUint32(UNSYNCED_AT, true);
    return unsynced === VERY_MANY ? 0 : this.offset - unsynced;
  }

  isNamedBy({ segment }: LogPosition): boolean {
    return tagOf(segment) === this.tag;
  }

  rewind(): void {
    this.offset = this.start;
    this.record.length = 0;
  }

  /** Moves to the next intact record, however far on it lies. */
  next(): boolean {
    const from = this.offset + this.record.length;
    return this.readAt(from) || this.search(from + 1);
  }

  private readAt(offset: number): boolean {
    const { record, contentAt } = this;
    record.length = 0;
    this.offset = offset;
    if (offset + contentAt > this.size) return false;
    this.file.read(record.bytes.subarray(0, contentAt), offset);
    if (!this.couldBeRecord(record.view, 0, offset)) return false;
    const length = record.view.getUint32(LENGTH_AT, true);
    const tag = this.tag ?? record.view.getUint32(TAG_AT, true);
    record.reserve(length);
    this.file.read(record.bytes.subarray(0, length), offset);
    const checksum = checksumOf(record.bytes.subarray(LENGTH_AT, length), tag, offset);
    if (record.view.getUint32(0, true) !== checksum) return false;
    record.length = length;
    this.tag = tag;
    return true;
  }

  /** Spares a search the checksum of nearly all that is no record. */
  private couldBeRecord(view: DataView, at: number, offset: number): boolean {
    const length = view.getUint32(at + LENGTH_AT, true);
    if (length < this.contentAt || offset + length > this.size) return false;
    if (this.version > 1 && this.tag !== undefined) {
      return view.getUint32(at + TAG_AT, true) === this.tag;
    }
    return length === this.contentAt || offset === this.offset ||
      couldBeCommit(view, at + this.contentAt);
  }

  private search(from: number): boolean {
    const window = new Uint8Array(SEARCH_WINDOW);
    const view = viewOf(window);
    for (let start = from; start + this.contentAt <= this.size;) {
      const filled = this.file.read(window, start);
      const places = filled - this.contentAt + 1;
      if (places <= 0) break;
      for (let at = isZeros(window.subarray(0, filled)) ? places : 0; at < places; at++) {
        if (this.couldBeRecord(view, at, start + at) && this.readAt(start + at)) return true;
      }
      start += places;
    }
    return false;
  }

  /** Whether anything was written from this offset on. */
  hasBytesFrom(offset: number): boolean {
    const window = new Uint8Array(Math.max(0, Math.min(SEARCH_WINDOW, this.size - offset)));
    for (let start = offset; start < this.size; start += window.length) {
      if (!isZeros(window.subarray(0, this.file.read(window, start)))) return true;
    }
    return false;
  }
}
