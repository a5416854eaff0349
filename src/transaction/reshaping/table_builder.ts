/**
 * Fills trees from sorted entries, without log or locks: those of a new file, or new ones in the
 * file of an open table. Nothing is visible until the file is installed or the revision finished.
 *
 * @module
 */
import type { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Task } from "../../base/task.ts";
import { ER_TABLE_DEF_CHANGED } from "../../errors/storage.ts";
import { WorkFile } from "../../storage/disk/work_folder.ts";
import { NO_PAGE } from "../../storage/page.ts";
import type { PageSpace } from "../../storage/page_space.ts";
import { TableFile } from "../../storage/table_file.ts";
import { Cursor } from "../../storage/tree/cursor.ts";
import { listPages } from "../../storage/tree/survey.ts";
import { EMPTY_TREE, Tree } from "../../storage/tree/tree.ts";
import type { Exact } from "../../values/types.ts";
import { abandonDrafts, commitDrafts, saveTableIfChanged } from "../checkpoints.ts";
import { Draft } from "../draft.ts";
import type { StoreParts } from "../store_parts.ts";
import { TableStore } from "../table_store.ts";

const MAX_TREES = 256;
/** A file of more pages is written by `stage`, so that installing it holds nobody up. */
const SMALL_FILE_PAGES = 64;
const PAGES_PER_PAUSE = 16;

export interface TableBuilder {
  nextAutoIncrement: Exact;
  /** Keys that ascend within each tree fill its pages fully. */
  append(tree: number, key: ByteBuffer, value: ByteBuffer): void;
  remove(tree: number, key: ByteBuffer): void;
  /** Reads what has been appended to a tree, as it is at each seek. */
  cursor(tree: number): Cursor;
  dropTree(id: number): void;
  setDefinition(definition: Uint8Array): void;
  /** Writes ahead what would otherwise be written when the table is held still. */
  stage(): Task<void>;
  /** Commits a revision; readies a new file to be installed. */
  finish(): Task<void>;
  /** Does nothing once the work is committed or installed. */
  discard(): void;
}

function* flushPages(space: PageSpace, numbers: Iterable<number>): Task<void> {
  let written = 0;
  for (const number of numbers) {
    if (space.flush(number) && ++written % PAGES_PER_PAUSE === 0) yield;
  }
}

export class FileBuilder implements TableBuilder {
  nextAutoIncrement: Exact = 1;
  private readonly workFile: WorkFile;
  private readonly file: TableFile;
  private isHandedOver = false;

  constructor(private readonly parts: StoreParts, definition: Uint8Array) {
    this.workFile = new WorkFile(parts.work);
    this.file = new TableFile(parts.cache, this.workFile, "(temporary)", definition.slice());
  }

  get trees(): readonly Tree[] {
    return this.file.trees;
  }

  get definition(): Uint8Array {
    return this.file.definition;
  }

  get nextRowNumber(): number {
    return this.file.nextRowNumber;
  }

  set nextRowNumber(value: number) {
    this.file.nextRowNumber = value;
  }

  takeRowNumber(): number {
    return this.file.nextRowNumber++;
  }

  append(tree: number, key: ByteBuffer, value: ByteBuffer): void {
    this.parts.cache.requireRoom();
    this.file.tree(tree).put(key, value.view, 0, value.length);
  }

  remove(tree: number, key: ByteBuffer): void {
    this.parts.cache.requireRoom();
    this.file.tree(tree).remove(key);
  }

  cursor(tree: number): Cursor {
    return new Cursor().open(this.file.tree(tree));
  }

  dropTree(): void {
    throw new Error("Cannot drop a tree of a table that is being built");
  }

  setDefinition(definition: Uint8Array): void {
    this.file.definition = definition.slice();
  }

  finish(): Task<void> {
    return this.stage();
  }

  *stage(): Task<void> {
    const { space } = this.file;
    if (space.pageCount <= SMALL_FILE_PAGES) return;
    yield* flushPages(space, Array(space.pageCount).keys());
    yield* this.parts.guard.sync(this.workFile);
  }

  /** Completes the file on disk, and returns its path in the work folder. */
  *seal(): Task<string> {
    const { file, workFile, parts } = this;
    file.nextAutoIncrement = this.nextAutoIncrement;
    yield* file.writeWhole(parts.log.settledPosition(), parts.disk.isVolatile);
    yield* parts.guard.sync(workFile);
    file.close();
    this.isHandedOver = true;
    return workFile.path;
  }

  toTemporaryTable(): TableStore {
    this.isHandedOver = true;
    this.file.nextAutoIncrement = this.nextAutoIncrement;
    return new TableStore(this.workFile.path, this.file, true, this.parts.snapshots);
  }

  discard(): void {
    if (this.isHandedOver) return;
    this.file.close();
    this.workFile.discard();
  }
}

export class Revision implements TableBuilder {
  private readonly added: (Tree | undefined)[] = [];
  private readonly dropped = new Set<number>();
  private definition: Uint8Array | undefined;
  private autoIncrement: Exact | undefined;

  constructor(private readonly parts: StoreParts, private readonly table: TableStore) {}

  get nextAutoIncrement(): Exact {
    return this.autoIncrement ?? this.table.nextAutoIncrement;
  }

  set nextAutoIncrement(value: Exact) {
    this.autoIncrement = value;
  }

  /** The tree must be empty in the table, or dropped by this revision. */
  append(tree: number, key: ByteBuffer, value: ByteBuffer): void {
    this.parts.cache.requireRoom();
    (this.added[tree] ?? this.addTree(tree)).put(key, value.view, 0, value.length);
  }

  remove(tree: number, key: ByteBuffer): void {
    this.parts.cache.requireRoom();
    this.added[tree]?.remove(key);
  }

  cursor(tree: number): Cursor {
    return new Cursor().open(this.added[tree] ?? this.addTree(tree));
  }

  private get addedPages(): number[] {
    return this.added.flatMap((tree) => [...tree?.ownPages ?? []]);
  }

  *stage(): Task<void> {
    const { parts, table, table: { file: { space } } } = this;
    if (parts.disk.isVolatile || space.pageCount <= SMALL_FILE_PAGES) return;
    yield* flushPages(space, this.addedPages);
    yield* parts.guard.sync(space.file);
    yield* table.latch.around(saveTableIfChanged(parts, table));
  }

  private addTree(id: number): Tree {
    const tree = new Tree(this.table.file.space, id);
    tree.ownPages = new Set();
    this.table.file.unfinishedTrees.add(tree);
    return this.added[id] = tree;
  }

  dropTree(id: number): void {
    this.dropped.add(id);
  }

  setDefinition(definition: Uint8Array): void {
    this.definition = definition.slice();
  }

  *finish(): Task<void> {
    try {
      yield* this.parts.whileStill([this.table], this.commit());
    } finally {
      this.discard();
    }
  }

  private *commit(): Task<void> {
    const { parts, table } = this;
    if (table.isClosed) throw ER_TABLE_DEF_CHANGED();
    const earlierAutoIncrement = table.nextAutoIncrement;
    for (const number of this.addedPages) table.file.space.admit(number);
    const draft = new Draft(table);
    const publish = (): void => {
      const sequence = parts.snapshots.advance();
      this.hideNewTreesBefore(sequence);
      draft.publish(sequence);
      table.hasUnsavedCommits = parts.disk.isVolatile;
      this.added.length = 0;
    };
    try {
      yield* this.applyTo(draft);
      table.nextAutoIncrement = this.nextAutoIncrement;
      yield* commitDrafts(parts, [draft], publish);
    } catch (error) {
      table.nextAutoIncrement = earlierAutoIncrement;
      abandonDrafts(parts, [draft]);
      // A header may name the new pages after a failed disk, so they are not freed either.
      if (parts.guard.failure !== undefined) this.added.length = 0;
      throw error;
    }
  }

  private *applyTo(draft: Draft): Task<void> {
    const { file } = this.table;
    draft.definition = this.definition ?? draft.definition;
    for (const id of this.dropped) {
      for (const number of yield* listPages(draft.tree(id))) file.space.retire(number);
      draft.tree(id).restore(EMPTY_TREE);
    }
    for (const tree of this.added) {
      if (tree === undefined) continue;
      if (draft.tree(tree.id).root !== NO_PAGE) throw new Error(`Tree ${tree.id} is not empty`);
      draft.tree(tree.id).restore(tree);
      file.unfinishedTrees.delete(tree);
    }
  }

  /** An earlier snapshot would find an index without its rows. Any empty tree may be a new one. */
  private hideNewTreesBefore(sequence: number): void {
    const { table } = this;
    const arrivals = table.treesArrivedAt ??= new Array<number>(MAX_TREES).fill(0);
    for (let id = 0; id < MAX_TREES; id++) {
      const isEmpty = id > 0 && (table.file.trees[id]?.root ?? NO_PAGE) === NO_PAGE;
      if (isEmpty || this.dropped.has(id)) arrivals[id] = sequence;
    }
  }

  discard(): void {
    const { file, isClosed } = this.table;
    for (const tree of this.added.splice(0)) {
      if (tree === undefined || isClosed) continue;
      file.unfinishedTrees.delete(tree);
      // Nothing reads these pages, so no freeze needs to keep them.
      for (const number of tree.ownPages ?? []) file.space.free(number);
    }
  }
}
