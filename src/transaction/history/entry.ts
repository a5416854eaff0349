/** What one commit adds to the history, and the section of its redo record that says so. */
import { assertExists } from "@std/assert";
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { formatGtid, type Gtid, parseGtid } from "../../values/gtid_set.ts";
import { readText, writeText } from "../../values/text/utf8.ts";
import { changesOf, type CommitRecordWriter, type Section } from "../commit_record.ts";

/** Text that lasts with a commit, such as a replica's position. An empty one is forgotten. */
export type Note = readonly [name: string, text: string];

export interface Entry {
  /** One that the committer has reserved. */
  readonly gtid: Gtid | undefined;
  /** How many more of this server's own it takes. */
  readonly newGtids: number;
  readonly note: Note | undefined;
  readonly waitsForSync: boolean;
  /** Exactly how many bytes it adds to the binary log. */
  readonly size: number;
  /** Appends those bytes, which will lie at `offset`. At each yield `out` may be emptied. */
  write(out: ByteBuffer, offset: number, gtids: readonly Gtid[]): Iterable<void>;
  /** The commit has become visible. */
  onCommit(gtids: readonly Gtid[]): void;
}

/** An entry whose place in the order of commits is settled. */
export interface Placed {
  /** Entries are numbered from 1, for as long as the data directory lives. */
  readonly number: number;
  readonly gtids: readonly Gtid[];
  readonly note: Note | undefined;
  /** Its bytes in the newest file of the binary log. */
  readonly start: number;
  readonly end: number;
}

// A key's first character says what its change is.
const GTID = "g";
const NOTE = "n";
const EVENTS = "e";

const key = new ByteBuffer();
const value = new ByteBuffer();

function textIn(buffer: ByteBuffer, text: string): ByteBuffer {
  buffer.length = 0;
  writeText(buffer, text);
  return buffer;
}

/** The entry's bytes end `events`. */
export function writeSection(writer: CommitRecordWriter, placed: Placed, events: ByteBuffer): void {
  const { number, gtids, note, start, end } = placed;
  const addText = (name: string, text: string): void => {
    textIn(value, text);
    writer.addChange(textIn(key, name), value.view, 0, value.length);
  };
  writer.beginHistorySection(number, start);
  for (const gtid of gtids) addText(GTID, formatGtid(gtid));
  if (note !== undefined) addText(NOTE + note[0], note[1]);
  writer.addChange(textIn(key, EVENTS), events.view, events.length - (end - start), end - start);
  writer.endSection();
}

export function readSection(record: ByteBuffer, section: Section): [Placed, events: Uint8Array] {
  const gtids: Gtid[] = [];
  let note: Note | undefined;
  let events: Uint8Array = new Uint8Array(0);
  for (const { key, valueAt, valueLength } of changesOf(record, section)) {
    const name = readText(key.bytes, 0, key.length);
    const bytes = record.bytes.subarray(valueAt, valueAt + valueLength);
    if (name === EVENTS) events = bytes;
    else if (name !== GTID) note = [name.slice(NOTE.length), readText(bytes, 0, bytes.length)];
    else {
      const gtid = parseGtid(readText(bytes, 0, bytes.length));
      assertExists(gtid, "An intact record has whole GTIDs");
      gtids.push(gtid);
    }
  }
  const { stamp: number, nextRowNumber: start } = section;
  return [{ number, gtids, note, start, end: start + events.length }, events];
}
