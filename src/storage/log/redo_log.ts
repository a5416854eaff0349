/**
 * The redo log: checksummed records in numbered segment files, synced in groups.
 *
 * Invariants: a segment is wholly synced before the next is written to, and none is appended to
 * after a restart. Each record says how far its segment was synced, and each segment where the one
 * before it ends, so that survey.ts can tell what a power cut cannot have torn.
 *
 * @module
 */
import { assert } from "@std/assert";
import { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Task } from "../../base/task.ts";
import { clearTimeout, setTimeout, type Timer } from "../../host/timers.ts";
import { randomIdentity } from "../bytes.ts";
import type { Disk, DiskFile } from "../disk/disk.ts";
import type { WriteGuard } from "../disk/write_guard.ts";
import {
  listSegments,
  LOG_FOLDER,
  type LogPosition,
  RECORD_HEADER_SIZE,
  SEGMENT_HEADER_SIZE,
  segmentNumberOf,
  segmentPath,
  setRecordLength,
  signRecords,
  writeRelease,
  writeSegmentHeader,
} from "./segment.ts";

/** Zeros are written ahead, since a sync is much faster when the file's size has not changed. */
const MIN_ZEROS = 32 * 1024;
const MAX_ZEROS = 1024 * 1024;
const ZEROS_PER_WRITE = 16 * 1024;
const LAZY_SYNC_MILLISECONDS = 1000;

/** Told that a record is durable. Its effect, and that of all behind it, waits for a promise. */
type Confirm = () => Promise<void> | undefined;

interface Waiter {
  readonly end: number;
  readonly confirm: Confirm | undefined;
  readonly onDurable: (() => void) | undefined;
  readonly resolve: () => void;
  readonly reject: (error: unknown) => void;
}

export class RedoLog {
  /** `changes` are the writes to rows and index entries that commits brought. */
  readonly traffic = { changes: 0, bytes: 0, writes: 0, syncs: 0 };
  /** Where the records of the segment before this one end, or 0 if no table needs them. */
  previousEnd = 0;
  private segmentNumber: number;
  private identity = randomIdentity();
  /** Created by the segment's first record. */
  private file: DiskFile | undefined;
  private isNameSynced = false;
  private written = SEGMENT_HEADER_SIZE;
  private synced = SEGMENT_HEADER_SIZE;
  /** What new records say was synced. Unlike `synced`, it is 0 while the header is not. */
  private proven = 0;
  /** What the last seal said. */
  private sealed = 0;
  /** Every record before this offset has taken effect in memory, and none after it has. */
  private settled = SEGMENT_HEADER_SIZE;
  private zeroedUpTo = 0;
  /** The last records before `written`, which go to the file in one write before their sync. */
  private readonly gathered = new ByteBuffer(4096);
  private waiters: Waiter[] = [];
  /** The loop that syncs while anyone waits. */
  private syncing: Promise<void> | undefined;
  private wantsRotation = false;
  private lazySync: Timer | undefined;

  constructor(private readonly disk: Disk, private readonly guard: WriteGuard) {
    const last = listSegments(disk).at(-1);
    this.segmentNumber = last === undefined ? 1 : segmentNumberOf(last) + 1;
  }

  private get path(): string {
    return segmentPath(this.segmentNumber);
  }

  private get openFile(): DiskFile {
    assert(this.file !== undefined, "Only a segment with records is written to");
    return this.file;
  }

  get segmentBytes(): number {
    return this.written - SEGMENT_HEADER_SIZE;
  }

  /** Where recovery must start for a table that is checkpointed now. */
  settledPosition(): LogPosition {
    return { segment: this.identity, offset: this.settled };
  }

  /**
   * Logs a record, whose first `RECORD_HEADER_SIZE` bytes are left for the log. `takeEffect` is
   * called in log order and must not throw: once the record is durable if `mustSync`, and else
   * as soon as its turn has come. Returns a promise unless that was at once. `confirm` is called
   * first, unless the record takes effect at once or by a rotation.
   */
  append(
    record: ByteBuffer,
    mustSync: boolean,
    takeEffect: () => void,
    confirm?: Confirm,
  ): Promise<void> | undefined {
    this.guard.check();
    const { view, length } = record;
    const file = this.file ?? this.createSegment();
    if (mustSync && this.written + length > this.zeroedUpTo) this.writeZerosAhead(file, length);
    setRecordLength(record);
    // Over zeros a write needs no new space, so it can wait. If it fails, that counts as a failed sync.
    if (mustSync && this.written + length <= this.zeroedUpTo) this.gathered.copy(view, 0, length);
    else this.writeNow(file, record);
    this.written += length;
    this.traffic.bytes += length;
    if (mustSync || this.settled < this.written - length) {
      return this.awaitSync(takeEffect, confirm);
    }
    this.settled = this.written;
    takeEffect();
    this.scheduleLazySync();
    return undefined;
  }

  private writeNow(file: DiskFile, record: ByteBuffer): void {
    this.writeGathered();
    signRecords(record, this.identity, this.written, this.proven);
    try {
      file.write(record.content(), this.written);
      this.traffic.writes++;
    } catch (error) {
      this.spoilUnwrittenRecord(file);
      throw error;
    }
  }

  private writeGathered(): void {
    const { gathered } = this;
    if (gathered.length === 0) return;
    const offset = this.written - gathered.length;
    signRecords(gathered, this.identity, offset, this.proven);
    try {
      this.openFile.write(gathered.content(), offset);
      this.traffic.writes++;
    } catch (error) {
      this.guard.stop(error);
      throw error;
    }
    gathered.length = 0;
  }

  /** What a failed write left out may have been there by chance, and the record must not count. */
  private spoilUnwrittenRecord(file: DiskFile): void {
    try {
      file.write(new Uint8Array(RECORD_HEADER_SIZE), this.written);
    } catch {
      // Then its start did not reach the file either. The next record takes its place.
    }
  }

  private createSegment(): DiskFile {
    const file = this.disk.create(this.path);
    try {
      writeSegmentHeader(file, this.identity, this.previousEnd);
    } catch (error) {
      file.close();
      throw error;
    }
    return this.file = file;
  }

  private writeZerosAhead(file: DiskFile, recordLength: number): void {
    // Large records would be written twice, and their sync is dominated by the data anyway.
    if (recordLength > MIN_ZEROS) return;
    const count = Math.min(MAX_ZEROS, Math.max(MIN_ZEROS, this.written));
    const start = Math.max(this.written, this.zeroedUpTo);
    // In small pieces: Linux caches a large write as one unit, which slows each later write to it.
    const zeros = new Uint8Array(ZEROS_PER_WRITE);
    for (let at = start; at < start + count; at += zeros.length) {
      file.write(zeros, at);
      this.zeroedUpTo = at + zeros.length;
    }
  }

  /**
   * Vouches for the last records when no later one does, by an empty record that the next will
   * overwrite. No commit waits for it.
   */
  private seal(): void {
    if (this.proven < this.written || this.sealed === this.proven) return;
    if (this.guard.failure !== undefined) return;
    const seal = ByteBuffer.from(new Uint8Array(RECORD_HEADER_SIZE));
    setRecordLength(seal);
    signRecords(seal, this.identity, this.written, this.proven);
    try {
      this.openFile.write(seal.content(), this.written);
      this.sealed = this.proven;
    } catch {
      // The log is whole without it.
    }
  }

  private scheduleLazySync(): void {
    if (this.lazySync !== undefined) return;
    this.lazySync = setTimeout(() => {
      this.lazySync = undefined;
      // The guard remembers a failure, and the next write reports it.
      if (this.synced < this.written) this.awaitSync(undefined).catch(() => {});
      else this.seal();
    }, LAZY_SYNC_MILLISECONDS);
    this.lazySync.unref();
  }

  /** Makes every record so far durable and settled. */
  *sync(): Task<void> {
    this.guard.check();
    if (this.synced < this.written) yield this.awaitSync(undefined);
    this.seal();
  }

  private awaitSync(onDurable: (() => void) | undefined, confirm?: Confirm): Promise<void> {
    return new Promise((resolve: () => void, reject: (error: unknown) => void) => {
      this.waiters.push({ end: this.written, confirm, onDurable, resolve, reject });
      this.syncing ??= this.syncWhileWanted();
    });
  }

  private async syncWhileWanted(): Promise<void> {
    try {
      // Commits that are ready in this same turn share the first sync.
      await undefined;
      let next: Promise<number> | undefined;
      while (this.waiters.length > 0) {
        const end: number = await (next ?? this.syncAllWritten());
        // The disk starts on the next group while this one takes effect.
        const hasMore = this.waiters[this.waiters.length - 1].end > end && !this.wantsRotation;
        next = hasMore ? this.syncAllWritten() : undefined;
        // Its failure is met in the next round, which a confirmation may put off.
        next?.catch(() => {});
        const confirmation = this.confirmUpTo(end);
        if (confirmation !== undefined) await confirmation;
        this.settleUpTo(end);
        if (this.wantsRotation && next === undefined) this.rotateNow();
      }
      if (this.file !== undefined) this.scheduleLazySync();
    } catch (error) {
      this.guard.stop(error);
      for (const waiter of this.waiters.splice(0)) waiter.reject(error);
    } finally {
      this.syncing = undefined;
    }
  }

  /** Returns the offset up to which the segment is durable. */
  private async syncAllWritten(): Promise<number> {
    this.guard.check();
    const end = this.written;
    this.writeGathered();
    await this.openFile.sync();
    this.traffic.syncs++;
    if (!this.isNameSynced) await this.disk.syncFolder(LOG_FOLDER);
    this.isNameSynced = true;
    return this.proven = end;
  }

  /** The last promise stands for all. */
  private confirmUpTo(end: number): Promise<void> | undefined {
    let last: Promise<void> | undefined;
    for (const waiter of this.waiters) {
      if (waiter.end <= end) last = waiter.confirm?.() ?? last;
    }
    return last;
  }

  private settleUpTo(end: number): void {
    this.synced = end;
    this.settled = Math.max(this.settled, end);
    let count = 0;
    while (count < this.waiters.length && this.waiters[count].end <= end) count++;
    for (const waiter of this.waiters.splice(0, count)) {
      waiter.onDurable?.();
      waiter.resolve();
    }
  }

  private rotateNow(): void {
    if (this.synced < this.written) {
      this.writeGathered();
      this.openFile.syncNow();
      this.traffic.syncs++;
      this.proven = this.written;
      this.settleUpTo(this.written);
    }
    this.seal();
    this.openFile.close();
    this.previousEnd = this.written;
    this.file = undefined;
    this.segmentNumber++;
    this.identity = randomIdentity();
    this.written = this.synced = this.settled = SEGMENT_HEADER_SIZE;
    this.zeroedUpTo = this.proven = this.sealed = 0;
    this.isNameSynced = this.wantsRotation = false;
  }

  /** Starts a new segment, and returns the paths of all earlier ones. Their records are settled. */
  *rotate(): Task<string[]> {
    this.guard.check();
    if (this.file !== undefined) {
      this.wantsRotation = true;
      yield this.awaitSync(undefined);
      this.guard.check();
    }
    return listSegments(this.disk).filter((path: string) => path < this.path);
  }

  /** Removes what `rotate` returned, once no table needs it. */
  *removeSegments(paths: readonly string[]): Task<void> {
    const { disk, guard, file } = this;
    guard.check();
    this.previousEnd = 0;
    if (file !== undefined) {
      writeRelease(file, this.identity);
      // Of two syncs that overlap, only one would be told of a failure, so this takes its turn
      // among the log's own. The first wait may be for one that began before the write.
      yield this.awaitSync(undefined);
      yield this.awaitSync(undefined);
    }
    // Newest first, so that no segment is ever left without the one that it follows.
    for (const path of paths.toReversed()) {
      disk.remove(path);
      yield* guard.syncFolder(disk, LOG_FOLDER);
    }
  }

  /**
   * If the segment is still empty, makes the headers that name it as foreign as those of another
   * directory. No checkpoint may be under way.
   */
  disownHeaders(): void {
    if (this.file === undefined) this.identity = randomIdentity();
  }

  *close(): Task<void> {
    if (this.syncing !== undefined) yield this.syncing;
    clearTimeout(this.lazySync);
    this.file?.close();
  }
}
