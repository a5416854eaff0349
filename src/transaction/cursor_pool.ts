/** One connection's cursors. An open one keeps the snapshot that it reads open too. */
import { Cursor } from "../storage/tree/cursor.ts";
import type { Overlay } from "../storage/tree/overlay.ts";
import type { Tree } from "../storage/tree/tree.ts";
import type { Snapshot, Snapshots } from "./snapshots.ts";

const MAX_SPARE_CURSORS = 32;

class Lease {
  readonly cursor: Cursor;
  tree: Tree | undefined = undefined;
  snapshot: Snapshot | undefined = undefined;
  /** Its place among the open ones. */
  index = 0;

  constructor(onClose: (lease: Lease) => void) {
    this.cursor = new Cursor(() => onClose(this));
  }
}

export class CursorPool {
  private readonly leases: Lease[] = [];
  private readonly spare: Lease[] = [];

  constructor(private readonly snapshots: Snapshots) {}

  /** Takes over one reader's share of `snapshot`. */
  open(tree: Tree, root: number, snapshot: Snapshot | undefined, changes?: number): Cursor {
    const lease = this.spare.pop() ?? new Lease((closed: Lease) => this.takeBack(closed));
    lease.tree = tree;
    lease.snapshot = snapshot;
    lease.index = this.leases.push(lease) - 1;
    return lease.cursor.open(tree, root, changes);
  }

  private takeBack(lease: Lease): void {
    const last = this.leases.pop();
    if (last !== undefined && last !== lease) {
      this.leases[lease.index] = last;
      last.index = lease.index;
    }
    if (lease.snapshot !== undefined) this.snapshots.release(lease.snapshot);
    if (this.spare.length < MAX_SPARE_CURSORS) this.spare.push(lease);
  }

  /** Shows a transaction's first writes to a tree to the cursors that are already open on it. */
  setOverlay(writes: Overlay): void {
    for (const lease of this.leases) {
      if (lease.tree === writes.base) lease.cursor.setOverlay(writes);
    }
  }

  closeAll(): void {
    while (this.leases.length > 0) this.leases[this.leases.length - 1].cursor.close();
  }
}
