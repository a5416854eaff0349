/**
 * The store's clock, and the moments that readers still look at.
 *
 * Commits are numbered as they become visible. A snapshot is only such a number: each table keeps
 * the roots it had then for as long as the snapshot is open. So taking one costs nothing, and it
 * covers tables that are first read later.
 *
 * @module
 */

export interface Snapshot {
  /** It sees the commits up to this one. */
  sequence: number;
  readers: number;
}

export class Snapshots {
  private latest: Snapshot = { sequence: 0, readers: 0 };
  /** Those that commits have passed, oldest first. */
  private readonly older: Snapshot[] = [];

  take(): Snapshot {
    this.latest.readers++;
    return this.latest;
  }

  release(snapshot: Snapshot): void {
    if (--snapshot.readers > 0 || snapshot === this.latest) return;
    this.older.splice(this.indexFrom(snapshot.sequence), 1);
  }

  /** Returns the number of a commit that becomes visible within this turn. */
  advance(): number {
    if (this.latest.readers > 0) {
      this.older.push(this.latest);
      this.latest = { sequence: this.latest.sequence, readers: 0 };
    }
    return ++this.latest.sequence;
  }

  /** Whether a snapshot in `[from, until)` is open, where `until` is a commit's number. */
  anyBetween(from: number, until: number): boolean {
    const index = this.indexFrom(from);
    return index < this.older.length && this.older[index].sequence < until;
  }

  private indexFrom(sequence: number): number {
    let low = 0;
    let high = this.older.length;
    while (low < high) {
      const middle = low + high >> 1;
      if (this.older[middle].sequence < sequence) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
