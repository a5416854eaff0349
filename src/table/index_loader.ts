/** Builds secondary indexes from rows that come in any order: it sorts, then fills pages. */
import { ByteBuffer } from "../base/byte_buffer.ts";
import { isDue } from "../base/pace.ts";
import type { Task } from "../base/task.ts";
import type { Index } from "../catalog/table_shape.ts";
import type { Execution } from "../execution/execution.ts";
import type { EntrySorter } from "../transaction/mod.ts";
import type { Value } from "../values/types.ts";

const MIN_SORT_MEMORY = 1 << 20;

/** One of several sorters that share the connection's working memory. */
export function createSorter(execution: Execution, sharers = 1): EntrySorter {
  const budget = Math.max(execution.settings.workingMemory / sharers, MIN_SORT_MEMORY);
  return execution.instance.store.createEntrySorter(budget);
}

/** A row whose key in a unique index another row has too. */
export interface Duplicate {
  readonly index: Index;
  readonly rowKey: ByteBuffer;
}

interface EntryTaker {
  append(tree: number, key: ByteBuffer, value: ByteBuffer): Task | void;
}

export class IndexLoader {
  /** By tree. */
  private readonly sorters: EntrySorter[] = [];
  private readonly addEntry = (tree: number, key: ByteBuffer, value: ByteBuffer): void =>
    this.sorters[tree].add(key, value);

  constructor(execution: Execution, private readonly indexes: readonly Index[]) {
    for (const { tree } of indexes) this.sorters[tree] = createSorter(execution, indexes.length);
  }

  add(row: readonly Value[], rowKey: ByteBuffer): void {
    for (const index of this.indexes) index.forEachEntry(row, rowKey, this.addEntry);
  }

  /** Stops at the first duplicate, and returns it. */
  *writeTo(builder: EntryTaker): Task<Duplicate | undefined> {
    for (const index of this.indexes) {
      const sorter = this.sorters[index.tree];
      const { key, value } = sorter;
      const previous = new ByteBuffer();
      yield* sorter.sort();
      while (sorter.next()) {
        if (index.isUnique) {
          const partsLength = key.length - value.view.getUint16(0);
          if (previous.length === partsLength && repeats(index, previous, key)) {
            return { index, rowKey: ByteBuffer.from(key.bytes.subarray(partsLength, key.length)) };
          }
          previous.length = 0;
          previous.append(key.bytes, 0, partsLength);
        }
        const wait = builder.append(index.tree, key, value);
        if (wait !== undefined) yield* wait;
        if (isDue()) yield;
      }
      sorter.discard();
    }
    return undefined;
  }

  discard(): void {
    for (const { tree } of this.indexes) this.sorters[tree].discard();
  }
}

export function startsWith(key: ByteBuffer, prefix: ByteBuffer): boolean {
  if (key.length < prefix.length) return false;
  // Neighbours in sorted order differ at their ends.
  for (let at = prefix.length - 1; at >= 0; at--) {
    if (key.bytes[at] !== prefix.bytes[at]) return false;
  }
  return true;
}

/** A key with a NULL in it equals no other. */
function repeats(index: Index, previous: ByteBuffer, key: ByteBuffer): boolean {
  if (!startsWith(key, previous)) return false;
  let at = index.partsStart;
  for (const part of index.parts) {
    if (part.type.nullable && key.bytes[at] === (part.descending ? 0xff : 0)) return false;
    at = part.end(key.bytes, at);
  }
  return true;
}
