/** Goes through one tree of a write set in key order, to log it or to apply it. */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { Cursor, REMOVED, UNBOUNDED } from "../../storage/tree/cursor.ts";
import type { Tree } from "../../storage/tree/tree.ts";
import type { CommitRecordWriter } from "../commit_record.ts";

export class WriteReader {
  readonly cursor = new Cursor();

  start(writes: Tree): void {
    this.cursor.close();
    this.cursor.open(writes).seek(UNBOUNDED, UNBOUNDED, false);
  }

  private wholeValue(): ByteBuffer {
    const value = new ByteBuffer(this.cursor.valueLength);
    this.cursor.readValue(value);
    return value;
  }

  /** Makes the write that the cursor stands on. */
  applyTo(tree: Tree): void {
    const { cursor } = this;
    const { valueLength } = cursor;
    const key = cursor.readKey();
    if (valueLength === REMOVED) tree.remove(key);
    else if (valueLength > cursor.inlineLength) {
      tree.put(key, this.wholeValue().view, 0, valueLength);
    } else tree.put(key, cursor.view, cursor.valueAt, valueLength);
  }

  /** Logs the write that the cursor stands on. */
  addTo(writer: CommitRecordWriter): void {
    const { cursor } = this;
    const { valueLength } = cursor;
    const key = cursor.readKey();
    if (valueLength > cursor.inlineLength) {
      writer.addChange(key, this.wholeValue().view, 0, valueLength);
    } else writer.addChange(key, cursor.view, cursor.valueAt, valueLength);
  }
}
