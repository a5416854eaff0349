/**
 * What a transaction will say of itself in the binary log: records that go back with its writes
 * when it returns to a savepoint. All but the last block of them lie in a work file.
 *
 * @module
 */
import { assertExists } from "@std/assert";
import { ByteBuffer } from "../../base/byte_buffer.ts";
import type { WorkFolder } from "../../storage/disk/work_folder.ts";
import { SpillFile } from "../../storage/scratch/spill_file.ts";

const BLOCK_SIZE = 256 * 1024;
/** A record's length, with these bytes, stands before it. So does a block's in the spill. */
const PREFIX_SIZE = 4;

interface Block {
  readonly number: number;
  readonly start: number;
  /** May lie inside its last record, which then ends there. */
  end: number;
}

export interface TapeMark {
  readonly size: number;
  readonly openAt: number | undefined;
}

export const EMPTY_TAPE: TapeMark = { size: 0, openAt: undefined };

const NO_TAIL = new ByteBuffer(0);
/** To allocate a tail would cost a short transaction more than to fill it. */
const spareTails: ByteBuffer[] = [];
const MOST_SPARE_TAILS = 64;
const LARGEST_SPARE_TAIL = 16 * 1024;

export class Tape {
  /** Ends with the open record, which grows by what is appended here. */
  tail: ByteBuffer = NO_TAIL;
  /** Changes whenever the open record ends. */
  turn = 0;
  private tailStart = 0;
  private openAt: number | undefined = undefined;
  private blocks: Block[] = [];
  private spill: SpillFile | undefined = undefined;

  constructor(private readonly folder: WorkFolder) {}

  /** The bytes of all records, and four more for each. */
  get size(): number {
    return this.tailStart + this.tail.length;
  }

  /** Opens a new record, and returns `tail`. */
  begin(): ByteBuffer {
    if (this.tail === NO_TAIL) this.tail = spareTails.pop() ?? new ByteBuffer(4096);
    const { tail } = this;
    this.closeRecord();
    if (tail.length >= BLOCK_SIZE) this.spillTail();
    this.openAt = this.size;
    tail.reserve(PREFIX_SIZE);
    tail.length += PREFIX_SIZE;
    return tail;
  }

  mark(): TapeMark {
    return { size: this.size, openAt: this.openAt };
  }

  /** Reads and writes no file, and so cannot fail. */
  cutTo({ size, openAt }: TapeMark): void {
    if (size === this.size) return;
    if (size <= this.tailStart) {
      this.blocks = this.blocks.filter(({ start }) => start < size);
      for (const block of this.blocks.slice(-1)) block.end = size;
      this.tailStart = size;
    }
    this.tail.length = size - this.tailStart;
    this.openAt = size > this.tailStart ? openAt : undefined;
    this.closeRecord();
  }

  /** Each is valid until the next is asked for. */
  *records(): Generator<Uint8Array> {
    this.closeRecord();
    let spare: ByteBuffer | undefined;
    for (const { number, start, end } of this.blocks) {
      const block = this.spill?.readBlock(number, spare ??= new ByteBuffer(0));
      assertExists(block, "A tape's block is in its spill");
      yield* recordsIn(block, PREFIX_SIZE, PREFIX_SIZE + end - start);
    }
    yield* recordsIn(this.tail, 0, this.tail.length);
  }

  discard(): void {
    this.cutTo(EMPTY_TAPE);
    this.spill?.discard();
    const { tail } = this;
    const isWanted = spareTails.length < MOST_SPARE_TAILS &&
      tail.bytes.length <= LARGEST_SPARE_TAIL;
    if (tail !== NO_TAIL && isWanted) spareTails.push(tail);
    this.tail = NO_TAIL;
  }

  private closeRecord(): void {
    const { openAt } = this;
    this.turn++;
    if (openAt === undefined) return;
    this.tail.view.setUint32(openAt - this.tailStart, this.size - openAt, true);
    this.openAt = undefined;
  }

  private spillTail(): void {
    const spill = this.spill ??= new SpillFile(this.folder);
    spill.append(this.tail);
    this.blocks.push({ number: spill.endBlock() - 1, start: this.tailStart, end: this.size });
    this.tailStart = this.size;
    this.tail.length = 0;
  }
}

function* recordsIn({ bytes, view }: ByteBuffer, at: number, end: number): Generator<Uint8Array> {
  while (at < end) {
    const next = Math.min(at + view.getUint32(at, true), end);
    yield bytes.subarray(at + PREFIX_SIZE, next);
    at = next;
  }
}
