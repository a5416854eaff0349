/**
 * A private tree of values and tombstones that is laid over a shared one.
 *
 * It remembers the long runs of tombstones that scans have met, so that the next scan leaps over
 * them. Invariant: such a gap is split before either tree can show an entry in it.
 *
 * @module
 */
import type { ByteBuffer } from "../../base/byte_buffer.ts";
import { Gaps } from "./gaps.ts";
import type { Tree } from "./tree.ts";

export class Overlay {
  /** Over the newest state of the base, which keeps them true as it changes. */
  private newestGaps: Gaps | undefined = undefined;
  /** Over one earlier state. */
  private past: { readonly changes: number; readonly gaps: Gaps } | undefined = undefined;

  constructor(readonly base: Tree, readonly tree: Tree) {}

  /** The gaps over the state that the base had after so many changes. */
  gapsAt(changes: number): Gaps {
    if (changes !== this.base.changes) {
      if (this.past?.changes !== changes) this.past = { changes, gaps: new Gaps() };
      return this.past.gaps;
    }
    if (this.newestGaps === undefined) {
      this.newestGaps = new Gaps();
      (this.base.overlaidGaps ??= new Set()).add(this.newestGaps);
    }
    return this.newestGaps;
  }

  put(key: ByteBuffer, source: DataView, start: number, length: number): void {
    this.splitGapsAt(key);
    this.tree.put(key, source, start, length);
  }

  /** Lets the base show through again. */
  withdraw(key: ByteBuffer): void {
    this.splitGapsAt(key);
    this.tree.remove(key);
  }

  private splitGapsAt(key: ByteBuffer): void {
    this.newestGaps?.splitAt(key);
    this.past?.gaps.splitAt(key);
  }

  /** Call when the private tree is restored or given up. */
  forgetGaps(): void {
    const { base, newestGaps } = this;
    this.newestGaps = this.past = undefined;
    if (newestGaps === undefined) return;
    base.overlaidGaps?.delete(newestGaps);
    if (base.overlaidGaps?.size === 0) base.overlaidGaps = undefined;
  }
}
