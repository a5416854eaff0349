/**
 * A commit as the log holds it: one section for each tree that it changes (see docs/storage.md).
 *
 * @module
 */
import { assert } from "@std/assert";
import { ByteBuffer } from "../base/byte_buffer.ts";
import { copyBytes } from "../base/copy_bytes.ts";
import { getCounter, getWideCounter, setCounter, setWideCounter } from "../storage/bytes.ts";
import { RECORD_HEADER_SIZE, type SegmentReader } from "../storage/log/segment.ts";
import { REMOVED } from "../storage/tree/cursor.ts";
import type { Exact } from "../values/types.ts";
import type { TableStore } from "./table_store.ts";

/** In place of a tree: the section's one value is the table's new definition. */
export const DEFINITION_SECTION = 254;
/** In place of a table's path: the section is the commit's entry in the history. */
export const HISTORY_SECTION = "";

// A section's header. The table's path follows it, and then the changes.
const STAMP_AT = 4;
const ROW_NUMBER_AT = 12;
const AUTO_INCREMENT_AT = 20;
const TREE_AT = 32;
const PATH_LENGTH_AT = 33;
const SECTION_HEADER_SIZE = 35;
/** The key's length (16 bits) and the value's (32 bits, -1 for a removal). */
const CHANGE_HEADER_SIZE = 6;

export class CommitRecordWriter {
  readonly record = new ByteBuffer(4096);
  private sectionAt = 0;

  begin(): void {
    this.record.length = RECORD_HEADER_SIZE;
  }

  beginSection(table: TableStore, treeId: number): void {
    const { record } = this;
    const { encodedPath, file } = table;
    assert(file.header !== undefined, "A logged table has a file on disk");
    record.reserve(SECTION_HEADER_SIZE);
    const { view, length: at } = record;
    setCounter(view, at + STAMP_AT, file.header.stamp);
    setCounter(view, at + ROW_NUMBER_AT, file.nextRowNumber);
    setWideCounter(view, at + AUTO_INCREMENT_AT, file.nextAutoIncrement);
    view.setUint8(at + TREE_AT, treeId);
    view.setUint16(at + PATH_LENGTH_AT, encodedPath.length, true);
    this.sectionAt = at;
    record.length += SECTION_HEADER_SIZE;
    record.append(encodedPath, 0, encodedPath.length);
  }

  /** The entry's number stands in place of a stamp, and its offset in that of a row number. */
  beginHistorySection(number: number, offset: number): void {
    const { record } = this;
    record.reserve(SECTION_HEADER_SIZE);
    const { bytes, view, length: at } = record;
    bytes.fill(0, at, at + SECTION_HEADER_SIZE);
    setCounter(view, at + STAMP_AT, number);
    setCounter(view, at + ROW_NUMBER_AT, offset);
    this.sectionAt = at;
    record.length += SECTION_HEADER_SIZE;
  }

  addChange(key: ByteBuffer, value: DataView, valueAt: number, valueLength: number): void {
    const { record } = this;
    const storedLength = Math.max(0, valueLength);
    const size = CHANGE_HEADER_SIZE + key.length + storedLength;
    record.reserve(size);
    const { view, length: at } = record;
    view.setUint16(at, key.length, true);
    view.setInt32(at + 2, valueLength, true);
    copyBytes(key.view, 0, key.length, view, at + CHANGE_HEADER_SIZE);
    copyBytes(value, valueAt, storedLength, view, at + CHANGE_HEADER_SIZE + key.length);
    record.length += size;
  }

  endSection(): void {
    this.record.view.setUint32(this.sectionAt, this.record.length - this.sectionAt, true);
  }
}

export interface Section {
  readonly path: string;
  readonly tree: number;
  /** The stamp of the table's header when the record was logged. */
  readonly stamp: number;
  readonly nextRowNumber: number;
  readonly nextAutoIncrement: Exact;
  /** Where its changes lie in the record. */
  readonly start: number;
  readonly end: number;
}

export interface Change {
  /** Reused for the next change. */
  readonly key: ByteBuffer;
  readonly valueAt: number;
  /** `REMOVED` for a removal. */
  readonly valueLength: number;
}

export function* sectionsOf({ record, contentAt }: SegmentReader): Generator<Section> {
  const { bytes, view, length } = record;
  for (let at = contentAt; at < length; at += view.getUint32(at, true)) {
    const pathAt = at + SECTION_HEADER_SIZE;
    const start = pathAt + view.getUint16(at + PATH_LENGTH_AT, true);
    yield {
      path: new TextDecoder().decode(bytes.subarray(pathAt, start)),
      tree: bytes[at + TREE_AT],
      stamp: getCounter(view, at + STAMP_AT),
      nextRowNumber: getCounter(view, at + ROW_NUMBER_AT),
      nextAutoIncrement: getWideCounter(view, at + AUTO_INCREMENT_AT),
      start,
      end: at + view.getUint32(at, true),
    };
  }
}

export function* changesOf({ bytes, view }: ByteBuffer, section: Section): Generator<Change> {
  const key = new ByteBuffer();
  for (let at = section.start; at < section.end;) {
    const valueAt = at + CHANGE_HEADER_SIZE + view.getUint16(at, true);
    const valueLength = view.getInt32(at + 2, true);
    key.length = 0;
    key.append(bytes, at + CHANGE_HEADER_SIZE, valueAt);
    yield { key, valueAt, valueLength };
    at = valueLength === REMOVED ? valueAt : valueAt + valueLength;
  }
}
