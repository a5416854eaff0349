/**
 * What a write set held for each key before a write, so that a savepoint can be returned to.
 *
 *     record:  key, earlier value, and the trailer below
 *
 * @module
 */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { SpillStack } from "../../storage/scratch/spill_stack.ts";
import { Cursor, REMOVED } from "../../storage/tree/cursor.ts";
import type { TreeWrites } from "./tree_writes.ts";

// The trailer, counted from its start.
const TREE_AT = 0;
const KEY_LENGTH_AT = 4;
const VALUE_LENGTH_AT = 6;
const GROWTH_AT = 8;
const TRAILER_SIZE = 9;
/** In place of a value's length, like `REMOVED`: the write set had nothing for the key. */
const UNWRITTEN = -2;

// Nothing here pauses, so all logs share these.
const earlier = new Cursor();
const undoneKey = new ByteBuffer();

export class UndoLog extends SpillStack {
  /** Call before the write. Returns false, and notes nothing, if the earlier value is a long one. */
  note(writes: TreeWrites, key: ByteBuffer, growth: number): boolean {
    const block = this.forPushing();
    try {
      const isWritten = earlier.open(writes.tree).find(key);
      const valueLength = isWritten ? earlier.valueLength : UNWRITTEN;
      if (valueLength > earlier.inlineLength) return false;
      block.copy(key.view, 0, key.length);
      if (valueLength > 0) block.copy(earlier.view, earlier.valueAt, earlier.valueAt + valueLength);
      block.reserve(TRAILER_SIZE);
      const { view, length: at } = block;
      view.setInt32(at + TREE_AT, writes.position, true);
      view.setUint16(at + KEY_LENGTH_AT, key.length, true);
      view.setInt16(at + VALUE_LENGTH_AT, valueLength, true);
      view.setInt8(at + GROWTH_AT, growth);
      block.length += TRAILER_SIZE;
      return true;
    } finally {
      earlier.close();
    }
  }

  undoNewest(trees: readonly TreeWrites[]): void {
    const block = this.forPopping();
    const { view } = block;
    const at = block.length - TRAILER_SIZE;
    const writes = trees[view.getInt32(at + TREE_AT, true)];
    const valueLength = view.getInt16(at + VALUE_LENGTH_AT, true);
    const valueAt = at - Math.max(0, valueLength);
    block.length = valueAt - view.getUint16(at + KEY_LENGTH_AT, true);
    undoneKey.length = 0;
    undoneKey.copy(view, block.length, valueAt);

    writes.tree.space.cache.makeRoom();
    if (valueLength === UNWRITTEN) writes.withdraw(undoneKey);
    else if (valueLength === REMOVED) writes.tree.putTombstone(undoneKey);
    else writes.put(undoneKey, view, valueAt, valueLength);
    writes.growth -= view.getInt8(at + GROWTH_AT);
  }
}
