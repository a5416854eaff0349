/**
 * What the store remembers of its commits beside their rows: GTIDs, notes, and the bytes of the
 * binary log. A commit and its entry last together or not at all, in one of two ways.
 *
 * - A logged commit has its entry in its redo record. The binary log is written after that record,
 *   and completed from it by recovery. A round saves the state before it cuts the redo log.
 * - Any other commit goes alone. It writes its bytes behind the binary log's end, syncs them, and
 *   has its intent replace the state too.
 *
 * Invariant: entries are added in the order in which commits become visible, and in the same turn.
 * The saved state names no byte that is not synced, and recovery cuts off any that follow.
 *
 * @module
 */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Task } from "../../base/task.ts";
import { UNEXPECTED_END_OF_FILE } from "../../errors/phrases.ts";
import { ER_ERROR_ON_READ } from "../../errors/storage.ts";
import { complete, type Disk } from "../../storage/disk/disk.ts";
import type { WorkFolder } from "../../storage/disk/work_folder.ts";
import type { WriteGuard } from "../../storage/disk/write_guard.ts";
import { FilePlan } from "../../storage/file_plan.ts";
import type { RedoLog } from "../../storage/log/redo_log.ts";
import type { Gtid, GtidSet } from "../../values/gtid_set.ts";
import type { CommitRecordWriter, Section } from "../commit_record.ts";
import { Latch } from "../latch.ts";
import { Carrier } from "./carrier.ts";
import { type Entry, type Placed, readSection, writeSection } from "./entry.ts";
import { LogTail } from "./log_tail.ts";
import { HISTORY_PATH, HistoryState, type LogFile } from "./state.ts";

const BYTES_PER_WRITE = 256 * 1024;
const NO_EVENTS = new ByteBuffer(0);

/** Says which commits are visible at one instant. */
export interface Point {
  readonly gtids: string;
  /** Where the next commit's events begin. Empty and 0 while the binary log is off. */
  readonly file: string;
  readonly offset: number;
}

/** Whoever runs the binary log. */
export interface Follower {
  /** Whether commits wait for a replica. */
  readonly confirms: boolean;
  followSettings(): void;
  /** Begins a new file. */
  rotate(): Task;
  /** For SHOW STATUS. */
  status(): Iterable<[name: string, value: string | number]>;
  /** The log is durable up to this offset of its newest file. The commit waits for a promise. */
  released(end: number): Promise<void> | undefined;
}

interface Surroundings {
  readonly disk: Disk;
  readonly guard: WriteGuard;
  readonly work: WorkFolder;
  readonly log: RedoLog;
  readonly intentLatch: Latch;
}

export class History {
  /** Present while the binary log is on. */
  follower: Follower | undefined = undefined;
  /** The source of new GTIDs. */
  serverUuid = "";
  /** Called when the log has grown, or a GTID was executed or given up. */
  readonly watchers = new Set<() => void>();
  readonly carrier = new Carrier();
  /** While it is held, no entry is logged. */
  readonly gate = new Latch();
  private state = new HistoryState();
  /** The GTIDs that are executed, being committed, or reserved by a connection. */
  private taken = this.state.executed.copy();
  private lastNumber = 0;
  /** Absent if there is no file, or if it is not as it was left. */
  private tail: LogTail | undefined = undefined;
  private hasUnsavedEntries = false;

  constructor(private readonly parts: Surroundings) {}

  get executed(): GtidSet {
    return this.state.executed;
  }

  get purged(): GtidSet {
    return this.state.purged;
  }

  get notes(): ReadonlyMap<string, string> {
    return this.state.notes;
  }

  /** The sizes count the visible commits. */
  get files(): readonly LogFile[] {
    return this.state.files;
  }

  /** Of exactly the commits that a snapshot would see if it were taken in this turn. */
  point(): Point {
    const file = this.follower && this.files.at(-1);
    return { gtids: String(this.executed), file: file?.name ?? "", offset: file?.size ?? 0 };
  }

  /** How far a file holds durable commits, which may not all be visible yet. */
  readableEnd(file: LogFile): number {
    if (this.tail === undefined || file.name !== this.files.at(-1)?.name) return file.size;
    return this.tail.flushIfPossible();
  }

  /** Fails if it is executed, or somebody else has it. */
  reserve(gtid: Gtid): boolean {
    if (this.taken.has(gtid)) return false;
    this.taken.add(gtid);
    return true;
  }

  giveUp(gtid: Gtid): void {
    if (!this.executed.has(gtid)) this.taken.remove(gtid);
    this.wakeWatchers();
  }

  /** Whether the newest file is there to be written to. */
  get hasLogFile(): boolean {
    return this.tail !== undefined;
  }

  /** Reserved, or being committed. */
  get owned(): GtidSet {
    return this.taken.subtract(this.executed);
  }

  /**
   * Commits by the redo log, as `RedoLog.append` does, or without `writer` in memory. It does not
   * pause before the record is logged, unless `gate` is held.
   */
  *log(
    writer: CommitRecordWriter | undefined,
    entry: Entry | undefined,
    mustSync: boolean,
    takeEffect: () => void,
  ): Task {
    const { log } = this.parts;
    if (entry === undefined) {
      if (writer === undefined) return takeEffect();
      return yield* complete(log.append(writer.record, mustSync, takeEffect));
    }
    while (this.gate.isHeld) yield this.gate.released();
    const placed = this.place(entry);
    let confirmation: Promise<void> | undefined;
    let isReleased = false;
    const release = (): Promise<void> | undefined => {
      if (!isReleased) confirmation = this.release(placed);
      isReleased = true;
      return confirmation;
    };
    const takeWholeEffect = (): void => {
      release();
      takeEffect();
      this.state.add(placed);
      this.hasUnsavedEntries = true;
      this.announce(entry, placed);
    };
    let durable: Promise<void> | undefined;
    try {
      const events = this.tail?.waiting ?? NO_EVENTS;
      for (const _ of entry.write(events, placed.start, placed.gtids));
      if (writer !== undefined) {
        writeSection(writer, placed, events);
        const syncs = (mustSync && entry.waitsForSync) || this.follower?.confirms === true;
        durable = log.append(writer.record, syncs, takeWholeEffect, release);
      }
    } catch (error) {
      this.withdraw(entry, placed);
      throw error;
    }
    if (writer === undefined) takeWholeEffect();
    yield* complete(durable ?? confirmation);
  }

  /**
   * Commits by a plan. With `onChange` the commit is visible once that is called, and otherwise
   * in the turn in which this returns.
   */
  *commitPlan(plan: FilePlan, entry: Entry | undefined, onChange?: () => void): Task {
    if (entry === undefined) yield* this.parts.intentLatch.around(plan.commit(onChange));
    else yield* complete(yield* this.whileQuiet(this.commitAlone(plan, entry, onChange)));
  }

  /**
   * Changes the state as a whole, between two commits. `edit` syncs any file that it names anew.
   */
  revise(edit: (state: HistoryState) => Task | void): Task {
    return this.whileQuiet(this.parts.intentLatch.around(this.reviseAlone(edit)));
  }

  /** Runs a task once every entry so far is visible, and before the next has its place. */
  *whileQuiet<Result>(task: Task<Result>): Task<Result> {
    yield* this.gate.acquire();
    try {
      yield* this.parts.log.sync();
      return yield* task;
    } finally {
      this.gate.release();
    }
  }

  /** After this, no entry that is visible now needs the redo log. */
  *save(): Task {
    if (this.hasUnsavedEntries) yield* this.parts.intentLatch.around(this.saveVisible());
  }

  /** Begins recovery. */
  load(): void {
    const { disk } = this.parts;
    if (disk.exists(HISTORY_PATH)) this.adopt(HistoryState.decode(disk.readFile(HISTORY_PATH)));
  }

  replay(record: ByteBuffer, section: Section): void {
    const [placed, events] = readSection(record, section);
    const { tail } = this;
    if (placed.number <= this.state.count) return;
    // Where the log has lost what came before, these commits count as purged from it.
    const fits = tail !== undefined && tail.end === placed.start;
    if (fits) {
      tail.waiting.append(events, 0, events.length);
      tail.released = placed.end;
      if (tail.waiting.length >= BYTES_PER_WRITE) tail.flushIfPossible();
    }
    this.state.add(fits ? placed : { ...placed, end: placed.start });
    for (const gtid of placed.gtids) this.taken.add(gtid);
    this.lastNumber = placed.number;
    this.hasUnsavedEntries = true;
  }

  /** Ends recovery. */
  trim(): void {
    const { tail } = this;
    tail?.flushIfPossible();
    if (tail !== undefined && tail.file.size() > tail.end) tail.file.truncate(tail.end);
  }

  close(): void {
    this.tail?.file.close();
  }

  private place({ gtid, newGtids, note, size }: Entry): Placed {
    if (size > 0 && this.tail === undefined) {
      // The disk has lost what was just written to a new file.
      const path = this.files.at(-1)?.name ?? "";
      throw ER_ERROR_ON_READ({ path, reason: UNEXPECTED_END_OF_FILE });
    }
    if (size > 0) this.tail?.requireRoom();
    const { taken, serverUuid: source } = this;
    const gtids = gtid === undefined ? [] : [gtid];
    for (let count = 0; count < newGtids; count++) {
      const next = { source, number: taken.firstMissing(source) };
      taken.add(next);
      gtids.push(next);
    }
    const start = this.tail?.end ?? 0;
    return { number: ++this.lastNumber, gtids, note, start, end: start + size };
  }

  /** For the entry that was placed last. */
  private withdraw(entry: Entry, { gtids, start }: Placed): void {
    this.lastNumber--;
    for (const gtid of gtids) if (gtid !== entry.gtid) this.taken.remove(gtid);
    this.tail?.cutTo(start);
  }

  private release({ start, end }: Placed): Promise<void> | undefined {
    if (start === end) return undefined;
    this.tail?.release(end);
    this.wakeWatchers();
    return this.follower?.released(end);
  }

  private announce(entry: Entry, { gtids }: Placed): void {
    entry.onCommit(gtids);
    this.wakeWatchers();
  }

  private wakeWatchers(): void {
    for (const wake of this.watchers) wake();
  }

  /** Returns what is left to wait for. */
  private *commitAlone(
    plan: FilePlan,
    entry: Entry,
    onChange: (() => void) | undefined,
  ): Task<Promise<void> | undefined> {
    const { guard, intentLatch } = this.parts;
    const placed = this.place(entry);
    const next = this.state.copy();
    let confirmation: Promise<void> | undefined;
    const becomeVisible = (): void => {
      this.state = next;
      this.announce(entry, placed);
    };
    // Held to the end, so that no older state is saved over this one.
    yield* intentLatch.acquire();
    try {
      yield* this.writeAhead(entry, placed);
      next.add(placed);
      yield* plan.write(HISTORY_PATH, next.encode());
      yield* plan.commit(
        onChange && ((): void => {
          onChange();
          confirmation = this.release(placed);
          becomeVisible();
        }),
      );
      if (onChange !== undefined) return confirmation;
      yield* complete(this.release(placed));
      becomeVisible();
    } catch (error) {
      // After a failed disk the intent may count, and the bytes with it.
      if (guard.failure === undefined) {
        this.withdraw(entry, placed);
        this.trim();
      }
      throw error;
    } finally {
      intentLatch.release();
    }
  }

  private *writeAhead(entry: Entry, { start, gtids }: Placed): Task {
    const { tail } = this;
    if (tail === undefined) return;
    const out = new ByteBuffer(4096);
    const writeOut = (): void => {
      tail.waiting.copy(out.view, 0, out.length);
      tail.writeAhead();
      out.length = 0;
    };
    for (const _ of entry.write(out, start, gtids)) {
      if (out.length < BYTES_PER_WRITE) continue;
      writeOut();
      yield;
    }
    writeOut();
    yield* this.parts.guard.sync(tail.file);
  }

  private *reviseAlone(edit: (state: HistoryState) => Task | void): Task {
    const next = this.state.copy();
    try {
      yield* this.syncTail();
      yield* edit(next) ?? [];
      yield* this.writeState(next.encode());
    } catch (error) {
      if (this.parts.guard.failure === undefined) this.trim();
      throw error;
    }
    this.adopt(next);
    this.wakeWatchers();
  }

  private adopt(state: HistoryState): void {
    const { disk } = this.parts;
    this.taken = this.owned.union(state.executed);
    this.state = state;
    this.lastNumber = state.count;
    this.tail?.file.close();
    this.tail = undefined;
    const newest = state.files.at(-1);
    if (newest === undefined || !disk.exists(newest.name)) return;
    const file = disk.open(newest.name);
    if (file.size() >= newest.size) this.tail = new LogTail(file, newest.size);
    else file.close();
  }

  private *saveVisible(): Task {
    const bytes = this.state.encode();
    const { count } = this.state;
    yield* this.syncTail();
    // A commit that was not synced must not outlive a crash in the history alone.
    yield* this.parts.log.sync();
    yield* this.writeState(bytes);
    this.hasUnsavedEntries = this.state.count !== count;
  }

  private *syncTail(): Task {
    const { tail } = this;
    tail?.flush();
    if (tail !== undefined) yield* this.parts.guard.sync(tail.file);
  }

  private *writeState(bytes: Uint8Array): Task {
    const plan = new FilePlan(this.parts.work, this.parts.guard);
    try {
      yield* plan.write(HISTORY_PATH, bytes);
      yield* plan.commit();
    } finally {
      plan.discard();
    }
  }
}
