/** One run of compiled code: what it computes once, and all that must be given back when it ends. */
import type { AllowanceOwner, Budget } from "../../base/budget.ts";
import { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Table } from "../../catalog/table.ts";
import type { Execution } from "../../execution/execution.ts";
import { Count, type Counts } from "../../metrics/counts.ts";
import { LoopTally } from "../../metrics/loop_tally.ts";
import type { IndexUsage } from "../../metrics/table_usage.ts";
import type { Cursor, ReadView, ScratchTree, SpillFile } from "../../transaction/mod.ts";

interface Resource {
  discard(): void;
}

const MAX_SPARE_BUFFERS = 64;
const MAX_SPARE_BUFFER_SIZE = 1 << 16;
/** Making a buffer costs as much as a whole point select may, so they go from run to run. */
const spareBuffers: ByteBuffer[] = [];

export class PlanRun implements AllowanceOwner {
  /** How many rows reached the statement's LIMIT. */
  foundRows = 0;
  private readonly cursors: Cursor[] = [];
  private buffers: ByteBuffer[] | undefined;
  private resources: Set<Resource> | undefined;
  private loops: LoopTally[] | undefined;
  private hasSpilled = false;
  private firstOwner: unknown;
  private readonly firstMemo: unknown[] = [];
  private otherMemos: Map<unknown, unknown[]> | undefined;

  constructor(
    readonly execution: Execution,
  ) {}

  /** What one piece of generated code computes once per run, by slot. */
  memoOf(owner: unknown): unknown[] {
    // Nearly every run has one piece, and a Map would cost a point select dearly.
    if ((this.firstOwner ??= owner) === owner) return this.firstMemo;
    const memos = this.otherMemos ??= new Map();
    const memo = memos.get(owner) ?? [];
    memos.set(owner, memo);
    return memo;
  }

  get budget(): Budget {
    return this.execution.budget;
  }

  get counts(): Counts {
    return this.execution.session.meter.counts;
  }

  tallyLoop(count: Count, usage: IndexUsage): LoopTally {
    const loop = new LoopTally(count, usage);
    (this.loops ??= []).push(loop);
    this.execution.session.meter.loops.push(loop);
    return loop;
  }

  cursor(table: Table, tree: number, view: ReadView): Cursor {
    const cursor = this.execution.transaction.open().cursor(table.store, tree, view);
    this.cursors.push(cursor);
    return cursor;
  }

  /** Closes one of its cursors, and gives in its place one on the table's current state. */
  renewCursor(old: Cursor, table: Table, tree: number): Cursor {
    const cursor = this.execution.transaction.open().cursor(table.store, tree, "current");
    this.cursors[this.cursors.indexOf(old)] = cursor;
    old.close();
    return cursor;
  }

  countRows({ store }: Table): number {
    return this.execution.transaction.open().countRows(store);
  }

  buffer(): ByteBuffer {
    const buffer = spareBuffers.pop() ?? new ByteBuffer(256);
    const taken = this.buffers ??= [];
    // A subquery may ask for some with every outer row; those beyond are left to the collector.
    if (taken.length < MAX_SPARE_BUFFERS) taken.push(buffer);
    return buffer;
  }

  own<Kind extends Resource>(resource: Kind): Kind {
    (this.resources ??= new Set()).add(resource);
    return resource;
  }

  /** Gives a resource back before the run ends. */
  discard(resource: Resource | undefined): void {
    if (resource !== undefined && this.resources?.delete(resource)) resource.discard();
  }

  private noteSpill(): void {
    if (!this.hasSpilled) this.counts[Count.TEMPORARY_TABLES_ON_DISK]++;
    this.hasSpilled = true;
  }

  scratchTree(): ScratchTree {
    this.noteSpill();
    return this.own(this.execution.instance.store.createScratchTree());
  }

  spillFile(): SpillFile {
    this.noteSpill();
    return this.own(this.execution.instance.store.createSpillFile());
  }

  close(): void {
    if (this.loops !== undefined) this.execution.session.meter.endLoops(this.loops.splice(0));
    for (const cursor of this.cursors) cursor.close();
    if (this.resources !== undefined) {
      for (const resource of [...this.resources].reverse()) resource.discard();
    }
    if (this.buffers === undefined) return;
    for (const buffer of this.buffers) {
      const isWorthKeeping = buffer.bytes.length <= MAX_SPARE_BUFFER_SIZE;
      if (isWorthKeeping && spareBuffers.length < MAX_SPARE_BUFFERS) spareBuffers.push(buffer);
    }
  }
}
