/**
 * Makes a write set durable and then visible, in one of two ways.
 *
 * A small commit is logged and, once the log is synced, applied to the trees in place within one
 * turn. A large one is applied to drafts with pauses, made durable by the log or by a checkpoint,
 * and published within one turn. Either way nobody sees half of it, or any of it too early.
 *
 * @module
 */
import { assert } from "@std/assert";
import type { Task } from "../base/task.ts";
import { ER_CHECKPOINT_FAILED } from "../errors/error_log.ts";
import { ER_TABLE_DEF_CHANGED } from "../errors/storage.ts";
import { reasonOf } from "../host/files.ts";
import { PAGE_SIZE } from "../storage/page.ts";
import { Cursor } from "../storage/tree/cursor.ts";
import { abandonDrafts, checkpointAll, saveDrafts } from "./checkpoints.ts";
import { CommitRecordWriter } from "./commit_record.ts";
import { Draft } from "./draft.ts";
import type { Entry } from "./history/entry.ts";
import type { Latch } from "./latch.ts";
import type { StoreParts } from "./store_parts.ts";
import type { TableStore } from "./table_store.ts";
import type { TreeWrites } from "./writes/tree_writes.ts";
import { WriteReader } from "./writes/write_reader.ts";
import type { WriteSet } from "./writes/write_set.ts";

const SMALL_COMMIT_BYTES = 1024 * 1024;
/** Each may read a page and evict another. One that writes or frees a long value goes alone. */
const WRITES_PER_PAUSE = 64;
/** One commit adds no more than this to the cache; it then writes pages out as it goes. */
const BULK_CACHE_GROWTH = 128 * 1024 * 1024;
/** Commits wait for a running round once the log has grown by this many rounds' worth. */
const MAX_ROUNDS_BEHIND = 4;

function tablesOf(changes: readonly TreeWrites[]): Set<TableStore> {
  return new Set(changes.map((writes: TreeWrites) => writes.table));
}

function requireOpen(changes: readonly TreeWrites[]): void {
  for (const { table } of changes) if (table.isClosed) throw ER_TABLE_DEF_CHANGED();
}

export class Committer {
  /** Whether a commit waits for the log's sync. */
  syncsAtCommit = true;
  // Small commits use these without pausing, so they can all share them.
  private readonly reader = new WriteReader();
  private readonly replaced = new Cursor();
  private readonly writer = new CommitRecordWriter();
  /** Kept from the last large commit, as a load makes one after another. */
  private spareWriter: CommitRecordWriter | undefined;

  constructor(private readonly parts: StoreParts) {}

  *commit(
    writeSet: WriteSet,
    changes: readonly TreeWrites[],
    isLasting: boolean,
    entry: Entry | undefined,
  ): Task<void> {
    const { disk, log, options, roundLatch } = this.parts;
    const needsLog = isLasting && !disk.isVolatile;
    while (
      needsLog && roundLatch.isHeld &&
      log.segmentBytes > MAX_ROUNDS_BEHIND * options.checkpointBytes
    ) {
      yield roundLatch.released();
    }
    if (needsLog) log.traffic.changes += writeSet.count;
    const entryBytes = entry?.size ?? 0;
    const isSmall = writeSet.count <= options.smallCommitWrites &&
      entryBytes <= SMALL_COMMIT_BYTES &&
      writeSet.bytes <= SMALL_COMMIT_BYTES && this.bytesReplacedBy(changes) <= SMALL_COMMIT_BYTES;
    if (isSmall) {
      yield* this.commitInPlace(changes, needsLog, entry);
    } else {
      const bytes = Math.max(writeSet.bytes, entryBytes);
      const drafting = this.commitThroughDrafts(changes, needsLog, bytes, entry);
      yield* this.parts.whileStill(tablesOf(changes), drafting);
    }
    if (log.segmentBytes >= options.checkpointBytes && !roundLatch.isHeld) this.startRound();
  }

  /** The long values that a commit replaces or removes: each of their pages is read to free it. */
  private bytesReplacedBy(changes: readonly TreeWrites[]): number {
    const { reader, replaced } = this;
    let bytes = 0;
    for (const { table, base, tree } of changes) {
      if (table.isClosed || base.overflowPages * PAGE_SIZE <= SMALL_COMMIT_BYTES) continue;
      try {
        replaced.open(base);
        for (reader.start(tree); reader.cursor.next();) {
          const isThere = replaced.find(reader.cursor.readKey());
          if (isThere) bytes += replaced.valueLength - replaced.inlineLength;
        }
      } finally {
        reader.cursor.close();
        replaced.close();
      }
    }
    return bytes;
  }

  private async startRound(): Promise<void> {
    try {
      await this.parts.options.runInBackground(checkpointAll(this.parts));
    } catch (error) {
      // The log keeps every record, and a later round tries again.
      this.parts.options.report(ER_CHECKPOINT_FAILED({ message: reasonOf(error) }), "error");
    }
  }

  /** The gate that keeps a commit from being logged just now, if there is one. */
  private closedGate(changes: readonly TreeWrites[], entry: Entry | undefined): Latch | undefined {
    for (const { table } of changes) if (table.gate.isHeld) return table.gate;
    const { gate } = this.parts.history;
    return entry !== undefined && gate.isHeld ? gate : undefined;
  }

  private *commitInPlace(
    changes: readonly TreeWrites[],
    needsLog: boolean,
    entry: Entry | undefined,
  ): Task<void> {
    for (let gate; (gate = this.closedGate(changes, entry)) !== undefined;) yield gate.released();
    requireOpen(changes);
    this.parts.cache.requireRoom();
    this.prepare(changes, needsLog);
    if (!needsLog && entry === undefined) return this.applyInPlace(changes);
    for (const { table } of changes) table.commitsInFlight++;
    try {
      const apply = (): void => this.applyInPlace(changes);
      const writer = needsLog ? this.writer : undefined;
      yield* this.parts.history.log(writer, entry, this.syncsAtCommit, apply);
    } finally {
      for (const { table } of changes) table.commitsInFlight--;
    }
  }

  /** Writes the record, and reads the pages that will change while the commit can still fail. */
  private prepare(changes: readonly TreeWrites[], needsLog: boolean): void {
    const { reader, writer } = this;
    const { cursor } = reader;
    writer.begin();
    try {
      for (const { table, tree } of changes) {
        const isLogged = needsLog && !table.isTemporary;
        const mayRead = !table.file.space.isFullyCached;
        if (!isLogged && !mayRead) continue;
        if (isLogged) writer.beginSection(table, tree.id);
        for (reader.start(tree); cursor.next();) {
          if (isLogged) reader.addTo(writer);
          if (mayRead) table.file.tree(tree.id).visit(cursor.readKey());
        }
        if (isLogged) writer.endSection();
      }
    } finally {
      cursor.close();
    }
  }

  /** The commit is durable by now, so this must not throw. A failure keeps the log from being cut. */
  private applyInPlace(changes: readonly TreeWrites[]): void {
    const sequence = this.parts.snapshots.advance();
    const now = Date.now();
    for (const writes of changes) {
      const { table } = writes;
      if (table.versions.sequence !== sequence) table.versions.supersede(sequence);
      table.hasUnsavedCommits = true;
      table.changedAt = now;
      try {
        this.applyTree(writes);
      } catch (error) {
        table.failure = error;
        this.parts.guard.stop(error);
      }
    }
    this.reader.cursor.close();
  }

  private applyTree({ table, tree }: TreeWrites): void {
    const { reader } = this;
    const target = table.file.tree(tree.id);
    for (reader.start(tree); reader.cursor.next();) reader.applyTo(target);
  }

  private *commitThroughDrafts(
    changes: readonly TreeWrites[],
    needsLog: boolean,
    bytes: number,
    entry: Entry | undefined,
  ): Task<void> {
    const { parts } = this;
    requireOpen(changes);
    if (needsLog) parts.guard.check();
    const usesLog = needsLog && bytes <= parts.options.loggedCommitBytes;
    const writer = usesLog ? this.takeWriter() : undefined;
    const drafts = [...tablesOf(changes)].map((table: TableStore) => new Draft(table));
    const publish = (): void => {
      const sequence = parts.snapshots.advance();
      for (const draft of drafts) {
        draft.publish(sequence);
        draft.table.changedAt = Date.now();
        draft.table.hasUnsavedCommits = usesLog || !needsLog;
      }
    };
    parts.cache.beginBulkWork(BULK_CACHE_GROWTH);
    try {
      writer?.begin();
      for (const writes of changes) {
        const draft = drafts.find((draft: Draft) => draft.table === writes.table);
        assert(draft !== undefined);
        yield* this.applyToDraft(writes, draft, writes.table.isTemporary ? undefined : writer);
      }
      if (usesLog || !needsLog) {
        yield* parts.history.log(writer, entry, this.syncsAtCommit, publish);
      } else {
        yield* saveDrafts(parts, drafts, entry);
        publish();
      }
    } catch (error) {
      abandonDrafts(parts, drafts);
      throw error;
    } finally {
      parts.cache.endBulkWork();
      this.spareWriter ??= writer;
    }
  }

  private takeWriter(): CommitRecordWriter {
    const writer = this.spareWriter ?? new CommitRecordWriter();
    this.spareWriter = undefined;
    return writer;
  }

  private *applyToDraft(
    { table, tree }: TreeWrites,
    draft: Draft,
    writer: CommitRecordWriter | undefined,
  ): Task<void> {
    const reader = new WriteReader();
    try {
      writer?.beginSection(table, tree.id);
      reader.start(tree);
      while (this.applySome(reader, draft, tree.id, writer)) yield;
      writer?.endSection();
    } finally {
      reader.cursor.close();
    }
  }

  /** Returns whether there may be more. */
  private applySome(
    reader: WriteReader,
    draft: Draft,
    treeId: number,
    writer: CommitRecordWriter | undefined,
  ): boolean {
    const target = draft.tree(treeId);
    const { cursor } = reader;
    for (let count = 1; cursor.next(); count++) {
      const { overflowPages } = target;
      this.parts.cache.requireRoom();
      reader.applyTo(target);
      if (writer !== undefined) reader.addTo(writer);
      if (cursor.valueLength > cursor.inlineLength || target.overflowPages !== overflowPages) {
        return true;
      }
      if (count === WRITES_PER_PAUSE) return true;
    }
    return false;
  }
}
