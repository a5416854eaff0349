/** A new table file in the work folder, which repair and pack fill without a store. */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Task } from "../../base/task.ts";
import { ER_COPY_DIFFERS } from "../../errors/maintenance.ts";
import { complete } from "../disk/disk.ts";
import { WorkFile, type WorkFolder } from "../disk/work_folder.ts";
import { foreignPosition } from "../log/segment.ts";
import type { EntryFormats } from "../packed/entry_format.ts";
import { writePacked } from "../packed/write_packed.ts";
import { PageCache } from "../page_cache.ts";
import { OWN_CACHE_BYTES, TableFile } from "../table_file.ts";
import { Cursor, UNBOUNDED } from "../tree/cursor.ts";
import { listPages } from "../tree/survey.ts";
import { EMPTY_TREE, type Tree } from "../tree/tree.ts";
import { FileChecker } from "./checker.ts";
import { type EntryVisitor, ValueSpan } from "./suspect_pages.ts";

const ENTRIES_PER_PAUSE = 512;

/** Gives whole values, also those that overflow. */
class EntryReader {
  readonly cursor: Cursor;
  private readonly span = new ValueSpan();
  private readonly longValue = new ByteBuffer();

  constructor(tree: Tree) {
    this.cursor = new Cursor().open(tree);
    this.cursor.seek(UNBOUNDED, UNBOUNDED, false);
  }

  value(): ValueSpan {
    const { cursor, cursor: { valueAt, valueLength }, span, longValue } = this;
    if (cursor.inlineLength === valueLength) return span.point(cursor, valueAt, valueLength);
    cursor.readValue(longValue);
    return span.point(longValue, 0, valueLength);
  }
}

export function* forEachEntry(tree: Tree, visit: EntryVisitor): Task<void> {
  const reader = new EntryReader(tree);
  const { cursor } = reader;
  try {
    for (let count = 1; cursor.next(); count++) {
      visit(cursor.readKey(), reader.value());
      if (count % ENTRIES_PER_PAUSE === 0 || cursor.inlineLength < cursor.valueLength) yield;
    }
  } finally {
    cursor.close();
  }
}

/** The value under a key, in a buffer of its own. */
export function lookUp(tree: Tree, key: ByteBuffer): ByteBuffer | undefined {
  const cursor = new Cursor().open(tree);
  try {
    if (!cursor.find(key)) return undefined;
    const value = new ByteBuffer(cursor.valueLength);
    cursor.readValue(value);
    return value;
  } finally {
    cursor.close();
  }
}

function areEqual(first: ValueSpan, second: ValueSpan): boolean {
  if (first.length !== second.length) return false;
  for (let index = 0; index < first.length; index++) {
    if (first.bytes[first.at + index] !== second.bytes[second.at + index]) return false;
  }
  return true;
}

/** Throws unless the file at `path` is sound, and has just the entries of `original`. */
export function* verifyCopy(
  original: TableFile,
  work: WorkFolder,
  path: string,
  onPage: () => void,
): Task<void> {
  const copy = TableFile.openAlone(work.disk, path);
  try {
    const checker = new FileChecker(copy, onPage);
    for (let id = 0; id < Math.max(original.trees.length, copy.trees.length); id++) {
      const reader = new EntryReader(original.tree(id));
      const { cursor } = reader;
      yield* checker.checkTree(copy.tree(id), (key: ByteBuffer, value: ValueSpan) => {
        const isSame = cursor.next() && cursor.readKey().compare(key) === 0 &&
          areEqual(reader.value(), value);
        if (!isSame) throw ER_COPY_DIFFERS();
      });
      if (cursor.next()) throw ER_COPY_DIFFERS();
      cursor.close();
    }
    const [before, after] = [original, copy].map((file) => ByteBuffer.from(file.definition));
    if (checker.finish().length > 0 || before.compare(after) !== 0) throw ER_COPY_DIFFERS();
  } finally {
    copy.close();
  }
}

/** Whatever happens, `discard` it in the end: that leaves alone a file that has been moved. */
export class TableCopy {
  readonly file: TableFile;
  private readonly plain: WorkFile;
  private readonly packed: WorkFile;

  constructor(private readonly work: WorkFolder, definition: Uint8Array) {
    this.plain = new WorkFile(work);
    this.packed = new WorkFile(work);
    this.file = new TableFile(new PageCache(OWN_CACHE_BYTES), this.plain, "(new)", definition);
    this.file.tree(0);
  }

  /** Keys that ascend fill the pages fully. */
  put(tree: number, key: ByteBuffer, source: DataView, start: number, length: number): void {
    this.file.space.cache.requireRoom();
    this.file.tree(tree).put(key, source, start, length);
  }

  remove(tree: number, key: ByteBuffer): void {
    this.file.space.cache.requireRoom();
    this.file.tree(tree).remove(key);
  }

  *clear(id: number): Task<void> {
    const tree = this.file.tree(id);
    for (const number of yield* listPages(tree)) this.file.space.free(number);
    tree.restore(EMPTY_TREE);
  }

  /** Returns the synced file. */
  *finishPlain(): Task<WorkFile> {
    yield* this.file.writeWhole(foreignPosition(), this.work.disk.isVolatile);
    yield* complete(this.plain.sync());
    return this.plain;
  }

  /** Returns the synced file. */
  *finishPacked(formats: EntryFormats, onPage: () => void): Task<WorkFile> {
    yield* writePacked(this.file, formats, this.packed, onPage);
    yield* complete(this.packed.sync());
    return this.packed;
  }

  /** Before a file is renamed, as some systems demand. */
  close(): void {
    this.file.close();
    this.packed.close();
  }

  discard(): void {
    this.close();
    this.plain.discard();
    this.packed.discard();
  }
}
