/**
 * The memory of one statement, with its triggers and routines. Each buffer that grows with the data
 * reports its size to an allowance, which draws on the statement's budget. A buffer that can spill
 * does so when it is told that it no longer fits. One that cannot goes on, up to the ceiling.
 *
 * @module
 */
import { ER_OUT_OF_SORTMEMORY } from "../errors/queries.ts";
import { noteAllocation } from "./heap.ts";

/** All of a statement's buffers together may have so many times `working_memory` without spilling. */
const SHARED_MULTIPLE = 4;
const CEILING_MULTIPLE = 16;
const LOWEST_CEILING = 64 << 20;
/** However much the others have taken: with less, a buffer would spill almost row by row. */
const LEAST_ROOM = 256 << 10;
/** Allowances draw in steps, and the first is free, so small buffers need no accounting. */
const STEP = 4 << 10;

/** The most that may be kept of what cannot spill. */
export function ceilingOf(workingMemory: number): number {
  return Math.max(CEILING_MULTIPLE * workingMemory, LOWEST_CEILING);
}

export class Budget {
  used = 0;

  /** The setting is read each time, as a procedure may change it. */
  constructor(private readonly settings: { readonly workingMemory: number }) {}

  /** What a buffer that has drawn so much may hold before it spills. */
  roomFor(drawn: number): number {
    const { workingMemory } = this.settings;
    const left = SHARED_MULTIPLE * workingMemory - (this.used - drawn);
    return Math.min(workingMemory, Math.max(left, LEAST_ROOM));
  }

  draw(bytes: number): void {
    if (this.used + bytes > ceilingOf(this.settings.workingMemory)) throw ER_OUT_OF_SORTMEMORY();
    noteAllocation(bytes);
    this.used += bytes;
  }
}

/** Whoever discards an allowance in the end, if its buffer does not. */
export interface AllowanceOwner {
  readonly budget: Budget;
  own(allowance: Allowance): unknown;
  discard(allowance: Allowance): void;
}

export class Allowance {
  private drawn = 0;
  private fits = true;

  constructor(private readonly owner: AllowanceOwner) {}

  get room(): number {
    return this.owner.budget.roomFor(this.drawn);
  }

  /** Reports the buffer's whole size. Returns whether it may grow further in memory. */
  hold(bytes: number): boolean {
    return bytes <= this.drawn + STEP ? this.fits : this.drawUpTo(bytes);
  }

  private drawUpTo(bytes: number): boolean {
    const { owner } = this;
    if (this.drawn === 0) owner.own(this);
    owner.budget.draw(bytes - this.drawn);
    this.drawn = bytes;
    return this.fits = bytes <= this.room;
  }

  /** For a buffer that is empty again. */
  release(): void {
    if (this.drawn > 0) this.owner.discard(this);
  }

  /** For the owner. */
  discard(): void {
    this.owner.budget.used -= this.drawn;
    this.drawn = 0;
    this.fits = true;
  }
}
