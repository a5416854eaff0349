/**
 * The redo log: checksummed records in numbered segment files, synced in groups.
 *
 * Invariants: a segment is wholly synced before the next is written to, and none is appended to
 * after a restart. So whatever survives a power cut is a prefix of what was logged.
 *
 * @module
 */
import { crc32 } from "node:zlib";
import { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Task } from "../../base/task.ts";
import { ER_UNKNOWN_FILE_FORMAT } from "../../errors/storage.ts";
import { getCounter, randomIdentity, setCounter, viewOf } from "../bytes.ts";
import type { Disk, DiskFile } from "../disk/disk.ts";
import type { WriteGuard } from "../disk/write_guard.ts";

export const LOG_FOLDER = "#redo";
/** "VAQ-REDO" */
const MAGIC = 0x5641512d5245444fn;
const FORMAT_VERSION = 1;
const SEGMENT_HEADER_SIZE = 24;
/** A record starts with its checksum and its whole length, 32 bits each. */
export const RECORD_HEADER_SIZE = 8;
/** Zeros are written ahead, since a sync is much faster when the file's size has not changed. */
const MIN_ZEROS = 32 * 1024;
const MAX_ZEROS = 1024 * 1024;
const ZEROS_PER_WRITE = 16 * 1024;
const LAZY_SYNC_MILLISECONDS = 1000;

export interface LogPosition {
  /** The segment's random identity, which no other data directory shares. */
  readonly segment: number;
  readonly offset: number;
}

/** A position in no log. A file that names it takes only the records logged on top of it. */
export function foreignPosition(): LogPosition {
  return { segment: randomIdentity(), offset: 0 };
}

interface Waiter {
  readonly end: number;
  readonly onDurable: (() => void) | undefined;
  readonly resolve: () => void;
  readonly reject: (error: unknown) => void;
}

/** The paths of the segments on disk, oldest first. */
export function listSegments(disk: Disk): string[] {
  const names = disk.list(LOG_FOLDER).filter((name: string) => /^\d{12}\.log$/.test(name));
  return names.map((name: string) => `${LOG_FOLDER}/${name}`);
}

/** Reads a segment's records, up to the first that is torn or missing. */
export class SegmentReader {
  /** Zero if the segment's header never reached the disk. */
  readonly identity: number = 0;
  /** The current record, with its header. */
  readonly record = new ByteBuffer(SEGMENT_HEADER_SIZE);
  offset = SEGMENT_HEADER_SIZE;
  private readonly size: number;

  constructor(readonly file: DiskFile, path: string) {
    const { bytes, view } = this.record;
    this.size = file.size();
    file.read(bytes, 0);
    if (view.getBigUint64(0) !== MAGIC) return;
    if (view.getUint32(20, true) !== crc32(bytes.subarray(0, 20))) return;
    const version = view.getUint32(8, true);
    if (version !== FORMAT_VERSION) throw ER_UNKNOWN_FILE_FORMAT({ path, version });
    this.identity = getCounter(view, 12);
  }

  next(): boolean {
    const { record } = this;
    this.offset += record.length;
    record.length = 0;
    if (this.identity === 0 || this.offset + RECORD_HEADER_SIZE > this.size) return false;
    this.file.read(record.bytes.subarray(0, RECORD_HEADER_SIZE), this.offset);
    const length = record.view.getUint32(4, true);
    if (length < RECORD_HEADER_SIZE || this.offset + length > this.size) return false;
    record.reserve(length);
    this.file.read(record.bytes.subarray(0, length), this.offset);
    const checksum = checksumOf(record.bytes, length, this.identity, this.offset);
    if (record.view.getUint32(0, true) !== checksum) return false;
    record.length = length;
    return true;
  }
}

/** Seeded with the record's place, so that bytes from elsewhere never pass for a record. */
function checksumOf(record: Uint8Array, length: number, segment: number, offset: number): number {
  return crc32(record.subarray(4, length), (segment + offset) % 2 ** 32);
}

export class RedoLog {
  private segmentNumber: number;
  private identity = randomIdentity();
  /** Created by the segment's first record. */
  private file: DiskFile | undefined;
  private isNameSynced = false;
  private written = SEGMENT_HEADER_SIZE;
  private synced = SEGMENT_HEADER_SIZE;
  /** Every record before this offset has taken effect in memory, and none after it has. */
  private settled = SEGMENT_HEADER_SIZE;
  private zeroedUpTo = 0;
  /** The last records before `written`, which go to the file in one write before their sync. */
  private readonly gathered = new ByteBuffer(4096);
  private waiters: Waiter[] = [];
  /** The loop that syncs while anyone waits. */
  private syncing: Promise<void> | undefined;
  private wantsRotation = false;
  private lazySync: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly disk: Disk, private readonly guard: WriteGuard) {
    const last = listSegments(disk).at(-1);
    this.segmentNumber = last === undefined ? 1 : parseInt(last.slice(LOG_FOLDER.length + 1)) + 1;
  }

  private get path(): string {
    return `${LOG_FOLDER}/${String(this.segmentNumber).padStart(12, "0")}.log`;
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
   * as soon as its turn has come. Returns a promise unless that was at once.
   */
  append(record: ByteBuffer, mustSync: boolean, takeEffect: () => void): Promise<void> | undefined {
    this.guard.check();
    const { bytes, view, length } = record;
    const file = this.file ?? this.createSegment();
    if (mustSync && this.written + length > this.zeroedUpTo) this.writeZerosAhead(file, length);
    view.setUint32(4, length, true);
    view.setUint32(0, checksumOf(bytes, length, this.identity, this.written), true);
    // Over zeros a write needs no new space, so it can wait. If it fails, that counts as a failed sync.
    if (mustSync && this.written + length <= this.zeroedUpTo) this.gathered.copy(view, 0, length);
    else this.writeNow(file, record);
    this.written += length;
    if (mustSync || this.settled < this.written - length) return this.awaitSync(takeEffect);
    this.settled = this.written;
    takeEffect();
    this.scheduleLazySync();
    return undefined;
  }

  private writeNow(file: DiskFile, record: ByteBuffer): void {
    this.writeGathered();
    try {
      file.write(record.content(), this.written);
    } catch (error) {
      this.spoilUnwrittenRecord(file);
      throw error;
    }
  }

  private writeGathered(): void {
    const { gathered } = this;
    if (gathered.length === 0) return;
    try {
      this.file!.write(gathered.content(), this.written - gathered.length);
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
    const header = new Uint8Array(SEGMENT_HEADER_SIZE);
    const view = viewOf(header);
    view.setBigUint64(0, MAGIC);
    view.setUint32(8, FORMAT_VERSION, true);
    setCounter(view, 12, this.identity);
    view.setUint32(20, crc32(header.subarray(0, 20)), true);
    const file = this.disk.create(this.path);
    try {
      file.write(header, 0);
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

  private scheduleLazySync(): void {
    if (this.lazySync !== undefined) return;
    this.lazySync = setTimeout(() => {
      this.lazySync = undefined;
      // The guard remembers a failure, and the next write reports it.
      if (this.synced < this.written) this.awaitSync(undefined).catch(() => {});
    }, LAZY_SYNC_MILLISECONDS);
    this.lazySync.unref();
  }

  /** Makes every record so far durable and settled. */
  *sync(): Task<void> {
    this.guard.check();
    if (this.synced < this.written) yield this.awaitSync(undefined);
  }

  private awaitSync(onDurable: (() => void) | undefined): Promise<void> {
    return new Promise((resolve: () => void, reject: (error: unknown) => void) => {
      this.waiters.push({ end: this.written, onDurable, resolve, reject });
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
        const hasMore = this.waiters.at(-1)!.end > end && !this.wantsRotation;
        next = hasMore ? this.syncAllWritten() : undefined;
        this.settleUpTo(end);
        if (this.wantsRotation) this.rotateNow();
      }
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
    await this.file!.sync();
    if (!this.isNameSynced) await this.disk.syncFolder(LOG_FOLDER);
    this.isNameSynced = true;
    return end;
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
      this.file!.syncNow();
      this.settleUpTo(this.written);
    }
    this.file!.close();
    this.file = undefined;
    this.segmentNumber++;
    this.identity = randomIdentity();
    this.written = this.synced = this.settled = SEGMENT_HEADER_SIZE;
    this.zeroedUpTo = 0;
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

  /**
   * If the segment is still empty, makes the headers that name it as foreign as those of another
   * directory. No checkpoint may be under way.
   */
  disownHeaders(): void {
    if (this.file === undefined) this.identity = randomIdentity();
  }

  *close(): Task<void> {
    clearTimeout(this.lazySync);
    if (this.syncing !== undefined) yield this.syncing;
    this.file?.close();
  }
}
