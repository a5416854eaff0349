/** Makes the secondary indexes of a new file from its rows, by sorting. */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { isDue } from "../../base/pace.ts";
import type { Task } from "../../base/task.ts";
import { type Index, ROW_TREE, type TableShape } from "../../catalog/table_shape.ts";
import type { WorkFolder } from "../../storage/disk/work_folder.ts";
import { forEachEntry, type TableCopy, type ValueSpan } from "../../storage/mending/mod.ts";
import { EntrySorter } from "../../storage/mod.ts";
import { NeighbourComparison, RowReader } from "./stored_rows.ts";

const MIN_SORT_BYTES = 1024 * 1024;

/** Where a new file is made. */
export interface Workshop {
  readonly work: WorkFolder;
  readonly sortBytes: number;
  /** Called about once for each page that is read or written. */
  readonly onPage: () => void;
}

/** Is told of a row that repeats a unique key, before that row is removed. */
export type DuplicateListener = (index: Index, rowKey: ByteBuffer) => void;

export function* buildIndexes(
  copy: TableCopy,
  shape: TableShape,
  workshop: Workshop,
  onDuplicate: DuplicateListener,
): Task {
  if (shape.secondaryIndexes.length === 0) return;
  while (!(yield* tryToBuild(copy, shape, workshop, onDuplicate))) {
    for (const { tree } of shape.secondaryIndexes) yield* copy.clear(tree);
  }
}

/** Returns false if it removed rows, whose entries the other indexes then still have. */
function* tryToBuild(
  copy: TableCopy,
  shape: TableShape,
  workshop: Workshop,
  onDuplicate: DuplicateListener,
): Task<boolean> {
  const indexes = shape.secondaryIndexes;
  const budget = Math.max(MIN_SORT_BYTES, workshop.sortBytes / indexes.length);
  const sorters: EntrySorter[] = [];
  for (const { tree } of indexes) sorters[tree] = new EntrySorter(workshop.work, budget);
  const add = (tree: number, key: ByteBuffer, value: ByteBuffer): void =>
    sorters[tree].add(key, value);
  const reader = new RowReader(shape);
  const rows = copy.file.tree(ROW_TREE);
  const rowCount = rows.entries;
  try {
    yield* forEachEntry(rows, (rowKey: ByteBuffer, value: ValueSpan): void => {
      const row = reader.readTrusted(value);
      for (const index of indexes) index.forEachEntry(row, rowKey, add);
    });
    for (const index of indexes) {
      yield* fillIndex(copy, index, sorters[index.tree], workshop, onDuplicate);
      sorters[index.tree].discard();
      if (rows.entries < rowCount) return false;
    }
    return true;
  } finally {
    for (const { tree } of indexes) sorters[tree].discard();
  }
}

function* fillIndex(
  copy: TableCopy,
  index: Index,
  sorter: EntrySorter,
  { onPage }: Workshop,
  onDuplicate: DuplicateListener,
): Task {
  const { key, value } = sorter;
  const neighbours = new NeighbourComparison(index);
  yield* sorter.sort();
  while (sorter.next()) {
    if (index.isUnique && neighbours.isDuplicate(neighbours.sharedParts(key))) {
      const rowKey = ByteBuffer.from(key.content().subarray(-value.view.getUint16(0)));
      onDuplicate(index, rowKey);
      copy.remove(ROW_TREE, rowKey);
    } else copy.put(index.tree, key, value.view, 0, value.length);
    if (!isDue()) continue;
    onPage();
    yield;
  }
}
