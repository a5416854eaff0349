/** An open table: its file, the versions that snapshots read, and its locks. */
import type { ByteBuffer } from "../base/byte_buffer.ts";
import { ER_MARKED_AS_CRASHED } from "../errors/maintenance.ts";
import { WorkFile } from "../storage/disk/work_folder.ts";
import { PAGE_SIZE } from "../storage/page.ts";
import type { TableFile } from "../storage/table_file.ts";
import { PACKED_LAYOUT, UNMARKED } from "../storage/table_header.ts";
import { estimateDistinct, estimateRange, readKeyAt } from "../storage/tree/survey.ts";
import type { Exact } from "../values/types.ts";
import { Latch } from "./latch.ts";
import { TableLocks } from "./locks/table_locks.ts";
import type { Snapshots } from "./snapshots.ts";
import { TableVersions } from "./table_versions.ts";

let tablesOpened = 0;

export class TableStore {
  /** It was replaced, renamed, removed or flushed. Open its path again. */
  isClosed = false;
  readonly readOnly: boolean;
  /** When the last commit since it was opened changed it, in milliseconds since 1970. */
  changedAt: number | undefined = undefined;

  // The rest is for this folder alone.
  readonly locks = new TableLocks();
  readonly versions: TableVersions;
  /** Latches of several tables are taken in this order. */
  readonly rank = tablesOpened++;
  /** Held by whoever writes a checkpoint, a draft or the file's name. */
  readonly latch = new Latch();
  /** While this is held too, no commit to the table is logged. */
  readonly gate = new Latch();
  /** Commits that are logged and not yet applied. */
  commitsInFlight = 0;
  hasUnsavedCommits = false;
  /** Why the trees in memory lack part of a durable commit. A restart or a repair mends that. */
  failure: unknown = undefined;
  /** Snapshots before this commit have never seen this file. */
  arrivedAt = 0;
  /** The same for each tree that a revision may have added. */
  treesArrivedAt: number[] | undefined = undefined;
  readonly encodedPath: Uint8Array;

  constructor(
    readonly path: string,
    readonly file: TableFile,
    readonly isTemporary: boolean,
    snapshots: Snapshots,
  ) {
    file.tree(0);
    this.readOnly = file.header?.layout === PACKED_LAYOUT;
    this.versions = new TableVersions(file, snapshots);
    this.encodedPath = new TextEncoder().encode(path);
    if (file.crashMark !== UNMARKED) this.markAsCrashed(file.crashMark);
  }

  /** Keeps the table from being used until it is repaired. */
  markAsCrashed(mark: number): void {
    this.file.crashMark = Math.max(this.file.crashMark, mark);
    this.failure = ER_MARKED_AS_CRASHED({ table: this.file.space.name });
  }

  get definition(): Uint8Array {
    return this.file.definition;
  }

  /** Committed entries of tree 0. */
  get rowCount(): number {
    return this.file.trees[0].entries;
  }

  /** Whether it is empty, and no snapshot sees it as it was before. */
  get hasNoRowsForAnyone(): boolean {
    return this.rowCount === 0 && !this.versions.isReadInThePast;
  }

  /** Outside transactions: it is saved with the next commit or checkpoint, and never rolled back. */
  get nextAutoIncrement(): Exact {
    return this.file.nextAutoIncrement;
  }

  set nextAutoIncrement(value: Exact) {
    this.file.nextAutoIncrement = value;
  }

  /** A number that no committed row has had. */
  takeRowNumber(): number {
    return this.file.nextRowNumber++;
  }

  /** Committed entries in `[low, high)`, where an empty buffer is no bound. Exact when small. */
  estimateRange(tree: number, low: ByteBuffer, high: ByteBuffer): number {
    return estimateRange(this.file.tree(tree), low, high);
  }

  /** Distinct key prefixes, from a sample of leaves that depends on the tree alone. */
  estimateDistinct(tree: number, prefixLength: (key: ByteBuffer) => number): number {
    return estimateDistinct(this.file.tree(tree), prefixLength);
  }

  /** For sampling: the key so far through the committed entries, of which there must be some. */
  readKeyAt(tree: number, fraction: number, key: ByteBuffer): void {
    readKeyAt(this.file.tree(tree), fraction, key);
  }

  treeBytes(tree: number): number {
    return this.file.tree(tree).pages * PAGE_SIZE;
  }

  get unusedBytes(): number {
    return this.readOnly ? 0 : this.file.space.unusedCount * PAGE_SIZE;
  }

  get needsCheckpoint(): boolean {
    if (this.readOnly) return false;
    return this.hasUnsavedCommits || this.commitsInFlight > 0 ||
      this.file.nextAutoIncrement !== this.file.header?.nextAutoIncrement;
  }

  /** Frees a temporary table. Uncommitted writes to it are dropped at commit. */
  discard(): void {
    const { file } = this.file.space;
    if (!(file instanceof WorkFile)) {
      throw new Error(`Cannot discard the lasting table ${this.path}`);
    }
    this.close();
    file.discard();
  }

  close(): void {
    this.isClosed = true;
    this.file.close();
  }
}
